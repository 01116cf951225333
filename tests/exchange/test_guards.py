"""What importing, undoing and exporting refuse or leave alone."""

import json
import tempfile
from pathlib import Path

import pytest

from tests.support import CommandLine, send, workbook, write

LOG = """date,drill,people
2025-02-17,tornado,Lee Park
2025-03-04,flood,Ana Cho
2025-04-07,hazmat,Lee Park
"""


def test_a_bundle_from_an_unknown_office_is_refused(dmx, region):
    dmx("export bundle --out bundle.json")
    bundle = json.loads(Path("bundle.json").read_text("utf-8"))
    for record in bundle["records"]:
        record["office"] = "QQQ"
    assert "QQQ" in region.refuses("import", write("bundle.json", json.dumps(bundle)))


def test_a_bundle_that_mixes_up_two_drills_is_refused(dmx, region):
    dmx("log flood")
    dmx("log tornado")
    send(dmx, region)
    dmx("export bundle --out bundle.json")
    bundle = json.loads(Path("bundle.json").read_text("utf-8"))
    flood, tornado = (record for record in bundle["records"] if record["kind"] == "drill")
    [first], [other] = flood["revisions"], tornado["revisions"]
    # Each revision is known here, but they belong to different drills.
    stray = other | {"parents": [first["uid"]]}
    flood["revisions"] += [stray, first | {"uid": "f" * 32, "parents": [stray["uid"]]}]
    bundle["records"].remove(tornado)
    region.refuses("import", write("bundle.json", json.dumps(bundle)))


def test_a_drill_with_no_conflict_cannot_be_settled(dmx):
    dmx("log flood")
    assert "DMX-1" in dmx.refuses("conflicts --settle DMX-1")


@pytest.mark.parametrize(
    "work", ["amend DMX-1 --notes Checked --reason Review", "action add DMX-1 'Fix the radio'"]
)
def test_a_bundle_cannot_be_undone_once_someone_has_worked_on_its_drill(dmx, region, work):
    dmx("log flood")
    send(dmx, region)
    region(work)
    assert "DMX-1" in region.refuses("undo-import")


def test_a_workbook_that_cannot_be_built_leaves_the_old_one(dmx, monkeypatch, tmp_path):
    write("book.xlsx", "last month")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    assert "book.xlsx" in dmx.refuses("export xlsx --out book.xlsx")
    assert Path("book.xlsx").read_text("utf-8") == "last month"


def test_a_bundle_from_a_fast_clock_counts_as_written_when_it_arrived(dmx, region):
    dmx("export bundle --out bundle.json")
    bundle = json.loads(Path("bundle.json").read_text("utf-8"))
    bundle["written_at"] = "2031-01-01T18:00:00Z"
    region("import", write("bundle.json", json.dumps(bundle)))
    report = region("report --office DMX --format json").stdout
    assert "2031" not in report


def test_a_bundle_is_refused_if_what_a_sheet_said_of_a_drill_is_impossible(dmx, region):
    dmx("import", write("log.csv", LOG))
    dmx("export bundle --out bundle.json")
    bundle = json.loads(Path("bundle.json").read_text("utf-8"))
    revisions = bundle["records"][-1]["revisions"]
    [first] = revisions
    future = first["fact"] | {"date": "2031-01-01"}
    revisions.append(first | {"uid": "f" * 32, "parents": [first["uid"]], "listed": future})
    assert "2031-01-01" in region.refuses("import", write("bundle.json", json.dumps(bundle)))


def test_skipping_a_bad_row_does_not_void_the_drill_that_it_listed_before(dmx):
    dmx("import", write("log.csv", LOG))
    before = dmx.drills()
    write("log.csv", LOG.replace("03-04", "03-44"))
    dmx("import log.csv --skip-bad --apply-changes")
    assert dmx.drills() == before


def test_importing_one_tab_does_not_void_the_drills_of_the_others(dmx):
    header, first, *rest = (line.split(",") for line in LOG.splitlines())
    dmx("import", workbook("log.xlsx", {"Winter": [header, first], "Spring": [header, *rest]}))
    before = dmx.drills()
    dmx("import log.xlsx --sheet Winter --apply-changes")
    assert dmx.drills() == before


@pytest.mark.parametrize("reason", ["it is void", "it is purged", "another sheet lists it"])
def test_a_row_dropped_from_a_sheet_is_not_a_change_if_no_credit_depends_on_it(dmx, reason):
    dropped = "2025-03-04,flood,Ana Cho\n"
    dmx("import", write("log.csv", LOG))
    if reason == "it is void":
        dmx("void DMX-2 --reason 'Not held'")
    elif reason == "it is purged":
        dmx("db purge --before 2025-04-01 --yes")
    else:
        dmx("import", write("hydrology.csv", f"date,drill,people\n{dropped}"))
    before = dmx.drills()
    assert dmx.json("import", write("log.csv", LOG.replace(dropped, "")))["changes"] == []
    assert dmx.drills() == before


def test_one_office_s_sheet_does_not_void_another_s_with_the_same_file_name(dmx):
    dmx("init --office OAX --since 2025-01-01")
    dmx("import --office DMX", write("log.csv", LOG))
    dmx("import --office OAX --apply-changes log.csv")
    assert len(dmx.drills("--office DMX")) == 3


def test_one_office_s_start_in_a_bundle_is_not_taken_for_another_s(cli, clock):
    cli("init --office DMX --office OAX --since 2025-01-01")
    clock.tick(60)
    cli("office set OAX --since 2023-01-01")
    other = CommandLine("other.db")
    other("init --office TOP")
    send(cli, other)
    assert send(cli, other).stderr == ""


def test_skipping_bad_rows_does_not_skip_a_question_about_a_column(dmx):
    sheet = "date,drill,people,Zone\n2026-03-04,flood,Ana Cho,x\n2026-03-05,tornado,Ana Cho,\n"
    assert "Zone" in dmx.refuses("import --skip-bad", write("log.csv", sheet))
