"""The styles and print layout that every sheet shares, and the safe writing of text to cells."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import groupby
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.hyperlink import Hyperlink

from drilltrack.core.text import printable
from drilltrack.writers.text.labels import DEMO_NOTICE

HEADER_ROW = 4
NAVY = "1F3A5F"

#: Excel allows this many UTF-16 code units in a cell.
_CELL_LIMIT = 32_767
#: The height of one line of text, and the tallest row that Excel allows, in points.
_LINE_HEIGHT, _MAX_ROW_HEIGHT = 15, 409
#: The widest table, in characters, that is still legible on one landscape page.
_PAGE_WIDTH = 230
#: Excel reads text such as _x000A_ as the character with that code, so it has to be escaped.
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
#: This number format never rounds up to 100%, which would suggest that everyone is done.
_PERCENT = '[=1]0%;[>0.99]"99%";0%'
#: The background and text colors of each tone.
_TONES = {
    "complete": ("DDEFDD", "14501E"),
    "after-season": ("EEF4D8", "3F4F0B"),
    "held": ("DDE8F7", "173F73"),
    "open": ("FFFFFF", "1B1B1B"),
    "due-soon": ("FFF1C2", "5C4400"),
    "past-target": ("FFDDB8", "6B3200"),
    "overdue": ("B3261E", "FFFFFF"),
    "exempt": ("E6E6E6", "454545"),
}


class Column(NamedTuple):
    heading: str
    width: float
    #: A label above the heading. It is merged across adjacent columns in the same group.
    group: str = ""


OFFICE = Column("Office", 9)


class Styled(NamedTuple):
    """A cell's value, with the name of its style."""

    value: object
    style: str
    #: The cell that this one links to, such as "Results!A5".
    link: str = ""


def _styles() -> dict[str, dict[str, Any]]:
    """Return the openpyxl cell attributes of each named style."""

    def font(**options: Any) -> Font:
        return Font(name="Calibri", **{"size": 11, **options})

    def fill(color: str) -> PatternFill:
        return PatternFill("solid", fgColor=color)

    thin = Side(style="thin", color="C9CED4")
    box = Border(left=thin, right=thin, top=thin, bottom=thin)
    centered = Alignment(horizontal="center", vertical="center", wrap_text=True)
    left = Alignment(horizontal="left", vertical="center", wrap_text=True)
    plain = {"border": Border(bottom=thin), "alignment": left}
    heading = {"font": font(bold=True, color="FFFFFF"), "fill": fill(NAVY), "border": box}
    link = font(color="0B5394", underline="single")
    total = {"font": font(bold=True), "fill": fill("DCE4EE"), "border": box, "alignment": centered}
    styles: dict[str, dict[str, Any]] = {
        "title": {"font": font(bold=True, size=15, color=NAVY)},
        "subtitle": {"font": font(color="555555")},
        "group": {
            "font": font(bold=True),
            "fill": fill("DCE4EE"),
            "border": box,
            "alignment": centered,
        },
        "heading": {**heading, "alignment": Alignment(vertical="top", wrap_text=True)},
        "narrow-heading": {
            **heading,
            "font": font(bold=True, color="FFFFFF", size=9),
            "alignment": Alignment(horizontal="center", vertical="top", wrap_text=True),
        },
        "text": plain,
        "date": {**plain, "number_format": "yyyy-mm-dd"},
        "number": {**plain, "alignment": centered},
        "percent": {**plain, "alignment": centered, "number_format": _PERCENT},
        "number-link": {**plain, "alignment": centered, "font": link},
        "small": {**plain, "font": font(size=9)},
        "small-strong": {**plain, "font": font(size=9, bold=True)},
        "strong": {**plain, "font": font(bold=True)},
        "total": {**total, "number_format": "General"},
        "percent-total": {**total, "number_format": _PERCENT},
        "statement": {"font": font(bold=True, size=12), "alignment": left},
        "prose": {"font": font(size=12), "alignment": left},
        "footnote": {"font": font(size=10, color="444444"), "alignment": left},
    }
    for tone, (background, color) in _TONES.items():
        colored = {"fill": fill(background), "border": box, "alignment": centered}
        styles[tone] = {**colored, "font": font(size=9, color=color), "number_format": "General"}
        styles[f"{tone}-status"] = {**styles[tone], "font": font(bold=True, color=color)}
        styles[f"{tone}-date"] = {**styles[tone], "number_format": "yyyy-mm-dd"}
    return styles


