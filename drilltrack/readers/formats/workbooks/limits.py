"""Keeps a running total of what a workbook holds, so that it is refused before it fills memory."""

from drilltrack.core.errors import UserError
from drilltrack.readers.formats.files import MAX_TABLE, MB
from drilltrack.readers.formats.sheets import check_cells

#: A workbook saves a repeated text once, but calamine makes a copy for every cell.
MAX_TEXT = MAX_TABLE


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
