from collections import Counter
from datetime import date, timedelta
from itertools import pairwise

import pytest

from tests.support import flat, write

PEOPLE = ["Ana Cho", "Ben Tran", "Lee Park"]


@pytest.fixture
def office(cli, clock):
    clock.move_to("2026-03-10 18:00")
    cli("init --office DMX")
    cli("staff import", write("staff.csv", "\n".join(["name", *PEOPLE])))
    return cli


@pytest.fixture
def assigned(office):
    office("plan add tornado flood --date 2026-03-02 --until 2026-03-22 --title 'Spring case'")
    return office


def progress(cli, options=""):
    shown = cli.json(f"plan show DMX-P1 {options}")
    return shown["state"], {row["person"]: row["date"] for row in shown["progress"]}


def summary(cli):
    [event] = (e for e in cli.events().values() if "DMX-P1" in e.description.value)
    return event.summary.value


def test_it_is_done_when_the_last_person_completes_it_and_a_void_reopens_it(assigned):
    assigned("log --plan DMX-P1 --people 'Ana Cho' --date 2026-03-04")
    assert progress(assigned) == (
        "planned",
        dict(zip(PEOPLE, ["2026-03-04", None, None], strict=True)),
    )
    assert summary(assigned) == "1 of 3 people: DMX drill: Spring case"
    assigned("import", write("a.csv", "date,drill,people\n2026-03-05,tornado; flood,Ben Tran\n"))
    assigned("log tornado --people 'Lee Park'")
    assert progress(assigned)[0] == "planned"
    assert (
        "Spring case (DMX-P1): complete, 3 of 3 people"
        in assigned("log flood --people 'Lee Park'").stdout
    )
    assert summary(assigned).startswith("Done")
    assigned("void DMX-1 --reason 'wrong person'")
    assert progress(assigned)[0] == "planned"


def test_the_calendar_has_the_whole_window(assigned):
    [event] = (e for e in assigned.events().values() if "DMX-P1" in e.description.value)
    assert (event.dtstart.value, event.dtend.value) == (date(2026, 3, 2), date(2026, 3, 23))


def test_it_follows_the_staff_list(assigned):
    assigned("staff add 'Kira Desai' --from 2026-03-09")
    assigned("staff remove 'Ben Tran'")
    assigned("staff excuse 'Lee Park' --reason leave --until 2026-03-15")
    assert list(progress(assigned)[1]) == ["Ana Cho", "Kira Desai"]
    assert list(progress(assigned, "--as-of 2026-03-16")[1]) == [
        "Ana Cho",
        "Kira Desai",
        "Lee Park",
    ]


def test_it_is_for_those_who_need_any_element_or_for_those_named(office):
    office("log tornado flood --date 2026-02-02 --people 'Ana Cho'")
    office("log tornado --date 2026-02-02 --people 'Ben Tran'")
    office("plan add tornado flood --date today --until 2026-03-22")
    assert progress(office)[1] == {"Ana Cho": "2026-02-02", "Ben Tran": None, "Lee Park": None}
    named = office.json("plan add tornado --date today --until 2026-03-22 --people 'Ana Cho'")
    assert (named["done"], named["owed"]) == (0, 1)


def test_where_no_rule_applies_to_everyone_it_is_for_all_who_must_drill(tae):
    tae("staff add 'Ana Cho'")
    tae("staff add 'Lee Park' --not-bound")
    assert tae.json("plan add service-backup --date today --until 2026-12-31")["owed"] == 1


def test_a_real_event_or_a_nameless_drill_is_no_one_s_completion(assigned):
    assigned("log tornado flood")
    assigned("log tornado flood --type real-event --people 'Ana Cho'")
    assert set(progress(assigned)[1].values()) == {None}


def test_after_the_window_it_is_late_until_closed_which_gives_no_credit(assigned, clock):
    assigned("log --plan DMX-P1 --people 'Ana Cho'")
    clock.move_to("2026-06-01")
    assert "Late, 1 of 3 people" in flat(assigned("status").stdout)
    assert "no credit" in assigned("plan close DMX-P1 --reason 'Next year'").stderr
    assert summary(assigned).startswith("1 of 3 people, closed")
    assert assigned.item("flood")["people"] == {"done": 1, "owed": 2}


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("plan add flood --date 2026-03-10 --until 2026-03-09", "before"),
        ("plan add flood evacuation --date today --until 2026-04-01", "Schedule it by itself"),
        ("log --plan DMX-P1", "--people"),
    ],
)
def test_what_could_not_work_is_refused(assigned, command, cause):
    assert cause in assigned.refuses(command)


def test_a_completion_from_before_the_window_is_refused_only_if_it_would_not_count(assigned):
    early = "log --plan DMX-P1 --date 2026-03-01 --people"
    assigned(early, "Ana Cho")
    assert assigned.json("plan show DMX-P1")["done"] == 1
    assigned("plan move DMX-P1 --again")
    assert "does not count for this drill" in assigned.refuses(early, "Lee Park")


def test_a_one_day_plan_that_names_people_waits_for_them_all(office):
    office("plan add flood --date 2026-03-09 --people 'Ana Cho; Lee Park'")
    assert "stays open for Lee Park" in office("log --plan DMX-P1 --people 'Ana Cho'").stderr
    assert summary(office).startswith("1 of 2 people")
    assert office.json("log --plan DMX-P1 --date today")["people"] == ["Lee Park"]
    assert progress(office)[0] == "done"
    office("void DMX-1 --reason mistake")
    assert progress(office)[0] == "planned"


