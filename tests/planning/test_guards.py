"""What scheduling and reminders refuse, warn about or leave out."""

import pytest

from tests.mail import mail_server
from tests.support import write


def test_the_region_s_digest_names_no_staff(dmx, port):
    dmx("office set DMX --email mic@example.gov")
    dmx("region set central --email hq@example.gov")
    for name in ("Ana Cho", "Lee Park"):
        dmx("staff add", name)
    dmx("log tornado --people 'Ana Cho'")
    dmx("plan add flood --date 2026-12-01 --until 2026-12-10")
    with mail_server(port) as inbox:
        dmx("remind --send")
    mail = {to: message.get_content() for to, message in inbox.take().items()}
    assert mail["mic@example.gov"].count("Lee Park") == 2
    region = mail["hq@example.gov"]
    assert "DMX-P1" in region
    assert [name for name in ("Ana Cho", "Lee Park") if name in region] == []


@pytest.mark.parametrize(
    ("command", "named"),
    [
        ("plan move DMX-P1 --title Levees", "DMX-P1"),
        ("plan auto --apply --from 2027-03-01 --through 2027-02-01", "--through"),
        ("plan auto --apply --through 2030-01-01", "--through"),
        ("plan auto --apply --window 21 --roster roster.csv", "--roster"),
    ],
)
def test_a_schedule_that_makes_no_sense_is_refused(dmx, command, named):
    dmx("plan add flood --date 2026-12-28 --title Levees")
    write("roster.csv", "date,name,shift\n2027-01-05,Ana Cho,D\n")
    assert named in dmx.refuses(command)


def test_reminders_are_not_sent_without_an_address_or_for_another_day(dmx, port):
    with mail_server(port) as inbox:
        assert "--email" in dmx.refuses("remind --send")
        dmx("office set DMX --email mic@example.gov")
        assert "--as-of" in dmx.refuses("remind --send --as-of 2026-12-01")
    assert inbox.take() == {}


def test_nothing_is_sent_until_a_mail_server_is_named(dmx):
    dmx("office set DMX --email mic@example.gov")
    assert "DRILLTRACK_SMTP_HOST" in dmx.refuses("remind --send")


def test_one_office_s_reminders_go_neither_to_its_region_nor_to_staff_with_no_address(dmx, port):
    dmx("office set DMX --email mic@example.gov")
    dmx("region set CR --email hq@example.gov")
    dmx("staff add 'Ana Cho'")
    dmx("plan add flood --date 2026-12-01 --until 2026-12-30")
    with mail_server(port) as inbox:
        dmx("remind --send --office DMX")
    assert list(inbox.take()) == ["mic@example.gov"]


def test_the_full_list_of_reminders_leaves_out_a_drill_that_is_far_off(dmx):
    dmx("plan add flood --date 2026-12-28")
    dmx("plan add tornado --date 2027-06-01")
    printed = dmx("remind --all").stdout
    assert ("DMX-P1" in printed, "DMX-P2" in printed) == (True, False)


@pytest.mark.parametrize(
    ("window", "ending"), [("--until 2026-12-30", "cancel"), ("", "close")], ids=["window", "day"]
)
def test_nothing_is_logged_for_a_canceled_window_or_a_closed_day(dmx, window, ending):
    dmx(f"plan add flood --date 2026-12-01 {window}")
    dmx(f"plan {ending} DMX-P1 --reason 'Radar down'")
    assert "DMX-P1" in dmx.refuses("log --plan DMX-P1 --people 'Ana Cho'")


def test_logging_an_element_does_not_revive_a_canceled_drill(dmx):
    dmx("plan add flood --date today")
    dmx("plan cancel DMX-P1")
    before = dmx.json("plan show DMX-P1")["state"]
    dmx("log flood")
    assert dmx.json("plan show DMX-P1")["state"] == before


def test_a_record_that_closed_one_drill_does_not_count_for_the_next(dmx):
    dmx("plan add flood --date 2026-12-18 --people 'Ana Cho'")
    dmx("plan add flood --date 2026-12-19 --people 'Ana Cho; Lee Park'")
    dmx("log --plan DMX-P1")
    dmx("log flood --date 2026-12-19 --people 'Lee Park'")
    assert dmx.json("plan show DMX-P2")["state"] == "planned"


def test_the_planner_schedules_nothing_in_the_past(dmx):
    dmx("plan auto --apply --from 2026-06-01 --through 2026-12-31")
    assert min(plan["date"] for plan in dmx.json("plan list")["planned"]) >= "2026-12-20"


def test_the_planner_replaces_no_drill_outside_the_dates_that_it_was_given(dmx):
    dmx("plan auto --apply --from 2027-01-01 --through 2027-12-31")
    before = {plan["id"] for plan in dmx.json("plan list --open")["planned"]}
    dmx("plan auto --apply --window 7 --through 2026-12-31")
    assert before <= {plan["id"] for plan in dmx.json("plan list --open")["planned"]}
