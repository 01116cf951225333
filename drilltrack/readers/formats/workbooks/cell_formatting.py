"""What a sheet shows that its values do not, and python-calamine does not tell."""

import re
from dataclasses import dataclass, field
from datetime import date

from drilltrack.core.errors import UserError

#: The most cells from a sheet's first value to its last. calamine makes room for every one.
MAX_EXTENT = 10_000_000
MAC_EPOCH = date(1904, 1, 1)


@dataclass
class CellFormatting:
    """Rows and columns count from 0."""

    epoch: date
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    #: These three are by row, and then by column.
    struck: dict[int, set[int]] = field(default_factory=dict)
    #: Dates that show only a month and a year. Their day was never typed.
    months: dict[int, set[int]] = field(default_factory=dict)
    uncomputed: dict[int, dict[int, str]] = field(default_factory=dict)
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)

    def note(self, row: int, column: int, is_struck: bool, is_month: bool) -> None:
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
            f'Sheet "{sheet}" spreads over more than the limit of {MAX_EXTENT:,} cells. Clear what '
            "lies far below or to the right of the table."
        )
