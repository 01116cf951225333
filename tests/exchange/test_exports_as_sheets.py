"""A region imports an office's export as a sheet. The office's corrections must still arrive."""

import pytest

from tests.support import credited, send, write

DAY, NEXT_DAY = ("DMX", "2026-02-17", "tornado"), ("DMX", "2026-02-18", "tornado")
LOG = "log tornado --date 2026-02-17"


@pytest.fixture(params=["completions", "drills"])
def office(request, dmx):
    """Return an office where Ana (DMX-1) and Lee (DMX-2) did the same drill on the same day."""
    dmx("plan add tornado --date 2026-02-01 --until 2026-12-28")
    for name in ("Ana", "Lee", "Sam"):
        dmx(f"staff add {name} --from 2025-01-01")
    command = "log --plan DMX-P1 --date 2026-02-17" if request.param == "completions" else LOG
    for name in ("Ana", "Lee"):
        dmx(f"{command} --people {name} --notes by-{name}")
    return dmx


def import_export(office, region, kind="csv"):
    office(f"export {kind} --out log.{kind}")
    return region.json(f"import log.{kind}")


def send_back(region, office):
    send(region, office, options="--office DMX")
    for cli in (office, region):
        cli("db check")


ORDERS = [
    "sheet correct bundle",
    "bundle sheet correct bundle",
    "sheet bundle correct bundle",
    "correct bundle sheet",
    "sheet correct back bundle",
    "sheet back correct bundle",
]


def run(order, office, region, correction, kind="csv"):
    office(f"export {kind} --out log.{kind}")
    steps = {
        "sheet": lambda: region(f"import log.{kind}"),
        "correct": lambda: office(correction),
        "bundle": lambda: send(office, region),
        "back": lambda: send_back(region, office),
    }
    for step in order.split():
        steps[step]()


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(
    ("correction", "expected"),
    [
        ("void DMX-2", {DAY: {"Ana"}}),
        ("amend DMX-1 --people Sam", {DAY: {"Sam", "Lee"}}),
        ("amend DMX-1 --date 2026-02-18", {DAY: {"Lee"}, NEXT_DAY: {"Ana"}}),
    ],
)
def test_the_correction_lands_in_any_order(office, region, order, correction, expected):
    run(order, office, region, f"{correction} --reason checked")
    assert credited(region) == expected
    send_back(region, office)
    region("import log.csv")
    for cli in (office, region):
        assert credited(cli) == expected
        assert len(cli.drills()) == sum(map(len, expected.values()))
        assert cli.json("conflicts")["conflicts"] == []


def test_a_workbook_is_an_export_too(office, region):
    run(ORDERS[0], office, region, "void DMX-1 --reason slip", "xlsx")
    assert [(d["people"], d["notes"]) for d in region.drills()] == [(["Lee"], "by-Lee")]


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("correction", ["void DMX-1 --reason slip", "undo-import 1"])
@pytest.mark.parametrize("people", ["Ana", ""])
def test_the_only_record_of_a_day_can_be_taken_back(dmx, region, order, correction, people):
    dmx("import", write("own.csv", f"date,drill,people\n2026-02-17,tornado,{people}"))
    run(order, dmx, region, correction)
    send_back(region, dmx)
    assert credited(region) == credited(dmx) == {}


def test_a_region_s_own_sheet_is_not_a_copy_and_counts_until_it_is_undone(office, region):
    region("import", write("hq.csv", "office,date,drill,people\nDMX,2026-02-17,tornado,Lee;Pat"))
    office("void DMX-2 --reason slip")
    send(office, region)
    assert credited(region) == {DAY: {"Ana", "Lee", "Pat"}}
    region("undo-import 1")
    assert credited(region) == {DAY: {"Ana"}}


def test_an_export_that_is_newer_than_the_bundle_counts_until_it_is_corrected(office, region):
    send(office, region)
    office(f"{LOG} --people Sam")
    import_export(office, region)
    region("import bundle.json")
    assert credited(region) == {DAY: {"Ana", "Lee", "Sam"}}
    office("void DMX-3 --reason slip")
    send(office, region)
    assert credited(region) == {DAY: {"Ana", "Lee"}}


def test_the_region_s_note_does_not_keep_the_credit(office, region):
    import_export(office, region)
    region("amend DMX-1 --changes 'Good work' --reason review")
    office("void DMX-2 --reason slip")
    send(office, region)
    assert credited(region) == {DAY: {"Ana"}}
    office("void DMX-1 --reason slip")
    send(office, region)
    assert credited(region) == {}


def test_a_new_name_does_not_hide_whose_completion_was_voided(office, region):
    office("staff rename Lee Leigh")
    region("staff add Leigh --office DMX --from 2025-01-01")
    region("staff rename Leigh Lee --office DMX")
    region("staff rename Lee Leigh --office DMX")
    import_export(office, region)
    office("void DMX-2 --reason slip")
    send(office, region)
    assert credited(region) == {DAY: {"Ana"}}


@pytest.mark.parametrize(("order", "bundle"), [(ORDERS[0], 2), (ORDERS[3], 1)])
def test_undoing_the_bundle_gives_the_sheet_its_rows_back(office, region, order, bundle):
    run(order, office, region, "void DMX-2 --reason slip")
    region(f"undo-import {bundle}")
    assert credited(region) == {DAY: {"Ana", "Lee"}}
    region("db check")
