"""Answers about one cell, row or column, given as flags."""

import pytest

from tests.support import credited, flat, guesses, workbook, write

GRID = """Name,Tornado,Flood
Ana Muñoz,2/3/2026,3/4/2026
Lee Park,X,X
Sam O'Neil,2/3/2026,3/4/2026
Kira Tran,2/3/2026,3/4/2026
"""
LIST = """Date,Drill,People,Status
2/3/2026,Tornado,Lee Park,Done
3/4/2026,Flood,Lee Park,Canceled
"""


def days_of(cli, name):
    return {
        f"{day[5:]} {element}" for (_, day, element), who in credited(cli).items() if name in who
    }


def bring_in(cli, text, *answers, name="log.csv", refused=False):
    flags = [f"--means={each}" for each in answers]
    run = cli.refuses if refused else cli
    return run("import --office DMX", write(name, text), *flags)


def test_a_date_is_for_that_cell_only(staffed):
    message = bring_in(staffed, GRID, "cell B3=2/10/2026", refused=True)
    assert guesses(message) == ["--means", "cell C3=ignore"]
    bring_in(staffed, GRID, "cell B3=2/10/2026", "cell C3=ignore")
    assert days_of(staffed, "Lee Park") == {"02-10 tornado"}


def test_an_answer_follows_its_row_in_the_next_copy(staffed):
    bring_in(staffed, GRID, "cell B3=2/10/2026", "cell C3=ignore", "cell B4=not-held")
    before = credited(staffed)
    moved = GRID.replace("Ana Muñoz", "Pat Guest,,\nAna Muñoz")
    assert "cell B4 is read as 2/10/2026" in flat(
        bring_in(staffed, moved, name="log (2).csv").stdout
    )
    assert credited(staffed) == before
    assert days_of(staffed, "Sam O'Neil") == {"03-04 flood"}


def test_an_answer_is_not_used_for_another_file_or_a_changed_cell(staffed):
    bring_in(staffed, GRID, "cell B3=2/10/2026", "cell C3=ignore")
    assert "cell B3" in bring_in(staffed, GRID, name="other.csv", refused=True)
    result = bring_in(staffed, GRID.replace("X,X", "X,3/9/2026"))
    assert "answer about cell C3 was dropped" in flat(result.stdout)
    assert days_of(staffed, "Lee Park") == {"02-10 tornado", "03-09 flood"}


def test_one_remembered_answer_can_be_forgotten(staffed):
    bring_in(staffed, GRID, "cell B3=2/10/2026", "cell C3=ignore")
    message = bring_in(staffed, GRID, "cell C3=forget", refused=True)
    assert guesses(message) == ["--means", "cell C3=ignore"]


@pytest.mark.parametrize(
    ("answer", "days"),
    [
        ("row 3=held", {"02-03 tornado", "03-04 flood"}),
        ("cell D3=held", {"02-03 tornado", "03-04 flood"}),
        ("cell D3=Done", {"02-03 tornado", "03-04 flood"}),
        ("cell A3=3/5/2026", {"02-03 tornado"}),
        ("cell A3=held", {"02-03 tornado"}),
        ("cell D2=Canceled", set()),
        ("cell D2=not-held", set()),
        ("row 2=not-held", set()),
        ("row 2=ignore", set()),
        ("cell B2=Blizzard", {"02-03 blizzard"}),
        ("column D=ignore", {"02-03 tornado", "03-04 flood"}),
    ],
)
def test_pointing_at_a_list(staffed, answer, days):
    bring_in(staffed, LIST, answer)
    assert days_of(staffed, "Lee Park") == days


def test_a_column_can_cover_several_elements_or_be_the_office_s_own(staffed):
    text = "Name,Wx,Lockdown\nLee Park,2/3/2026,3/4/2026\n"
    bring_in(staffed, text, "column B=Tornado, Flash Flood", "column C=new")
    assert days_of(staffed, "Lee Park") == {"02-03 tornado", "02-03 flash-flood", "03-04 lockdown"}


