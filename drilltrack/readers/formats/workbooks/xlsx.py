"""Reads the formatting of .xlsx sheets, in both the transitional and the strict format.

A sheet's XML is searched with patterns, because parsing it takes ten times as long as reading its
values.
"""

import html
import posixpath
import re
from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring

from drilltrack.readers.formats.workbooks.cell_formatting import (
    MAC_EPOCH,
    MAX_EXTENT,
    CellFormatting,
    check_extent,
    shows_only_a_month,
)
from drilltrack.readers.values.dates import EXCEL_EPOCH

_PREFIX = re.compile(rb"(</?)\w+:(?=\w)")
_ROW = re.compile(rb"<row\b([^>]*?)(?:/>|>(.*?)</row>)", re.DOTALL)
_CELL = re.compile(rb"<c\b([^>]*?)(?:/>|>(.*?)</c>)", re.DOTALL)
_ATTRIBUTE = re.compile(rb"""(\w+)=["']([^"']*)""")
_HIDDEN = re.compile(rb"""hidden=["'](?:1|true)""")
_STRIKE = re.compile(rb"""<strike(?! val=["'](?:0|false))""")
_FORMULA = re.compile(rb"<f\b[^>]*?(?:/>|>([^<]*)</f>)(?!\s*<v[^>/]*>[^<]|\s*<is)")
_COLUMN_PAST_Z = re.compile(rb""" r=["']([A-Z]{2,3})\d""")
#: The id of Excel's built-in number format "mmm-yy".
_MONTH_AND_YEAR = "17"
#: A range of hidden columns may run to the edge of the sheet. Only its start is recorded.
_MAX_HIDDEN_RANGE = 200


def formatting_reader(archive: ZipFile) -> Callable[[str], CellFormatting]:
    """Return a function that gives a sheet's formatting by its name."""
    members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}

    def read(path: str) -> bytes:
        content = archive.read(members[path.lower()]) if path.lower() in members else b""
        # Some programs write <x:row> where Excel writes <row>.
        is_prefixed = re.search(rb"<\w+:(?:worksheet|sst)\b", content[:2000])
        return _PREFIX.sub(rb"\1", content) if is_prefixed else content

    path = next((name for name in members if name.endswith("workbook.xml")), None)
    if path is None:
        raise ValueError("it has no sheets")
    folder, book = posixpath.dirname(path), fromstring(read(path))
    relationships = fromstring(read(posixpath.join(folder, "_rels/workbook.xml.rels")))
    sheet_paths = _sheet_paths(book, relationships, folder)
    is_mac = any(tag.get("date1904") in ("1", "true") for tag in book.iterfind("{*}workbookPr"))
    styles = read(posixpath.join(folder, "styles.xml"))
    struck, months = _special_styles(fromstring(styles)) if styles else (set(), set())
    struck_texts = _struck_texts(read(posixpath.join(folder, "sharedStrings.xml")))

    def formatting_of(name: str) -> CellFormatting:
        xml = read(sheet_paths[name])
        formatting = CellFormatting(MAC_EPOCH if is_mac else EXCEL_EPOCH)
        formatting.hidden_columns = _hidden_columns(xml)
        if struck or months or struck_texts or _needs_inspection(xml):
            _inspect(name, xml, formatting, struck, months, struck_texts)
        return formatting

    return formatting_of


def _sheet_paths(book: Element, relationships: Element, folder: str) -> dict[str | None, str]:
    """Return the path of each sheet's XML in the archive, by the sheet's name."""
    targets = {}
    for relationship in relationships:
        target = posixpath.join(folder, relationship.get("Target", ""))
        targets[relationship.get("Id")] = posixpath.normpath(target).lstrip("/")
    paths = {}
    for sheet in book.iterfind(".//{*}sheet"):
        relationship_id = next(value for name, value in sheet.items() if name.endswith("}id"))
        paths[sheet.get("name")] = targets[relationship_id]
    return paths


def _hidden_columns(xml: bytes) -> set[int]:
    hidden: set[int] = set()
    before_cells = xml[: max(0, xml.find(b"<sheetData"))]
    for tag in re.findall(rb"<col\s[^>]*", before_cells):
        if _HIDDEN.search(tag):
            attributes = dict(_ATTRIBUTE.findall(tag))
            first, last = int(attributes[b"min"]), int(attributes[b"max"])
            hidden.update(range(first - 1, min(last, first + _MAX_HIDDEN_RANGE)))
    return hidden


