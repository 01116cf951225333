"""`plan repeat`, which sets up next year from this year's drills."""

import pytest

from drilltrack.core.reporting.reporting_periods import ReportingPeriod
from drilltrack.service.planning.repeating import can_repeat
from drilltrack.service.session import Caller
from tests.support import flat, write


def repeated(cli, year="2026"):
    return cli.json(f"plan repeat {year} --apply")["planned"]


def dates(drills):
    return [each["date"] for each in drills]


def test_a_copy_keeps_everything_but_its_dates(dmx):
    dmx("staff add 'Ana Cho'")
    dmx("staff add 'Lee Park'")
    dmx(
        "plan add service-backup --date 2026-12-21 --until 2026-12-31 --title Backup --again "
        "--type operational --partner DVN --lead 'Lee Park' --people 'Ana Cho' "
        "--instructions 'Call first' --attach",
        write("script.txt", "Step 1"),
    )
    dmx("timeline add DMX-P1 09:00 'Hand over'")
    before = dmx.database.read_bytes()
    [proposed] = dmx.json("plan repeat 2026")["planned"]
    assert (proposed["id"], proposed["repeats"]) == (None, "DMX-P1")
    assert dmx.database.read_bytes() == before
    assert dmx("plan repeat 2026 --apply").stderr == ""
    original, copy = dmx.json("plan show DMX-P1"), dmx.json("plan show DMX-P2")
    assert (copy["date"], copy["until"], copy["lead"]) == ("2027-12-21", "2027-12-31", "Lee Park")
    for field in ("title", "elements", "type", "partner", "people", "instructions", "again"):
        assert copy[field] == original[field] == proposed[field]
    assert [each["name"] for each in copy["attachments"]] == ["script.txt"]
    assert "Hand over" in dmx("timeline show DMX-P2").stdout


def test_people_who_left_are_dropped_and_a_lead_from_elsewhere_is_kept(dmx):
    for name in ("Ana Cho", "Lee Park"):
        dmx(f"staff add '{name}'")
    dmx("plan add flood --date 2026-03-02 --lead 'Lee Park' --people 'Ana Cho; Lee Park'")
    dmx("plan add hazmat --date 2026-03-03 --lead 'Pat Chief' --people 'Lee Park'")
    dmx("plan add tornado --date 2026-03-04 --lead 'Ana Cho'")
    dmx("staff remove 'Lee Park' --on 2027-01-15")
    dmx("staff rename 'Ana Cho' 'Ana Ruiz'")
    text = flat(dmx("plan repeat 2026").stdout)
    assert "Lee Park is no longer on the staff" in text
    assert "It is now for everyone" in text
    assert [(each["lead"], each["people"]) for each in repeated(dmx)] == [
        (None, ["Ana Ruiz"]),
        ("Pat Chief", []),
        ("Ana Ruiz", []),
    ]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("2026-03-10", "2027-03-10"),
        # A Friday becomes a Saturday.
        ("2026-03-06", "2027-03-05"),
        # It was on a Saturday before, so a Sunday is fine.
        ("2026-03-07", "2027-03-07"),
        # Thanksgiving.
        ("2026-11-25", "2027-11-24"),
        ("2026-08-04", "2027-08-02"),
        ("2028-02-29", "2029-02-28"),
        # January 1, 2028 is observed the day before, and the drill stays in its own year.
        ("2026-12-31", "2027-12-30"),
        ("2026-01-02", "2027-01-04"),
    ],
)
def test_a_one_day_drill_avoids_days_off_that_it_avoided_before(dmx, before, after):
    dmx("office set DMX --blackout 2027-08-03..2027-08-12=Move")
    dmx(f"plan add flood --date {before}")
    assert dates(repeated(dmx, before[:4])) == [after]


def test_a_window_keeps_its_due_date_across_a_leap_day(dmx):
    dmx("plan add flood --date 2027-02-01 --until 2027-03-31")
    assert [each["until"] for each in repeated(dmx, "2027")] == ["2028-03-31"]