def test_a_table_that_is_not_recognized_can_be_brought_in(staffed):
    text = "Uno,Dos,Tres\nthe twister one,day 34,LP\n"
    assert '"column A=FIELD"' in flat(bring_in(staffed, text, refused=True))
    answers = ["column A=elements", "column B=date", "column C=people", "cell B2=2/3/2026"]
    bring_in(staffed, text, *answers, "the twister one=tornado", "LP=Lee Park")
    assert days_of(staffed, "Lee Park") == {"02-03 tornado"}
    assert staffed.json("import --office DMX log.csv")["known"] == 1


def test_rows_of_due_dates_and_changes_can_be_pointed_at(staffed):
    text = "Name,Tornado\nBy,3/31/2026\nLee Park,2/3/2026\nWhat we fixed,New phone list\n"
    flags = "--create-drills --means 'row 2=due' --means 'row 4=changes'"
    staffed(f"import --office DMX {flags}", write("log.csv", text))
    [record], [drill] = staffed.drills(), staffed.json("plan list --all --office DMX")["planned"]
    assert (record["changes"], drill["until"]) == ("New phone list", "2026-03-31")


def test_a_change_with_no_record_to_hold_it_is_named(staffed):
    text = "Name,Tornado,Flood\nLee Park,2/3/2026,\nChanges made,,New phone list\n"
    assert "no record to keep the change on" in flat(bring_in(staffed, text).stdout)


def test_a_workbook_with_several_sheets_needs_the_sheet_s_name(staffed):
    rows = [line.split(",") for line in LIST.splitlines()]
    workbook("log.xlsx", {"Spring": rows, "Fall!": [rows[0], ["9/9/2026", *rows[1][1:]]]})
    command = "import --office DMX log.xlsx --means"
    assert '"row 2 on Spring"' in flat(staffed.refuses(command, "row 2=not-held"))
    staffed(command, "row 2 on fall!=not-held")
    assert days_of(staffed, "Lee Park") == {"02-03 tornado"}


@pytest.mark.parametrize(
    ("answer", "message"),
    [("row 2=sometimes", "Choose from: held"), ("column B=sometimes", "Give elements")],
)
def test_a_bad_answer_is_refused(staffed, answer, message):
    assert message in flat(bring_in(staffed, LIST, answer, refused=True))


def test_an_answer_that_points_at_nothing_is_reported(staffed):
    assert '"cell B99" was not needed' in flat(bring_in(staffed, LIST, "cell B99=held").stderr)


def test_skipping_bad_cells_keeps_the_rest_of_a_grid_s_row(staffed):
    text = "Name,Tornado,Flood\nLee Park,2/30/2026,3/4/2026\n"
    assert (
        "Skipped row 2, Tornado"
        in staffed("import --office DMX --skip-bad", write("log.csv", text)).stderr
    )
    assert days_of(staffed, "Lee Park") == {"03-04 flood"}


def test_a_list_beside_the_table_cannot_cancel_rows_without_a_question(staffed):
    text = "Date,Drill,People,,\n2/3/2026,Tornado,Lee Park,,Canceled\n,,,,Done\n"
    message = bring_in(staffed, text, refused=True)
    staffed("import --office DMX log.csv", *guesses(message))
    assert days_of(staffed, "Lee Park") == {"02-03 tornado"}


PEOPLE = "Date,Drill,Name\n2/3/2026,Tornado,Lee Park\n2/3/2026,Tornado,Ana Muñoz\n"
FORMS = """Date:,2/3/2026
Drill:,Tornado
Participants:,Lee Park
,Ana Muñoz

Date:,3/3/2026
Drill:,Flood
Participants:,Lee Park
"""
SIDEWAYS = "Date,2/3/2026,3/3/2026\nDrill,Tornado,Flood\nPeople,Lee Park,Lee Park\n"


@pytest.mark.parametrize("answer", ["row 3=not-held", "row 3=ignore", "cell C3=not-held"])
def test_an_answer_stays_with_its_person_when_a_row_like_it_is_inserted(staffed, answer):
    bring_in(staffed, PEOPLE, answer)
    bring_in(staffed, PEOPLE.replace("Park\n", "Park\n2/3/2026,Tornado,Kira Tran\n"))
    assert (days_of(staffed, "Ana Muñoz"), len(days_of(staffed, "Kira Tran"))) == (set(), 1)


