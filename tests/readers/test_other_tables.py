"""Staff lists, shift rosters and timelines, in less common layouts."""

from datetime import date
from itertools import permutations
from pathlib import Path

import pytest
from openpyxl.styles import Font

from drilltrack.readers.formats.files import Upload
from drilltrack.readers.shift_roster import read_shifts
from drilltrack.readers.table.cell_states import SheetPage
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.reading import Answers, Reading, UnansweredQuestions
from drilltrack.readers.table.tables import BadRows
from drilltrack.service.people.staff_import import import_staff
from drilltrack.service.session import Caller, opened
from tests.support import DATA, flat, guesses, workbook, write

SAMPLES = DATA / "imports"
SHOWN = TableOptions(show=SheetPage())
HOURS = {"D": "08:00-16:00", "E": "16:00-00:00", "X": "off"}


def names(cli):
    return {person["name"] for person in cli.json("staff list")["staff"]}


def tenures(cli):
    return {(each["joined"], each["left"]) for each in cli.json("staff list --all")["staff"]}


def caller(cli):
    return Caller(cli.database, "tester", lambda notice: None)


def upload(name):
    return Upload(name, Path(name).read_bytes())


def states(reading):
    """Return the addresses of the cells in each state."""
    [sheet] = reading.cells.sheets.values()
    found = {}
    for address, cell in sheet:
        found[cell.state] = f"{found.get(cell.state, '')} {address}".strip()
    return found


def shifts(cli, text, reading=None, **columns):
    """Read a roster, since no command lists its shifts. Return each as "12 D Lee"."""
    columns = {heading.replace("_", " "): field for heading, field in columns.items()}
    reading = reading or Reading(Answers(columns), Answers())
    with opened(caller(cli), "read") as session:
        file, staff = upload(write("a.csv", text)), session.staff("DMX")
        worked = read_shifts(file, SHOWN, reading, staff, HOURS, date(2027, 1, 1), session.warn)
    return sorted(f"{each.day.day} {each.shift} {each.person.split()[0]}" for each in worked)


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


def test_a_name_with_no_details_ends_the_first_set_of_columns(dmx):
    dmx("staff import", write("a.csv", "Name,Ext,,Name,Ext\nLee Park,1,,Ana Cho,2\nKim Ruiz"))
    assert names(dmx) == {"Lee Park", "Ana Cho", "Kim Ruiz"}


PERIODS = [("2021-01-04", "2022-01-03"), ("2023-05-01", "2026-02-01"), ("2026-08-03", None)]


def rows_for(periods):
    return "Name,Joined,Left\n" + "\n".join(f"Ida Voss,{a},{b or ''}" for a, b in periods)


@pytest.mark.parametrize("periods", list(permutations(PERIODS)))
def test_a_rehire_gets_every_period_in_any_row_order(dmx, periods):
    write("a.csv", rows_for(periods))
    assert dmx.json("staff import a.csv")["added"] == 3
    assert dmx.json("staff import a.csv")["unchanged"] == 3
    assert tenures(dmx) == set(PERIODS)


def test_an_earlier_period_in_a_later_file_does_not_end_the_current_one(dmx):
    dmx("staff import", SAMPLES / "staff-rehired.csv")
    assert tenures(dmx) == set(PERIODS[1:])
    dmx("staff import", write("a.csv", rows_for(PERIODS[:1])))
    assert tenures(dmx) == set(PERIODS)
    dmx("staff set 'Ida Voss' --email ida@example.gov")


def test_a_return_with_no_date_is_refused(dmx):
    write("a.csv", "Name,Left\nIda Voss,\nIda Voss,2026-02-01")
    assert "row 2: Ida Voss left on 2026-02-01" in flat(dmx.refuses("staff import a.csv"))


def test_the_footer_of_a_staff_list_is_left_out(dmx):
    assert "Revised 3/9/2026" in flat(dmx("staff import", SAMPLES / "staff-footer.csv").output)
    assert names(dmx) == {"Priya Nair", "Michael Tran"}


@pytest.mark.parametrize(
    ("last", "added"),
    [("Page 1 of 1", set()), ("For official use only", set()), ("Kim Ruiz", {"Kim Ruiz"})],
)
def test_a_last_line_that_may_be_a_footer_is_asked_about(dmx, last, added):
    write("a.csv", f"Name,Position\nLee Park,SOO\n\n{last}")
    dmx("staff import a.csv", *guesses(dmx.refuses("staff import a.csv")))
    assert names(dmx) == {"Lee Park", *added}


@pytest.mark.parametrize(
    ("text", "guess"),
    [
        ((SAMPLES / "staff-odd-heading.csv").read_text(), "Payroll Name=name"),
        ("Our list\nCity,Who\nDes Moines,Priya Nair\nDes Moines,Michael Tran", "Who=name"),
        ("12,Priya Nair\n13,Michael Tran", "column B=name"),
    ],
)
def test_a_staff_list_with_no_known_heading_asks_where_the_names_are(dmx, text, guess):
    flags = guesses(dmx.refuses("staff import", write("a.csv", text)))
    assert flags == ["--column", guess]
    dmx("staff import a.csv", *flags)
    assert names(dmx) == {"Priya Nair", "Michael Tran"}
    assert dmx.json("staff import a.csv")["unchanged"] == 2


def test_a_staff_list_follows_answers_about_rows_and_columns(dmx):
    write("a.csv", "Name,Draft\nAa,Bb\nCc,Dd\n1,Lee Park\n2,Kim Staff\n3,Ana Cho")
    rows = ("2=header", "3=header", "5=held", "6=not-held")
    flags = [f"--means=row {row}" for row in rows]
    dmx("staff import a.csv --means 'column B=name'", *flags)
    assert names(dmx) == {"Lee Park", "Kim Staff"}


