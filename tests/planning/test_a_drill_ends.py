"""A drill collects completions until its period is over, and then keeps its final count."""

import pytest

from tests.support import flat, office_report

BOTH = "'Ana Cho; Lee Park'"


@pytest.fixture
def office(cli):
    cli("init --office DMX --since 2026-01-01")
    cli("staff add 'Ana Cho'")
    cli("staff add 'Lee Park'")
    return cli


@pytest.fixture
def half_done(office):
    office("plan add tornado flood --date 2026-03-01 --until 2026-03-31 --title Wx")
    office("log --plan DMX-P1 --date 2026-03-05 --people 'Ana Cho'")
    return office


def figures(cli, plan="DMX-P1"):
    found = cli.json(f"plan show {plan}")
    return found["state"], found["done"], found["owed"], found["late"], found["ended"]


def dates(cli, plan="DMX-P1"):
    return {row["person"]: row["date"] for row in cli.json(f"plan show {plan}")["progress"]}


def test_next_year_s_work_does_not_finish_it(half_done, clock):
    clock.move_to("2026-12-31 18:00")
    assert figures(half_done) == ("planned", 1, 1, True, False)
    assert "Wx" in half_done("status").stdout and "Wx" in half_done("remind --all").stdout
    clock.move_to("2027-01-01 18:00")
    half_done(f"log tornado flood --people {BOTH}")
    half_done("staff add 'Sam Novak' --from today")
    half_done("staff remove 'Ana Cho'")
    assert figures(half_done) == ("planned", 1, 1, False, True)
    assert "Ended, 1 of 2 people" in flat(half_done("plan list --all").stdout)
    assert "Wx" not in half_done("status").stdout + half_done("remind --all").stdout
    assert half_done.json("plan list --open")["planned"] == []
    half_done("log --plan DMX-P1 --date 2026-12-30 --people 'Lee Park'")
    assert figures(half_done) == ("done", 2, 0, False, True)


def test_a_window_that_crosses_the_year_ends_on_its_own_last_day(office, clock):
    office("plan add flood --date 2026-12-10 --until 2027-01-20")
    clock.move_to("2027-01-20 18:00")
    logged = office("log --plan DMX-P1 --people 'Ana Cho'")
    assert "2027-01-20 is after 2026-12-31, so it counts for a later period" in logged.stderr
    assert figures(office) == ("planned", 1, 1, False, False)
    clock.move_to("2027-01-21 18:00")
    assert (
        "not for Flood, which has ended" in office("log --plan DMX-P1 --people 'Lee Park'").stderr
    )
    assert figures(office) == ("planned", 1, 1, False, True)
    assert office.item("flood")["people"] == {"done": 2, "owed": 0}


@pytest.mark.parametrize(
    ("options", "element", "last_day"),
    [
        ("--office SPC", "afwa-backup", "2026-03-31"),
        ("--office DMX --basis fiscal", "flood", "2026-09-30"),
        ("--office SPC --basis rolling", "afwa-backup", "2026-12-31"),
        ("--office SEW", "flood", "2026-12-31"),
    ],
)
def test_it_ends_with_the_element_s_own_period(cli, options, element, last_day):
    cli(f"init {options} --since 2026-01-01")
    plan = cli.json(f"plan add {element} --date 2026-02-02")["id"]
    assert not cli.json(f"plan show {plan} --as-of {last_day}")["ended"]
    assert f"Ended {last_day}" in flat(cli(f"plan show {plan} --as-of 2027-01-01").stdout)


def test_next_year_s_drill_does_not_close_a_one_day_plan(office, clock):
    office("plan add flood --date 2026-12-28")
    clock.move_to("2027-01-04 18:00")
    office("log flood")
    assert figures(office) == ("planned", 0, 0, False, True)
    assert "not logged" not in office("status").stdout


def test_someone_who_did_it_earlier_is_done_unless_named_or_it_must_be_done_again(office):
    office("log flood --date 2026-02-02 --people 'Ana Cho'")
    add = "plan add flood --date 2026-12-01 --until 2026-12-28"
    assert "plan move DMX-P1 --again" in office(add).stderr
    office(f"{add} --again")
    office(f"{add} --people {BOTH}")
    assert [dates(office, f"DMX-P{n}")["Ana Cho"] for n in (1, 2, 3)] == ["2026-02-02", None, None]
    assert figures(office)[1:3] == (1, 1)
    office("plan move DMX-P1 --again")
    assert figures(office)[1:3] == (0, 2)


