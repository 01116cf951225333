"""A sheet of text cells: what every table file is reduced to."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import Refusal
from drilltrack.readers.dates import EXCEL_EPOCH, Order

MAX_ROWS = 500_000
MAX_COLUMNS = 2_000


class TableOptions(NamedTuple):
    """What the user can say about a file that it does not say itself."""

    sheet: str | None = None
    order: Order | None = None
    encoding: str | None = None


class Row(NamedTuple):
    #: As a spreadsheet numbers it.
    number: int
    #: Trimmed, and without the blank cells at the end. Never all blank.
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Sheet(NamedTuple):
    #: None for a text file, which has one sheet.
    name: str | None
    rows: Iterable[Row]
    #: About how many rows there are, for a progress bar.
    length: int
    epoch: date = EXCEL_EPOCH

    def place(self, row: Row) -> str:
        return f'sheet "{self.name}", row {row.number}' if self.name else f"row {row.number}"


def make_row(number: int, texts: Iterable[str]) -> Row | None:
    cells = [text.strip() for text in texts]
    while cells and not cells[-1]:
        cells.pop()
    if len(cells) > MAX_COLUMNS:
        raise Refusal(f"Row {number} is over the limit of {MAX_COLUMNS:,} columns.")
    return Row(number, cells) if cells else None


def check_rows(name: str, rows: int) -> None:
    if rows > MAX_ROWS:
        raise Refusal(f"{name} is over the limit of {MAX_ROWS:,} rows. Split it.")
