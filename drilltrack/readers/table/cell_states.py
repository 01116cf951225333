"""What became of each cell of a file, for the check page."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Literal, NamedTuple

from drilltrack.core.facts import Drill
from drilltrack.readers.formats.sheets import Address, Row, Sheet

State = Literal["unused", "used", "counted", "question"]

ROWS_PER_PAGE = 100
#: A cell can play a part in several entries, as a name does in a grid. The highest rank wins.
_RANKS: dict[State, int] = {"unused": 0, "used": 1, "counted": 2, "question": 3}


class CellState(NamedTuple):
    state: State
    #: What the cell was read as, why it was not used, or what is wrong with it.
    note: str = ""
    #: The kind and subject of each question that it waits on. A cell that is simply wrong has none.
    questions: tuple[tuple[str, str], ...] = ()
    #: The records that a counted cell of a drill log gives, each with its office.
    drills: tuple[tuple[str, Drill], ...] = ()


NOT_USED = CellState("unused")


class SheetPage(NamedTuple):
    """One page of a long sheet. Both numbers count from 0."""

    sheet: int = 0
    page: int = 0


def page_of(row: int) -> int:
    return (row - 1) // ROWS_PER_PAGE


@lru_cache(maxsize=1024)
def _without_details(state: State, questions: tuple[tuple[str, str], ...]) -> CellState:
    """Return a state that the cells of other pages share, so that a long file fits in memory."""
    return CellState(state, questions=questions)


class SheetStates:
    """The state of every cell in one sheet that has a value, a fill or a comment."""

    def __init__(self, sheet: Sheet, shown_page: int | None) -> None:
        self.name, self.appearance = sheet.name, sheet.appearance
        self._shown_page = shown_page
        #: By row number, and then by column. A cell with nothing to see has None.
        self.rows: dict[int, list[CellState | None]] = {}
        #: The text of the rows on the page that is shown, by row number.
        self.texts: dict[int, list[str]] = {}
        for by_cell in (sheet.appearance.fills, sheet.appearance.comments):
            for number, columns in by_cell.items():
                self.add(number, columns)

    def add(self, number: int, columns: Iterable[int]) -> None:
        """Start these cells as not used."""
        states = self.rows.setdefault(number, [])
        for column in columns:
            states.extend([None] * (column + 1 - len(states)))
            states[column] = states[column] or NOT_USED

    def add_row(self, row: Row) -> None:
        self.add(row.number, (column for column, text in enumerate(row.cells) if text))
        if page_of(row.number) == self._shown_page:
            self.texts[row.number] = row.cells

    def get(self, address: Address) -> CellState | None:
        states = self.rows.get(address.row, ())
        return states[address.column] if address.column < len(states) else None

    def mark(self, address: Address, new: CellState) -> None:
        old = self.get(address)
        if old is None:
            return
        if page_of(address.row) != self._shown_page:
            new = _without_details(new.state, new.questions)
        if old.state == new.state and old is not NOT_USED:
            questions = tuple(dict.fromkeys(old.questions + new.questions))
            if new.drills or questions != old.questions:
                merged = old._replace(questions=questions, drills=old.drills + new.drills)
                self.rows[address.row][address.column] = merged
        elif _RANKS[new.state] >= _RANKS[old.state]:
            self.rows[address.row][address.column] = new

    def __iter__(self) -> Iterator[tuple[Address, CellState]]:
        for number in sorted(self.rows):
            for column, state in enumerate(self.rows[number]):
                if state:
                    yield Address(number, column), state


class CellStates:
    """The state of every cell in a file. Each starts as not used, until a reader marks it."""

    def __init__(self, shown: SheetPage) -> None:
        self.shown = shown
        self.sheets: dict[str | None, SheetStates] = {}

    def watch(self, sheet: Sheet) -> Sheet:
        """Return the same sheet, but take note of each row as it is read."""
        is_shown = len(self.sheets) == self.shown.sheet
        states = self.sheets[sheet.name] = SheetStates(sheet, self.shown.page if is_shown else None)

        def rows() -> Iterator[Row]:
            for row in sheet.rows:
                states.add_row(row)
                yield row

        return sheet._replace(rows=rows())

    def mark(self, sheet: Sheet, addresses: Iterable[Address], state: CellState) -> None:
        states = self.sheets[sheet.name]
        for address in addresses:
            states.mark(address, state)

    def counts(self) -> Counter[State]:
        rows = (states for sheet in self.sheets.values() for states in sheet.rows.values())
        return Counter(state.state for states in rows for state in states if state)
