import random
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from pathlib import Path
from tempfile import mkdtemp

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drilltrack.service.drills import logbook
from drilltrack.service.drills.drill_input import DrillInput
from drilltrack.service.session import Caller, opened
from tests.support import CommandLine, flat, workbook, write

STAFF = ["Ana Cho", "Ben Tran", "Kira Desai", "Lee Park", "Sam Novak", "Tess Brandt"]


def roster(start, days, seed=0, people=STAFF):
    rng = random.Random(seed)
    rows = [
        f"{start + timedelta(n)},{rng.choice('DEMXX')},{name}"
        for n in range(days)
        for name in people
    ]
    return write("roster.csv", "\n".join(["date,shift,person", *rows]))


@pytest.fixture
def new_year(cli, clock):
    clock.move_to("2026-01-02 18:00")
    cli("init --office DMX")
    return cli


def proposed(cli, options=""):
    return cli.json(f"plan auto {options}")["planned"]


@settings(max_examples=12)
@given(
    st.sampled_from(["DMX", "DMX", "AWC", "WGRFC"]),
    st.sampled_from(["calendar", "fiscal", "rolling"]),
    st.dates(date(2026, 1, 1), date(2026, 12, 31)).filter(lambda day: day.day < 23),
    st.integers(0, 800),
    st.integers(0, 1000),
)
def test_logging_the_proposal_meets_every_rule_and_reaches_everyone(
    clock, office, basis, today, age, seed
):
    clock.move_to(f"{today} 18:00")
    cli, rng = CommandLine(Path(mkdtemp(dir="."), "drills.db")), random.Random(seed)
    cli(f"init --office {office} --basis {basis} --since {today - timedelta(age)}")
    cli("staff import", write("staff.csv", "\n".join(["name", *STAFF])))
    required = [item["element"] for item in cli.json("status")["items"]]
    for element in rng.choices(required, k=4):
        cli(
            f"log {element} --date {today - timedelta(rng.randrange(400))} --people",
            rng.choice(STAFF),
        )
    excused = today + timedelta(rng.randrange(-60, 200))
    cli(
        f"office exempt {office} {rng.choice(required)} --reason repairs "
        f"--from {excused} --until {excused + timedelta(70)}"
    )
    was_missed = {element: cli.item(element)["missed"] for element in required}

    options = f"--roster {roster(today, 440, seed, STAFF[:-1])}"
    plan = cli.json(f"plan auto --apply {options}")
    assert plan["unplaced"] == []
    assert {each["person"] for each in plan["unreachable"]} <= {STAFF[-1]}
    assert proposed(cli, options) == []

    clock.move_to(f"{plan['through']} 18:00")
    with opened(Caller(cli.database, "tester", lambda _: None), "write") as session:
        for each in plan["planned"]:
            logbook.log_drill(session, None, DrillInput(), plan_id=each["id"])
    assert cli.json("overdue")["items"] == []
    assert {element: cli.item(element)["missed"] for element in required} == was_missed
    for day in (plan["through"], *(["2026-12-31"] if basis == "calendar" else [])):
        assert {gap["person"] for gap in cli.json(f"staff gaps --as-of {day}")["gaps"]} <= {
            STAFF[-1]
        }


def test_a_year_is_eight_drills_by_group_spread_out_and_in_season(new_year):
    before = new_year.database.read_bytes()
    plans = proposed(new_year)
    assert (plans, new_year.database.read_bytes()) == (proposed(new_year), before)
    by_first = {plan["elements"][0]: plan for plan in plans}
    assert len(plans) == 8
    assert by_first["evacuation"]["elements"] == ["evacuation"]
    assert by_first["service-backup"]["elements"] == ["service-backup"]
    assert "2026-01-18" <= by_first["tornado"]["date"] < "2026-03-01"
    assert "2026-09-20" <= by_first["winter-storm"]["date"] < "2026-11-01"
    days = [date.fromisoformat(plan["date"]) for plan in plans]
    assert all(day.weekday() < 5 and day <= date(2026, 12, 1) for day in days)
    assert min((later - earlier).days for earlier, later in pairwise(days)) >= 14


def test_overdue_items_come_first_and_the_next_year_follows_a_short_one(dmx):
    plan = dmx.json("plan auto --apply")
    assert plan["through"] == "2027-12-31"
    assert sum(len(p["elements"]) for p in plan["planned"] if p["date"] <= "2026-12-31") == 20
    assert "2026-12-25" not in [p["date"] for p in plan["planned"]]
    assert dmx.item("tornado")["status"] == "overdue"
    assert dmx.item("tornado")["planned"] in dmx("status").stdout


