"""Reads the texts of one block's lines as days, elements, offices and people."""

from datetime import date
from functools import cache

from drilltrack.core.facts import Participant
from drilltrack.core.text import lookup_key
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.layout import CELLS, Column, Layout
from drilltrack.readers.drill_log.unpivot.texts import getter
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.lexicon import fragment_regex, word_set
from drilltrack.readers.table.blocks import Block
from drilltrack.readers.table.reading import (
    HELD,
    NOT_HELD,
    AmbiguousCell,
    LeftOut,
    quoted,
    sheet_says,
)
from drilltrack.readers.table.tables import is_date_cell, require_value
from drilltrack.readers.values.days import Year, year_in
from drilltrack.readers.values.elements import NamedElements, says_drill
from drilltrack.readers.values.status import is_blank, read_status

_YEAR_HEADINGS = word_set("log_headings.years")
_COURSE = fragment_regex("log_headings.courses")
_EVENT = fragment_regex("log_headings.events")


class CellReaders:
    """Each method raises `AmbiguousCell` if it is unsure, and `LeftOut` if there is no drill."""

    def __init__(self, block: Block, sheet: Sheet, layout: Layout, context: ImportContext) -> None:
        self._sheet, self._layout, self._context = sheet, layout, context
        self._reading = context.reading
        self._titles = [text for row in block.head.titles for text in row.texts]
        heading = " ".join(column.heading for column in layout.of("elements"))
        self._heads_drills = says_drill(heading)
        self._heads_courses = not self._heads_drills and bool(_COURSE.search(heading))
        is_of_drills = says_drill(" ".join([heading, sheet.name or "", *self._titles]))
        #: A course or an event may be named for a hazard and still not be a drill.
        self._heads_other_things = self._heads_courses or (
            bool(_EVENT.search(heading)) and not is_of_drills
        )
        self._address = getter(layout.of("email") if layout.is_by_person else ())
        is_surely_one = bool(layout.of(CELLS, "last-name"))
        self._is_one = layout.is_by_person and (is_surely_one or None)
        self._years = [c for c in layout.of("") if lookup_key(c.heading) in _YEAR_HEADINGS]
        # A log repeats the same few spellings on every row.
        self.office = cache(self._read_office)
        self._elements = cache(self._read_elements)
        self._known_days: dict[tuple[str, Year | None], tuple[date, ...]] = {}

    def days(
        self, text: str, row: Row, year: Year | None, cell: Column | None = None
    ) -> tuple[date, ...]:
        """Return one or more days. `year` is for a date whose own row or column gives none."""
        if (cell or self._years) and not is_date_cell(text):
            year = self._own_year(row, cell) or year
        if (text, year) not in self._known_days:
            self._known_days[text, year] = self._read_days(text, row, year)
        return self._known_days[text, year]

    def elements(self, text: str, cell: Column | None, office: str | None) -> NamedElements:
        """Return what a row's text or a grid's column covers. `office` is None if it is unclear."""
        if cell and cell.elements:
            return NamedElements(cell.elements)
        # A grid's column has element ids in its facts, so its own words are in its heading.
        title = cell.heading if cell and "elements" in cell.facts else text
        named = self._elements(text)
        return self._context.elements.for_office(named, title, office) if office else named

    def people(self, text: str, row: Row, office: str, day: date) -> tuple[Participant, ...]:
        if self._layout.is_own:
            return () if is_blank(text) else self._context.known.staff(office).read(text, day)
        reader, address = self._context.people(office), self._address(row)
        if address and (is_blank(text) or (reader.knows(address) and not reader.knows(text))):
            text = address
        return reader.read(require_value(text), day, self._is_one)

    def absentees(self, text: str, office: str, day: date) -> tuple[Participant, ...]:
        return self._context.people(office).read(require_value(text), day)

    def _own_year(self, row: Row, cell: Column | None) -> Year | None:
        texts = [f"{column.heading} {row.cell(column.index)}" for column in self._years]
        years = (year_in(text, quoted(text)) for text in ([cell.heading] if cell else []) + texts)
        return next(filter(None, years), None)

    def _read_days(self, text: str, row: Row, year: Year | None) -> tuple[date, ...]:
        is_word = not text[:1].isdigit() and self._reading.choice("means", text, (HELD,)) is None
        if is_word and read_status(text) == NOT_HELD:
            raise LeftOut(sheet_says(text))
        place, epoch = self._sheet.place(row), self._sheet.epoch
        days = self._context.days.days(
            require_value(text), place, epoch, year, self._context.is_staff
        )
        if not days:
            raise LeftOut(sheet_says(text), is_routine=True)
        return days

    def _read_office(self, text: str) -> str:
        known = self._context.known
        answered = self._reading.answer("means", text, known.office)
        return answered or known.office(self._context.office_in(require_value(text)) or text)

    def _read_elements(self, text: str) -> NamedElements:
        named = self._elements_in(text) if text else self._elements_of_block()
        if not named.elements:
            raise LeftOut(f"{quoted(text or self._block_name)} is not a drill", is_routine=True)
        return named

    def _elements_in(self, text: str) -> NamedElements:
        reader = self._context.elements
        if self._heads_courses and reader.is_other_course(text):
            self._reading.assume(text, "not a drill")
            return NamedElements(())
        if self._heads_other_things and reader.may_not_be_a_drill(text):
            doubt = f"{quoted(text)} may not be a drill. If it is, which elements does it cover?"
            raise AmbiguousCell(reader.question(text)._replace(doubt=doubt))
        return reader.read(require_value(text), self._heads_drills)

    def _elements_of_block(self) -> NamedElements:
        """Return the user's answer for a block in which nothing names a drill."""
        reader, subject = self._context.elements, self._block_name
        if (answered := reader.answered(subject)) is not None:
            return NamedElements(answered)
        doubt = f"{quoted(subject)} does not name a drill. Which elements do these rows cover?"
        raise AmbiguousCell(reader.question(subject)._replace(doubt=doubt))

    @property
    def _block_name(self) -> str:
        return self._titles[-1] if self._titles else self._sheet.name or self._context.table.name
