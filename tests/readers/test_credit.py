"""Sheets where a note, a heading or a key decides who gets credit for which drill."""

import pytest

from tests.support import guesses, write

H = "Date,Drill,Participants"
LEE, ANA, KIRA, SAM = "Lee Park", "Ana Muñoz", "Kira Tran", "Sam O'Neil"
GRID_ROWS = f"{LEE},3/2/26,Done,3/4/26,Scheduled\n{ANA},3/2/26,Cancelled,3/4/26,Done"
EACH_ONE = ["02 flood Lee", "04 tornado Ana"]
TWO_BLOCKS = (
    f"Date,Drill,{LEE},{ANA}\n3/2/26,Flood,X,P\n\nDate,Drill,{KIRA},{SAM}\n3/4/26,Flood,X,P"
)
FORM = f"Drill:,Flood\nDate:,3/2/26\nParticipants:,{LEE}\n"
NEXT_FORM = f"Drill:,Tornado\nDate:,3/4/26\nParticipants:,{ANA}"
SIDEWAYS = f"Drill,Flood,Tornado\nDate,3/2/26,3/4/26\nParticipants,{LEE},{ANA}\n"

#: Each sheet, the guesses that it offers, and the drills saved when they are accepted.
CASES = {
    "a name under a canceled row": (f"{H},Status\n3/2/26,Flood,{LEE},Cancelled\n,,{ANA}", [], []),
    "a name under a note that it was postponed": (
        f"{H},Notes\n3/2/26,Flood,{LEE},Postponed\n,,{ANA}",
        ["Postponed=not-held"],
        [],
    ),
    "a name under a real event": (
        f"{H},Type\n3/2/26,Flood,{LEE},Real event\n,,{ANA}",
        [],
        ["02 flood Lee Ana real-event"],
    ),
    "a name under someone absent": (
        f"Date,Drill,Name,Notes\n3/2/26,Flood,{LEE},Absent\n,,{ANA}",
        [],
        ["02 flood Ana"],
    ),
    "a ditto under no names": (
        f"{H}\n3/2/26,Flood,{LEE}\n3/3/26,Flood,\n3/4/26,Flood,ditto",
        [],
        ["02 flood Lee", "03 flood", "04 flood"],
    ),
    "the office that was covered": (
        f"{H},Office covered\n3/2/26,Service backup,{LEE},OAX\n3/4/26,Flood,{LEE},",
        [],
        ["02 service-backup Lee with OAX", "04 flood Lee"],
    ),
    "a status under each drill": (
        f"Name,Flood,,Tornado,\n,Date,Status,Date,Status\n{GRID_ROWS}",
        [],
        EACH_ONE,
    ),
    "a status after each drill": (f"Name,Flood,Status,Tornado,Status\n{GRID_ROWS}", [], EACH_ONE),
    "a status named for each drill": (
        f"Name,Flood date,Flood status,Tornado date,Tornado status\n{GRID_ROWS}",
        [],
        EACH_ONE,
    ),
    "notes under each drill": (
        f"Name,Flood,,Tornado,\n,Date,Notes,Date,Notes\n{LEE},3/2/26,,3/4/26,Postponed",
        ["Postponed=not-held"],
        ["02 flood Lee"],
    ),
    "a status that sums a person up": (
        f"Name,Flood,Tornado,Status\n{LEE},3/2/26,,In progress\n{ANA},,3/4/26,Complete",
        [],
        EACH_ONE,
    ),
    "a job or a desk beside a name": (
        f"{H}\n3/2/26,Flood,{LEE} (SOO); {ANA} (radar)",
        [],
        ["02 flood Lee Ana"],
    ),
    "someone else's absence beside a name": (
        f'{H}\n3/2/26,Flood,"{LEE}, {KIRA} (absent: {ANA})"',
        [f"{KIRA} (absent: {ANA})={KIRA}"],
        ["02 flood Lee Kira"],
    ),
    "a note that it was not held, in a log that names nobody": (
        f"{H},Notes\n3/2/26,Flood,,Held after being postponed\n3/4/26,Flood,,Cancelled",
        ["Held after being postponed=held"],
        ["02 flood"],
    ),
    "notes about other things": (
        f"{H},Notes\n3/2/26,Flood,{LEE},Staff moved to the shelter. The radio did not work",
        [],
        ["02 flood Lee"],
    ),
    "a key in other words": (
        f"Date,Drill,{LEE},{ANA}\n3/2/26,Flood,X,Y\nX = did not do; Y = done",
        [],
        ["02 flood Ana"],
    ),
    "a key that is not understood": (
        f"Date,Drill,{LEE},{ANA}\n3/2/26,Flood,X,Y\nX = elsewhere; Y = done",
        ["X=not-held"],
        ["02 flood Ana"],
    ),
    "a key over two blocks": (
        f"X = absent; P = present\n{TWO_BLOCKS}",
        [],
        ["02 flood Ana", "04 flood Sam"],
    ),
    "a key under two blocks": (
        f"{TWO_BLOCKS}\n\nX = absent; P = present",
        [],
        ["02 flood Ana", "04 flood Sam"],
    ),
    "titled forms with no gap": (
        f"Flood drill\nDate:,3/2/26\nNames:,{LEE}\nTornado drill\nDate:,3/4/26\nNames:,{ANA}",
        [],
        EACH_ONE,
    ),
    "a later form's own status": (f"{FORM}\nStatus:,Cancelled\n{NEXT_FORM}", [], ["02 flood Lee"]),
    "a form with attendance": (
        f"Drill:,Flood\nDate:,3/2/26\nParticipants:,{LEE},Present\n,{ANA},Absent\n,{KIRA},Present",
        [],
        ["02 flood Lee Kira"],
    ),
    "more names down a drill's column": (
        f"{SIDEWAYS},{KIRA},{SAM}",
        [],
        ["02 flood Lee Kira", "04 tornado Ana Sam"],
    ),
    "a word at the bottom of a drill's column": (
        f"{SIDEWAYS},,CANCELLED",
        ["blank column D=held"],
        ["02 flood Lee"],
    ),
    "a heading across two tables": (
        "Date,Drill,,Date,Drill\n3/2/26,Flood,,3/4/26,IDSS\nPlanned\n3/8/26,Flood,,3/9/26,IDSS",
        ["Planned=not-held"],
        ["02 flood", "04 idss"],
    ),
    "a status after two tables": (
        "Date,Drill,Date,Drill,Status\n3/2/26,Flood,3/4/26,Tornado,Cancelled",
        [],
        [],
    ),
    "an event that may be real": (
        f"Date,Event,Staff\n3/2/26,Phones down,{LEE}",
        ["Phones down=telephone-failure"],
        ["02 telephone-failure Lee"],
    ),
    "a course that may be no drill": (
        f"Learner,Course,Completion date\n{LEE},Hazmat Response,3/2/26",
        ["Hazmat Response=hazmat"],
        ["02 hazmat Lee"],
    ),
    "a day's second drill": (
        f"{H}\n3/2/26,Flood,{LEE}\n,Tornado,{ANA}",
        ["no date=above"],
        ["02 flood Lee", "02 tornado Ana"],
    ),
    "someone with nothing done": (
        f"Name,Drill,Date completed\n{LEE},Flood,3/2/26\n{ANA}",
        [],
        ["02 flood Lee"],
    ),
    "a name over several drills": (
        f"Name,Drill,Date\n{LEE},Flood,3/2/26\n,Tornado,3/4/26",
        ["no name=above"],
        ["02 flood Lee", "04 tornado Lee"],
    ),
    "a no beside a day's check marks": (
        f"Date,Drill,{LEE},{ANA},Held?\n3/2/26,Flood,x,,Yes\n3/4/26,Tornado,x,x,No",
        ["Held?=status"],
        ["02 flood Lee"],
    ),
    "one person and the others": (
        f"Date,Drill,Forecaster,Other staff\n3/2/26,Flood,{LEE},{ANA}",
        [],
        ["02 flood Lee Ana"],
    ),
    "a status for each name under a drill": (
        f"Date,Drill,Name,Status\n3/2/26,Flood,{LEE},Done\n,,{ANA}\n,,{KIRA},Done",
        ["blank Status=not-held"],
        ["02 flood Lee Kira"],
    ),
    "names for each quarter": (
        f"Drill,Q1,Participants,Q2,Participants\nFlood,3/2/26,{LEE},3/4/26,{ANA}",
        [],
        ["02 flood Lee", "04 flood Ana"],
    ),
    "a type for each drill": (
        f"Name,Flood,Type,Tornado,Type\n{LEE},3/2/26,Real event,3/4/26,Tabletop",
        [],
        ["02 flood Lee real-event", "04 tornado Lee"],
    ),
    "notes for each quarter": (
        "Drill,Q1,Q1 Notes,Q2,Q2 Notes\nFlood,3/2/26,,5/2/26,Cancelled",
        [],
        ["02 flood"],
    ),
    "a status before each drill": (
        f"Name,Status,Flood,Status,Tornado\n{LEE},Done,3/2/26,Scheduled,3/4/26",
        [],
        ["02 flood Lee"],
    ),
    "a make-up day": (
        f"Name,Drill,Date,Make-up completed\n{LEE},Flood,3/2/26,\n{ANA},Flood,3/2/26,3/4/26",
        ["Make-up completed=date"],
        ["02 flood Lee", "04 flood Ana"],
    ),
    "a form's reviewer": (f"{FORM}\nReviewed by\n{SAM}", [], ["02 flood Lee"]),
    "a form's unchecked name": (
        f"Drill:,Flood\nDate:,3/2/26\nParticipants:,{LEE},X\n,{ANA}",
        [f"{ANA} (not marked)=ignore"],
        ["02 flood Lee"],
    ),
    "those who were not there": (
        f"Date,Drill,Staff not participating\n3/2/26,Flood,{ANA}",
        [],
        ["02 flood"],
    ),
    "a row's own year": (
        "2026 drills\nYear,Date,Drill\n2025,3/2,Flood\n2026,3/4,Flood",
        [],
        ["2025-03-02 flood", "04 flood"],
    ),
    "a column's own year": (
        "2026 drills\nDrill,2025,2026\nFlood,3/2,3/4",
        [],
        ["2025-03-02 flood", "04 flood"],
    ),
    "a key to what is still needed": (
        f"X = still needs to complete\nName,Tornado 3/2/26,Flood 3/4/26\n{LEE},X,",
        ["X=not-held"],
        [],
    ),
    "a name with a footnote": (f"{H}\n3/2/26,Flood,{ANA}*", [f"{ANA}*={ANA}"], ["02 flood Ana"]),
    "a heading over several months": (
        f"{H}\n3/2/26,Flood,{LEE}\nPlanned\nApril\n4/4/26,IDSS,{LEE}\nMay\n5/4/26,IDSS,{LEE}",
        ["Planned=not-held"],
        ["02 flood Lee"],
    ),
    "a register is a record": (f"Drill register\n{H}\n3/2/26,Flood,{LEE}", [], ["02 flood Lee"]),
    "a call to register is not": (
        f"Register for a drill\n{H}\n3/2/26,Flood,{LEE}",
        ["Register for a drill=not-held"],
        [],
    ),
    "a make-up for what was canceled": (
        f"{H},Notes\n3/2/26,Flood,{LEE},Make-up for the cancelled drill",
        ["Make-up for the cancelled drill=held"],
        ["02 flood Lee"],
    ),
    "a row's question under a heading's": (
        f"{H},Notes\n3/2/26,Flood,{LEE}\n** New build **\n3/4/26,IDSS,{LEE},Scrubbed",
        ["** New build **=ignore", "Scrubbed=not-held"],
        ["02 flood Lee"],
    ),
    "a postponed drill with no name, in a row for each person": (
        f"Date,Drill,Name,Notes\n3/2/26,Flood,{LEE}\n3/4/26,IDSS,,Postponed - storms",
        [],
        ["02 flood Lee"],
    ),
}
for note in ("Needs make-up", "AL", "Out of office", "Aborted", "No drill - severe weather"):
    CASES[note] = f"Date,Drill,Name,Notes\n3/2/26,Flood,{LEE},{note}", [f"{note}=not-held"], []