class Book:
    """A workbook that is being written."""

    def __init__(self, caption: str, is_demo: bool) -> None:
        """Start an empty workbook. `caption` gives its date or period, and is on every sheet."""
        self.workbook = Workbook()
        self.workbook.remove(self.workbook.worksheets[0])
        self.workbook.properties.creator = "drilltrack"
        self.workbook.properties.title = "Drill compliance"
        self.caption = f"{caption} {DEMO_NOTICE}" if is_demo else caption
        self._attributes_by_style = _styles()
        self._style_ids: dict[str, Any] = {}

    def sheet(
        self,
        name: str,
        subtitle: str,
        columns: Sequence[Column],
        rows: Iterable[Sequence[object]],
        *,
        frozen_columns: int = 1,
        header_height: float = 34,
    ) -> Any:
        """Add a sheet with a title and one filterable table, and return it."""
        sheet = self.workbook.create_sheet(name)
        lay_out(sheet, columns, frozen_columns, header_height)
        self.write(sheet, 1, [Styled(name, "title")])
        self.write(sheet, 2, [Styled(f"{self.caption} {subtitle}".strip(), "subtitle")])
        self.write(sheet, HEADER_ROW - 1, _group_row(sheet, columns))
        headings = [
            Styled(column.heading, "narrow-heading" if column.group else "heading")
            for column in columns
        ]
        self.write(sheet, HEADER_ROW, headings)
        last_row, widths = HEADER_ROW, [int(column.width) for column in columns]
        for row in rows:
            last_row += 1
            # Not every spreadsheet program resizes a row to fit its wrapped text.
            lines = max(map(_lines_needed, row, widths))
            if lines > 1:
                sheet.row_dimensions[last_row].height = min(_MAX_ROW_HEIGHT, _LINE_HEIGHT * lines)
            self.write(sheet, last_row, row)
        if last_row == HEADER_ROW:
            self.write(sheet, last_row + 1, [Styled("None.", "subtitle")])
        sheet.auto_filter.ref = f"A{HEADER_ROW}:{get_column_letter(len(columns))}{last_row}"
        return sheet

    def write(self, sheet: Any, row: int, values: Sequence[object]) -> None:
        """Write one row. A value that is not `Styled` gets the default style for its type."""
        for column, value in enumerate(values, start=1):
            if isinstance(value, Styled):
                value, style, link = value
            else:
                style, link = _default_style(value), ""
            cell = sheet.cell(row, column)
            cell._style = self._style_ids.get(style) or self._register(sheet, style)
            if value and isinstance(value, str):
                # Bypass openpyxl, which would treat "=1+1" as a formula and "#N/A" as an error.
                cell._value, cell.data_type = _cell_text(value), "s"
            elif value not in (None, ""):
                cell.value = value
            if link:
                cell._hyperlink = Hyperlink(ref=cell.coordinate, location=link)

    def as_bytes(self) -> bytes:
        out = io.BytesIO()
        self.workbook.save(out)
        return out.getvalue()

    def _register(self, sheet: Any, style: str) -> Any:
        """Add a style to the workbook, and return its ids for cells to share.

        Styling each cell separately would take longer than writing it.
        """
        model: Any = Cell(sheet, row=1, column=1)
        for attribute, setting in self._attributes_by_style[style].items():
            setattr(model, attribute, setting)
        self._style_ids[style] = model._style
        return model._style


def _default_style(value: object) -> str:
    if isinstance(value, date):
        return "date"
    if isinstance(value, int):
        return "number"
    return "text"


def _cell_text(value: str) -> str:
    """Escape text for a cell, and shorten it if it is over Excel's limit."""
    text = _LOOKS_ESCAPED.sub("_x005F_", printable(value))
    # A character takes at most two UTF-16 units (an emoji does), so short text always fits.
    if len(text) * 2 <= _CELL_LIMIT:
        return text
    encoded = text.encode("utf-16-le")  # Each unit is two bytes.
    if len(encoded) <= _CELL_LIMIT * 2:
        return text
    return encoded[: (_CELL_LIMIT - 1) * 2].decode("utf-16-le", errors="ignore") + "…"


def _lines_needed(value: object, width: int) -> int:
    """Estimate how many lines a value wraps to in a column that is `width` characters wide."""
    if isinstance(value, Styled):
        # Status labels use a smaller font, so more of their text fits on a line.
        value, width = value.value, width * 3 // 2
    if not isinstance(value, str) or (len(value) <= width and value.isprintable()):
        return 1
    return sum(len(line) // (width - 2) + 1 for line in value.splitlines())


def lay_out(
    sheet: Any,
    columns: Sequence[Column],
    frozen_columns: int,
    header_height: float,
    header_row: int = HEADER_ROW,
) -> None:
    """Set a sheet's column widths, frozen panes and print settings."""
    for number, column in enumerate(columns, start=1):
        sheet.column_dimensions[get_column_letter(number)].width = column.width
    sheet.row_dimensions[1].height = 22
    sheet.row_dimensions[header_row].height = header_height
    sheet.freeze_panes = f"{get_column_letter(frozen_columns + 1)}{header_row + 1}"
    sheet.sheet_view.showGridLines = False
    sheet.print_title_rows = f"{header_row - 1}:{header_row}"
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.paperSize = 1  # US Letter
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    sheet.page_setup.fitToWidth = math.ceil(sum(column.width for column in columns) / _PAGE_WIDTH)
    if sheet.page_setup.fitToWidth > 1:
        sheet.print_title_cols = f"A:{get_column_letter(frozen_columns)}"
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.page_margins.top, sheet.page_margins.bottom = 0.5, 0.8
    sheet.oddFooter.left.text = "&A"
    sheet.oddFooter.right.text = "Page &P of &N"


def _group_row(sheet: Any, columns: Sequence[Column]) -> list[Styled]:
    """Return the row of group labels above the headings, and merge each group's cells."""
    row: list[Styled] = []
    for group, members in groupby(columns, lambda column: column.group):
        first, size = len(row) + 1, len(list(members))
        style = "group" if group else "subtitle"
        row += [Styled(group, style), *[Styled(None, style)] * (size - 1)]
        if group and size > 1:
            left, right = get_column_letter(first), get_column_letter(len(row))
            sheet.merged_cells.add(f"{left}{HEADER_ROW - 1}:{right}{HEADER_ROW - 1}")
    return row
