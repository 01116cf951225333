"""A sheet is compared only with earlier copies for the same offices and dates."""

import pytest

from tests.support import credited, write


def log(*rows, name="log.csv"):
    """Write a log. Each row is an office, a date, an element and optionally a status."""
    lines = []
    for row in rows:
        office, day, element, *status = row.split()
        lines.append(f"{office.strip('-')},{day},{element},Ana Cho,{''.join(status) or 'Done'}")
    return write(name, "\n".join(["office,date,drill,people,status", *lines]))


def held(cli):
    return sorted(" ".join(drill) for drill in credited(cli))


DMX = ["DMX 2026-02-17 tornado", "DMX 2026-03-04 flood", "DMX 2026-04-06 hazmat"]
OAX = [row.replace("DMX", "OAX") for row in DMX]
LAST_YEAR = ["DMX 2025-02-10 tornado", "DMX 2025-03-04 flood", "DMX 2025-12-20 idss"]

DIFFERENT_SHEETS = {
    "another office": [DMX, [OAX[0], "OAX 2026-05-01 idss Canceled"]],
    "another office cancels the same drill": [DMX, [OAX[0], f"{OAX[1]} Canceled"]],
    "another office has only a canceled row": [DMX, [f"{OAX[1]} Canceled"]],
    "fewer offices": [DMX + OAX, [*OAX, "OAX 2026-05-01 idss Canceled"]],
    "the next year": [LAST_YEAR, DMX],
    "the year before": [DMX, LAST_YEAR],
    "the year before again": [LAST_YEAR, DMX, LAST_YEAR],
    "the next year grows": [LAST_YEAR, DMX[:1], DMX],
    "just after New Year": [LAST_YEAR[2:], ["DMX 2026-01-08 idss"]],
    "a row carried over": [LAST_YEAR, [LAST_YEAR[2], DMX[0]]],
    "one year of two": [LAST_YEAR + DMX, LAST_YEAR],
    "the next month": [DMX[:2], ["DMX 2026-03-20 flood", DMX[2]]],
}


@pytest.mark.parametrize("flag", ["", "--apply-changes"])
@pytest.mark.parametrize("sheets", DIFFERENT_SHEETS.values(), ids=DIFFERENT_SHEETS)
def test_a_sheet_for_other_offices_or_dates_changes_nothing(region, sheets, flag):
    for rows in sheets:
        assert region.json(f"import {flag}", log(*rows))["changes"] == []
    assert held(region) == sorted({row for rows in sheets for row in rows if "Canc" not in row})


def test_sheets_without_an_office_column_belong_to_the_office_that_was_given(region):
    rows = "date,drill,status\n2026-02-17,tornado,Done\n2026-03-04,flood,"
    region("import --office DMX", write("log.csv", f"{rows}Done"))
    region("import --office OAX --apply-changes", write("log.csv", f"{rows}Canceled"))
    assert held(region) == [*DMX[:2], OAX[0]]


CHANGED_COPIES = {
    "canceled": (DMX, [DMX[0], f"{DMX[1]} Canceled", DMX[2]]),
    "the only row is canceled": (DMX[:1], [f"{DMX[0]} Canceled"]),
    "the only row moves": (DMX[:1], ["DMX 2026-02-19 tornado"]),
    "the first row moves": (DMX, [*DMX[1:], "DMX 2026-05-20 tornado"]),
    "the year was mistyped": (["DMX 2025-02-17 tornado", *DMX[1:]], DMX),
    "the last row is gone": (DMX, DMX[:2]),
}


@pytest.mark.parametrize(("first", "second"), CHANGED_COPIES.values(), ids=CHANGED_COPIES)
def test_a_changed_copy_is_noticed_among_other_sheets_of_its_name(region, first, second):
    others = [OAX, ["DMX 2025-01-10 idss"]]
    for rows in (first, *others):
        region("import", log(*rows))
    assert len(region.json("import --apply-changes", log(*second))["changes"]) == 1
    expected = [row for rows in (second, *others) for row in rows if "Canc" not in row]
    assert held(region) == sorted(expected)


def test_a_canceled_row_is_about_its_own_office(region):
    region("import", log(*DMX, *OAX))
    # The canceled row has no office, so it belongs to the one above it.
    changed = log(*DMX, OAX[0], "- 2026-03-04 flood Canceled", OAX[2])
    assert "as held: OAX-2" in region.refuses("import", changed)
    region("import --apply-changes", changed)
    assert held(region) == [*DMX, OAX[0], OAX[2]]
