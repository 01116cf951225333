"""The looks of an .xlsx sheet, transitional or strict.

A sheet's XML is searched, not parsed: parsing takes ten times as long as reading its values.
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
_WIDE = re.compile(rb""" r=["']([A-Z]{2,3})\d""")
_MONTH_AND_YEAR = "17"


def formatting_reader(archive: ZipFile) -> Callable[[str], CellFormatting]:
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
    targets = {
        each.get("Id"): posixpath.normpath(posixpath.join(folder, each.get("Target", ""))).lstrip(
            "/"
        )
        for each in fromstring(read(posixpath.join(folder, "_rels/workbook.xml.rels")))
    }
    sheets = {
        each.get("name"): targets[next(v for k, v in each.items() if k.endswith("}id"))]
        for each in book.iterfind(".//{*}sheet")
    }
    is_mac = any(each.get("date1904") in ("1", "true") for each in book.iterfind("{*}workbookPr"))
    styles = read(posixpath.join(folder, "styles.xml"))
    struck, months = _styles(fromstring(styles)) if styles else (set(), set())
    struck_texts = _struck_texts(read(posixpath.join(folder, "sharedStrings.xml")))

    def formatting_of(name: str) -> CellFormatting:
        xml, formatting = read(sheets[name]), CellFormatting(MAC_EPOCH if is_mac else EXCEL_EPOCH)
        for column in re.findall(rb"<col\s[^>]*", xml[: max(0, xml.find(b"<sheetData"))]):
            if _HIDDEN.search(column):
                first, last = (
                    int(dict(_ATTRIBUTE.findall(column))[end]) for end in (b"min", b"max")
                )
                formatting.hidden_columns.update(range(first - 1, min(last, first + 200)))
        signs = b"hidden=" in xml and _HIDDEN.search(xml), b"<strike" in xml, b"<f" in xml
        if struck or months or struck_texts or any(signs) or _may_be_vast(xml):
            _inspect(name, xml, formatting, struck, months, struck_texts)
        return formatting

    return formatting_of


def _inspect(
    name: str,
    xml: bytes,
    formatting: CellFormatting,
    struck: set[bytes],
    months: set[bytes],
    texts: set[bytes],
) -> None:
    rows, columns = set[int](), set[int]()
    for row, column, attributes, content in _cells(xml, formatting):
        rows.add(row)
        columns.add(column)
        style, kind = attributes.get(b"s", b"0"), attributes.get(b"t")
        is_struck = (
            style in struck or _STRIKE.search(content) or (kind == b"s" and content in texts)
        )
        formatting.note(row, column, bool(is_struck), style in months)
        # A formula that gives "" has that for its value.
        if (formula := _FORMULA.search(content)) and not (kind == b"str" and b"<v" in content):
            text = html.unescape((formula[1] or b"").decode())
            formatting.uncomputed.setdefault(row, {})[column] = f"={text}"
    if rows:
        check_extent(name, max(rows) - min(rows) + 1, max(columns) - min(columns) + 1)


def _cells(
    xml: bytes, formatting: CellFormatting
) -> Iterator[tuple[int, int, dict[bytes, bytes], bytes]]:
    """The cells that hold something. A row or cell without a number follows the last."""
    row = -1
    for match in _ROW.finditer(xml):
        row, column = int(dict(_ATTRIBUTE.findall(match[1])).get(b"r", row + 2)) - 1, -1
        if _HIDDEN.search(match[1]):
            formatting.hidden_rows.add(row)
        for tag, content in _CELL.findall(match[2] or b""):
            attributes = dict(_ATTRIBUTE.findall(tag))
            column = _column_of(attributes.get(b"r", b"").rstrip(b"0123456789")) or column + 2
            column -= 1
            if content:
                yield row, column, attributes, content


def _may_be_vast(xml: bytes) -> bool:
    last = re.match(rb"""<row [^>]*?\br=["'](\d+)""", xml[xml.rfind(b"<row ") :][:300])
    columns = max(map(_column_of, set(_WIDE.findall(xml))), default=26)
    return not last or int(last[1]) * columns > MAX_EXTENT


def _column_of(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _styles(sheet: Element) -> tuple[set[bytes], set[bytes]]:
    """The numbers of the styles that strike text through, and of those that show only a month."""
    fonts = [
        any(each.get("val") not in ("0", "false") for each in font.iterfind("{*}strike"))
        for font in sheet.iterfind("{*}fonts/{*}font")
    ]
    formats = {_MONTH_AND_YEAR: True} | {
        each.get("numFmtId", ""): shows_only_a_month(each.get("formatCode", ""))
        for each in sheet.iterfind("{*}numFmts/{*}numFmt")
    }
    styles = {b"%d" % n: style for n, style in enumerate(sheet.iterfind("{*}cellXfs/{*}xf"))}
    struck = {str(number) for number, is_struck in enumerate(fonts) if is_struck}
    return (
        {number for number, style in styles.items() if style.get("fontId") in struck},
        {number for number, style in styles.items() if formats.get(style.get("numFmtId", ""))},
    )


def _struck_texts(shared: bytes) -> set[bytes]:
    """The content of a cell whose text is struck through in part."""
    texts = re.split(rb"<si[ />]", shared)[1:] if b"<strike" in shared else []
    return {b"<v>%d</v>" % number for number, text in enumerate(texts) if _STRIKE.search(text)}
