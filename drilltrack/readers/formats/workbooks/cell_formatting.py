"""Formatting that changes what a cell means, and that python-calamine does not report."""

import re
from dataclasses import dataclass, field
from datetime import date

from drilltrack.core.errors import UserError

#: The most cells in the rectangle around a sheet's values. calamine allocates every one of them.
MAX_EXTENT = 10_000_000
MAC_EPOCH = date(1904, 1, 1)


@dataclass
class CellFormatting:
    """The formatting of one sheet. Rows and columns count from 0."""

    epoch: date
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    #: The columns of the struck-through cells, by row.
    struck: dict[int, set[int]] = field(default_factory=dict)
    #: The columns of dates that show only a month and a year, by row. Nobody typed their day.
    months: dict[int, set[int]] = field(default_factory=dict)
    #: Formulas that were saved without a value, by row and then by column.
    uncomputed: dict[int, dict[int, str]] = field(default_factory=dict)
    #: The top left and bottom right cells of each merged range.
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)

    def add_cell(self, row: int, column: int, is_struck: bool, is_month: bool) -> None:
        if is_struck:
            self.struck.setdefault(row, set()).add(column)
        if is_month:
            self.months.setdefault(row, set()).add(column)


def shows_only_a_month(number_format: str) -> bool:
    code = re.sub(r'\[[^]]*\]|"[^"]*"|\\.', "", number_format).lower()
    return "m" in code and not set(code) & set("dhs0#e")


def check_extent(sheet: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_EXTENT:
        raise UserError(
            f'Sheet "{sheet}" covers more than the limit of {MAX_EXTENT:,} cells. Delete anything '
            "that is far below or to the right of the table."
        )
