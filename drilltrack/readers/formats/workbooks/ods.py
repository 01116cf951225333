"""Reads the formatting of OpenDocument (.ods) sheets, a row at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from xml.etree.ElementTree import Element

from drilltrack.readers.formats.sheets import (
    MAX_COLUMNS,
    MAYBE_STRUCK,
    STRUCK,
    UNCOMPUTED,
)
from drilltrack.readers.formats.workbooks import colors
from drilltrack.readers.formats.workbooks.archives import Archive
from drilltrack.readers.formats.workbooks.formatting import (
    PLAIN,
    Block,
    Formatting,
    Size,
    Style,
)
from drilltrack.readers.formats.workbooks.limits import Totals
from drilltrack.readers.formats.workbooks.ods_rules import read_rules
from drilltrack.readers.values.dates import EXCEL_EPOCH

_TAGS = {
    *("style:style", "number:date-style", "table:null-date"),
    *("table:table-column", "table:table-row", "calcext:conditional-format"),
}
_HIDDEN = ("collapse", "filter")

#: A number of cells side by side, and their style. None means the style of each one's column.
_Run = tuple[int, Style | None]


@dataclass
class _Table:
    """A sheet as the file has it, where one element can stand for a million rows."""

    formatting: Formatting
    next_row: int = 0
    #: How far the values reach.
    size: Size = field(default=Size(0, 0))
    column_styles: list[Style] = field(default_factory=list)
    row_styles: list[tuple[range, tuple[_Run, ...]]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)


class OdsReader:
    """Reads every sheet at once, because calamine loads them all when it opens the file."""

    def __init__(self, archive: Archive) -> None:
        self._epoch = EXCEL_EPOCH
        self._styles: dict[str | None, Style] = {}
        self._month_formats: set[str | None] = set()
        self._tables: dict[str | None, _Table] = {}
        self._distinct_runs: dict[tuple[_Run, ...], tuple[_Run, ...]] = {}
        self._totals = Totals()
        table = _Table(Formatting())
        for path in ("styles.xml", "content.xml"):
            for element in archive.elements(path, _TAGS, "table:table"):
                match element.tag:
                    case "table:table-row":
                        self._add_row(table, element)
                    case "table:table-column":
                        self._add_column(table, element)
                    case "table:table":
                        table = _Table(Formatting(self._epoch))
                        self._tables[element.get("table:name")] = table
                    case "calcext:conditional-format":
                        table.formatting.rules += read_rules(element, self._styles)
                    case "table:null-date":
                        day = element.get("table:date-value", EXCEL_EPOCH.isoformat())
                        self._epoch = date.fromisoformat(day.partition("T")[0])
                    case "number:date-style" if _child(element, "number:day") is None:
                        self._month_formats.add(element.get("style:name"))
                    case "style:style":
                        self._add_style(element)

    def check_size(self, sheet: str) -> None:
        """Do nothing, because every sheet was checked when the file was opened."""

    def read(self, sheet: str, size: Size) -> Formatting:
        table = self._tables.pop(sheet)
        formatting = table.formatting
        defaults = (table.column_styles + [PLAIN] * size.columns)[: size.columns]

        @cache
        def expand(runs: tuple[_Run, ...]) -> list[Style]:
            styles = defaults.copy()
            start = 0
            for length, style in runs:
                for column in range(start, min(start + length, size.columns)):
                    styles[column] = style or styles[column]
                start += length
            # Excel saves a rule only in the cells' styles. LibreOffice lists it in full too.
            return list(map(_without_rules, styles)) if formatting.rules else styles

        formatting.column_styles = tuple(expand(()))
        for rows, runs in table.row_styles:
            for row in range(rows.start, min(rows.stop, size.rows)):
                formatting.set_styles(row, expand(runs))
        for rows in table.hidden_rows:
            formatting.hidden_rows.update(range(rows.start, min(rows.stop, size.rows)))
        return formatting

    def _add_style(self, element: Element) -> None:
        if element.get("style:family") not in ("table-cell", "text"):
            return
        style = self._styles.get(element.get("style:parent-style-name"), PLAIN)
        if number_format := element.get("style:data-style-name"):
            style = style._replace(is_month=number_format in self._month_formats)
        for properties in element:
            if line := properties.get("style:text-line-through-style"):
                style = style._replace(mark="" if line == "none" else STRUCK)
            color = properties.get("fo:background-color")  # codespell:ignore fo
            if color and properties.tag == "style:table-cell-properties":
                style = style._replace(fill=colors.as_fill(colors.from_hex(color)))
        for condition in element:
            applied = self._styles.get(condition.get("style:apply-style-name"), PLAIN)
            if applied.mark and not style.mark:
                style = style._replace(mark=MAYBE_STRUCK)
        if name := element.get("style:name"):
            self._styles[name] = style
            # A conditional format uses the name that people see.
            self._styles.setdefault(element.get("style:display-name", name), style)

    def _add_column(self, table: _Table, element: Element) -> None:
        start = len(table.column_styles)
        columns = range(start, min(start + _repeats(element, "columns"), MAX_COLUMNS))
        style = self._styles.get(element.get("table:default-cell-style-name"), PLAIN)
        table.column_styles += [style] * len(columns)
        if element.get("table:visibility") in _HIDDEN:
            table.formatting.hidden_columns.update(columns)

    def _add_row(self, table: _Table, element: Element) -> None:
        rows = range(table.next_row, table.next_row + _repeats(element, "rows"))
        table.next_row = rows.stop
        if element.get("table:visibility") in _HIDDEN:
            table.hidden_rows.append(rows)
        row_style = element.get("table:default-cell-style-name")
        runs: list[_Run] = []
        column = 0
        for cell in element:
            columns = range(column, column + _repeats(cell, "columns"))
            column = columns.stop
            style = self._styles.get(cell.get("table:style-name", row_style))
            if len(cell) or "office:value-type" in cell.attrib or "table:formula" in cell.attrib:
                self._add_cell(table, Block(rows, columns), cell)
                if self._has_struck_text(cell):
                    style = (style or _column_style(table, columns.start))._replace(mark=STRUCK)
            if "table:number-rows-spanned" in cell.attrib or (
                "table:number-columns-spanned" in cell.attrib
            ):
                _add_merge(table, rows.start, columns.start, cell)
            runs.append((len(columns), style))
        if any(style for _, style in runs):
            own = tuple(runs)
            table.row_styles.append((rows, self._distinct_runs.setdefault(own, own)))

    def _add_cell(self, table: _Table, block: Block, cell: Element) -> None:
        """Take note of a cell that has a value, a formula or a comment."""
        self._grow(table, block)
        if (copies := len(block.rows) * len(block.columns)) > 1:
            self._totals.add_text(copies * len(cell.get("office:string-value") or _text(cell)))
        if text := _unread_text(cell):
            for row, column in _positions(block):
                table.formatting.add_unread(row, column, text)
        if (comment := _child(cell, "office:annotation")) is not None:
            for row, column in _positions(block):
                table.formatting.add_comment(row, column, _text(comment))

    def _grow(self, table: _Table, block: Block) -> None:
        rows, columns = table.size
        if block.rows.stop > rows or block.columns.stop > columns:
            table.size = Size(block.rows.stop, max(columns, block.columns.stop))
            self._totals.add_cells(table.size.rows * table.size.columns - rows * columns)

    def _has_struck_text(self, cell: Element) -> bool:
        for paragraph in cell:
            if len(paragraph) and paragraph.tag == "text:p":
                for span in paragraph.iter("text:span"):
                    if self._styles.get(span.get("text:style-name"), PLAIN).mark:
                        return True
        return False


def _without_rules(style: Style) -> Style:
    return style._replace(mark="") if style.mark == MAYBE_STRUCK else style


def _column_style(table: _Table, column: int) -> Style:
    return table.column_styles[column] if column < len(table.column_styles) else PLAIN


def _add_merge(table: _Table, row: int, column: int, cell: Element) -> None:
    down = int(cell.get("table:number-rows-spanned", 1))
    across = int(cell.get("table:number-columns-spanned", 1))
    if down > 1 or across > 1:
        table.formatting.merged.append(
            Block(range(row, row + down), range(column, column + across))
        )


def _unread_text(cell: Element) -> str:
    """Return the text for an error, or for a formula that was saved without its value."""
    formula = cell.get("table:formula")
    if formula and _child(cell, "text:p") is None and "office:value-type" not in cell.attrib:
        return UNCOMPUTED + formula.removeprefix("of:")
    is_error = "error" in (cell.get("calcext:value-type"), cell.get("office:value-type"))
    return _text(cell) if is_error else ""


def _text(element: Element) -> str:
    """Return the text of the paragraphs in a cell or a comment."""
    return "\n".join(_inline_text(child) for child in element if child.tag.startswith("text:"))


def _inline_text(element: Element) -> str:
    spaces = {"text:s": " ", "text:tab": " ", "text:line-break": "\n"}
    inner = "".join(_inline_text(child) + (child.tail or "") for child in element)
    return spaces.get(element.tag, element.text or "") + inner


def _child(element: Element, tag: str) -> Element | None:
    for child in element:
        if child.tag == tag:
            return child
    return None


def _repeats(element: Element, direction: str) -> int:
    return int(element.get(f"table:number-{direction}-repeated", 1))


def _positions(block: Block) -> Iterator[tuple[int, int]]:
    return ((row, column) for row in block.rows for column in block.columns)