def _needs_inspection(xml: bytes) -> bool:
    """Return whether a sheet may have hidden rows, struck text, formulas or too many cells."""
    # The substring test is much faster than the pattern.
    if b"hidden=" in xml and _HIDDEN.search(xml):
        return True
    return b"<strike" in xml or b"<f" in xml or _may_be_too_large(xml)


def _inspect(
    name: str,
    xml: bytes,
    formatting: CellFormatting,
    struck: set[bytes],
    months: set[bytes],
    struck_texts: set[bytes],
) -> None:
    """Add every cell's formatting to `formatting`, and raise if the sheet is too large."""
    rows, columns = set[int](), set[int]()
    for row, column, attributes, content in _cells(xml, formatting):
        rows.add(row)
        columns.add(column)
        style, kind = attributes.get(b"s", b"0"), attributes.get(b"t")
        is_struck = (
            style in struck or _STRIKE.search(content) or (kind == b"s" and content in struck_texts)
        )
        formatting.add_cell(row, column, bool(is_struck), style in months)
        formula = _FORMULA.search(content)
        # An empty string is a saved value too.
        if formula and not (kind == b"str" and b"<v" in content):
            text = html.unescape((formula[1] or b"").decode())
            formatting.uncomputed.setdefault(row, {})[column] = f"={text}"
    if rows:
        check_extent(name, max(rows) - min(rows) + 1, max(columns) - min(columns) + 1)


def _cells(
    xml: bytes, formatting: CellFormatting
) -> Iterator[tuple[int, int, dict[bytes, bytes], bytes]]:
    """Yield the row, column, attributes and content of each filled cell, and record hidden rows.

    A row or cell that has no number comes right after the previous one.
    """
    row = -1
    for match in _ROW.finditer(xml):
        row_attributes = dict(_ATTRIBUTE.findall(match[1]))
        row = int(row_attributes[b"r"]) - 1 if b"r" in row_attributes else row + 1
        column = -1
        if _HIDDEN.search(match[1]):
            formatting.hidden_rows.add(row)
        for tag, content in _CELL.findall(match[2] or b""):
            attributes = dict(_ATTRIBUTE.findall(tag))
            number = _column_number(attributes.get(b"r", b"").rstrip(b"0123456789"))
            column = number - 1 if number else column + 1
            if content:
                yield row, column, attributes, content


def _may_be_too_large(xml: bytes) -> bool:
    last = re.match(rb"""<row [^>]*?\br=["'](\d+)""", xml[xml.rfind(b"<row ") :][:300])
    columns = max(map(_column_number, set(_COLUMN_PAST_Z.findall(xml))), default=26)
    return not last or int(last[1]) * columns > MAX_EXTENT


def _column_number(letters: bytes) -> int:
    """Return the number of a column's letters: 1 for A, and 0 if there are none."""
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _special_styles(sheet: Element) -> tuple[set[bytes], set[bytes]]:
    """Return the ids of the styles that strike text through, and of those showing only a month."""
    fonts = [
        any(strike.get("val") not in ("0", "false") for strike in font.iterfind("{*}strike"))
        for font in sheet.iterfind("{*}fonts/{*}font")
    ]
    formats = {_MONTH_AND_YEAR: True} | {
        tag.get("numFmtId", ""): shows_only_a_month(tag.get("formatCode", ""))
        for tag in sheet.iterfind("{*}numFmts/{*}numFmt")
    }
    styles = {
        b"%d" % number: style for number, style in enumerate(sheet.iterfind("{*}cellXfs/{*}xf"))
    }
    struck = {str(number) for number, is_struck in enumerate(fonts) if is_struck}
    return (
        {number for number, style in styles.items() if style.get("fontId") in struck},
        {number for number, style in styles.items() if formats.get(style.get("numFmtId", ""))},
    )


def _struck_texts(shared: bytes) -> set[bytes]:
    """Return the XML content of the cells whose shared string is partly struck through."""
    texts = re.split(rb"<si[ />]", shared)[1:] if b"<strike" in shared else []
    return {b"<v>%d</v>" % number for number, text in enumerate(texts) if _STRIKE.search(text)}
