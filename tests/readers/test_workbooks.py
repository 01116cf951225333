import re
import struct
import tracemalloc
import zipfile
from datetime import date
from pathlib import Path

import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Color, Font, GradientFill, PatternFill

from drilltrack.readers.formats.files import Upload
from drilltrack.readers.formats.sheets import STRUCK, UNCOMPUTED
from drilltrack.readers.formats.workbooks import read_workbook
from tests.support import DATA, credited, flat, workbook

ROWS = [["Date", "Drill"], ["2026-03-02", "Flood"]]
USUAL, PURL = b"schemas.openxmlformats.org/", b"purl.oclc.org/ooxml/"
STRICT = {
    USUAL + b"spreadsheetml/2006/main": PURL + b"spreadsheetml/main",
    USUAL + b"officeDocument/2006/relationships": PURL + b"officeDocument/relationships",
    b't="inlineStr"><is><t>2026-03-02</t></is>': b't="d"><v>2026-03-02</v>',
}


def rewritten(path, changes, added=()):
    with zipfile.ZipFile(path) as source, zipfile.ZipFile("log.xlsx", "w") as target:
        for name in source.namelist():
            content = source.read(name)
            for old, new in changes.items():
                content = content.replace(old, new)
            target.writestr(name, content)
        for name, content in added:
            target.writestr(name, content)
    return "log.xlsx"


def first_sheet(name):
    return read_workbook(Upload(name, Path(name).read_bytes()), None, None, pytest.fail).sheets[0]


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "changes",
    [
        STRICT,
        {b"<patternFill/>": b"", b'<scheme val="minor"/>': b'<scheme val="odd"/>'},
        {b'<row r="2"': b"<row"},
    ],
    ids=["strict", "styles that Excel forgives", "unnumbered row"],
)
def test_a_valid_workbook_from_another_program(dmx, changes):
    dmx("import", rewritten(workbook("plain.xlsx", {"Log": ROWS}), changes))
    assert list(credited(dmx)) == [("DMX", "2026-03-02", "flood")]


def record(kind, body=b""):
    """One record of the binary workbook format. No body here reaches 128 bytes."""
    return (
        (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7]))
        + bytes([len(body)])
        + body
    )


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def test_a_binary_workbook_is_read_with_a_warning_about_its_formatting(dmx):
    cells = b"".join(
        record(0, struct.pack("<I", n) + bytes(21))
        + b"".join(
            record(6, struct.pack("<II", column, 0) + wide(text)) for column, text in enumerate(row)
        )
        for n, row in enumerate(ROWS)
    )
    with zipfile.ZipFile("log.xlsb", "w") as book:
        sheets = record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide("Log"))
        book.writestr(
            "xl/workbook.bin",
            record(131) + record(143) + sheets + record(144) + record(157, bytes(26)) + record(132),
        )
        book.writestr(
            "xl/_rels/workbook.bin.rels",
            '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/></Relationships>',
        )
        extent = record(148, struct.pack("<4I", 0, 1, 0, 1))
        book.writestr(
            "xl/worksheets/sheet1.bin",
            record(129) + extent + record(145) + cells + record(146) + record(130),
        )
    assert "struck-through and hidden rows look like any other" in dmx("import log.xlsb").stderr
    assert list(credited(dmx)) == [("DMX", "2026-03-02", "flood")]


@pytest.mark.parametrize(
    "rows",
    [
        [["Date", "Drill"], ["=DATE(2026,3,2)", "Flood"]],
        [["Name", "Flood"], ["Lee Park", '=IF(D1,D1,"")'], ["Ana Cho", "3/2/26"]],
        [["Date", "Drill", "People"], ["3/2/26", "Flood", "=Staff!A1"]],
    ],
)
def test_a_formula_with_no_saved_value_is_reported(dmx, rows):
    assert "saved without its value" in dmx.refuses("import", workbook("log.xlsx", {"Log": rows}))


def test_a_value_in_the_far_corner_is_refused_before_memory_is_allocated(dmx):
    workbook(
        "log.xlsx", {"Log": ROWS}, prepare=lambda book: book.active.cell(1_000_000, 16_000, "x")
    )
    assert "3,000,000 cells" in dmx.refuses("import log.xlsx")