def test_a_year_of_windows_is_even_ahead_of_each_season_and_needs_no_roster(office, clock):
    clock.move_to("2027-01-04 18:00")
    office("office set DMX --since 2027-01-01")
    plans = office.json("plan auto --window 21 --apply")["planned"]
    windows = [tuple(date.fromisoformat(p[end]) for end in ("date", "until")) for p in plans]
    assert {end - start for start, end in windows} == {timedelta(20)}
    assert all(timedelta(0) < b[0] - a[1] < timedelta(45) for a, b in pairwise(windows))
    last_days = {element: plan["until"] for plan in plans for element in plan["elements"]}
    for item in office.json("status")["items"]:
        assert last_days[item["element"]] <= (item["target"] or item["due"])
    assert last_days["winter-storm"] >= "2027-09-01"
    assert office.json("plan auto --window 21")["planned"] == []


def roster(first, days, codes):
    rows = (
        f"{first + timedelta(n)},{codes[(n + place) % len(codes)]},{name}"
        for n in range(days)
        for place, name in enumerate(PEOPLE)
    )
    return write("roster.csv", "\n".join(["date,shift,person", *rows]))


def test_twelve_weeks_of_shifts_take_only_the_drills_that_belong_in_them(office):
    plans = office.json("plan auto --roster", roster(date(2026, 3, 10), 84, "DEM"))["planned"]
    days = {element: plan["date"] for plan in plans for element in plan["elements"]}
    assert days["winter-storm"] >= "2026-09-01"
    assert len(days) == 20
    assert all(bool(plan["shift"]) == (plan["date"] < "2026-06-02") for plan in plans)
    assert sum(day >= "2026-06-02" for day in days.values()) >= 8


def test_a_night_shift_uses_the_hours_after_midnight(office):
    office("office set DMX --shift N=22:00-06:00 --since 2025-01-01")
    plans = office.json("plan auto --roster", roster(date(2026, 3, 11), 1, "N"))["planned"]
    starts = Counter((plan["date"], plan["time"]) for plan in plans if plan["shift"])
    assert sorted(starts)[:3] == [
        ("2026-03-11", "23:00"),
        ("2026-03-12", "00:00"),
        ("2026-03-12", "01:00"),
    ]


def test_someone_else_s_drill_never_finishes_a_named_assignment(office):
    office("plan add flood --date 2026-03-02 --until 2026-03-22 --people 'Lee Park'")
    office("staff excuse 'Lee Park' --reason leave")
    office("log flood --people 'Ana Cho'")
    assert (progress(office)[0], "No one needs it" in office("plan list").stdout) == (
        "planned",
        True,
    )


def test_it_warns_of_a_window_past_the_period_s_end_and_a_move_past_a_completion(office):
    office("log flood --people 'Ana Cho'")
    assert (
        "runs past 2026-12-31"
        in office("plan add flood --date 2026-12-14 --until 2027-01-15").stderr
    )
    office("plan add hazmat --date 2026-03-02 --until 2026-03-22 --people 'Lee Park; Ana Cho'")
    office("log --plan DMX-P2 --people 'Lee Park' --date 2026-03-03")
    assert "need to do it again: Lee Park" in office("plan move DMX-P2 --date 2026-03-09").stderr


def test_a_closed_assignment_accepts_a_late_completion(assigned):
    assigned("plan close DMX-P1 --reason enough")
    assert "already closed" in assigned.refuses("plan move DMX-P1 --until 2026-04-01")
    assigned("log --plan DMX-P1 --people 'Ana Cho'")
    assert progress(assigned)[1]["Ana Cho"] == "2026-03-10"


def test_a_sheet_says_when_it_leaves_out_a_completion_that_was_withdrawn(assigned):
    assigned("log --plan DMX-P1 --people 'Lee Park'")
    assigned("void DMX-1 --reason 'not done'")
    sheet = write("a.csv", "date,drill,people\n2026-03-10,tornado; flood,Lee Park; Ana Cho\n")
    assert "for Lee Park on 2026-03-10 was withdrawn" in assigned("import", sheet).stderr
    assert [name for name, day in progress(assigned)[1].items() if day] == ["Ana Cho"]


def test_another_shift_s_completion_on_the_same_day_is_not_a_double_entry(office):
    office("log flood --people 'Ana Cho'")
    assert office("log flood --people 'Lee Park'").stderr == ""
    assert "duplicate" in office("log flood --people 'Ana Cho; Ben Tran'").stderr


def test_without_a_staff_list_one_that_was_held_reads_complete_and_one_that_was_not_closed(dmx):
    dmx("plan add flood --date 2026-06-01 --until 2026-06-20")
    dmx("plan add tornado --date 2026-06-01 --until 2026-06-20")
    dmx("log flood --date 2026-06-05")
    dmx("plan close DMX-P2 --reason dropped")
    flood, tornado = dmx("plan list --all").stdout.split("DMX-P")[1:]
    assert ("Complete" in flood, "Closed" in tornado) == (True, True)
