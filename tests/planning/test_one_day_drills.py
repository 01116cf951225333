"""A one-day drill for everyone, and its lead, in the terminal, calendars and mail."""

from datetime import date
from urllib.parse import urlsplit

import pytest

from drilltrack.web.app import create_app
from tests.mail import mail_server
from tests.planning.test_staff_reminders import OPENS, run, stages
from tests.support import events_in, flat

NAMES = ("came", "missed", "earlier", "away")


@pytest.fixture
def office(cli, clock, port):
    clock.move_to("2026-02-10 18:00")
    cli("init --office DMX")
    for name in NAMES:
        cli(f"staff add 'Pat {name.title()}' --email {name}@example.gov")
    cli("staff excuse 'Pat Away' --from 2026-01-01 --reason leave")
    cli("log flood --date 2026-01-20 --people 'Pat Earlier'")
    cli(f"plan add flood --date {OPENS} --time 10:00 --title 'River case' --lead 'Kim Chief'")
    return cli


def own_events(cli, name, tmp_path):
    client = create_app(cli.database, tmp_path).test_client()
    link = urlsplit(cli.json(f"staff link 'Pat {name.title()}'")["url"]).path
    token = client.get(f"{link}/subscribe").text.split("/f/")[1].split(".ics")[0]
    return list(events_in(client.get(f"/f/{token}.ics").text).values())


def river_case(events):
    return next((each for each in events if "River case" in each.summary.value), None)


def test_mail_announces_it_and_then_follows_up_with_whoever_missed_it(office, clock, port):
    held = {2: [f"log flood --date {OPENS} --people 'Pat Came'"]}
    received = run(office, clock, port, (-15, -14, -4, -3, 0, 1, 2, 8, 9), held)
    announced = {-14: "To do", -3: "Coming up"}
    assert stages(received) == {
        "came": announced,
        "earlier": announced,
        "missed": announced | {2: "Late", 9: "Late"},
    }
    notice = flat(received["earlier"][-14].get_content())
    assert "It is on Mon, Mar 2, 2026 at 10:00. You already have credit" in notice
    assert "Lead: Kim Chief" in notice
    assert "Make it up by Thu, Dec 31, 2026." in flat(received["missed"][2].get_content())


def test_one_that_is_never_logged_is_late_after_a_week_and_a_new_time_is_news(office, clock, port):
    received = run(office, clock, port, (-10, -9, 1, 6, 7), {-9: ["plan move DMX-P1 --time 14:00"]})
    assert stages(received)["came"] == {-10: "To do", -9: "To do", 7: "Late"}
    assert stages(received)["earlier"] == {-10: "To do", -9: "To do"}


def test_the_digest_says_it_was_not_logged_although_everyone_has_credit(office, clock):
    office("log flood --date 2026-01-21 --people 'Pat Came; Pat Missed'")
    clock.move_to("2026-03-04 18:00")
    expected = "but not logged DMX, Mar 2, 2026 10:00: DMX-P1 River case (Flood) Lead: Kim Chief"
    assert expected in flat(office("remind").stdout)


def test_a_region_s_digest_and_an_office_s_feed_do_not_name_the_lead(office, clock, port):
    office("region set CR --email region@example.gov")
    clock.move_to("2026-02-25 18:00")
    with mail_server(port) as inbox:
        office("remind --send")
        digest = inbox.take()["region@example.gov"].get_content()
    assert ("River case" in digest, "Kim" in digest) == (True, False)
    event = river_case(office.events().values())
    assert (event.summary.value, "Kim" in event.serialize()) == ("DMX drill: River case", False)


def test_each_person_s_calendar_follows_their_own_part(office, clock, tmp_path):
    before = {name: own_events(office, name, tmp_path) for name in NAMES}
    assert river_case(before.pop("away")) is None
    for events in before.values():
        event = river_case(events)
        assert event.summary.value == "DMX drill: River case"
        assert "Lead: Kim Chief" in event.description.value
        # It is not also listed among the elements that have no drill.
        assert not any("- Flood" in e.description.value for e in events if e is not event)
    clock.move_to("2026-03-05 18:00")
    office(f"log flood --date {OPENS} --people 'Pat Came'")
    came, missed = (river_case(own_events(office, name, tmp_path)) for name in NAMES[:2])
    assert came.summary.value == "Done: DMX drill: River case"
    assert missed.summary.value == "LATE: DMX drill: River case"
    assert missed.dtstart.value == date(2026, 3, 5)
    assert missed.uid.value == river_case(before["missed"]).uid.value
    summary = river_case(office.events().values()).summary.value
    assert summary == "2 of 3 people: DMX drill: River case"


def test_the_commands_show_names_and_the_lead_within_80_columns(office):
    office("plan add tornado flash-flood lan-failure --date 2026-04-01 --until 2026-04-30")
    assert office.json("plan move DMX-P2 --lead 'pat came'")["lead"] == "Pat Came"
    listed, shown = office("plan list").stdout, flat(office("plan show DMX-P1").stdout)
    assert max(map(len, listed.splitlines())) <= 80
    assert all(text in listed for text in ("Kim Chief", "Pat Came", "River case", "Tornado,"))
    assert all(text in shown for text in ("Elements Flood", "Lead Kim Chief", "Pat Missed Needed"))
    assert office.json("plan show DMX-P1")["progress"] == []
    assert office.json("plan move DMX-P2 --lead ''")["lead"] is None


def test_a_drill_that_ended_leaves_the_default_list_but_not_its_json(office, clock):
    clock.move_to("2027-01-05 18:00")
    assert "River case" not in office("plan list").stdout
    assert "River case" in office("plan list --all").stdout
    assert [each["ended"] for each in office.json("plan list")["planned"]] == [True]
