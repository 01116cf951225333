"""Sheets of text cells. Every table file is converted to these, whatever its format."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.readers.values.dates import EXCEL_EPOCH

MAX_ROWS = 500_000
MAX_COLUMNS = 2_000

#: Answers are saved under these two texts, so they must not be reworded.
STRUCK, HIDDEN = "struck through", "hidden"
#: A conditional format strikes the cell if a rule holds, and that rule could not be evaluated.
#: Answers are saved under this text too.
MAYBE_STRUCK = "possibly struck through"
#: Starts a cell whose formula was saved without its value. The formula's text follows.
UNCOMPUTED = "\0"

#: A text for some of a sheet's cells, by row number and then by column.
ByCell = Mapping[int, Mapping[int, str]]
_NONE: ByCell = {}


class Address(NamedTuple):
    """Where a cell is in the file. Rows count from 1, and columns from 0."""

    row: int
    column: int

    def __str__(self) -> str:
        return f"{column_letter(self.column)}{self.row}"

    def look_up(self, texts: ByCell) -> str:
        return texts.get(self.row, {}).get(self.column, "")


class Appearance(NamedTuple):
    """What someone who looks at a sheet can see, besides the text."""

    #: `STRUCK`, `MAYBE_STRUCK` or `HIDDEN`, for cells that have a value.
    marks: ByCell = _NONE
    #: Background colors such as "92D050". White counts as none. A blank cell may have one.
    fills: ByCell = _NONE
    #: A blank cell may have one.
    comments: ByCell = _NONE


class Row(NamedTuple):
    #: The row number that a spreadsheet shows, starting at 1.
    number: int
    #: The trimmed cells, without the blank ones at the end. At least one is filled.
    cells: list[str]
    #: For a row that was put together from others, the file's cells that make up each column.
    sources: Sequence[Sequence[Address]] | None = None
    #: How many blank cells the file has at the end of the row, as in "Date,Drill,,".
    padding: int = 0

    @property
    def texts(self) -> list[str]:
        """Return the distinct texts of the filled cells, so a merged cell appears once."""
        return [text for text in dict.fromkeys(self.cells) if text]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def addresses(self, columns: Iterable[int] | None = None) -> list[Address]:
        """Return where some columns of this row are in the file. The default is all of them."""
        if columns is None:
            columns = range(len(self.cells))
        if self.sources is None:
            return [Address(self.number, column) for column in columns]
        width = len(self.sources)
        return [address for column in columns if column < width for address in self.sources[column]]


class Sheet(NamedTuple):
    #: None for a text file, which has one sheet.
    name: str | None
    rows: Iterable[Row]
    #: About how many rows there are, for a progress bar.
    length: int
    #: The day that serial date numbers count from.
    epoch: date = EXCEL_EPOCH
    appearance: Appearance = Appearance()
    #: Whether the rows here are the columns of the file.
    is_transposed: bool = False

    def place(self, row: Row) -> str:
        """Return where a row is in the file, for a message."""
        if self.is_transposed:
            line = f"column {column_letter(row.number - 1)}"
        else:
            line = f"row {row.number}"
        return f'sheet "{self.name}", {line}' if self.name else line


def make_row(number: int, texts: Iterable[str]) -> Row | None:
    """Return a row of trimmed cells, or None if they are all blank."""
    cells = list(map(str.strip, texts))
    width = len(cells)
    while cells and not cells[-1]:
        cells.pop()
    if len(cells) > MAX_COLUMNS:
        raise UserError(
            f"Row {number} is over the limit of {MAX_COLUMNS:,} columns. Delete the extra ones."
        )
    return Row(number, cells, None, width - len(cells)) if cells else None


def column_letter(column: int) -> str:
    """Return a column's spreadsheet letters: A for 0, and AA for 26."""
    prefix = column_letter(column // 26 - 1) if column >= 26 else ""
    return prefix + chr(ord("A") + column % 26)


def column_number(letters: str) -> int:
    """Return the column for a spreadsheet's letters: 0 for A, and 26 for AA."""
    prefix = column_number(letters[:-1]) + 1 if len(letters) > 1 else 0
    return prefix * 26 + ord(letters[-1].upper()) - ord("A")


def check_rows(name: str, rows: int) -> None:
    if rows > MAX_ROWS:
        raise UserError(
            f"{name} is over the limit of {MAX_ROWS:,} rows. Split it into smaller files."
        )
