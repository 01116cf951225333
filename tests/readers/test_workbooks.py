import struct
import zipfile

import pytest

from tests.support import credited, workbook

ROWS = [["Date", "Drill"], ["2026-03-02", "Flood"]]
USUAL, PURL = b"schemas.openxmlformats.org/", b"purl.oclc.org/ooxml/"
STRICT = {
    USUAL + b"spreadsheetml/2006/main": PURL + b"spreadsheetml/main",
    USUAL + b"officeDocument/2006/relationships": PURL + b"officeDocument/relationships",
    b't="inlineStr"><is><t>2026-03-02</t></is>': b't="d"><v>2026-03-02</v>',
}


def rewritten(path, changes):
    with zipfile.ZipFile(path) as source, zipfile.ZipFile("log.xlsx", "w") as target:
        for name in source.namelist():
            content = source.read(name)
            for old, new in changes.items():
                content = content.replace(old, new)
            target.writestr(name, content)
    return "log.xlsx"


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
    assert "10,000,000 cells" in dmx.refuses("import log.xlsx")
