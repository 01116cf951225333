"""Writes very large workbooks. Their XML is written directly, because libraries take minutes."""

import random
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.styles import PatternFill

from drilltrack.readers.formats.sheets import Address
from drilltrack.readers.values.dates import EXCEL_EPOCH

Rows = Iterable[list[str | date]]

#: Notes get these at random, so that rows differ. In other cells they would raise a question.
_COLORS = [f"FFF{digit:X}E0" for digit in range(16)]
_FIRST_NOTE_COLUMN = 5
_XLSX_SHEET = "xl/worksheets/sheet1.xml"
_ODS_TYPE = "application/vnd.oasis.opendocument.spreadsheet"
_ODS_NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "manifest")
)


def write_colored_xlsx(path: Path, rows: Rows) -> None:
    # Style 1 is a date. After it, each color has a style for text and then one for dates.
    book = Workbook()
    book.active.append([date(2026, 1, 1)])
    for color in _COLORS:
        book.active.append(["text", date(2026, 1, 1)])
        for cell in book.active[book.active.max_row]:
            cell.fill = PatternFill("solid", fgColor=color)
    template = path.with_suffix(".template")
    book.save(template)
    with ZipFile(template) as source, ZipFile(path, "w", ZIP_DEFLATED) as target:
        for name in source.namelist():
            if name != _XLSX_SHEET:
                target.writestr(name, source.read(name))
        _write_member(target, _XLSX_SHEET, _xlsx_sheet(rows))


def write_ods(path: Path, rows: Rows) -> None:
    with ZipFile(path, "w") as target:
        target.writestr("mimetype", _ODS_TYPE)
        target.compression = ZIP_DEFLATED
        target.writestr("META-INF/manifest.xml", f"<manifest:manifest {_ODS_NAMESPACES}/>")
        _write_member(target, "content.xml", _ods_content(rows))


def _write_member(archive: ZipFile, name: str, parts: Iterable[str]) -> None:
    with archive.open(name, "w") as file:
        for part in parts:
            file.write(part.encode())


def _xlsx_sheet(rows: Rows) -> Iterator[str]:
    rng = random.Random(0)
    yield '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>'
    for number, row in enumerate(rows, start=1):
        cells = []
        for column, value in enumerate(row):
            color = rng.randrange(len(_COLORS)) if column >= _FIRST_NOTE_COLUMN else 0
            style = 2 + 2 * color
            start = f'<c r="{Address(number, column)}"'
            if isinstance(value, date):
                cells.append(f'{start} s="{style + 1}"><v>{(value - EXCEL_EPOCH).days}</v></c>')
            else:
                cells.append(f'{start} s="{style}" t="str"><v>{value}</v></c>')
        yield f'<row r="{number}">{"".join(cells)}</row>'
    yield "</sheetData></worksheet>"


def _ods_content(rows: Rows) -> Iterator[str]:
    yield f"<office:document-content {_ODS_NAMESPACES}><office:body><office:spreadsheet>"
    yield '<table:table table:name="Log">'
    for row in rows:
        yield f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>"
    yield "</table:table></office:spreadsheet></office:body></office:document-content>"


def _ods_cell(value: str | date) -> str:
    kind = f'"date" office:date-value="{value}"' if isinstance(value, date) else '"string"'
    return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"
