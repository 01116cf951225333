"""A drill or a name is kept while some source lists it and no correction has removed it."""

import json
from pathlib import Path

import pytest

from tests.support import CommandLine, flat, send, write

TORNADO = "DMX,2026-02-17,tornado"


def sheet(name, *rows):
    return write(name, "\n".join(["office,date,drill,people,notes", *rows]))


def people_by_drill(cli):
    return {(d["date"][5:], *d["elements"]): d["people"] for d in cli.drills("--office DMX")}


def both_ways(office, region):
    output = send(office, region).output
    send(region, office, options="--office DMX")
    assert people_by_drill(office) == people_by_drill(region)
    for cli in (office, region):
        cli("db check")
    return flat(output)


def test_a_drill_is_kept_while_a_second_sheet_lists_it_with_that_sheet_s_names(dmx):
    dmx("import", sheet("a.csv", f"{TORNADO},Ana;Lee,first", "DMX,2026-03-04,flood,Ana"))
    assert dmx.json("import", sheet("b.csv", f"{TORNADO},Ana"))["id"] == 2
    assert "kept, because another import lists them" in dmx("undo-import 1").stderr
    assert people_by_drill(dmx) == {("02-17", "tornado"): ["Ana"]}
    assert [dmx.json("show 1")[field] for field in ("notes", "listed_by")] == [None, [2]]
    dmx("undo-import 2")
    assert people_by_drill(dmx) == {}


def test_the_same_file_again_is_no_second_import_and_a_copy_of_it_is(dmx):
    for name, expected in (("a.csv", 1), ("a.csv", None), ("copy.csv", 2)):
        assert dmx.json("import", sheet(name, f"{TORNADO},Ana"))["id"] == expected
    dmx("undo-import 1")
    assert people_by_drill(dmx) == {("02-17", "tornado"): ["Ana"]}
    assert len(dmx.json("show 1")["revisions"]) == 1


def test_a_name_that_two_sheets_added_goes_with_the_second_undo(dmx):
    dmx("log tornado --date 2026-02-17 --people Ana")
    dmx("import", sheet("a.csv", f"{TORNADO},Lee"))
    dmx("import", sheet("b.csv", f"{TORNADO},Lee;Sam"))
    dmx("amend 1 --notes debriefed --reason later")
    for number, names in ((1, ["Ana", "Lee", "Sam"]), (2, ["Ana"])):
        dmx(f"undo-import {number}")
        assert people_by_drill(dmx) == {("02-17", "tornado"): names}


def test_a_name_that_someone_typed_outlasts_the_sheet_that_brought_it(dmx):
    dmx("log tornado --date 2026-02-17 --people Ana")
    dmx("import", sheet("a.csv", f"{TORNADO},Lee"))
    dmx("amend 1 --people 'Lee; Sam' --reason checked")
    dmx("undo-import")
    assert people_by_drill(dmx) == {("02-17", "tornado"): ["Lee", "Sam"]}


def test_two_records_of_a_day_each_keep_their_own_names_through_a_sheet(dmx):
    for name in ("Ana", "Lee"):
        dmx(f"log tornado --date 2026-02-17 --people {name} --notes by-{name}")
    dmx("export csv --out log.csv")
    assert dmx.json("import log.csv")["known"] == 1
    dmx("void 1 --reason 'she was away'")
    dmx("import log.csv")
    assert [(d["people"], d["notes"]) for d in dmx.drills()] == [(["Lee"], "by-Lee")]


@pytest.mark.parametrize("tracked", ["--region CR", "--office OAX --office TOP"])
def test_undoing_a_bundle_leaves_a_drill_that_a_sheet_lists_too(dmx, tracked):
    region = CommandLine("region.db")
    region(f"init {tracked}")
    dmx("log tornado --date 2026-02-17 --people 'Ana; Lee' --notes own")
    dmx("log flood")
    send(dmx, region)
    region("import", sheet("a.csv", f"{TORNADO},Ana"))
    region("undo-import 1")
    assert people_by_drill(region) == {("02-17", "tornado"): ["Ana"]}
    region("db check")
    region("import bundle.json")
    assert people_by_drill(region) == people_by_drill(dmx)
    region("undo-import 3")
    region("undo-import 2")
    assert people_by_drill(region) == {}


