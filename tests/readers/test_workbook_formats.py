"""What a workbook shows besides its values, in each format.

openpyxl writes one .xlsx workbook, and LibreOffice saves it again in all three formats.
"""

import re
import shutil
import subprocess
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.formatting.rule import CellIsRule, FormulaRule, Rule
from openpyxl.styles import Color, Font, PatternFill
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.utils.datetime import MAC_EPOCH

from drilltrack.readers.formats.files import Upload
from drilltrack.readers.formats.sheets import HIDDEN, MAYBE_STRUCK, STRUCK, Address
from drilltrack.readers.formats.workbooks import read_workbook
from tests.support import credited, program_or_skip

FORMATS = ("xlsx", "ods", "xls")
STRIKE = Font(strike=True)
# These colors are in the old palette, so .xls keeps them exactly.
GREEN, RED, YELLOW = "00FF00", "FF0000", "FFFF00"
LOG = [
    ["Date", "Drill", "Notes"],
    [date(2026, 3, 2), "Flood", "Kept"],
    [date(2026, 4, 6), "Tornado", "Zapped"],
]
#: Each rule is written for A1, and holds for the first value but not for the second.
FORMULAS = [
    ('$A1="Cancelled"', "cancelled", "Held"),
    ('$A1<>"Held"', "No", "HELD"),
    ("$A1=TRUE", True, False),
    ("$A1", True, None),
    ("NOT($A1)", False, True),
    ("$A1=FALSE", None, True),
    ('$A1=""', None, 0),
    ('$A1<>""', 0, None),
    ('OR($A1="No",$A1="Off")', "Off", "On"),
    ("AND($A1>2,$A1<=5)", 5, 10),
    ("$A1<46100", date(2026, 3, 2), date(2026, 4, 6)),
    ('ISNUMBER(SEARCH("cancel",$A1))', "Was Canceled", "Held"),
    ('SEARCH("cancel",$A1)', "Was Canceled", "Held"),
    ('LEFT(UPPER($A1),2)="NO"', "not held", "Held"),
    ("LEN(TRIM($A1))>0", "x", None),
    ('$A1="a, (b); [.C1]"', "a, (b); [.C1]", "a"),
    ("ISERROR($A1)", "=1/0", 1),
    ("ISBLANK($A1)", None, "x"),
]
VALUE_TESTS = [
    ("equal", ['"No, thanks"'], "no, thanks", "Yes"),
    ("notEqual", ['"Yes"'], "No", "Yes"),
    ("between", ["2", "4"], 4, 5),
    ("notBetween", ["2", "4"], 1, 2),
    ("greaterThan", ["9"], 10, 9),
    ("lessThanOrEqual", ["-1"], -1, 0),
]


def solid(color):
    return PatternFill("solid", fgColor=color)


def add_sheet(book, name, rows):
    sheet = book.create_sheet(name)
    for row in rows:
        sheet.append(row)
    return sheet


def add_looks(book):
    sheet = add_sheet(book, "Looks", [["a", "b", "c"], ["d", None, "e"], ["f"], ["merged"]])
    sheet["A1"].fill = solid(GREEN)
    sheet["B1"].fill = solid("FFFFFF")
    sheet["C1"].fill = solid(Color(indexed=10))
    sheet["D2"].fill = solid(YELLOW)
    sheet["Z90"].fill = solid(YELLOW)
    sheet["A2"].comment = Comment("Called in sick\nNeeds a make-up", "Lee")
    sheet["B2"].comment = Comment("On leave", "Lee")
    sheet["A4"].fill, sheet["A4"].font = solid(RED), STRIKE
    sheet.merge_cells("A4:B4")
    sheet.row_dimensions[3].hidden = True

    sheet = add_sheet(book, "Lines", [["a"], ["b"]])
    sheet.column_dimensions["B"].fill = solid(GREEN)
    sheet.row_dimensions[3].fill = solid(RED)


