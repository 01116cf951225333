"""Reads the formatting of .xlsx sheets, in both the transitional and the strict format.

A sheet's XML is searched with patterns, because parsing it takes ten times as long as reading its
values.
"""

import html
import posixpath
import re
from array import array
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from drilltrack.readers.formats.sheets import (
    STRUCK,
    UNCOMPUTED,
    column_number,
)
from drilltrack.readers.formats.workbooks.archives import Archive
from drilltrack.readers.formats.workbooks.formatting import (
    MAC_EPOCH,
    PLAIN,
    Block,
    Formatting,
    Size,
    Style,
)
from drilltrack.readers.formats.workbooks.limits import MAX_CELLS, MAX_TEXT, Totals, check_cells
from drilltrack.readers.formats.workbooks.xlsx_rules import read_rules
from drilltrack.readers.formats.workbooks.xlsx_styles import Stylesheet
from drilltrack.readers.values.dates import EXCEL_EPOCH

_ROW = re.compile(rb"<row\b([^>]*)>")
_CELL = re.compile(rb"<c\b([^>]*?)(?:/>|>(.*?)</c>)", re.DOTALL)
_ATTRIBUTE = re.compile(rb"""(\w+)=["']([^"']*)""")
# A pattern that starts with a literal is faster. The lookbehind rules out a row's spans="1:6".
_STYLE_NUMBER = re.compile(rb"""s=(?<=\ss=)["'](\d+)""")
_COLUMN = re.compile(rb"""r=["']([A-Z]+)""")
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^>]*>\s*<v>(\d+)""")
_TAG = re.compile(rb"<[^>]*>")
_HIDDEN = re.compile(rb"""hidden=["'](?:1|true)""")
_STRIKE = re.compile(rb"""<strike(?! val=["'](?:0|false))""")
_ERROR = re.compile(rb"""t=["']e["']""")
_VALUE = re.compile(rb"<v\b[^>]*>([^<]+)")
_FORMULA = re.compile(rb"<f\b[^>]*?(?:/>|>([^<]*)</f>)")
_LAST_COLUMN = column_number("XFD")
_TRUE = (b"1", b"true")

Attributes = dict[bytes, bytes]


class _Link(NamedTuple):
    """A reference from one file in the archive to another."""

    kind: str
    path: str


class _Row(NamedTuple):
    number: int
    attributes: Attributes
    xml: bytes


