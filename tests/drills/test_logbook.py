from datetime import date
from pathlib import Path

import pytest

from drilltrack.core.facts import Action, Drill
from drilltrack.service.session import Caller, opened
from tests.support import flat, write


@pytest.mark.parametrize(
    ("office", "utc", "local"),
    [("LOT", "2026-04-01 03:30", "2026-03-31"), ("GUM", "2026-03-31 15:00", "2026-04-01")],
)
def test_today_is_the_office_s_own(cli, clock, office, utc, local):
    clock.move_to(utc)
    cli(f"init --office {office}")
    assert cli.json("log tornado")["date"] == local
    assert "in the future" in cli.refuses("log tornado --date tomorrow")


def test_log_says_what_counted_what_did_not_and_what_is_next(dmx):
    result = dmx("log evacuation generator fog")
    said = flat(result.stdout)
    assert "Emergency Power: counts. It is complete, next due 2027-12-31" in said
    assert "does not count, because Emergency Building Evacuation must be drilled alone" in said
    assert "Dense Fog: recorded. The office does not need it" in said
    assert "No names are recorded" in result.stderr
    assert "earlier period only. It is due soon" in flat(dmx("log flood --date 2025-05-01").stdout)


def test_the_fields_of_a_drill(dmx):
    logged = dmx.json(
        "log SVR tornado --date 2/17/26 --type operational "
        "--people 'Park, Lee' --people 'Ana Muñoz' --partner omaha --changes 'New desk'"
    )
    expected = {
        "id": "DMX-1",
        "office": "DMX",
        "date": "2026-02-17",
        "elements": ["tornado", "severe-thunderstorm"],
        "type": "operational",
        "people": ["Lee Park", "Ana Muñoz"],
        "partner": "OAX",
        "changes": "New desk",
        "notes": None,
        "void": False,
    }
    for shown in (logged, dmx.json("show dmx-1"), dmx.json("show 1"), dmx.drills()[0]):
        assert shown.items() >= expected.items()


def test_a_likely_duplicate_warns_and_a_repeat_for_another_shift_does_not(dmx):
    dmx("log tornado --date 2026-02-17 --people Ana")
    assert "duplicate: DMX-1" in dmx("log tornado flood --date 2026-02-17 --people Ana").stderr
    assert not dmx("log tornado --date 2026-02-18 --people Lee").stderr


def test_voiding_the_only_drill_reverts_status_workbook_and_calendar(dmx):
    def everything():
        events = {uid: (e.dtstart.value, e.description.value) for uid, e in dmx.events().items()}
        return dmx.json("status"), dmx.sheets(), events

    before = everything()
    dmx("log tornado")
    assert all(now != then for now, then in zip(everything(), before, strict=True))
    dmx("void DMX-1 --reason 'never happened'")
    assert everything() == before
    assert (dmx.drills(), dmx.drills("--all")[0]["void"]) == ([], True)


def test_amending_a_date_moves_the_credit_and_keeps_the_old_value(dmx, monkeypatch):
    dmx("log tornado --date 2026-01-02")
    monkeypatch.setenv("DRILLTRACK_USER", "sam")
    dmx("amend DMX-1 --date 2025-12-30 --reason 'wrong year'")
    item = dmx.item("tornado")
    assert (item["status"], item["last"], item["missed"]) == ("due-soon", "2025-12-30", [])
    first, second = dmx.json("show DMX-1")["revisions"]
    assert (first["by"], first["values"]["date"]) == ("tester", "2026-01-02")
    assert (second["by"], second["reason"], second["at"]) == (
        "sam",
        "wrong year",
        "2026-12-20T18:00:00Z",
    )
    assert "Date: 2025-12-30 (was 2026-01-02)" in dmx("show DMX-1").stdout


def test_amend_changes_only_what_is_given(dmx):
    dmx("log tornado --people Ana --notes keep --partner OAX")
    amended = dmx.json("amend DMX-1 flood --partner '' --reason fix")
    assert [amended[k] for k in ("elements", "people", "notes", "partner")] == [
        ["flood"],
        ["Ana"],
        "keep",
        None,
    ]
    assert dmx.item("tornado")["last"] is None


def test_a_drill_moved_to_another_office_takes_its_files_and_actions(dmx):
    dmx("init --office OAX")
    dmx("log tornado --office DMX --attach", write("sheet.txt", "signed"))
    dmx("action add DMX-1 'Fix the radio'")
    assert dmx.json("amend DMX-1 --office OAX --reason 'wrong office'")["id"] == "OAX-1"
    assert [dmx.item("tornado", f"--office {o}")["last"] for o in ("DMX", "OAX")] == [
        None,
        "2026-12-20",
    ]
    assert dmx.json("show OAX-1")["attachments"][0]["name"] == "sheet.txt"
    assert [a["drill"] for a in dmx.json("action list")["actions"]] == ["OAX-1"]