def test_an_older_bundle_also_counts_as_a_source(dmx, region, clock):
    dmx("log tornado")
    dmx("export bundle --out old.json")
    clock.tick(60)
    send(dmx, region)
    region("import old.json")
    assert "later bundle" in region.refuses("undo-import 1")


@pytest.mark.parametrize("office_gets_bundle_first", [False, True])
@pytest.mark.parametrize("mistake", ["amend DMX-1 --office OAX", "void DMX-1"])
def test_a_region_s_void_never_removes_the_office_s_own_entry(
    dmx, region, mistake, office_gets_bundle_first
):
    region("log tornado --office DMX --date 2026-02-17 --people Pat")
    region(f"{mistake} --reason 'wrong office'")
    if office_gets_bundle_first:
        send(region, dmx, options="--office DMX")
    dmx("import", sheet("office.csv", f"{TORNADO},Ana"))
    output = both_ways(dmx, region)
    assert people_by_drill(dmx) == {("02-17", "tornado"): ["Ana"]}
    assert "The effect on DMX: tornado is complete instead of overdue." in output


@pytest.mark.parametrize("office_gets_bundle_first", [False, True])
def test_a_region_s_new_date_never_moves_the_office_s_own_entry(
    dmx, region, office_gets_bundle_first
):
    region("log tornado --office DMX --date 2026-02-17 --people Pat")
    region("amend DMX-1 --date 2025-02-18 --reason 'wrong day'")
    if office_gets_bundle_first:
        send(region, dmx, options="--office DMX")
    dmx("import", sheet("office.csv", f"{TORNADO},Ana"))
    assert office_gets_bundle_first or "Both count" in both_ways(dmx, region)
    assert people_by_drill(dmx) == {("02-17", "tornado"): ["Ana"], ("02-18", "tornado"): ["Pat"]}


def test_a_void_removes_what_its_author_had_seen_and_an_old_sheet_does_not_undo_it(dmx, region):
    dmx("import", sheet("office.csv", f"{TORNADO},Ana"))
    send(dmx, region)
    region("void DMX-1 --reason 'not held'")
    dmx("import", sheet("again.csv", f"{TORNADO},Ana;Lee"))
    both_ways(dmx, region)
    assert people_by_drill(dmx) == {}


@pytest.mark.parametrize("has_seen_the_note", [False, True])
@pytest.mark.parametrize("withdrawal", ["undo-import 1", "void 1 --reason 'not held'"])
def test_an_office_s_withdrawal_outranks_the_region_s_note(
    dmx, region, clock, withdrawal, has_seen_the_note
):
    dmx("import", sheet("office.csv", f"{TORNADO},Ana"))
    send(dmx, region)
    region("amend DMX-1 --notes 'Good work' --reason review")
    if has_seen_the_note:
        send(region, dmx, options="--office DMX")
    dmx(withdrawal)
    output = both_ways(dmx, region)
    assert people_by_drill(region) == {}
    assert has_seen_the_note or "tornado is overdue instead of complete" in output


def test_an_office_s_undo_leaves_what_the_region_s_own_sheet_lists(dmx, region):
    dmx("import", sheet("office.csv", f"{TORNADO},Ana;Lee"))
    send(dmx, region)
    region("import", sheet("hq.csv", f"{TORNADO},Ana"))
    dmx("undo-import 1")
    both_ways(dmx, region)
    assert people_by_drill(dmx) == {("02-17", "tornado"): ["Ana"]}