for note in ("DNP", "vac", "DNF", "A/L", "(S.L.)", "Exempt", "Waived"):
    CASES[note] = f"Date,Drill,Name,Notes\n3/2/26,Flood,{LEE},{note}", [f"{note}=not-held"], []
for aside in ("(moved to April)", "- didn't do", "(rained out)", "- on hold", "(scratched)"):
    CASES[f"Flood {aside}"] = f"{H}\n3/2/26,Flood {aside},{LEE}", [f"Flood {aside}=not-held"], []
for note in ("Moved to April", "Did not do", "Rained out", "Was not done because of storms"):
    CASES[note] = f"{H},Notes\n3/2/26,Flood,{LEE},{note}", [f"{note}=not-held"], []
for note in ("Not a drill", "This was a real outage"):
    CASES[note] = (
        f"{H},Notes\n3/2/26,Flood,{LEE},{note}",
        [f"{note}=real-event"],
        ["02 flood Lee real-event"],
    )
for name in (f"{ANA} ({aside})" for aside in ("out", "AL", "N/A", "observer", "not on shift")):
    CASES[name] = f"{H}\n3/2/26,Flood,{LEE}; {name}", [f"{name}=ignore"], ["02 flood Lee"]
for cell in ("3/2/26 abs", "3/2/26 LV", "3/2/26 (out)", "3/2/26 TBA"):
    CASES[cell] = f"Name,Flood\n{LEE},3/2/26 LP\n{ANA},{cell}", [f"{cell}=not-held"], EACH_ONE[:1]
