"""A correction from a database that has purged arrives without erasing anything."""

import pytest

from tests.support import CommandLine, send, write

PURGE = "db purge --before 2025-06-01 --yes"
SECRET = "Zzyzx"
LOG = f"log tornado --office DMX --date 2025-02-17 --people 'Ana {SECRET}; Lee' --notes {SECRET}"


@pytest.fixture(params=["the region purges", "the office purges"])
def databases(request, dmx, region):
    """Return the database that purges, and the one that does not."""
    return (region, dmx) if "region" in request.param else (dmx, region)


def exchange(*databases):
    for sender, receiver in (databases, reversed(databases)):
        send(sender, receiver, options="--office DMX")
        receiver("db check")


def shown(cli):
    [drill] = cli.drills("--all")
    return {field: drill[field] for field in ("date", "type", "void", "people", "notes")}


@pytest.mark.parametrize("purges_first", [True, False])
@pytest.mark.parametrize(
    ("corrections", "changed"),
    [
        (["amend DMX-1 --date 2025-02-18"], {"date": "2025-02-18"}),
        (["void DMX-1"], {"void": True}),
        (
            ["amend DMX-1 --type operational", "amend DMX-1 --date 2025-03-01"],
            {"type": "operational", "date": "2025-03-01"},
        ),
    ],
)
def test_a_correction_arrives_and_the_names_stay(
    dmx, region, databases, corrections, changed, purges_first
):
    purger, keeper = databases
    dmx(LOG)
    send(dmx, region)
    before = shown(keeper)
    steps = [f"{correction} --reason checked" for correction in corrections]
    for step in [PURGE, *steps] if purges_first else [*steps, PURGE]:
        purger(step)
    exchange(purger, keeper)
    assert shown(keeper) == before | changed
    assert shown(purger) == before | changed | {"people": [], "notes": None}
    assert SECRET.encode() not in purger.database.read_bytes()
    assert keeper.json("conflicts")["conflicts"] == []


def test_the_office_s_own_correction_and_the_names_on_it_stay(dmx, region):
    dmx(LOG)
    send(dmx, region)
    region(PURGE)
    region("amend DMX-1 --date 2025-02-18 --reason checked")
    dmx("amend DMX-1 --people 'Lee; Sam' --reason checked")
    exchange(region, dmx)
    assert shown(dmx)["people"] == ["Lee", "Sam"]


def test_names_typed_on_a_drill_that_was_moved_past_the_purge_are_added(dmx, region):
    dmx(LOG)
    send(dmx, region)
    region(PURGE)
    region("amend DMX-1 --date 2026-02-17 --people Sam --reason 'wrong year'")
    region("amend DMX-1 --type operational --reason checked")
    exchange(region, dmx)
    assert sorted(shown(dmx)["people"]) == [f"Ana {SECRET}", "Lee", "Sam"]
    assert shown(dmx)["notes"] == SECRET


def test_times_that_do_not_fit_the_new_date_are_left_out(dmx, region):
    dmx(f"{LOG} --start 14:00 --end 15:00")
    send(dmx, region)
    region(PURGE)
    region("amend DMX-1 --date 2025-02-18 --reason checked")
    exchange(region, dmx)
    assert shown(dmx)["notes"] == SECRET


def test_a_purged_entry_of_the_same_drill_erases_nothing(databases):
    purger, keeper = databases
    for cli in databases:
        cli(LOG)
    before = shown(keeper)
    purger(PURGE)
    exchange(purger, keeper)
    assert shown(keeper) == before
    assert SECRET.encode() not in purger.database.read_bytes()


def test_a_sheet_can_add_names_to_a_drill_that_arrived_purged(dmx, region):
    region(LOG)
    region(PURGE)
    send(region, dmx, options="--office DMX")
    dmx("import", write("old.csv", "date,drill,people\n2025-02-17,tornado,Sam"))
    assert shown(dmx)["people"] == ["Sam"]


def test_an_old_sheet_imported_after_the_purge_erases_nothing(dmx, region):
    dmx(LOG)
    before = shown(dmx)
    send(dmx, region)
    region(PURGE)
    region("import", write("old.csv", "office,date,drill,people\nDMX,2025-02-17,tornado,Sam"))
    exchange(region, dmx)
    assert shown(dmx) == before


@pytest.mark.parametrize(
    ("entries", "correction", "listing"),
    [
        (
            [f"plan add flood --date 2025-02-01 --notes {SECRET}"],
            "plan cancel DMX-P1",
            "plan list --all",
        ),
        ([LOG, f"action add DMX-1 {SECRET}"], "action done DMX-A1", "action list --all"),
        (
            [f"staff add {SECRET} --from 2025-01-01"],
            f"staff remove {SECRET} --office DMX --on 2025-03-01",
            "staff list --all",
        ),
        (
            [f"office exempt DMX flood --from 2025-01-01 --reason {SECRET}"],
            "office unexempt DMX flood --on 2025-03-01",
            "office show DMX",
        ),
    ],
)
def test_other_records_keep_their_text_too(dmx, region, entries, correction, listing):
    expected = CommandLine("expected.db")
    expected("init --office DMX --since 2025-01-01")
    for entry in entries:
        dmx(entry)
    send(dmx, region)
    region(correction)
    send(region, expected, options="--office DMX")
    region(PURGE)
    exchange(region, dmx)
    assert dmx.json(listing) == expected.json(listing)
    assert SECRET in str(dmx.json(listing))
    assert SECRET.encode() not in region.database.read_bytes()
