"""Lays out one page of an uploaded sheet, with what became of each cell, for the check page."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from functools import cached_property
from typing import NamedTuple

from drilltrack.readers.formats.sheets import UNCOMPUTED, Address, column_letter
from drilltrack.readers.table.cell_states import (
    ROWS_PER_PAGE,
    CellState,
    CellStates,
    page_of,
)
from drilltrack.readers.table.pointing import CELL_ANSWERS, place_subject
from drilltrack.readers.table.reading import ColumnReading, Question, Reading, as_word

#: A sheet's position, a row and a column. Row 0 is a whole column, and no column is a whole row.
_SELECTION = re.compile(r"(\d{1,4})-(\d{1,7})(?:-(\d{1,4}))?")
#: A lone text longer than this is a title, which runs across the cells to its right.
_LONGEST_LONE_CELL = 30


class Spot(NamedTuple):
    sheet: int
    row: int
    column: int | None

    def __str__(self) -> str:
        return "-".join(str(part) for part in self if part is not None)

    @classmethod
    def parse(cls, text: str) -> "Spot | None":
        match = _SELECTION.fullmatch(text)
        if not match or not (int(match[2]) or match[3]):
            return None
        return cls(int(match[1]), int(match[2]), int(match[3]) if match[3] else None)


class Cell(NamedTuple):
    selection: Spot
    address: Address
    text: str
    state: CellState | None
    fill: str
    comment: str
    #: "struck through" or "hidden", if it is.
    mark: str
    #: The text that the user gave in its place.
    read_as: str
    #: The column that it is the heading of.
    heads: ColumnReading | None
    span: int = 1


class CheckPage:
    def __init__(self, reading: Reading, cells: CellStates, selected: Spot | None) -> None:
        self.sheets = list(cells.sheets.values())
        self.shown = cells.shown
        self.counts = cells.counts()
        self.selected = selected
        self._sheet = self.sheets[min(self.shown.sheet, len(self.sheets) - 1)]
        self._pointed = {meaning.subject.casefold(): meaning for meaning in reading.meanings}
        self._blocks = blocks = [
            block for block in reading.blocks if block.sheet == self._sheet.name
        ]
        self._columns = {c.address: c for block in blocks for c in block.columns if c.address}
        self._headings = {a: c for a, c in self._columns.items() if c.has_heading}

    @cached_property
    def _row_numbers(self) -> list[int]:
        return sorted(n for n in self._sheet.rows if page_of(n) == self.shown.page)

    @cached_property
    def letters(self) -> list[str]:
        width = max((len(self._sheet.rows[number]) for number in self._row_numbers), default=0)
        return [column_letter(column) for column in range(width)]

    @property
    def pages(self) -> list[tuple[int, str]]:
        """Return the number and the rows of each page that has anything on it."""
        pages = sorted({page_of(number) for number in self._sheet.rows})
        return [(n, f"{n * ROWS_PER_PAGE + 1:,} to {(n + 1) * ROWS_PER_PAGE:,}") for n in pages]

    def rows(self) -> Iterator[tuple[Spot, list[Cell]]]:
        for number in self._row_numbers:
            cells = [self.cell(number, column) for column in range(len(self.letters))]
            if _is_title(cells):
                cells = [cells[0]._replace(span=len(cells))]
            yield self.at(number, None), cells

    def at(self, row: int, column: int | None) -> Spot:
        return Spot(self.shown.sheet, row, column)

    def cell(self, row: int, column: int) -> Cell:
        address, texts = Address(row, column), self._sheet.texts.get(row, [])
        marks, fills, comments = self._sheet.appearance
        answer = self._pointed.get(self.subject(row, column).casefold())
        return Cell(
            self.at(row, column),
            address,
            _as_shown(texts[column]) if column < len(texts) else "",
            self._sheet.get(address),
            address.look_up(fills),
            address.look_up(comments),
            address.look_up(marks),
            _as_shown(answer.value) if answer and as_word(answer.value) not in CELL_ANSWERS else "",
            self._headings.get(address),
        )

    def subject(self, row: int, column: int | None) -> str:
        """Return the subject of an answer about a cell, a whole row or a whole column."""
        sheet = self._sheet.name if len(self.sheets) > 1 else None
        return place_subject(sheet, row or None, column)

    def column_over(self, row: int, column: int) -> ColumnReading | None:
        """Return the table's column that a cell is in. Row 0 gives the topmost one."""
        found = sorted(address for address in self._columns if address.column == column)
        above = [address for address in found if address.row <= row]
        return self._columns[above[-1] if above else found[0]] if found else None

    @cached_property
    def header_row(self) -> int | None:
        """Return the row that has the headings, if there is just one."""
        rows = {address.row for address in self._headings}
        return rows.pop() if len(rows) == 1 else None

    @cached_property
    def has_one_record_per_row(self) -> bool:
        """Return False for a form, a sideways sheet, or tables that stand side by side."""
        tops = [[c.address for c in block.columns if c.address] for block in self._blocks]
        is_across = all(len({a.column for a in top}) == len(top) for top in tops)
        return is_across and len({top[0].row for top in tops if top}) == len(tops)

    @property
    def is_mostly_unused(self) -> bool:
        return self.counts["unused"] > self.counts["counted"] + self.counts["used"]

    def first_cell_of(self, question: Question) -> Spot | None:
        return self._first_cells.get((question.kind, question.subject))

    @cached_property
    def _first_cells(self) -> dict[tuple[str, str], Spot]:
        found: dict[tuple[str, str], Spot] = {}
        for selection, state in self._cells_in_question():
            for key in state.questions:
                found.setdefault(key, selection)
        return found

    @cached_property
    def first_error(self) -> Spot | None:
        wrong = (selection for selection, state in self._cells_in_question() if not state.questions)
        return next(wrong, None)

    def _cells_in_question(self) -> Iterator[tuple[Spot, CellState]]:
        for position, sheet in enumerate(self.sheets if self.counts["question"] else ()):
            for address, state in sheet:
                if state.state == "question":
                    yield Spot(position, *address), state


def _is_title(cells: list[Cell]) -> bool:
    """Return whether a row is one long or merged text, with nothing else to see."""
    first, others = cells[0], [cell for cell in cells[1:] if cell.state]
    if any(cell.text != first.text or cell.comment or cell.heads for cell in others):
        return False
    is_plain = first.state and first.state.state in ("used", "unused")
    return bool(is_plain and first.text and (others or len(first.text) > _LONGEST_LONE_CELL))


def _as_shown(text: str) -> str:
    """Return a cell's text as a spreadsheet would show it, with a date such as 2/17/26."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        with suppress(ValueError):
            day = date.fromisoformat(text)
            return f"{day.month}/{day.day}/{day:%y}"
    return text.replace(UNCOMPUTED, "")
