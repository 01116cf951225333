"""Sheets of text cells. Every table file is converted to these, whatever its format."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.readers.table.reading import Answers
from drilltrack.readers.values.dates import EXCEL_EPOCH, Order

MAX_ROWS = 500_000
MAX_COLUMNS = 2_000

#: Answers are saved under these two texts, so they must not be reworded.
STRUCK, HIDDEN = "struck through", "hidden"
#: Starts a cell whose formula was saved without its value. The formula's text follows.
UNCOMPUTED = "\0"


class TableOptions(NamedTuple):
    """What the user can specify about how to read a file."""

    sheet: str | None = None
    order: Order | None = None
    encoding: str | None = None
    answers: Answers = Answers()


class Row(NamedTuple):
    #: The row number that a spreadsheet shows, starting at 1.
    number: int
    #: The trimmed cells, without the blank ones at the end. At least one is filled.
    cells: list[str]
    #: `STRUCK` or `HIDDEN`, for each column whose cell is formatted that way.
    marks: Mapping[int, str] = {}

    @property
    def texts(self) -> list[str]:
        """Return the distinct texts of the filled cells, so a merged cell appears once."""
        return [text for text in dict.fromkeys(self.cells) if text]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Sheet(NamedTuple):
    #: None for a text file, which has one sheet.
    name: str | None
    rows: Iterable[Row]
    #: About how many rows there are, for a progress bar.
    length: int
    #: The day that serial date numbers count from.
    epoch: date = EXCEL_EPOCH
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
    while cells and not cells[-1]:
        cells.pop()
    if len(cells) > MAX_COLUMNS:
        raise UserError(
            f"Row {number} is over the limit of {MAX_COLUMNS:,} columns. Delete the extra ones."
        )
    return Row(number, cells) if cells else None


def column_letter(column: int) -> str:
    """Return a column's spreadsheet letters: A for 0, and AA for 26."""
    prefix = column_letter(column // 26 - 1) if column >= 26 else ""
    return prefix + chr(ord("A") + column % 26)


def check_rows(name: str, rows: int) -> None:
    if rows > MAX_ROWS:
        raise UserError(
            f"{name} is over the limit of {MAX_ROWS:,} rows. Split it into smaller files."
        )