def test_plans_that_a_person_made_or_moved_stay_put(new_year):
    new_year("plan add hazmat --date 2026-07-06")
    plans = new_year.json("plan auto --apply")["planned"]
    assert "hazmat" not in [element for plan in plans for element in plan["elements"]]
    moved = next(plan["id"] for plan in plans if plan["elements"] == ["evacuation"])
    new_year(f"plan move {moved} --date 2026-07-07")
    again = new_year.json("plan auto --apply --blackout 2026-05-01..2026-08-31")
    assert again["replaced"]
    kept = [
        p["id"]
        for p in new_year.json("plan list --open")["planned"]
        if "2026-05" < p["date"] < "2026-09"
    ]
    assert kept == ["DMX-P1", moved]


def test_a_partner_s_drill_days_are_avoided(cli):
    cli("init --office TAE --office JAX")
    [first] = proposed(cli, "--office TAE --through 2026-12-31")
    assert first["partner"] == "JAX"
    cli(f"plan add flood --office JAX --date {first['date']}")
    assert proposed(cli, "--office TAE --through 2026-12-31")[0]["date"] != first["date"]


def test_an_impossible_request_says_what_could_not_be_scheduled(new_year):
    before = new_year.database.read_bytes()
    plan = new_year.json("plan auto --blackout 2026-01-01..2026-12-31")
    assert (plan["planned"], len(plan["unplaced"])) == ([], 20)
    output = flat(
        new_year("plan auto --roster", roster(date(2026, 1, 2), 2), "--from=2026-02-01").stdout
    )
    assert "Cannot be reached" in output
    assert "the shift roster ends on 2026-01-03" in output
    assert new_year.database.read_bytes() == before


def test_both_roster_layouts_give_the_same_plan_with_the_office_s_own_hours(new_year):
    days = [date(2026, 2, n) for n in range(2, 7)]
    grid = {"Park, Lee": ["A", "A", "AL", None, "X"], "Ana Cho": ["OFF", "B", "B", "B", "b"]}
    rows = [
        f'{day},{code or ""},"{name}"'
        for name in grid
        for day, code in zip(days, grid[name], strict=True)
    ]
    write("long.csv", "\n".join(["Date,Shift,Employee", *rows]))
    weekdays = [None, "Mon", "Tue", "Wed", "Thu", "Fri"]
    workbook(
        "grid.xlsx",
        {"Feb": [["February"], ["Name", *days], weekdays, *([name, *grid[name]] for name in grid)]},
    )
    assert "--shift A=08:00-16:00" in new_year.refuses("plan auto --roster grid.xlsx")
    new_year("office set DMX --shift A=06:00-14:00 --shift b=23:00-07:00")
    plans = proposed(new_year, "--roster grid.xlsx")
    assert plans == proposed(new_year, "--roster long.csv")
    tornado = {(p["shift"], *p["people"]) for p in plans if "tornado" in p["elements"]}
    assert {shift[-1] for shift in tornado} == {"Ana Cho", "Lee Park"}
    assert {p["time"] for p in plans if p["shift"] == "B"} == {"00:00"}
    assert min(p["time"] for p in plans if p["shift"] == "A") == "07:00"


def test_logging_closes_the_plan_that_it_fulfills_and_voiding_reopens_it(new_year, clock):
    def states():
        return [(p["state"], p["unlogged"]) for p in new_year.json("plan list --all")["planned"]]

    new_year("plan add tornado flood --date 2026-02-10 --people 'Lee Park' --type operational")
    assert "in the future" in new_year.refuses("log --plan DMX-P1")
    clock.move_to("2026-02-12")
    new_year("log tornado")
    assert states() == [("planned", True)]
    assert "Not logged: DMX-P1" in new_year("status").stdout
    logged = new_year.json("log --plan DMX-P1")
    assert (logged["date"], logged["people"], logged["type"]) == (
        "2026-02-10",
        ["Lee Park"],
        "operational",
    )
    assert states() == [("done", False)]
    new_year("void DMX-2 --reason mistake")
    assert states() == [("planned", True)]
    assert "(DMX-P1) is done" in new_year("log tornado flood hazmat --people 'Lee Park'").stdout


@pytest.mark.parametrize(
    ("planned", "logged"),
    [
        ("hazmat --date 2027-01-05", "hazmat"),
        ("hazmat --date 2027-01-05", "--plan DMX-P1 --date today"),
        ("hazmat --date 2026-12-28 --people 'Lee Park'", "hazmat --people 'Sam Novak'"),
        ("hazmat --date today", "--plan DMX-P1 --type real-event"),
        ("hazmat --date today", "flood --plan DMX-P1"),
    ],
)
def test_a_plan_stays_open_for_another_period_crew_or_element(dmx, planned, logged):
    dmx(f"plan add {planned}")
    assert dmx.json(f"log {logged}")["plan"] is None
    assert len(dmx.json("plan list --open")["planned"]) == 1


@pytest.mark.parametrize("change", ["evacuation hazmat", "--date 2026-01-10"])
def test_a_correction_reopens_the_plan_that_the_drill_no_longer_fulfills(dmx, change):
    dmx("plan add evacuation --date today")
    dmx("log evacuation")
    assert "(DMX-P1) is open again" in dmx(f"amend 1 {change} --reason checked").stdout