@pytest.mark.parametrize(
    ("command", "cause", "step"),
    [
        ("log tornadoe", "not a known element", 'Did you mean "tornado"'),
        ("log", "at least one element", "rules elements"),
        ("log tornado --office XYZ", "not a known office", "office list --all"),
        ("log tornado --office OAX", "not in this database", "init --office OAX"),
        ("log tornado --date 2026-02-29", "not a real date", "month and day"),
        ("log tornado --date 0", "not a date", "YYYY-MM-DD"),
        ("log tornado --date 2026-12-21", "in the future", "plan add"),
        ("log tornado --type fun", "not a type", "procedural"),
        ("log tornado --partner DMX", "its own partner", "other office"),
        ("log tornado --attach missing.pdf", "Cannot read", "Check the path"),
        ("log tornado --notes " + "x" * 30_001, "over the limit", "Attach it"),
        ("show 99", "no drill", "history"),
        ("void 99999999999999999999 --reason x", "no drill", "history"),
        ("void DMX-P1 --reason x", "no drill", "DMX-1"),
        ("void 1 --reason ' '", "reason is required", "is required"),
        ("amend 1 --reason x", "change nothing", "different"),
        ("amend 1 --date 2027-01-01 --reason x", "in the future", "Enter the date"),
        ("action done 7", "no action", "action list"),
        ("status --region mars", "not a known region", "Central Region"),
        ("status --as-of 9999-12-31", "outside", "Check the year"),
        ("office set DMX --basis lunar", "lunar", "calendar, fiscal or rolling"),
        ("office untrack DMX tornado", "not chosen to track", "exempt"),
        *[
            (f"export {kind} --out nowhere/file", "Cannot write", "folder that exists")
            for kind in ("xlsx", "ics", "csv", "bundle")
        ],
        ("db backup " + "x" * 300, "name too long", "Check the path"),
        ("user remove \udcff", "no user", "user list"),
        ("export csv --out store.db", "is a database", "another name"),
        ("export xlsx --out .", "is a folder", "file name"),
    ],
    ids=lambda value: ascii(value[:40]),
)
def test_a_mistake_is_refused_with_cause_and_remedy_and_changes_nothing(dmx, command, cause, step):
    dmx("log flood")
    error = dmx.refuses(command)
    assert cause in error
    assert step in error
    assert [path.name for path in Path().iterdir()] == ["store.db"]


def test_a_rule_s_follow_ups_open_follow_corrections_and_close(tae):
    def still_open():
        return [a["text"].split()[0] for a in tae.json("action list --open")["actions"]]

    assert "To do (TAE-A1)" in tae("log service-backup").stdout
    assert (still_open(), tae.item("backup")["status"]) == (["Confirm", "Notify"], "complete")
    tae("amend 1 --date 2010-05-01 --reason 'before the 2011 revision'")
    assert still_open() == ["Confirm"]
    tae("amend 1 --date today --reason 'it was today'")
    assert tae.json("action done TAE-A1")["done"] == "2026-12-20"
    assert "Notify Southern" in tae("status").stdout
    tae("void 1 --reason mistake")
    assert still_open() == []
    tae("log service-backup --type real-event")
    assert still_open() == []


def test_a_corrective_action_has_an_owner_and_a_due_date(dmx):
    dmx("log tornado")
    dmx("action add DMX-1 'Buy batteries' --owner 'Park, Lee' --due 1/15/2027")
    [row] = dmx.rows("Open actions")
    assert (row["What"], row["Owner"], row["Due"]) == (
        "Buy batteries",
        "Lee Park",
        date(2027, 1, 15),
    )


def test_an_attachment_comes_back_whole(dmx):
    content = bytes(range(256))
    dmx("log tornado --attach", write("sign-in.pdf", content))
    assert "already exists" in dmx.refuses("attachment get DMX-F1")
    Path("sign-in.pdf").unlink()
    dmx("attachment get DMX-F1")
    assert Path("sign-in.pdf").read_bytes() == content
    dmx("attachment remove DMX-F1 --reason 'wrong file'")
    assert dmx.json("show 1")["attachments"] == []
    assert "25 MB" in dmx.refuses("log flood --attach", write("big.pdf", bytes(25_000_001)))


def test_a_revision_shows_a_drill_s_own_fields_and_no_others(dmx):
    dmx("log tornado --date 2026-02-03")
    assert dmx("show DMX-1").stdout.endswith("Date: 2026-02-03 · Elements: Tornado\n")
    assert "kind" not in dmx.json("show DMX-1")["revisions"][0]["values"]


def test_a_real_event_without_names_is_not_said_to_count(dmx):
    said = dmx("log blizzard --type real-event").stderr
    assert "No names are recorded. A record should" in said


def test_amending_a_drill_leaves_no_follow_up_open_twice(tae):
    tae("log service-backup")
    before = [action["text"] for action in tae.json("action list")["actions"]]
    # Joining two databases' records of one drill can leave it with both sets of follow-ups.
    with opened(Caller(tae.database, "tester", print), "write") as session:
        session.add("TAE", Action(before[0], follow_up=True), session.find(Drill, "TAE-1"))
    tae("amend TAE-1 --notes 'Went well' --reason 'Add notes'")
    assert [action["text"] for action in tae.json("action list")["actions"]] == before
