"""What a line gives if it is accepted, and how its cells are accounted for either way."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from drilltrack.core.facts import Drill, Participant, names_on
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.layout import CELLS, MAKE_UP, PEOPLE, Column, Layout
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.table.cell_states import CellState
from drilltrack.readers.table.reading import IGNORE

_USED = CellState("used")


class Entry(NamedTuple):
    """A row of a list, or one cell of a grid, that is ready to count."""

    row: Row
    #: The columns that give the credit.
    columns: Sequence[int]
    #: The grid column, if it is one cell.
    cell: Column | None
    office: str
    #: One for each date.
    drills: list[Drill]


class Excused(NamedTuple):
    """A cell of a grid that the user chose to keep as an excusal."""

    row: Row
    cell: Column
    office: str
    people: list[Participant]
    elements: tuple[str, ...]


class Tally:
    """Gives the cells of one block their states, if the check page is going to show them."""

    def __init__(self, sheet: Sheet, layout: Layout, context: ImportContext) -> None:
        self._sheet, self._layout, self._reading = sheet, layout, context.reading

    def with_unsure_columns_marked(self, rows: Iterable[Row]) -> Iterator[Row]:
        unsure = [(c.index, c.question) for c in self._layout.columns if c.question]
        for row in rows:
            for index, question in unsure:
                self._mark(row, [index], question)
            yield row

    def count(self, entry: Entry) -> None:
        if self._reading.cells:
            drills = tuple((entry.office, drill) for drill in entry.drills)
            self._mark(entry.row, entry.columns, CellState("counted", drills=drills))
            self._mark_supporting(entry.row, entry.cell, names_on(entry.drills[0]))

    def excuse(self, excused: Excused) -> None:
        self._mark(excused.row, [excused.cell.index], CellState("used", "Excused"))
        self._mark_supporting(excused.row, excused.cell, [each.name for each in excused.people])

    def hold_up(
        self, row: Row, columns: Sequence[int], cell: Column | None, reasons: list[CellState]
    ) -> None:
        """Mark the cells that would give credit, if it were not for some questions or errors."""
        for reason in reasons:
            self._mark(row, columns, reason)
        self._mark_supporting(row, cell, [])

    def _mark_supporting(self, row: Row, cell: Column | None, names: list[str]) -> None:
        """Mark the other cells that an entry draws on, such as its row's name and notes."""
        for column in self._layout.columns:
            is_own = column.about is None or (cell and column.about == cell.index)
            if is_own and column.field not in (CELLS, IGNORE, MAKE_UP):
                is_name = names and column.field in PEOPLE
                state = CellState("used", "; ".join(names)) if is_name else _USED
                self._mark(row, [column.index], state)

    def _mark(self, row: Row, columns: Iterable[int], state: CellState) -> None:
        self._reading.mark(self._sheet, row.addresses(columns), state)