def test_marking_someone_done_records_only_what_they_had_not_done(office):
    office("log tornado --date 2026-02-02 --people 'Ana Cho'")
    office("plan add tornado flood --date 2026-12-01 --until 2026-12-28")
    logged = office("log --plan DMX-P1 --people 'Ana Cho'")
    assert "had already done Tornado, this records only Flood." in logged.stderr
    office("log --plan DMX-P1 --people 'Lee Park'")
    assert [drill["elements"] for drill in office.drills()[1:]] == [["flood"], ["tornado", "flood"]]
    assert figures(office)[:3] == ("done", 2, 0)


@pytest.mark.parametrize("people", ["", "--people 'Ana Cho'"])
def test_it_stays_done_when_the_people_who_did_it_leave(office, people):
    office(f"plan add flood --date 2026-03-01 --until 2026-03-31 {people}")
    office(f"log flood --date 2026-03-05 --people {BOTH}")
    office("staff remove 'Ana Cho' --on 2026-06-01")
    office("staff remove 'Lee Park' --on 2026-06-01")
    assert figures(office) == ("done", 0, 0, False, False)
    assert dates(office)["Ana Cho"] == "2026-03-05"


@pytest.mark.parametrize("people", ["", "--people 'Ana Cho'"])
def test_it_stays_done_when_someone_who_was_excused_from_part_of_it_leaves(office, people):
    office("staff excuse 'Ana Cho' flood --reason x --from 2026-01-01")
    office(f"plan add tornado flood --date 2026-03-01 --until 2026-03-31 {people}")
    office("log tornado --date 2026-03-05 --people 'Ana Cho'")
    office("log tornado flood --date 2026-03-06 --people 'Lee Park'")
    office("staff remove 'Ana Cho' --on 2026-11-01")
    assert (figures(office)[0], dates(office)["Ana Cho"]) == ("done", "2026-03-05")


def test_a_later_drill_takes_nothing_out_of_a_backdated_completion(dmx):
    dmx("staff add 'Ana Cho'")
    dmx("plan add tornado flood --date 2025-12-15 --until 2026-01-15")
    dmx("log tornado --date 2026-01-05 --people 'Ana Cho'")
    late = dmx.json("log --plan DMX-P1 --date 2025-12-20 --people 'Ana Cho'")
    assert late["elements"] == ["tornado", "flood"]


def test_a_new_hire_needs_it_but_is_late_only_after_a_fair_chance(half_done):
    half_done("log --plan DMX-P1 --date 2026-03-06 --people 'Lee Park'")
    half_done("staff add 'Sam Novak' --from today")
    assert figures(half_done) == ("planned", 2, 1, False, False)
    assert "Complete, 2 of 2 people" in flat(half_done("plan show DMX-P1").stdout)
    half_done("staff set 'Sam Novak' --from 2026-08-17")
    assert figures(half_done) == ("planned", 2, 1, True, False)
    assert "Late, 2 of 3 people" in flat(half_done("plan show DMX-P1").stdout)


def test_someone_on_leave_who_is_behind_is_still_late(half_done):
    half_done("staff excuse 'Lee Park' --reason leave")
    shown = flat(half_done("plan show DMX-P1").stdout)
    assert "Late, 1 of 2 people" in shown and "Lee Park Late" in shown
    assert office_report(half_done)["behind"] == 1


@pytest.mark.parametrize("command", ["close DMX-P1 --reason x", "cancel DMX-P1"])
def test_reopening_undoes_closing_or_canceling(half_done, command):
    before = half_done.json("plan show DMX-P1")
    assert "has not been closed or canceled" in half_done.refuses("plan reopen DMX-P1")
    half_done(f"plan {command}")
    assert "plan reopen DMX-P1" in half_done.refuses("plan move DMX-P1 --until 2026-12-30")
    assert half_done.json("plan reopen DMX-P1")["state"] == "planned"
    assert half_done.json("plan show DMX-P1") == before


def test_reopening_a_plan_that_a_drill_closed_keeps_the_drill(office):
    office("plan add flood --date 2026-12-28")
    office("log flood")
    assert office.json("plan reopen DMX-P1")["state"] == "planned"
    assert office.item("flood")["status"] == "complete"


def test_reopening_says_when_there_is_nothing_left_to_wait_for(half_done, clock):
    half_done("plan cancel DMX-P1")
    clock.move_to("2027-01-04 18:00")
    assert "ended on 2026-12-31" in half_done("plan reopen DMX-P1").stderr
    half_done("log --plan DMX-P1 --date 2026-12-30 --people 'Lee Park'")
    assert "plan move DMX-P1 --again" in half_done.refuses("plan reopen DMX-P1")
