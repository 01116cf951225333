"""What a workbook says about its cells that python-calamine does not report.

Rows and columns count from 0 in this package.
"""

import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, Protocol

from drilltrack.readers.formats.sheets import column_number
from drilltrack.readers.values.dates import EXCEL_EPOCH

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

    @classmethod
    def from_text(cls, text: str) -> "Block":
        """Read a range such as "B2", "$B$2:$D$9", "B:D" or "2:9"."""
        columns = [column_number(letters) for letters in re.findall("[A-Za-z]+", text)]
        rows = [int(digits) - 1 for digits in re.findall("[0-9]+", text)]
        rows, columns = rows or [0, sys.maxsize], columns or [0, sys.maxsize]
        return cls.from_corners(min(rows), min(columns), max(rows), max(columns))

    def within(self, size: Size) -> "Block":
        return Block(
            range(self.rows.start, min(self.rows.stop, size.rows)),
            range(self.columns.start, min(self.columns.stop, size.columns)),
        )


class Style(NamedTuple):
    fill: str = ""
    #: `STRUCK`, `MAYBE_STRUCK` or nothing.
    mark: str = ""
    #: Whether a date shows only its month and year, so that nobody typed its day.
    is_month: bool = False


PLAIN = Style()
#: The style of each cell in a row, at least as far as the `Size` that was read.
RowStyles = tuple[Style, ...]


class Rule(NamedTuple):
    """A conditional format."""

    blocks: list[Block]
    #: The row and column of the cell that the formula was written for.
    origin: tuple[int, int]
    #: In Excel's syntax. It is empty for a rule that is not a formula, such as "top ten".
    formula: str
    style: Style
    #: Whether later rules are skipped where this one holds.
    stops: bool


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
    #: In order of priority.
    rules: list[Rule] = field(default_factory=list)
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


def top_left(blocks: list[Block]) -> tuple[int, int]:
    return min(rows.start for rows, _ in blocks), min(columns.start for _, columns in blocks)


def shows_only_a_month(number_format: str) -> bool:
    code = re.sub(r'\[[^]]*\]|"[^"]*"|\\.', "", number_format).lower()
    return "m" in code and not set(code) & set("dhs0#e")