def test_the_limit_on_cells_covers_all_sheets_together(dmx):
    def stretch(book):
        for sheet in book:
            sheet.cell(2_000, 1_000, "x")

    workbook("log.xlsx", {"A": ROWS, "B": ROWS}, prepare=stretch)
    assert "3,000,000 cells" in dmx.refuses("import log.xlsx")


def test_an_ods_cell_that_repeats_past_the_limit_is_refused(dmx):
    repeated = {b'office:value-type="string"': b'table:number-columns-repeated="9000000"'}
    assert "3,000,000 cells" in dmx.refuses(
        "import", rewritten(DATA / "layouts/plain.ods", repeated)
    )


def test_a_long_text_that_is_repeated_past_the_limit_is_refused(dmx):
    shared = f"<sst><si><t>{'x' * 30_000}</t></si></sst>"
    name = rewritten(
        workbook("plain.xlsx", {"Log": [[0] * 10] * 400}),
        {b't="n"': b't="s"'},
        [("xl/sharedStrings.xml", shared)],
    )
    assert "100 MB of text" in dmx.refuses("import", name)


def test_a_text_file_with_too_many_cells_is_refused(dmx):
    Path("log.csv").write_text("Date,Drill\n" + f"2026-03-02,Flood{',' * 1_900}x\n" * 2_700)
    assert "5,000,000 cells" in dmx.refuses("import log.csv")


def test_a_text_file_with_an_endless_row_is_refused(dmx):
    Path("log.csv").write_text("Date,Drill\n2026-03-02,Flood" + "," * 2_000_000)
    assert re.search("row 2: .* 1,000,000 characters", flat(dmx.refuses("import log.csv")))


def test_a_row_of_unsaved_formulas_below_the_last_value_is_kept():
    rows = first_sheet(workbook("log.xlsx", {"Log": [*ROWS, [None, None, "=A2"]]})).rows
    assert list(rows)[-1].cells == ["", "", f"{UNCOMPUTED}=A2"]


def test_an_error_value_is_asked_about(dmx):
    dmx("staff import", DATA / "imports/staff.csv")
    assert "#REF!" in dmx.refuses("import", DATA / "imports/error-cells.xlsx")


@pytest.mark.parametrize(
    ("fill", "seen"),
    [
        (PatternFill("solid", fgColor="0092D050"), "92D050"),
        # openpyxl writes the Office 2007 theme, whose first accent is 4F81BD.
        (PatternFill("solid", fgColor=Color(theme=4)), "4F81BD"),
        (PatternFill("solid", fgColor=Color(theme=4, tint=0.7999816888943144)), "DCE6F2"),
        (PatternFill("solid", fgColor=Color(theme=0, tint=-0.1499984740745262)), "D9D9D9"),
        (PatternFill("solid", fgColor=Color(theme=0)), None),
        (PatternFill("solid", fgColor=Color(indexed=13)), "FFFF00"),
        (PatternFill("solid", fgColor=Color(indexed=9)), None),
        (PatternFill("lightGray", fgColor="FF0000", bgColor=Color(indexed=65)), "FFBFBF"),
        (PatternFill(None, fgColor="FF0000"), None),
        (GradientFill(stop=("FFFFFF", "00FF00")), "80FF80"),
    ],
)
def test_a_fill_is_the_color_that_is_seen(fill, seen):
    workbook(
        "log.xlsx", {"Log": ROWS}, prepare=lambda book: setattr(book.active["B2"], "fill", fill)
    )
    assert first_sheet("log.xlsx").appearance.fills == ({2: {1: seen}} if seen else {})


