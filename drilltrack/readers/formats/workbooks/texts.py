"""Turns the values of a workbook's sheet into text."""

from datetime import date, datetime, time, timedelta
from functools import lru_cache

from python_calamine import CalamineSheet

from drilltrack.readers.formats.sheets import make_row
from drilltrack.readers.formats.workbooks.formatting import Block, Formatting, RowStyles
from drilltrack.readers.formats.workbooks.limits import Totals

#: The trimmed cells of each row that has any.
Texts = dict[int, list[str]]


def read_texts(values: CalamineSheet, formatting: Formatting, totals: Totals) -> Texts:
    texts: Texts = {}
    if values.start:
        # A sheet repeats its dates and names many times. The cache makes them share one string.
        text_of = lru_cache(maxsize=65_536, typed=True)(_cell_text)
        # iter_rows starts at the first row, but at the first column in use.
        indent = [""] * values.start[1]
        for index, own_cells in enumerate(values.iter_rows()):
            cells: list[object] = [*indent, *own_cells]
            _show_months(cells, formatting.styles(index))
            if row := make_row(index + 1, map(text_of, cells)):
                texts[index] = row.cells
                totals.add_text(sum(map(len, row.cells)))
    for index, unread in formatting.unread.items():
        for column, text in unread.items():
            _put(texts, index, column, text)
    return texts


def text_at(texts: Texts, row: int, column: int) -> str:
    cells = texts.get(row, ())
    return cells[column] if column < len(cells) else ""


def spread_merged(texts: Texts, merged: list[Block]) -> None:
    """Copy the text of each merged range into all of its blank cells."""
    for rows, columns in merged:
        if text := text_at(texts, rows.start, columns.start):
            for row in rows:
                for column in columns:
                    _put(texts, row, column, text_at(texts, row, column) or text)


def _put(texts: Texts, row: int, column: int, text: str) -> None:
    cells = texts.setdefault(row, [])
    cells.extend([""] * (column + 1 - len(cells)))
    cells[column] = text


def _show_months(cells: list[object], styles: RowStyles) -> None:
    for column, (value, style) in enumerate(zip(cells, styles, strict=False)):
        if style.is_month and isinstance(value, date):
            cells[column] = f"{value:%B %Y}"


def _cell_text(value: object) -> str:
    match value:
        case str():
            return value.strip()
        case datetime():
            return value.isoformat(" ", "minutes").removesuffix(" 00:00")
        case date():
            return value.isoformat()
        case time():
            return value.isoformat("minutes")
        case timedelta():
            return "{:02}:{:02}".format(*divmod(int(value.total_seconds()) // 60, 60))
        case float() if value.is_integer():
            return str(int(value))
    return str(value)
