"""How every sheet looks and prints, and how users' text stays text in a cell."""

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

_CELL_LIMIT = 32_767
_LINE_POINTS, _TALLEST = 15, 409
# The widest table, in characters, that is still legible on one landscape page.
_PAGE_WIDTH = 230
# Excel reads _x000A_ in a text as the character of that number.
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
# Short of everyone must not be rounded up to 100%.
_PERCENT = '[=1]0%;[>0.99]"99%";0%'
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
    #: Shown above the heading, across neighbouring columns of the same group.
    group: str = ""


OFFICE = Column("Office", 9)


class Styled(NamedTuple):
    value: object
    style: str
    #: A cell elsewhere in the book, such as "Results!A5".
    link: str = ""


def _styles() -> dict[str, dict[str, Any]]:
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
        "percent-link": {**plain, "alignment": centered, "font": link, "number_format": _PERCENT},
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
        look = {"fill": fill(background), "border": box, "alignment": centered}
        styles[tone] = {**look, "font": font(size=9, color=color), "number_format": "General"}
        styles[f"{tone}-verdict"] = {**styles[tone], "font": font(bold=True, color=color)}
        styles[f"{tone}-date"] = {**styles[tone], "number_format": "yyyy-mm-dd"}
    return styles


class Book:
    def __init__(self, caption: str, is_demo: bool) -> None:
        """`caption` says on every sheet what day or span the book is of."""
        self.workbook = Workbook()
        self.workbook.remove(self.workbook.worksheets[0])
        self.workbook.properties.creator = "drilltrack"
        self.workbook.properties.title = "Drill compliance"
        self.caption = caption + f" {DEMO_NOTICE}" * is_demo
        self._formatting = _styles()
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
        sheet = self.workbook.create_sheet(name)
        lay_out(sheet, columns, frozen_columns, header_height)
        self.write(sheet, 1, [Styled(name, "title")])
        self.write(sheet, 2, [Styled(f"{self.caption} {subtitle}".strip(), "subtitle")])
        self.write(sheet, HEADER_ROW - 1, _group_row(sheet, columns))
        headings = [Styled(c.heading, "narrow-heading" if c.group else "heading") for c in columns]
        self.write(sheet, HEADER_ROW, headings)
        last_row, widths = HEADER_ROW, [int(column.width) for column in columns]
        for row in rows:
            last_row += 1
            # Spreadsheets do not all fit a row to its wrapped text on opening.
            lines = max(map(_lines_needed, row, widths))
            if lines > 1:
                sheet.row_dimensions[last_row].height = min(_TALLEST, _LINE_POINTS * lines)
            self.write(sheet, last_row, row)
        if last_row == HEADER_ROW:
            self.write(sheet, last_row + 1, [Styled("None.", "subtitle")])
        sheet.auto_filter.ref = f"A{HEADER_ROW}:{get_column_letter(len(columns))}{last_row}"
        return sheet

    def write(self, sheet: Any, row: int, values: Sequence[object]) -> None:
        for column, value in enumerate(values, start=1):
            value, style, link = (
                value if isinstance(value, Styled) else (value, _plain_style(value), "")
            )
            cell = sheet.cell(row, column)
            cell._style = self._style_ids.get(style) or self._register(sheet, style)
            if value and isinstance(value, str):
                # Set past openpyxl, which would make a formula of "=1+1" and an error of "#N/A".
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
        """Styling each cell afresh takes longer than writing it, so cells share their style ids."""
        model: Any = Cell(sheet, row=1, column=1)
        for attribute, look in self._formatting[style].items():
            setattr(model, attribute, look)
        self._style_ids[style] = model._style
        return model._style


def _plain_style(value: object) -> str:
    return "date" if isinstance(value, date) else "number" if isinstance(value, int) else "text"


def _cell_text(value: str) -> str:
    text = _LOOKS_ESCAPED.sub("_x005F_", printable(value))
    # Excel counts UTF-16 units, of which an emoji takes two.
    if len(text) * 2 <= _CELL_LIMIT or len(units := text.encode("utf-16-le")) <= _CELL_LIMIT * 2:
        return text
    return units[: (_CELL_LIMIT - 1) * 2].decode("utf-16-le", errors="ignore") + "…"


def _lines_needed(value: object, width: int) -> int:
    if isinstance(value, Styled):
        # Marks are set in smaller type.
        value, width = value.value, width * 3 // 2
    if not isinstance(value, str) or (len(value) <= width and value.isprintable()):
        return 1
    return sum(len(line) // (width - 2) + 1 for line in value.splitlines())


def lay_out(
    sheet: Any,
    columns: Sequence[Column],
    frozen: int,
    header_height: float,
    header: int = HEADER_ROW,
) -> None:
    for number, column in enumerate(columns, start=1):
        sheet.column_dimensions[get_column_letter(number)].width = column.width
    sheet.row_dimensions[1].height = 22
    sheet.row_dimensions[header].height = header_height
    sheet.freeze_panes = f"{get_column_letter(frozen + 1)}{header + 1}"
    sheet.sheet_view.showGridLines = False
    sheet.print_title_rows = f"{header - 1}:{header}"
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.paperSize = 1  # US Letter
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    sheet.page_setup.fitToWidth = math.ceil(sum(column.width for column in columns) / _PAGE_WIDTH)
    if sheet.page_setup.fitToWidth > 1:
        sheet.print_title_cols = f"A:{get_column_letter(frozen)}"
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.page_margins.top, sheet.page_margins.bottom = 0.5, 0.8
    sheet.oddFooter.left.text = "&A"
    sheet.oddFooter.right.text = "Page &P of &N"


def _group_row(sheet: Any, columns: Sequence[Column]) -> list[Styled]:
    row: list[Styled] = []
    for group, members in groupby(columns, lambda column: column.group):
        first, span = len(row) + 1, len(list(members))
        style = "group" if group else "subtitle"
        row += [Styled(group, style), *[Styled(None, style)] * (span - 1)]
        if group and span > 1:
            left, right = get_column_letter(first), get_column_letter(len(row))
            sheet.merged_cells.add(f"{left}{HEADER_ROW - 1}:{right}{HEADER_ROW - 1}")
    return row
