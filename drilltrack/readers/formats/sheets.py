"""A sheet of text cells: what every table file is reduced to."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.readers.table.reading import Answers
from drilltrack.readers.values.dates import EXCEL_EPOCH, Order

MAX_ROWS = 500_000
MAX_COLUMNS = 2_000

STRUCK, HIDDEN = "struck through", "hidden"
#: Stands for a formula that was saved without its value, before the formula's text.
UNCOMPUTED = "\0"


class TableOptions(NamedTuple):
    """What the user can say about a file that it does not say itself."""

    sheet: str | None = None
    order: Order | None = None
    encoding: str | None = None
    answers: Answers = Answers()


class Row(NamedTuple):
    #: As a spreadsheet numbers it.
    number: int
    #: Trimmed, and without the blank cells at the end. Never all blank.
    cells: list[str]
    #: By column, the cells that are `STRUCK` or `HIDDEN`.
    marks: Mapping[int, str] = {}

    @property
    def texts(self) -> list[str]:
        """The filled cells, with a merged one once."""
        return [text for text in dict.fromkeys(self.cells) if text]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Sheet(NamedTuple):
    #: None for a text file, which has one sheet.
    name: str | None
    rows: Iterable[Row]
    #: About how many rows there are, for a progress bar.
    length: int
    epoch: date = EXCEL_EPOCH
    #: Its rows are the columns of the file.
    is_turned: bool = False

    def place(self, row: Row) -> str:
        line = f"column {column_letter(row.number - 1)}" if self.is_turned else f"row {row.number}"
        return f'sheet "{self.name}", {line}' if self.name else line


def make_row(number: int, texts: Iterable[str]) -> Row | None:
    cells = list(map(str.strip, texts))
    while cells and not cells[-1]:
        cells.pop()
    if len(cells) > MAX_COLUMNS:
        raise UserError(f"Row {number} is over the limit of {MAX_COLUMNS:,} columns.")
    return Row(number, cells) if cells else None


def column_letter(column: int) -> str:
    return (column_letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def check_rows(name: str, rows: int) -> None:
    if rows > MAX_ROWS:
        raise UserError(f"{name} is over the limit of {MAX_ROWS:,} rows. Split it.")