def test_an_answer_stays_with_its_drill_when_a_column_is_inserted(staffed):
    bring_in(staffed, GRID, "cell B3=2/10/2026", "column C=ignore")
    wider = GRID.replace("Name,", "Name,Blizzard,").replace("Park,", "Park,X,")
    wider = wider.replace("z,", "z,1/5/2026,").replace("l,", "l,1/5/2026,").replace("n,", "n,,")
    assert guesses(bring_in(staffed, wider, refused=True)) == ["--means", "cell B3=ignore"]
    bring_in(staffed, wider, "cell B3=ignore")
    assert days_of(staffed, "Lee Park") == {"02-10 tornado"}
    assert days_of(staffed, "Ana Muñoz") == {"01-05 blizzard", "02-03 tornado"}


def test_a_row_that_was_left_out_and_cannot_be_found_raises_a_question_once(staffed):
    bring_in(staffed, PEOPLE, "row 3=not-held")
    edited = PEOPLE.replace("Ana Muñoz", "A. Muñoz")
    message = bring_in(staffed, edited, refused=True)
    assert "(row 3)" in flat(message)
    staffed("import --office DMX log.csv", *guesses(message))
    assert staffed.json("import --office DMX log.csv")["added"] == 0


@pytest.mark.parametrize(
    ("text", "answer", "lee", "ana"),
    [
        (FORMS, "row 7=held", {"02-03 tornado", "03-03 flood"}, {"02-03 tornado"}),
        (FORMS, "row 4=not-held", {"02-03 tornado", "03-03 flood"}, set()),
        (FORMS, "cell B3=not-held", {"03-03 flood"}, {"02-03 tornado"}),
        (FORMS, "cell B6=not-held", {"02-03 tornado"}, {"02-03 tornado"}),
        (SIDEWAYS, "column C=ignore", {"02-03 tornado"}, set()),
        (PEOPLE, "cell C3=excused", {"02-03 tornado"}, set()),
        (PEOPLE, "cell A3=25/3/2026", {"02-03 tornado"}, {"03-25 tornado"}),
        (f"{PEOPLE}Extras\n3/3/2026,Flood,Lee Park\n", "row 4=not-held", *[{"02-03 tornado"}] * 2),
    ],
)
def test_pointing_in_other_layouts(staffed, text, answer, lee, ana):
    bring_in(staffed, text, answer)
    assert (days_of(staffed, "Lee Park"), days_of(staffed, "Ana Muñoz")) == (lee, ana)


def test_a_ditto_mark_does_not_reach_past_an_ignored_row(staffed):
    text = f"{PEOPLE}3/3/2026,Flood,Pat Guest\nditto,ditto,Kira Tran\n"
    assert "no date" in bring_in(staffed, text, "row 4=ignore", refused=True)


def test_an_answer_about_a_column_with_no_heading_is_not_about_its_letter(staffed):
    message = bring_in(staffed, f"{SIDEWAYS},Yes,No\n", refused=True)
    staffed("import --office DMX log.csv", *guesses(message))
    assert days_of(staffed, "Lee Park") == {"02-03 tornado"}


def test_a_column_of_check_marks_can_be_given_one_date(staffed):
    write("log.csv", "Name,Tornado,Lockdown\nLee Park,2/3/2026,X\nAna Muñoz,2/3/2026,✓\n")
    command = "import --office DMX log.csv --create-drills"
    assert guesses(staffed.refuses(command)) == ["--means", "Lockdown=new"]
    assert "check marks under Lockdown=" in staffed.refuses(f"{command} --means Lockdown=new")
    staffed(f"{command} --means Lockdown=new --means 'check marks under Lockdown=10/6/2026'")
    assert days_of(staffed, "Ana Muñoz") == {"02-03 tornado", "10-06 lockdown"}