for heading in ("WES completed?", "Was this completed?", "Did the employee attend?"):
    rows = f"3/2/26,Flood,{LEE},Yes\n3/2/26,Flood,{ANA},No"
    CASES[heading] = f"Date,Drill,Name,{heading}\n{rows}", [], ["02 flood Lee"]


def describe(drill):
    """Return a drill's day in March, its element, first names, and anything unusual about it."""
    words = [drill["date"].removeprefix("2026-03-"), *drill["elements"]]
    words += [name.split()[0] for name in drill["people"]]
    if drill["type"] == "real-event":
        words.append("real-event")
    if drill["partner"]:
        words.append(f"with {drill['partner']}")
    if drill["office"] != "DMX":
        words.append(f"at {drill['office']}")
    return " ".join(words)


def stored(cli):
    return [describe(drill) for drill in cli.drills()]


@pytest.mark.parametrize("case", CASES)
def test_who_has_credit(staffed, case):
    sheet, asked, drills = CASES[case]
    command = "import --office DMX", write("log.csv", sheet)
    flags = guesses(staffed.refuses(*command)) if asked else []
    assert flags[1::2] == asked
    staffed(*command, *flags)
    assert stored(staffed) == drills


@pytest.mark.parametrize(("heading", "usual"), [("Held?", ""), ("Status", ""), ("Ok", "Y")])
def test_a_first_no_far_down_a_column_is_asked_about(staffed, heading, usual):
    rows = f"3/2/26,Flood,{LEE},{usual}\n" * 450 + f"3/4/26,Flood,{ANA},No\n"
    printed = staffed.refuses("import --office DMX", write("log.csv", f"{H},{heading}\n{rows}"))
    assert guesses(printed) == ["--column", f"{heading}=status"]


