"""What a workbook says about its cells that python-calamine does not report.

Rows and columns count from 0 in this package.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, Protocol

from drilltrack.core.errors import UserError
from drilltrack.readers.values.dates import EXCEL_EPOCH

#: The most cells from A1 to the last value, over all sheets. calamine allocates every one of them.
MAX_CELLS = 10_000_000
MAC_EPOCH = date(1904, 1, 1)


class Size(NamedTuple):
    """How far a sheet reaches from A1."""

    rows: int
    columns: int


class Block(NamedTuple):
    """A rectangle of cells."""

    rows: range
    columns: range

    @classmethod
    def from_corners(cls, top: int, left: int, bottom: int, right: int) -> "Block":
        return cls(range(top, bottom + 1), range(left, right + 1))

    def within(self, size: Size) -> "Block":
        return Block(
            range(self.rows.start, min(self.rows.stop, size.rows)),
            range(self.columns.start, min(self.columns.stop, size.columns)),
        )


class Style(NamedTuple):
    fill: str = ""
    #: `STRUCK`, if the text is.
    mark: str = ""
    #: Whether a date shows only its month and year, so that nobody typed its day.
    is_month: bool = False


PLAIN = Style()
#: The style of each cell in a row. Cells past the end are plain.
RowStyles = tuple[Style, ...]


@dataclass
class Formatting:
    """The formatting of one sheet."""

    epoch: date = EXCEL_EPOCH
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    #: The styles of every row that has none of its own.
    column_styles: RowStyles = ()
    #: Errors, and formulas that were saved without a value, by row and then by column.
    unread: dict[int, dict[int, str]] = field(default_factory=dict)
    #: By row and then by column.
    comments: dict[int, dict[int, str]] = field(default_factory=dict)
    merged: list[Block] = field(default_factory=list)
    _row_styles: dict[int, RowStyles] = field(default_factory=dict)
    #: Most rows look alike, and share one copy of their styles.
    _distinct_styles: dict[RowStyles, RowStyles] = field(default_factory=dict)

    def set_styles(self, row: int, styles: Iterable[Style]) -> None:
        own = tuple(styles)
        self._row_styles[row] = self._distinct_styles.setdefault(own, own)

    def styles(self, row: int) -> RowStyles:
        return self._row_styles.get(row, self.column_styles)

    def add_unread(self, row: int, column: int, text: str) -> None:
        self.unread.setdefault(row, {})[column] = text

    def add_comment(self, row: int, column: int, text: str) -> None:
        if text := text.strip():
            self.comments.setdefault(row, {})[column] = text


class FormattingReader(Protocol):
    """Reads the formatting of one kind of workbook."""

    def check_size(self, sheet: str) -> None:
        """Raise if a sheet is too large for calamine to load."""

    def read(self, sheet: str, size: Size) -> Formatting:
        """Return a sheet's formatting. Styles beyond `size` are left out."""


def shows_only_a_month(number_format: str) -> bool:
    code = re.sub(r'\[[^]]*\]|"[^"]*"|\\.', "", number_format).lower()
    return "m" in code and not set(code) & set("dhs0#e")


def check_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        raise UserError(
            f"The workbook covers more than the limit of {MAX_CELLS:,} cells. Delete anything "
            "that is far below or to the right of a table, or split it into smaller files."
        )