class XlsxReader:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        path = archive.find("workbook.xml")
        if path is None:
            raise ValueError("it has no sheets")
        book, links, folder = archive.tree(path), self._links(path), posixpath.dirname(path)
        self._sheet_paths = {
            sheet.get("name"): links[value].path
            for sheet in book.iterfind(".//{*}sheet")
            for name, value in sheet.items()
            if name.endswith("}id") and value in links
        }
        is_mac = any(tag.get("date1904") in ("1", "true") for tag in book.iterfind("{*}workbookPr"))
        self._epoch = MAC_EPOCH if is_mac else EXCEL_EPOCH
        theme = next((link.path for link in links.values() if link.kind == "theme"), "")
        styles = archive.tree(posixpath.join(folder, "styles.xml"))
        self._stylesheet = Stylesheet(styles, archive.tree(theme))
        self._text_lengths = array("I")
        #: The XML content of the cells whose shared string is partly struck through.
        self._struck_texts: set[bytes] = set()
        self._read_shared_texts(posixpath.join(folder, "sharedStrings.xml"))

    def check_size(self, sheet: str) -> None:
        most_cells = self._most_cells(sheet)
        if most_cells > MAX_CELLS:
            self._check_filled_cells(sheet)
        if most_cells * max(self._text_lengths, default=0) > MAX_TEXT:
            totals = Totals()
            for _, xml in self._pieces(sheet):
                numbers = map(int, _SHARED_TEXT.findall(xml))
                totals.add_text(sum(self._text_lengths[number] for number in numbers))

    def read(self, sheet: str, size: Size) -> Formatting:
        formatting = Formatting(self._epoch, column_styles=(self._style(b"0"),) * size.columns)
        for first_row, xml in self._pieces(sheet):
            if first_row == 0:
                self._read_columns(xml, formatting)
            has_styles = first_row < size.rows and self._may_have_styles(xml, formatting)
            if has_styles or b"<f" in xml or _ERROR.search(xml):
                for row in _rows(first_row, xml):
                    self._read_row(row, size, formatting)
            formatting.rules += read_rules(xml, self._stylesheet)
        self._read_comments(sheet, formatting)
        return formatting

    def _links(self, path: str) -> dict[str, _Link]:
        """Return the files that one file refers to, by the id of each reference."""
        folder, name = posixpath.split(path)
        return {
            tag.get("Id", ""): _Link(
                posixpath.basename(tag.get("Type", "")),
                posixpath.normpath(posixpath.join(folder, tag.get("Target", ""))).lstrip("/"),
            )
            for tag in self._archive.tree(posixpath.join(folder, "_rels", f"{name}.rels"))
        }

    def _read_shared_texts(self, path: str) -> None:
        pieces = self._archive.pieces(path, b"si")
        texts = (text for xml in pieces for text in re.split(rb"<si[ />]", xml)[1:])
        for number, text in enumerate(texts):
            self._text_lengths.append(len(_TAG.sub(b"", text)))
            if _STRIKE.search(text):
                self._struck_texts.add(b"<v>%d</v>" % number)

    def _pieces(self, sheet: str) -> Iterator[tuple[int, bytes]]:
        """Yield a sheet's XML a few rows at a time, each after the first row that it could hold."""
        first_row = 0
        for xml in self._archive.pieces(self._sheet_paths[sheet], b"row"):
            yield first_row, xml
            first_row = _row_after(first_row, xml)

    def _most_cells(self, sheet: str) -> int:
        """Return quickly how many cells a sheet could cover, including formatted blank ones."""
        rows = columns = 0
        for first_row, xml in self._pieces(sheet):
            if b"</c>" in xml:
                rows = max(rows, _row_after(first_row, xml))
                last = max(map(_column, set(_COLUMN.findall(xml))), default=_LAST_COLUMN)
                columns = max(columns, last + 1)
        return rows * columns

    def _check_filled_cells(self, sheet: str) -> None:
        columns = 0
        for first_row, xml in self._pieces(sheet):
            for row in _rows(first_row, xml) if b"</c>" in xml else ():
                if filled := [column for column, _, content in _cells(row, 0) if content]:
                    columns = max(columns, max(filled) + 1)
                    check_cells((row.number + 1) * columns)

    def _may_have_styles(self, xml: bytes, formatting: Formatting) -> bool:
        """Return whether some rows may be hidden, or differ from the columns' styles."""
        return bool(
            self._struck_texts
            or set(formatting.column_styles) != {PLAIN}
            or b"<strike" in xml
            or _HIDDEN.search(xml)
            or self._stylesheet.cell_styles.keys() & _STYLE_NUMBER.findall(xml)
        )

    def _style(self, number: bytes) -> Style:
        return self._stylesheet.cell_styles.get(number, PLAIN)

    def _read_columns(self, xml: bytes, formatting: Formatting) -> None:
        styles = list(formatting.column_styles)
        for tag in re.findall(rb"<col\s[^>]*", xml):
            attributes = dict(_ATTRIBUTE.findall(tag))
            first, last = int(attributes[b"min"]), int(attributes[b"max"])
            for column in range(first - 1, min(last, len(styles))):
                styles[column] = self._style(attributes.get(b"style", b"0"))
                if attributes.get(b"hidden") in _TRUE:
                    formatting.hidden_columns.add(column)
        formatting.column_styles = tuple(styles)

    def _read_row(self, row: _Row, size: Size, formatting: Formatting) -> None:
        styles = list(formatting.column_styles)
        if row.attributes.get(b"customFormat") in _TRUE:
            styles = [self._style(row.attributes.get(b"s", b"0"))] * size.columns
        for column, attributes, content in _cells(row, size.columns):
            kind = attributes.get(b"t")
            if text := _unread_text(kind, content):
                formatting.add_unread(row.number, column, text)
            if column < size.columns:
                styles[column] = self._style(attributes.get(b"s", b"0"))
                if _STRIKE.search(content) or (kind == b"s" and content in self._struck_texts):
                    styles[column] = styles[column]._replace(mark=STRUCK)
        if row.number < size.rows:
            formatting.set_styles(row.number, styles)
            if row.attributes.get(b"hidden") in _TRUE:
                formatting.hidden_rows.add(row.number)

    def _read_comments(self, sheet: str, formatting: Formatting) -> None:
        notes: dict[str, str] = {}
        threads: dict[str, list[str]] = {}
        for kind, path in self._links(self._sheet_paths[sheet]).values():
            if kind == "comments":
                for note in self._archive.tree(path).iterfind(".//{*}comment"):
                    runs = note.iterfind("{*}text//{*}t")
                    notes[note.get("ref", "")] = "".join(run.text or "" for run in runs)
            elif kind == "threadedComment":
                for post in self._archive.tree(path).iterfind("{*}threadedComment"):
                    threads.setdefault(post.get("ref", ""), []).append(post.findtext("{*}text", ""))
        # For older programs, Excel repeats each thread in a note with a long preamble.
        notes |= {address: "\n".join(posts) for address, posts in threads.items()}
        for address, text in notes.items():
            rows, columns = Block.from_text(address)
            formatting.add_comment(rows.start, columns.start, text)


