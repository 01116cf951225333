"""What the automatic plan counts as a gap, and undoing it."""

from tests.support import flat, write


def proposed_elements(cli, options):
    planned = cli.json(f"plan auto {options}")["planned"]
    return {element for each in planned for element in each["elements"]}


def test_a_drill_that_passed_without_being_logged_is_a_gap_and_it_says_why(dmx):
    dmx("plan add flood --date 2026-05-04 --title 'River case'")
    assert "flood" in proposed_elements(dmx, "--through 2026-12-31")
    assert "count as gaps: River case." in dmx("plan auto").stderr


def test_it_says_when_the_year_is_nearly_over(dmx):
    assert "2026 ends in 11 days" in dmx("plan auto --window 21").stderr
    assert dmx("plan auto --window 21 --from 2027-01-01").stderr == ""


def test_undo_cancels_only_the_automatic_drills_that_no_one_touched(dmx):
    dmx("staff add 'Ana Cho'")
    dmx("staff add 'Lee Park'")
    dmx("log flood --people 'Ana Cho'")
    dmx("plan add hazmat --date 2027-05-04")
    saved = dmx.json("plan auto --window 21 --apply")["planned"]
    this_year = [e for e in saved if e["date"] < "2027" and "flood" not in e["elements"]]
    moved, timed, done, closed = (each["id"] for each in this_year[:4])
    dmx(f"plan move {moved} --lead 'Lee Park'")
    dmx(f"timeline import {timed}", write("steps.csv", "time,what\n09:00,Start\n"))
    dmx("log --people 'Ana Cho'", *this_year[2]["elements"])
    dmx(f"plan close {closed} --reason Done")
    undone = dmx.json("plan auto --undo")
    touched = {moved, timed, done, closed}
    assert {each["id"] for each in undone["planned"]} == {each["id"] for each in saved} - touched
    assert {each["state"] for each in undone["planned"]} == {"cancelled"}
    assert set(undone["kept"]) == touched - {moved}
    assert dmx.json("plan show DMX-P1")["state"] == "planned"
    assert "no automatic drills to cancel" in dmx("plan auto --undo").stdout


def test_undo_can_keep_to_some_days_and_leaves_an_ended_year_alone(dmx, clock):
    saved = dmx.json("plan auto --apply")["planned"]
    undone = dmx.json("plan auto --undo --from 2027-07-01")["planned"]
    assert [each["id"] for each in undone] == [e["id"] for e in saved if e["date"] >= "2027-07"]
    clock.move_to("2027-01-02 18:00")
    assert {each["date"][:4] for each in dmx.json("plan auto --undo")["planned"]} == {"2027"}
    assert "--undo does not work with" in flat(dmx.refuses("plan auto --undo --window 21"))
