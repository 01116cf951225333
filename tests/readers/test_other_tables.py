"""Staff lists, shift rosters and timelines, in less common layouts."""

import pytest

from tests.support import guesses, write


def names(cli):
    return {person["name"] for person in cli.json("staff list")["staff"]}


def test_a_staff_list_that_continues_in_a_second_set_of_columns(dmx):
    dmx("staff import", write("a.csv", "Name,Ext,,Name,Ext\nLee Park,1,,Ana Cho,2\nKim Ruiz,3"))
    assert names(dmx) == {"Lee Park", "Ana Cho", "Kim Ruiz"}


@pytest.mark.parametrize("status", ["Separated", "Detailed away", "No longer here"])
def test_a_status_that_may_mean_that_someone_has_left_is_asked_about(dmx, status):
    write("a.csv", f"Incumbent,Status\nLee Park,Active\nAna Cho,{status}")
    flags = guesses(dmx.refuses("staff import a.csv"))
    assert flags == ["--means", f"{status}=ignore"]
    dmx("staff import a.csv", *flags)
    assert names(dmx) == {"Lee Park"}


def test_a_last_name_of_two_words_is_recognized_alone(dmx):
    dmx("staff add 'Ann Van Horn'")
    dmx("import", write("a.csv", "Date,Drill,People\n3/2/26,Flood,Van Horn"))
    assert dmx.drills()[0]["people"] == ["Ann Van Horn"]


@pytest.mark.parametrize(
    "roster",
    [
        "Name,Date,Start time,End time,Kind\nLee Park,1/12/27,4:00 PM,12:00 AM,Work\n"
        "Ana Muñoz,1/12/27,8:00 AM,4:00 PM,Annual leave",
        "Name,1/12/27,1/13/27\nLee Park,1600-2400,\nAna Muñoz,On leave,",
        "Name,1/12/27,1/13/27\nLee Park,Evening shift (4-12),\nAna Muñoz,Holiday,",
    ],
    ids=["start and end", "hours", "name and hours"],
)
def test_a_roster_gives_a_shift_by_its_hours(staffed, roster):
    command = "plan auto --office DMX --from 2027-01-01 --roster"
    plans = staffed.json(command, write("a.csv", roster))["planned"]
    found = {(p["date"], p["shift"][0], *p["people"]) for p in plans if p["shift"]}
    assert found == {("2027-01-12", "E", "Lee Park")}


def test_a_timeline_continues_past_noon(dmx):
    dmx("plan add tornado --date 2027-01-12")
    dmx("timeline import DMX-P1", write("a.csv", "Start,Activity\n12:55,Watch\n1:10,Wall cloud"))
    [cues] = (v for v in dmx.json("timeline show DMX-P1").values() if isinstance(v, list))
    assert [cue["time"] for cue in cues] == ["12:55", "13:10"]
