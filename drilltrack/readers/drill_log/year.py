"""Gathers what a grid says about the office's year: its drills, due dates, changes and excusals."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

from drilltrack.core.checks import check
from drilltrack.core.errors import UserError
from drilltrack.core.exchange.sheet_year import SheetDrill, SheetExcusal
from drilltrack.core.facts import Drill
from drilltrack.core.text import one_line, tidy
from drilltrack.readers.drill_log.captions import Caption
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.decide.cell_readers import CellReaders
from drilltrack.readers.drill_log.decide.entries import Entry, Excused
from drilltrack.readers.drill_log.layout import CELLS, PEOPLE, Column, Layout
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.table.cell_states import CellState
from drilltrack.readers.table.reading import LeftOut, quoted
from drilltrack.readers.table.tables import require_value
from drilltrack.readers.values.days import is_month, looks_dated
from drilltrack.readers.values.status import is_blank, is_not_applicable

#: A month and day that are in both the calendar year and the fiscal year of the same number.
_MIDYEAR = 6, 30


class GridYear:
    """Collects one block's accepted entries, and then reads the rows that are about its columns."""

    def __init__(
        self,
        sheet: Sheet,
        layout: Layout,
        caption: Caption,
        read: CellReaders,
        context: ImportContext,
    ) -> None:
        self._sheet, self._layout, self._caption = sheet, layout, caption
        self._read, self._context = read, context
        #: Each grid column's records, by office.
        self._records = defaultdict[Column, dict[str, list[Drill]]](dict)
        self._due: dict[Column, date] = {}

    def add(self, entry: Entry) -> None:
        if entry.cell:
            self._records[entry.cell].setdefault(entry.office, []).extend(entry.drills)

    def changes(self, rows: Sequence[Row]) -> Iterator[tuple[str, Drill]]:
        """Yield each change to operations, on a copy of its column's earliest record."""
        for row, column, text in self._cells_in(rows, "Changes to operations"):
            try:
                if len(self._records[column]) != 1:
                    raise LeftOut(f"{quoted(column.label)} has no record to keep the change on")
                [(office, records)] = self._records[column].items()
                first = min(records, key=lambda record: record.date)
                record = replace(first, changes=tidy(require_value(text)))
                check(record, office, self._context.known.today(office))
            except (LeftOut, UserError) as why:
                self._set_aside(row, column, why)
            else:
                self._mark(row, [column.index], "A change to operations")
                yield office, record

    def drills(self) -> Iterator[SheetDrill]:
        """Yield the columns of a grid that has people down the side and drills across the top."""
        if not self._layout.of(*PEOPLE):
            return
        for column in self._layout.of(CELLS):
            if "elements" not in column.facts:
                continue
            for office in self._offices():
                records = self._records[column].get(office, [])
                days = tuple(sorted({each.date for each in records if each.type != "real-event"}))
                elements = records[0].elements if records else self._elements(column, office)
                title = column.title or self._context.known.rulebook.names_of(elements)
                due = self._due.get(column)
                if elements:
                    people = frozenset(person for each in records for person in each.people)
                    in_year = self._in_year(office)
                    yield SheetDrill(office, title, elements, in_year, due, days, people)

    def excusals(self, cells: Iterable[Excused]) -> Iterator[SheetExcusal]:
        for row, cell, office, people, elements in cells:
            text, records = one_line(row.cell(cell.index)), self._records[cell].get(office, [])
            first_day = min((record.date for record in records), default=None)
            in_year = self._due.get(cell) or first_day or self._in_year(office)
            for person in people:
                reason = text or "Excused on the sheet"
                yield SheetExcusal(
                    office, person, elements, in_year, reason, is_not_applicable(text)
                )

    def _offices(self) -> list[str]:
        offices = {office for by_office in self._records.values() for office in by_office}
        if not offices:
            # A sheet that no one has filled in yet still names the drills.
            with suppress(UserError):
                return [self._read.office(self._caption.office)]
        return sorted(offices)

    def _elements(self, column: Column, office: str) -> tuple[str, ...]:
        with suppress(LeftOut, UserError):
            return self._read.elements(column.facts["elements"], column, office).elements
        return ()

    def _in_year(self, office: str) -> date:
        """Return a day in the sheet's year, going by its title, or else by its latest record."""
        if year := self._context.reading.year or (self._caption.year and self._caption.year.number):
            return date(year, *_MIDYEAR)
        records = (each for column in self._records.values() for each in column.get(office, ()))
        return max((each.date for each in records), default=self._context.known.today(office))

    def read_due_dates(self, rows: Sequence[Row]) -> None:
        """Read the due dates in the columns' headings, and in some rows."""
        for column in self._layout.of(CELLS):
            if due := self._due_in_heading(column):
                self._due[column] = due
        for row, column, text in self._cells_in(rows, "Due dates"):
            try:
                if not (looks_dated(text, self._sheet.epoch) or is_month(text)):
                    raise LeftOut(f"{quoted(text)} is not a due date")
                self._due[column] = self._read.days(text, row, self._caption.year, column)[-1]
            except (LeftOut, UserError) as why:
                self._set_aside(row, column, why)
            else:
                self._mark(row, [column.index], "Due")

    def _due_in_heading(self, column: Column) -> date | None:
        if not column.due:
            return None
        heading = Row(1, [column.heading])
        try:
            return self._read.days(column.due, heading, self._caption.year, column)[-1]
        except (LeftOut, UserError):
            self._context.table.warn(f"The due date in {quoted(column.label)} could not be read.")
            return None

    def _cells_in(self, rows: Sequence[Row], meaning: str) -> Iterator[tuple[Row, Column, str]]:
        """Yield the filled grid cells of some rows, and mark each row's label with its meaning."""
        for row in rows:
            self._mark(row, self._layout.indexes(*PEOPLE, "office"), meaning)
            for column in self._layout.of(CELLS):
                if not is_blank(text := row.cell(column.index)):
                    yield row, column, text

    def _set_aside(self, row: Row, column: Column, why: Exception) -> None:
        self._context.table.set_aside(self._sheet, row, [column.index], column.label, why)

    def _mark(self, row: Row, columns: list[int], note: str) -> None:
        self._context.reading.mark(self._sheet, row.addresses(columns), CellState("used", note))
