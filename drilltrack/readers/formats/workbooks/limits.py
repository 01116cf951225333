"""Keeps a running total of what a workbook holds, so that it is refused before it fills memory."""

from drilltrack.core.errors import UserError
from drilltrack.readers.formats.files import MAX_TABLE, MB

#: Over all sheets, from A1 to the last value. calamine allocates the blank ones too.
MAX_CELLS = 3_000_000
#: A workbook saves a repeated text once, but calamine makes a copy for every cell.
MAX_TEXT = MAX_TABLE


def check_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        raise UserError(
            f"The workbook covers more than the limit of {MAX_CELLS:,} cells. Delete anything "
            "that is far below or to the right of the table, or split it into smaller files."
        )


class Totals:
    def __init__(self) -> None:
        self._cells = self._characters = 0

    def add_cells(self, cells: int) -> None:
        self._cells += cells
        check_cells(self._cells)

    def add_text(self, characters: int) -> None:
        self._characters += characters
        if self._characters > MAX_TEXT:
            raise UserError(
                f"The workbook is over the limit of {MAX_TEXT // MB} MB of text. Split it into "
                "smaller files."
            )
