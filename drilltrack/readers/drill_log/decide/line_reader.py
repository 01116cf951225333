"""Accepts, skips or asks about each line of a block."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import NamedTuple, TypeVar

from drilltrack.core.checks import check
from drilltrack.core.errors import UserError
from drilltrack.core.facts import Drill, Participant
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.decide.blanks import BlankFiller
from drilltrack.readers.drill_log.decide.cell_readers import CellReaders
from drilltrack.readers.drill_log.decide.details import RowDetails
from drilltrack.readers.drill_log.decide.entries import Entry, Excused, Tally
from drilltrack.readers.drill_log.decide.grid_cells import GridCells
from drilltrack.readers.drill_log.decide.marks import MarkReader
from drilltrack.readers.drill_log.decide.row_filter import RowFilter
from drilltrack.readers.drill_log.layout import CREDIT, MAKE_UP, PEOPLE, Column, Layout
from drilltrack.readers.drill_log.unpivot import Line
from drilltrack.readers.drill_log.unpivot.texts import Getter, Texts, getter
from drilltrack.readers.formats.sheets import Sheet
from drilltrack.readers.table.cell_states import CellState
from drilltrack.readers.table.reading import LeftOut, quoted
from drilltrack.readers.values.days import looks_dated
from drilltrack.readers.values.status import is_blank, mentions_absence

T = TypeVar("T")

_TOO_WIDE = (
    "The row has more cells than the header. Put quotes around any text that contains the "
    "separator, such as a comma."
)


class _Beside(NamedTuple):
    """The readers for the status, details and people that belong to one grid column."""

    row_filter: RowFilter
    details: RowDetails
    people: Getter


class LineReader:
    """Reads the lines of one block.

    A line that is skipped raises `LeftOut`. A question or an error does not stop the reading, so
    that the user gets them all at once, but it keeps the entry from being accepted.
    """

    def __init__(
        self,
        sheet: Sheet,
        layout: Layout,
        key: Mapping[str, str],
        read: CellReaders,
        context: ImportContext,
    ) -> None:
        self._sheet, self._layout, self._read, self._context = sheet, layout, read, context
        self._table, self._tally = context.table, Tally(sheet, layout, context)
        marks = MarkReader(key, context.reading)
        self._row_filter = RowFilter(marks, sheet, layout, context)
        self._blanks = BlankFiller(layout, context)
        self._details = RowDetails(sheet, layout, context)
        self._grid_cells = GridCells(marks, sheet, context)
        self._beside = {
            view.seen_from: _Beside(
                RowFilter(marks, sheet, view, context),
                RowDetails(sheet, view, context),
                getter([column for column in view.of(*PEOPLE) if column.about is not None]),
            )
            for index in {column.about for column in layout.columns} - {None}
            for view in [replace(layout, seen_from=index)]
        }
        #: The first column of each field, for saying where a bad cell is.
        self._columns = {
            "people" if column.field in PEOPLE else column.field: column
            for column in reversed(layout.columns)
        }
        self._crediting = layout.indexes(*CREDIT)
        self._absent, self._make_up = getter(layout.of("absent")), getter(layout.of(MAKE_UP))
        #: The questions and errors that hold up the entry that is being read.
        self._objections: list[CellState] = []
        self.excused: list[Excused] = []

    def entries(self, line: Line) -> list[Entry]:
        """Return what a line gives that has nothing wrong with it and raises no question."""
        self._objections = []
        try:
            return self._entries(line)
        except (LeftOut, UserError) as why:
            self._table.set_aside(self._sheet, line.row, None, "", why)
            return []

    def _entries(self, line: Line) -> list[Entry]:
        if self._sheet.name is None and len(line.row.cells) > self._layout.width:
            raise UserError(_TOO_WIDE)
        try:
            is_real = bool(self._attempt(line, None, self._row_filter.check, line))
        except LeftOut:
            self._note_ruled_out(line, line.texts)
            raise
        if self._objections:
            self._tally.hold_up(line.row, range(len(line.row.cells)), None, self._objections)
        texts = self._blanks.filled(line, self._row_filter.has_status)
        if line.cells:
            return self._grid_entries(line._replace(texts=texts), is_real)
        return self._list_entries(line, texts, is_real)

    def _list_entries(self, line: Line, texts: Texts, is_real: bool) -> list[Entry]:
        days = self._days(line, self._columns.get("date"), texts.date)
        entries = self._entry(line, texts, days, is_real, self._crediting)
        make_up = self._make_up(line.row)
        if make_up and not (is_blank(make_up) or is_blank(self._absent(line.row))):
            columns = self._layout.indexes(MAKE_UP, "absent")
            try:
                days = self._days(line, self._columns[MAKE_UP], make_up)
                entries += self._entry(line, texts, days, is_real, columns, is_make_up=True)
            except LeftOut as why:
                self._table.set_aside(self._sheet, line.row, columns, "", why)
        return entries

    def _grid_entries(self, line: Line, is_real: bool) -> list[Entry]:
        about_row, entries = self._objections, []
        for cell in line.cells:
            self._objections = list(about_row)
            try:
                entries += self._cell_entry(line, cell, is_real)
            except LeftOut as why:
                self._table.set_aside(self._sheet, line.row, [cell.index], cell.label, why)
        return entries

    def _cell_entry(self, line: Line, cell: Column, is_real: bool) -> list[Entry]:
        row, texts, days = line.row, line.texts_of(cell), None
        if beside := self._beside.get(cell.index):
            texts = texts._replace(people=beside.people(row) or texts.people)
        try:
            if self._grid_cells.is_excusal(row, cell, texts):
                self._excuse(line, cell, texts)
                return []
            is_real = self._check_cell(line._replace(texts=texts), cell) or is_real
            texts = self._grid_cells.dated(row, cell, texts)
            days = self._read.days(texts.date, row, line.caption.year, cell)
        except (UserError, ExceptionGroup) as error:
            self._object(line, cell, error)
        return self._entry(line, texts, days, is_real, [cell.index], cell)

    def _check_cell(self, line: Line, cell: Column) -> bool:
        """Do for one cell of a grid what `RowFilter.check` does for a row."""
        beside = self._beside.get(cell.index)
        try:
            self._table.check_cells(self._sheet, line.row, [cell.index])
            return bool(beside and beside.row_filter.check(line))
        except LeftOut:
            day = line.texts.date or line.row.cell(cell.index)
            self._note_ruled_out(line, line.texts._replace(date=day), cell)
            raise

    def _entry(
        self,
        line: Line,
        texts: Texts,
        days: Sequence[date] | None,
        is_real: bool,
        columns: Sequence[int],
        cell: Column | None = None,
        is_make_up: bool = False,
    ) -> list[Entry]:
        """Return the entry, or nothing if anything holds it up. `days` is None if the date does."""
        row, drills = line.row, []
        office = self._attempt(line, self._columns.get("office"), self._read.office, texts.office)
        named = self._attempt(
            line, self._columns.get("elements"), self._read.elements, texts.elements, cell, office
        )
        if office:
            beside = cell and self._beside.get(cell.index)
            is_real = is_real or line.caption.is_real or bool(named and named.is_real)
            read_details = (beside.details if beside else self._details).of
            details = self._attempt(line, None, read_details, row, office, is_real, named)
            today = self._context.known.today(office)
            for day in days or [today]:
                people = self._people(line, texts, office, day, is_make_up)
                if named and days and details and people is not None:
                    drills.append(Drill(day, named.elements, people=people, **details))
                    cause = (cell or self._columns.get("date")) if day > today else None
                    self._attempt(line, cause, check, drills[-1], office, today)
        if office and not self._objections:
            return [Entry(row, columns, cell, office, drills)]
        self._tally.hold_up(row, columns, cell, self._objections)
        return []

    def _excuse(self, line: Line, cell: Column, texts: Texts) -> None:
        office = self._read.office(texts.office)
        elements = self._read.elements(texts.elements, cell, office).elements
        people = self._people(line, texts, office, self._context.known.today(office), False)
        if people is None or self._objections:
            self._tally.hold_up(line.row, [cell.index], cell, self._objections)
        elif staff := [each for each in people if each.person]:
            self.excused.append(Excused(line.row, cell, office, staff, elements))
            self._tally.excuse(self.excused[-1])
        else:
            raise LeftOut("Only someone on the staff list can be excused")

    def _days(self, line: Line, column: Column | None, text: str) -> tuple[date, ...] | None:
        return self._attempt(line, column, self._read.days, text, line.row, line.caption.year)

    def _people(
        self, line: Line, texts: Texts, office: str, day: date, is_make_up: bool
    ) -> tuple[Participant, ...] | None:
        """Return who gets credit, or None if there is a question about that."""
        row, read, absentees = line.row, self._read, self._absent(line.row)
        absent: tuple[Participant, ...] | None = ()
        if absentees:
            column = self._columns["absent"]
            absent = self._attempt(line, column, read.absentees, absentees, office, day)
        if is_make_up:
            if absent == ():
                raise LeftOut("No one is listed as absent", is_routine=True)
            return absent
        column_of_names = self._columns.get("people")
        people = self._attempt(line, column_of_names, read.people, texts.people, row, office, day)
        if people == () and mentions_absence(texts.people):
            # A row that names only the absent is no evidence of a drill.
            raise LeftOut(f"{quoted(texts.people)} names no one who took part", is_routine=True)
        if people and absent:
            return tuple(each for each in people if each not in absent)
        return people

    def _note_ruled_out(self, line: Line, texts: Texts, cell: Column | None = None) -> None:
        """Note a drill that was not held, in case an earlier copy of the sheet said that it was."""
        if texts.elements and looks_dated(texts.date, self._sheet.epoch):
            with suppress(UserError, LeftOut):
                days = self._read.days(texts.date, line.row, line.caption.year)
                office = self._read.office(texts.office or line.above.office)
                self._context.rule_out(
                    office, days, self._read.elements(texts.elements, cell, office).elements
                )

    def _attempt(
        self, line: Line, column: Column | None, read: Callable[..., T], *arguments: object
    ) -> T | None:
        """Return what `read` does, or None if it finds an error or has a question."""
        try:
            return read(*arguments)
        except (UserError, ExceptionGroup) as error:
            self._object(line, column, error)
            return None

    def _object(self, line: Line, column: Column | None, error: Exception) -> None:
        columns, label = ([column.index], column.label) if column else ([], "")
        self._objections += self._table.set_aside(self._sheet, line.row, columns, label, error)