def test_only_what_is_missing_is_added(dmx):
    for command in (
        "tornado flood --date 2026-03-02 --title Spring",
        "blizzard --date 2026-10-05 --title Winter",
        "hazmat --date 2026-05-04",
        "winter-storm --date 2026-11-02",
        "flash-flood --date 2026-06-01",
        "tornado --date 2026-09-01 --title Refresher --again",
        # These three are next year's, added by hand.
        "tornado --date 2027-04-05 --title spring",
        "hazmat winter-storm --date 2027-06-07 --title Both",
        "blizzard --date 2027-10-05 --title Winter",
    ):
        dmx(f"plan add {command}")
    dmx("plan cancel DMX-P5")
    dmx("plan cancel DMX-P9")
    caller = Caller(dmx.database, "tester", print)
    assert can_repeat(caller, "DMX", ReportingPeriod(2026)) == 2
    assert [each["title"] for each in repeated(dmx)] == ["Refresher", "Winter"]
    assert (repeated(dmx), can_repeat(caller, "DMX", ReportingPeriod(2026))) == ([], 0)
    assert "2027 already has 5 drills from 2026." in dmx("plan repeat 2026").stdout


def test_a_shift_s_drill_is_not_repeated(tae):
    tae("staff add 'Ana Cho'")
    roster = write("roster.csv", "date,shift,person\n2026-12-22,D,Ana Cho\n")
    saved = tae.json("plan auto --through 2026-12-31 --apply --roster", roster)["planned"]
    assert [each["shift"] for each in saved] == ["D"]
    assert "no drills in 2026 to repeat" in tae("plan repeat 2026").stdout


def test_a_center_s_four_tests_are_matched_by_quarter(cli):
    cli("init --office SPC --since 2026-01-01")
    [element] = [item["element"] for item in cli.json("status")["items"]]
    for day in ("2026-03-25", "2026-06-25", "2026-09-24", "2027-04-01"):
        cli(f"plan add {element} --date {day}")
    proposal = cli.json("plan repeat 2026")
    assert dates(proposal["planned"]) == ["2027-03-25", "2027-09-24"]
    assert proposal["uncovered"] == [{"element": element, "parts": ["Q4"]}]
    assert "AFWA) (Q4)." in flat(cli("plan repeat 2026").stdout)


def test_a_fiscal_office_repeats_october_to_september(cli):
    cli("init --office TAE --since 2025-10-01 --basis fiscal")
    for day in ("2025-11-04", "2026-09-15"):
        cli(f"plan add flood --date {day}")
    cli("plan add hazmat --date 2026-10-06")
    proposal = cli.json("plan repeat FY2026")
    assert (proposal["year"], dates(proposal["planned"])) == (
        "FY2027",
        ["2026-11-04", "2027-09-15"],
    )
    assert cli.json("plan repeat 2026") == proposal
    assert "already passed for 1 drill" in cli("plan repeat FY2026 --apply").stderr


def test_a_rolling_office_s_drill_is_never_moved_later(cli):
    cli("init --office TAE --since 2026-01-01 --basis rolling")
    # A year later this is Columbus Day, a Monday.
    cli("plan add service-backup --date 2026-10-11")
    cli("office set TAE --blackout 2027-10-09..2027-10-10=Move")
    assert dates(repeated(cli)) == ["2027-10-08"]


def test_an_exempt_or_optional_element_is_not_a_gap(dmx):
    dmx("plan add flood --date 2026-03-02")
    dmx("office exempt DMX blizzard --reason 'No snow'")
    uncovered = {each["element"] for each in dmx.json("plan repeat 2026")["uncovered"]}
    required = {i["element"] for i in dmx.json("status")["items"] if i["level"] == "required"}
    assert uncovered == required - {"flood", "blizzard"}


@pytest.mark.parametrize("year", ["soon", "2026-Q1", "FY2026", "9999"])
def test_anything_but_one_of_the_office_s_years_is_refused(dmx, year):
    assert "Enter a year such as 2026" in flat(dmx.refuses(f"plan repeat {year} --apply"))