def test_a_plan_logged_as_two_drills_is_done(dmx):
    dmx("plan add hazmat idss --date today")
    assert [dmx.json(f"log {element}")["plan"] for element in ("hazmat", "idss")] == [
        None,
        "DMX-P1",
    ]


def test_planning_again_keeps_a_plan_with_a_timeline_and_drops_someone_who_left(new_year):
    new_year("staff import", write("staff.csv", "\n".join(["name", *STAFF])))
    new_year("plan auto --apply")
    new_year("timeline add DMX-P1 14:10 'Wall cloud'")
    options = f"--apply --roster {roster(date(2026, 1, 2), 364)}"
    assert "DMX-P1" not in new_year.json(f"plan auto {options}")["replaced"]
    new_year("staff remove 'Lee Park' --on 2026-01-05")
    new_year(f"plan auto {options}")
    assert not [
        p
        for p in new_year.json("plan list --open")["planned"]
        if "Lee Park" in p["people"] and p["date"] >= "2026-01-05"
    ]


def test_no_drill_is_proposed_inside_an_exemption(new_year):
    new_year("office exempt DMX evacuation --reason repairs --from 2026-02-01 --until 2026-12-10")
    [day] = [plan["date"] for plan in proposed(new_year) if plan["elements"] == ["evacuation"]]
    assert day < "2026-02-01"


def test_on_the_rolling_basis_each_person_is_reached_before_their_drill_expires(cli):
    cli("init --office DMX --basis rolling --since 2026-01-01")
    cli("staff import", write("staff.csv", "\n".join(["name", *STAFF])))
    cli("log evacuation --date 2026-01-20 --people 'Lee Park'")
    cli("log evacuation --date 2026-12-15 --people", ";".join(set(STAFF) - {"Lee Park"}))
    plans = proposed(cli, f"--roster {roster(date(2026, 12, 20), 380)}")
    assert (
        min(
            p["date"]
            for p in plans
            if p["elements"] == ["evacuation"] and "Lee Park" in p["people"]
        )
        <= "2027-01-20"
    )
    gaps = cli.json("staff gaps --as-of 2027-03-01")["gaps"]
    assert [(g["person"], g["due"]) for g in gaps if g["element"] == "evacuation"] == [
        ("Lee Park", "2027-01-20")
    ]


def test_a_grid_with_a_blank_corner_weekday_letters_totals_and_a_legend(new_year):
    grid = ",Position,2/6/26,2/7/26,Total\n,,F,S,\nLee Park,Lead,D,X,1\nD = day; X = off\n"
    plans = proposed(new_year, f"--roster {write('grid.csv', grid)}")
    assert {name for plan in plans for name in plan["people"]} == {"Lee Park"}


def test_a_plan_warns_when_it_is_late_or_combines_what_must_stand_alone(new_year):
    assert "after the due date of Flood" in new_year("plan add flood --date 2027-01-04").stderr
    assert (
        "must be drilled alone" in new_year("plan add evacuation hazmat --date 2026-05-04").stderr
    )
    assert new_year.item("evacuation")["planned"] is None


def test_planned_times_are_utc_across_a_clock_change_and_follow_moves(new_year):
    def planned():
        events = new_year.events().items()
        return {uid: event for uid, event in events if "Drill DMX-P" in event.description.value}

    for day in (7, 9):
        new_year(f"plan add tornado --date 2026-03-0{day} --time 14:00")
    (first, saturday), (second, monday) = planned().items()
    assert saturday.dtstart.value == datetime(2026, 3, 7, 20, tzinfo=UTC)
    assert monday.dtstart.value == datetime(2026, 3, 9, 19, tzinfo=UTC)

    new_year("plan move DMX-P1 --date 2026-03-10")
    new_year("plan cancel DMX-P2")
    moved, canceled = planned()[first], planned()[second]
    assert (moved.dtstart.value, moved.sequence.value) == (
        datetime(2026, 3, 10, 19, tzinfo=UTC),
        "1",
    )
    assert (canceled.status.value, canceled.transp.value) == ("CANCELLED", "TRANSPARENT")
    assert canceled.summary.value.startswith("CANCELED")
    assert "valarm" not in canceled.contents


def test_a_plan_with_a_partner_is_in_both_calendars_and_once_in_the_region_s(cli):
    cli("init --office TAE --office JAX --office MOB")
    cli("plan add backup --office TAE --partner JAX --date 2026-12-28")

    def found(options):
        return [
            uid for uid, event in cli.events(options).items() if "with JAX" in event.summary.value
        ]

    assert [
        len(found(o)) for o in ("--office TAE", "--office JAX", "--office MOB", "--region SR")
    ] == [1, 1, 0, 1]
    assert found("--office TAE") != found("--office JAX")
    assert cli.rows("Drills")[0]["Partner"] == "JAX"
