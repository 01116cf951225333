"""The emails that docs/staff.md and docs/managers.md promise, sent day by day to a server."""

from datetime import date, timedelta

import pytest

from tests.mail import mail_server
from tests.support import flat

PEOPLE = ("prompt", "slow", "never", "away", "leaver")
OPENS = date(2026, 3, 2)


@pytest.fixture
def office(cli, clock, port):
    clock.move_to("2026-02-25 18:00")
    cli("init --office TAE")
    cli("office set TAE --email mic@example.gov")
    for name in PEOPLE:
        cli(f"staff add 'Pat {name.title()}' --email {name}@example.gov")
    cli(f"plan add flood --date {OPENS} --until {OPENS + timedelta(20)} --title 'River case'")
    return cli


def run(cli, clock, port, days, events):
    """Return each reader's messages, keyed by the number of days since the window opened."""
    received = {}
    with mail_server(port) as inbox:
        for day in days:
            clock.move_to(f"{OPENS + timedelta(day)} 18:00")
            for command in events.get(day, ()):
                cli(command)
            for _ in range(2):
                cli("remind --send --base https://drills.example.gov")
            for to, message in inbox.take().items():
                received.setdefault(to.partition("@")[0], {})[day] = message
    return received


def stages(received):
    return {
        name: {day: message["Subject"].partition(":")[0] for day, message in messages.items()}
        for name, messages in received.items()
        if name != "mic"
    }


def test_six_weeks_of_one_assignment(office, clock, port):
    events = {
        3: ["log --plan TAE-P1 --people 'Pat Prompt'"],
        5: ["staff add 'Pat Joiner' --email joiner@example.gov --from today"],
        10: ["staff excuse 'Pat Away' --reason leave"],
        18: ["staff remove 'Pat Leaver'", "log flood --people 'Pat Joiner'"],
        25: ["log --plan TAE-P1 --people 'Pat Slow'"],
    }
    received = run(office, clock, port, range(-4, 38), events)
    assert stages(received) == {
        "prompt": {0: "To do"},
        "away": {0: "To do"},
        "leaver": {0: "To do", 17: "Closing soon"},
        "joiner": {5: "To do", 17: "Closing soon"},
        "slow": {0: "To do", 17: "Closing soon", 21: "Late"},
        "never": {0: "To do", 17: "Closing soon", 21: "Late", 28: "Late", 35: "Late"},
    }
    link = office.json("staff link 'Pat Never'")["url"]
    assert link.startswith("https://drills.example.gov/p/")
    for name, messages in received.items():
        for text in (message.get_content() for message in messages.values()):
            assert (link in text) == (name == "never")
            assert name == "mic" or text.count("Pat ") == 1
    assert list(received["mic"]) == [-4, 0, 7, 14, 21, 28, 35]
    late = flat(received["mic"][21].get_content())
    assert "2 of 4 people Still needed by: Pat Never; Pat Slow" in late


def test_two_assignments_share_a_message(office, clock, port):
    office(f"plan add tornado --date {OPENS} --until {OPENS + timedelta(20)}")
    [message] = run(office, clock, port, [0], {})["never"].values()
    assert message["Subject"] == "To do: TAE drill, River case (and 1 other)"
    assert "Do it by Sun, Mar 22, 2026." in message.get_content()


def test_a_move_and_a_cancellation_are_announced_once_to_those_who_had_heard(office, clock, port):
    office("plan add tornado --date 2026-08-03 --until 2026-08-20")
    events = {
        1: ["log --plan TAE-P1 --people 'Pat Prompt'"],
        2: ["plan move TAE-P1 --date 2026-05-04", "plan move TAE-P2 --date 2026-09-01"],
        4: ["plan cancel TAE-P1", "plan cancel TAE-P2"],
    }
    received = run(office, clock, port, range(7), events)
    assert stages(received)["never"] == {0: "To do", 2: "Moved", 4: "Canceled"}
    assert "May 4, 2026 to May 24, 2026" in received["mic"][2].get_content()
    assert not any("TAE-P2" in each.get_content() for each in received["mic"].values())


def test_a_refused_address_holds_up_no_one_and_is_tried_again(office, clock, port):
    clock.move_to(f"{OPENS} 18:00")
    with mail_server(port) as inbox:
        inbox.unknown = {"away@example.gov"}
        assert "away@example.gov" in office("remind --send", code=2).stderr
        assert len(inbox.take()) == 5
        inbox.unknown = set()
        office("remind --send")
        assert list(inbox.take()) == ["away@example.gov"]


def test_what_is_overdue_is_repeated_weekly_and_a_second_missed_quarter_is_news(cli, clock):
    cli("init --office SPC --since 2026-01-01")
    printed = {}
    for day in (date(2026, 6, 15) + timedelta(n) for n in range(18)):
        clock.move_to(f"{day} 18:00")
        if "Overdue" in (text := cli("remind").stdout):
            printed[f"{day:%m-%d}"] = text
    assert list(printed) == ["06-15", "06-22", "06-29", "07-01"]
    assert "and again Jun 30, 2026" in flat(printed["07-01"])


def test_a_drill_that_was_announced_and_moved_two_months_out_is_announced_again(dmx):
    dmx("plan add flood --date 2026-12-22")
    dmx("remind")
    dmx("plan move DMX-P1 --date 2027-02-22")
    assert "Moved drills DMX, Feb 22, 2027: DMX-P1" in flat(dmx("remind").stdout)
    assert dmx("remind").stdout == ""