def test_a_totals_row_in_a_grid_is_reported_by_its_label(staffed):
    sheet = f"Date,Name,Flood,IDSS\n3/2/26,{LEE},x,\n3/4/26,{LEE},x,x\nAll told,,2,1"
    printed = staffed("import --office DMX", write("log.csv", sheet)).output
    assert '"All told" looks like totals' in printed


@pytest.mark.parametrize("order", [1, -1])
def test_an_answer_about_a_whole_cell_applies_whatever_other_cells_say(staffed, order):
    rows = [f"3/2/26,Flood,{ANA};{LEE}", f"3/4/26,Flood,{ANA};{LEE};{SAM}"][::order]
    sheet = write("log.csv", "\n".join([H, *rows]))
    staffed("import --office DMX", sheet, "--means", f"{ANA};{LEE}={ANA}")
    assert stored(staffed) == ["02 flood Ana", "04 flood Ana Lee Sam"]


@pytest.mark.parametrize(
    ("written", "flags"),
    [
        ("Twin", ()),
        ("Pat", ()),
        ("PT", ("--means", "PT=Pat Twin")),
        ("Mids", ("--means", "Mids=everyone")),
    ],
)
def test_a_name_means_whoever_was_on_staff_on_the_day_of_each_row(dmx, written, flags):
    staff = "Pat Twin,a@example.gov,2025-01-01,2025-07-01\nPat Twin,b@example.gov,2026-01-01,"
    dmx("staff import", write("staff.csv", f"name,email,joined,left\n{staff}"))
    dmx("import", write("log.csv", f"{H}\n3/2/25,Flood,{written}\n3/2/26,Flood,{written}"), *flags)
    assert [drill["people"] for drill in dmx.drills()] == [
        ["Pat Twin (a@example.gov)"],
        ["Pat Twin (b@example.gov)"],
    ]