def test_each_database_s_names_are_kept_on_a_drill_that_both_entered(dmx, region):
    dmx("log tornado --date 2026-02-17 --people Ana")
    region("log tornado --office DMX --date 2026-02-17 --people Lee")
    assert "Conflict" not in both_ways(dmx, region)
    assert people_by_drill(dmx) == {("02-17", "tornado"): ["Ana", "Lee"]}
    dmx("amend 1 --people Ana --reason 'Lee was away'")
    both_ways(dmx, region)
    assert people_by_drill(region) == {("02-17", "tornado"): ["Ana"]}


def test_records_that_another_database_joined_are_joined_here(dmx, region):
    dmx("log tornado --date 2026-02-17 --people Ana")
    dmx("export bundle --out early.json")
    dmx("amend 1 --date 2026-02-18 --reason checked")
    region("log tornado --office DMX --date 2026-02-18 --people Lee")
    region("export bundle --office DMX --out own.json")
    region("import early.json")
    dmx("import own.json")
    both_ways(dmx, region)
    assert [drill["people"] for drill in region.drills()] == [["Ana", "Lee"]]


def missed(cli):
    return cli.json("status --office TOP")["offices"][0]["missed_past_year"]


@pytest.mark.parametrize("chosen", ["--since 2025-01-01", ""])
def test_a_default_start_yields_to_the_region_s(clock, chosen):
    region, top = CommandLine("region.db"), CommandLine("top.db")
    clock.move_to("2025-03-01 18:00")
    region(f"init --region CR {chosen}")
    clock.move_to("2026-12-20 18:00")
    top("init --office TOP")
    assert send(top, region).stderr == ""
    assert missed(region) == 20
    send(region, top, options="--office TOP")
    assert missed(top) == 20


def test_a_chosen_start_is_reported_with_its_effect(region):
    top = CommandLine("top.db")
    top("init --office TOP --since 2026-01-01")
    top("export bundle --out top.json")
    for options in ("--dry-run", ""):
        [output] = region.json(f"import top.json {options}")["settings"]
        assert "start from 2025-01-01 to 2026-01-01" in output
        assert "0 missed periods instead of 20" in output
    assert missed(region) == 0
    assert "0 missed periods instead of 20" in flat(region("audit").stdout)


def tampered(cli, kind, **change):
    cli("export bundle --out bundle.json")
    bundle = json.loads(Path("bundle.json").read_text("utf-8"))
    record = next(record for record in bundle["records"] if record["kind"] == kind)
    record["revisions"][-1]["fact"].update(change)
    return write("bundle.json", json.dumps(bundle))


@pytest.mark.parametrize(
    ("kind", "change", "cause"),
    [
        ("drill", {"partner": "DMX"}, "its own partner"),
        ("drill", {"date": "2027-01-01"}, "in the future"),
        ("drill", {"notes": "x" * 30_001}, "over the limit"),
        ("drill", {"people": [{"name": "Ana; Lee"}]}, "not a valid name for one person"),
        ("drill", {"people": [{"name": "Ana"}, {"name": "ANA"}]}, "listed twice"),
        ("plan", {"type": "real-event"}, "cannot be planned"),
        ("person", {"left": "2020-01-01"}, "leave before joining"),
        ("person", {"email": "a@b\nBcc: c@d"}, "not an email address"),
    ],
    ids=range(8),
)
def test_a_bundle_must_pass_the_same_checks_as_typed_records(dmx, region, kind, change, cause):
    for command in ("log flood", "plan add flood --date 2026-12-28", "staff add Ana"):
        dmx(command)
    assert cause in region.refuses("import", tampered(dmx, kind, **change))


def test_a_moved_drill_and_a_sheet_s_row_must_pass_the_same_checks(cli):
    cli("init --office AMA --office LUB")
    cli("log backup --office AMA --partner LUB")
    assert "LUB cannot be its own partner" in cli.refuses("amend AMA-1 --office LUB --reason x")
    long = "x" * 20_000
    rows = write("log.csv", f"office,date,drill,notes,more\nAMA,2026-01-05,flood,{long},{long}")
    assert "row 2: This text has 40,007 characters" in cli.refuses("import", rows)