def test_formatting_is_found_far_down_a_sheet_with_prefixed_tags_and_unnumbered_rows():
    def strike(book):
        book.active["B2500"].font = Font(strike=True)

    workbook("plain.xlsx", {"Log": ROWS * 1500}, prepare=strike)
    with zipfile.ZipFile("plain.xlsx") as source, zipfile.ZipFile("log.xlsx", "w") as target:
        for name in source.namelist():
            content = source.read(name)
            if "worksheets" in name:
                content = re.sub(rb' r="\w+"', b"", content).replace(b"xmlns=", b"xmlns:x=")
                content = re.sub(rb"(</?)(?=\w)", rb"\1x:", content)
            target.writestr(name, content)
    assert first_sheet("log.xlsx").appearance.marks == {2500: {1: STRUCK}}


def test_formatted_blank_cells_far_from_the_table_take_no_memory():
    def fill(book):
        book.active["A1"].fill = PatternFill("solid", fgColor="FFFF00")

    blanks = b"".join(
        b'<row r="%d"><c r="A%d" s="1"/></row>' % (number, number) for number in range(3, 500_000)
    )
    workbook("plain.xlsx", {"Log": ROWS}, prepare=fill)
    name = rewritten("plain.xlsx", {b"</sheetData>": blanks + b"</sheetData>"})
    upload = Upload(name, Path(name).read_bytes())
    tracemalloc.start()
    sheet = read_workbook(upload, None, None, pytest.fail).sheets[0]
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert list(sheet.appearance.fills) == [1, 3, 4]
    assert peak < 2 * len(upload.content)


def test_a_threaded_comment_replaces_the_note_that_stands_in_for_it():
    def note(book):
        book.active["A2"].comment = Comment("[Threaded comment] Your version of Excel...", "tc")

    link = (
        b'<Relationship Id="rId9" Target="../threadedComments/threadedComment1.xml" Type="http://'
        b'schemas.microsoft.com/office/2017/10/relationships/threadedComment"/>'
    )
    thread = (
        '<ThreadedComments xmlns="http://schemas.microsoft.com/office/spreadsheetml/2018/'
        'threadedcomments"><threadedComment ref="A2" id="1"><text>Was Lee there?</text>'
        '</threadedComment><threadedComment ref="A2" id="2" parentId="1"><text>No</text>'
        "</threadedComment></ThreadedComments>"
    )
    name = rewritten(
        workbook("plain.xlsx", {"Log": ROWS}, prepare=note),
        {b"</Relationships>": link + b"</Relationships>"},
        [("xl/threadedComments/threadedComment1.xml", thread)],
    )
    assert first_sheet(name).appearance.comments == {2: {0: "Was Lee there?\nNo"}}


def test_a_striking_rule_that_looks_at_another_sheet_is_asked_about(dmx):
    """Excel saves such a rule in an extension."""
    extension = (
        b'<extLst><ext xmlns:x14="x14"><x14:conditionalFormattings><x14:conditionalFormatting '
        b'xmlns:xm="xm"><x14:cfRule type="expression" priority="1"><xm:f>Status!$A2="Off"</xm:f>'
        b"<x14:dxf><font><strike/></font></x14:dxf></x14:cfRule><xm:sqref>A2:B9</xm:sqref>"
        b"</x14:conditionalFormatting></x14:conditionalFormattings></ext></extLst></worksheet>"
    )
    name = rewritten(workbook("plain.xlsx", {"Log": ROWS}), {b"</worksheet>": extension})
    assert "possibly struck through" in dmx.refuses("import", name)


@pytest.mark.parametrize(
    ("text", "day", "is_suspect"),
    [
        ("25/03/2026", date(2026, 4, 3), True),
        ("25/03/2026", date(2026, 4, 13), False),
        ("25/03/2026", date(2026, 4, 4), False),
        ("2026-03-25", date(2026, 4, 3), False),
    ],
)
def test_date_cells_that_the_spreadsheet_may_have_swapped_get_a_warning(dmx, text, day, is_suspect):
    workbook("log.xlsx", {"Log": [["Date", "Drill"], [text, "Flood"], [day, "Tornado"]]})
    warnings = flat(dmx("import log.xlsx --day-first").stderr)
    assert ("swapped" in warnings) == is_suspect
    if is_suspect:
        assert "cell A3 is read as 2026-04-03, but may have been typed as 2026-03-04" in warnings