def add_rules(book):
    for number, (formula, *values) in enumerate(FORMULAS):
        sheet = add_sheet(book, f"Formula {number}", [[value, "x", "y"] for value in values])
        sheet.conditional_formatting.add("B1:C500", FormulaRule([formula], font=STRIKE))
    for number, (test, operands, *values) in enumerate(VALUE_TESTS):
        sheet = add_sheet(book, f"Value {number}", [[value] for value in values])
        sheet.conditional_formatting.add("A1:A2", CellIsRule(test, operands, font=STRIKE))

    sheet = add_sheet(book, "Contains", [["Drill"], ["Flood (off)"], ["Flood"]])
    rule = Rule("containsText", operator="containsText", text="off")
    rule.formula, rule.dxf = ['NOT(ISERROR(SEARCH("off",A2)))'], DifferentialStyle(font=STRIKE)
    sheet.conditional_formatting.add("A2:A3", rule)

    sheet = add_sheet(book, "Rule colors", [[1], [2], [3]])
    for formula, color in (("A1>2", RED), ("A1>1", GREEN), ("MOD(ROW(),2)=1", YELLOW)):
        fill = PatternFill(bgColor=color)
        sheet.conditional_formatting.add("A1:A3", FormulaRule([formula], fill=fill))

    for name, formula in (("Known", '$C2="Zapped"'), ("Unknown", 'COUNTIF($C2:$D2,"Z*")')):
        sheet = add_sheet(book, name, LOG)
        sheet.conditional_formatting.add("A2:C9", FormulaRule([formula], font=STRIKE))


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """The folder with book.xlsx and mac.xlsx, and a folder of LibreOffice's copies in it."""
    soffice, folder = program_or_skip("soffice"), tmp_path_factory.mktemp("workbooks")
    book = openpyxl.Workbook()
    add_looks(book)
    add_rules(book)
    add_sheet(book, "Errors", [["Name", "Flood", "Tornado"], ["Lee Park", "=1/0", "=NA()"]])
    book.save(folder / "book.xlsx")
    mac = openpyxl.Workbook()
    mac.epoch = MAC_EPOCH
    for row in (["Date", "Drill"], [44621, "Flood"], [date(2026, 4, 6), "Tornado"]):
        mac.active.append(row)
    mac.save(folder / "mac.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    for kind in FORMATS:
        convert = ["--headless", "--convert-to", kind, "--outdir", "copies"]
        command = [soffice, profile, *convert, "book.xlsx", "mac.xlsx"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="module", params=FORMATS)
def path(saved, request):
    return saved / "copies" / f"book.{request.param}"


@pytest.fixture(scope="module")
def sheets(path):
    return read_sheets(path)


def read_sheets(path):
    book = read_workbook(Upload(path.name, path.read_bytes()), None, None, pytest.fail)
    return {sheet.name: sheet for sheet in book.sheets}


def by_address(texts):
    return {str(Address(row, column)): texts[row][column] for row in texts for column in texts[row]}


def test_fills_are_read_in_and_near_the_table(sheets):
    expected = {"A1": GREEN, "C1": RED, "D2": YELLOW, "A4": RED, "B4": RED}
    assert by_address(sheets["Looks"].appearance.fills) == expected


def test_a_whole_row_or_column_can_have_a_fill(sheets):
    fills = by_address(sheets["Lines"].appearance.fills)
    seen = [fills.get(cell) for cell in ("A1", "B1", "B2", "A3", "B4")]
    assert seen == [None, GREEN, GREEN, RED, GREEN]


def test_comments_are_read_and_stay_out_of_the_values(sheets):
    expected = {"A2": "Called in sick\nNeeds a make-up", "B2": "On leave"}
    assert by_address(sheets["Looks"].appearance.comments) == expected
    assert list(sheets["Looks"].rows)[1].cells == ["d", "", "e"]


def test_only_cells_with_text_are_marked(sheets):
    expected = {"A3": HIDDEN, "A4": STRUCK, "B4": STRUCK}
    assert by_address(sheets["Looks"].appearance.marks) == expected


def test_a_formula_strikes_the_rows_for_which_it_holds(sheets):
    marks = {
        formula: by_address(sheets[f"Formula {number}"].appearance.marks)
        for number, (formula, *_) in enumerate(FORMULAS)
    }
    assert marks == {formula: {"B1": STRUCK, "C1": STRUCK} for formula in marks}


def test_a_test_of_a_cells_own_value_strikes_it(sheets):
    for number, (test, *_) in enumerate(VALUE_TESTS):
        assert by_address(sheets[f"Value {number}"].appearance.marks) == {"A1": STRUCK}, test


def test_a_cell_that_contains_a_text_is_struck(path, sheets):
    # LibreOffice loses this rule's test when it saves an .xls file.
    expected = {"A2": MAYBE_STRUCK, "A3": MAYBE_STRUCK} if path.suffix == ".xls" else {"A2": STRUCK}
    assert by_address(sheets["Contains"].appearance.marks) == expected


def test_the_first_rule_that_holds_gives_the_fill(sheets):
    assert by_address(sheets["Rule colors"].appearance.fills) == {"A2": GREEN, "A3": RED}


def test_an_entry_that_a_rule_strikes_is_asked_about(dmx, path):
    command = f"import {Path(shutil.copy(path, '.')).name} --sheet Known"
    assert "This entry is struck through" in dmx.refuses(command)
    dmx(command, "--means", "struck through=not-held")
    assert list(credited(dmx)) == [("DMX", "2026-03-02", "flood")]


def test_a_striking_rule_that_cannot_be_evaluated_is_asked_about(dmx, path):
    command = f"import {Path(shutil.copy(path, '.')).name} --sheet Unknown"
    assert "This entry is possibly struck through" in dmx.refuses(command)
    dmx(command, "--means", f"{MAYBE_STRUCK}=held")
    assert len(credited(dmx)) == 2


def test_an_ods_rule_that_is_saved_only_in_styles_is_asked_about(saved, tmp_path):
    """That is how Excel saves an .ods file."""
    copy = tmp_path / "book.ods"
    with zipfile.ZipFile(saved / "copies/book.ods") as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            listed = rb"<calcext:conditional-formats>.*?</calcext:conditional-formats>"
            target.writestr(name, re.sub(listed, b"", source.read(name)))
    marks = by_address(read_sheets(copy)["Known"].appearance.marks)
    assert (marks.get("A1"), marks.get("A3")) == (None, MAYBE_STRUCK)


def test_error_values_arrive_as_text(sheets):
    assert list(sheets["Errors"].rows)[1].cells == ["Lee Park", "#DIV/0!", "#N/A"]


def test_serial_numbers_follow_the_1904_date_system(dmx, path):
    dmx("import", shutil.copy(path.with_stem("mac"), "."))
    assert sorted(day for _, day, _ in credited(dmx)) == ["2026-03-02", "2026-04-06"]