def test_cells_under_a_blank_heading_are_not_too_many(dmx):
    write("a.csv", "Name,Position,,\nPark, Lee,SOO,,")
    assert "more cells than the header" in flat(dmx.refuses("staff import a.csv"))
    result = dmx("staff import", write("a.csv", "Name,Position,,\nLee Park,SOO,,has a key"))
    assert "left out: column D" in flat(result.stderr)


@pytest.mark.parametrize("answer", ["must-drill", "bound"])
def test_a_column_can_say_who_must_drill(dmx, answer):
    dmx("staff import --column", f"Ops={answer}", write("a.csv", "Name,Ops\nLee Park,no"))
    assert dmx.json("staff list")["staff"][0]["bound"] is False


def test_a_similar_name_is_noticed_in_a_long_list(dmx):
    others = [f"{a}{b}an {b.upper()}{a.lower()}ez" for a in "AKLMZ" for b in "aeiou"]
    typos = ["Lee Prak", "Bee Park", "Park Lee"]
    warnings = dmx("staff import", write("a.csv", "\n".join(["Name", "Lee Park", *others, *typos])))
    assert all(f'"{name}" is similar to' in flat(warnings.stderr) for name in typos)


def test_every_cell_of_a_staff_list_has_a_state(dmx):
    rows = [
        ["Staff directory"],
        ["Name", "Joined", "Ext"],
        ["Lee Park", "2025-03-03", "12"],
        ["Vacant", None, "13"],
        ["Ana Cho", "soon"],
        ["Kim Ruiz"],
    ]

    def strike(book):
        book.active["A6"].font = Font(strike=True)

    file = upload(workbook("a.xlsx", {"Staff": rows}, prepare=strike))
    with pytest.raises(UnansweredQuestions) as raised:
        import_staff(caller(dmx), None, file, SHOWN)
    assert states(raised.value.reading) == {
        "used": "A1 A2 B2 C2",
        "counted": "A3 B3",
        "unused": "C3 A4 C4",
        "question": "A5 B5 A6",
    }


def test_a_question_about_a_column_marks_its_heading(dmx):
    with pytest.raises(UnansweredQuestions) as raised:
        import_staff(caller(dmx), None, upload(str(SAMPLES / "staff-odd-heading.csv")), SHOWN)
    assert states(raised.value.reading)["question"] == "A1"


def test_every_cell_of_a_roster_grid_has_a_state(staffed):
    reading = Reading(Answers(), Answers())
    with pytest.raises(BadRows, match="1 problem"):
        shifts(staffed, "Name,1/12/27,1/13/27\nLee Park,D,X\nKira Tran,Q,Q", reading)
    assert states(reading) == {
        "used": "A1 B1 C1",
        "counted": "A2 B2",
        "unused": "C2",
        "question": "A3 B3 C3",
    }


def test_a_roster_with_end_dates_plans_drills_on_its_shifts(dmx):
    dmx("staff import", SAMPLES / "staff.csv")
    command = "plan auto --from 2027-01-01 --roster"
    plans = dmx.json(command, SAMPLES / "roster-end-date.csv")["planned"]
    people = {name for plan in plans if plan["shift"] for name in plan["people"]}
    assert people == {"Priya Nair", "Michael Tran"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Date,End Date,Name,Shift\n1/11/27,1/13/27,Lee Park,E", [11, 12, 13]),
        ("Date,End Date,Name,Shift\n1/11/27,1/12/27,Lee Park,E", [11]),
        ("Start Date,Start,End Date,End,Name\n1/11/27,16:00,1/13/27,0:00,Lee Park", [11, 12]),
        ("Date,Through,Lee Park\n1/11/27,1/13/27,E", [11, 12, 13]),
        ("Date,Entered,Name,Shift\n1/11/27,1/2/27,Lee Park,E", [11]),
    ],
    ids=["range", "overnight", "overnight range", "grid", "another date"],
)
def test_a_row_of_a_roster_may_have_a_second_date(staffed, text, expected):
    assert shifts(staffed, text) == [f"{day} E Lee" for day in expected]


def test_an_end_date_before_the_start_is_refused(staffed):
    with pytest.raises(BadRows, match="row 2: The end date must be within a year after 2027-01-11"):
        shifts(staffed, "Date,End Date,Name,Shift\n1/11/27,1/10/27,Lee Park,D")


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("Date,End Date,Name,Shift\n1/12/27,1/13/27,Lee Park,D", {"End_Date": "ignore"}),
        ("Date,Name,Shift,Cover\n1/12/27,Kira Tran,D,Lee Park", {"Cover": "person"}),
        ("Date,Lee Park,Kira Tran\n1/12/27,D,E", {"Kira_Tran": "ignore"}),
        ("Date,Traded,Lee Park\n1/5/27,1/12/27,D", {"Traded": "date"}),
        ("Name,1/12/27,1/13/27\nLee Park,D,E", {"1/13/27": "ignore"}),
        ("Desk,Who,1/12/27,1/13/27\nRadar,Lee Park,D,", {"Who": "person"}),
        ("Aa,Bb,Cc\n1/12/27,Lee Park,D", {"Aa": "date", "Bb": "person", "Cc": "shift"}),
    ],
)
def test_an_answer_overrules_any_column_of_a_roster(staffed, text, columns):
    assert shifts(staffed, text, **columns) == ["12 D Lee"]


def test_a_wall_calendar_keeps_its_month_past_an_empty_week(staffed):
    weeks = ",Sun,Mon,Tue,Wed,Thu,Fri,Sat\n,,,,,,1,2\n,3,4,5,6,7,8,9\n,10,11,12,13,14,15,16"
    assert shifts(staffed, f"January 2027\n{weeks}\nD,,,Lee Park") == ["12 D Lee"]
