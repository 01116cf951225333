"""How a sheet is cut into titles, headers and rows when the user points at them."""

from tests.support import credited, write

TORNADO, FLOOD = ("DMX", "2026-02-17", "tornado"), ("DMX", "2026-03-02", "flood")


def test_a_pointed_header_beats_an_earlier_row_that_looks_like_one(staffed):
    write("a.csv", "Date,Drill,Notes\nAsk,the,SOO\nOn,What for,Folks\n2/17/26,Tornado,Lee Park")
    staffed("import a.csv --office DMX --means 'row 3=header' --column Folks=people")
    assert credited(staffed) == {TORNADO: {"Lee Park"}}


def test_two_pointed_rows_make_one_header(staffed):
    write("a.csv", "Aa,Bb,Cc\nDd,Ee,Ff\n2/17/26,Tornado,Lee Park")
    flags = "--means 'row 1=header' --means 'row 2=header' --column 'Cc Ff=ignore'"
    staffed(f"import a.csv --office DMX {flags}")
    assert credited(staffed) == {TORNADO: set()}


def test_a_row_that_was_said_to_be_held_is_not_a_header(staffed):
    write("a.csv", "Drill,Who,Date\nTornado,Lee Park,2/17/26\nEvent,Staff,3/2/26")
    flags = "--means 'row 3=held' --means Event=flood --means 'Staff=Lee Park'"
    staffed(f"import a.csv --office DMX {flags}")
    assert credited(staffed) == {TORNADO: {"Lee Park"}, FLOOD: {"Lee Park"}}


def test_pointing_at_a_column_brings_in_a_sheet_with_no_known_header(staffed):
    write("a.csv", "Aa,Bb\n2/17/26,Spin")
    assert "no header row" in staffed.refuses("import a.csv --office DMX")
    flags = "--means 'column A=date' --column Bb=elements --means Spin=tornado"
    staffed(f"import a.csv --office DMX {flags}")
    assert credited(staffed) == {TORNADO: set()}


def test_an_answer_about_a_cell_of_a_form_applies_to_the_form(staffed):
    write("a.csv", "Drill:,,Tornado\nDate:,,2/17/26\n\nDrill:,,Flood\nDate:,,3/2/26")
    staffed("import a.csv --office DMX --means 'cell C5=not-held'")
    assert credited(staffed) == {TORNADO: set()}