def _rows(first_row: int, xml: bytes) -> Iterator[_Row]:
    """Yield the rows in a piece of XML. One that has no number comes right after the last."""
    number = first_row - 1
    _, *parts = _ROW.split(xml)
    for tag, content in zip(parts[::2], parts[1::2], strict=True):
        attributes = dict(_ATTRIBUTE.findall(tag))
        number = int(attributes[b"r"]) - 1 if b"r" in attributes else number + 1
        yield _Row(number, attributes, content)


def _row_after(first_row: int, xml: bytes) -> int:
    """Return the row that follows a piece of XML."""
    last = _ROW.match(xml, max(0, xml.rfind(b"<row")))
    if last and (number := dict(_ATTRIBUTE.findall(last[1])).get(b"r")):
        return int(number)
    return max((row.number + 1 for row in _rows(first_row, xml)), default=first_row)


def _cells(row: _Row, width: int) -> Iterator[tuple[int, Attributes, bytes]]:
    """Yield each cell's column, attributes and content, up to `width` or the last filled cell."""
    column, last_filled = -1, row.xml.rfind(b"</c>")
    for cell in _CELL.finditer(row.xml):
        if column + 1 >= width and cell.start() > last_filled:
            return
        attributes = dict(_ATTRIBUTE.findall(cell[1]))
        letters = attributes.get(b"r", b"").rstrip(b"0123456789")
        column = _column(letters) if letters else column + 1
        yield column, attributes, cell[2] or b""


@lru_cache(maxsize=_LAST_COLUMN + 1)
def _column(letters: bytes) -> int:
    return column_number(letters.decode())


def _unread_text(kind: bytes | None, content: bytes) -> str:
    """Return the text for an error, or for a formula that was saved without its value."""
    if kind == b"e" and (error := _VALUE.search(content)):
        return html.unescape(error[1].decode())
    formula = _FORMULA.search(content)
    if not formula or _VALUE.search(content) or b"<is" in content:
        return ""
    # An empty string is a saved value too.
    if kind == b"str" and b"<v" in content:
        return ""
    return f"{UNCOMPUTED}={html.unescape((formula[1] or b'').decode())}"
