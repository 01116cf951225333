"""Turns a block's rows into drills, filling in what a row lacks from its column and captions."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from functools import cache
from itertools import chain, islice
from typing import NamedTuple, TypeVar

from drilltrack.core.checks import check
from drilltrack.core.errors import UserError
from drilltrack.core.facts import Drill, Participant
from drilltrack.core.text import lookup_key
from drilltrack.readers.drill_log.blocks import Block
from drilltrack.readers.drill_log.captions import Caption
from drilltrack.readers.drill_log.columns import CELLS, PEOPLE, Column
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.continuations import Continuations
from drilltrack.readers.drill_log.details import RowDetails
from drilltrack.readers.drill_log.filling import Filler, Texts, getter
from drilltrack.readers.drill_log.layout import Layout
from drilltrack.readers.drill_log.plain_lists import CellReaders, PlainList
from drilltrack.readers.drill_log.row_filter import RowFilter
from drilltrack.readers.drill_log.sections import Sections
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.formats.tables import is_date_cell, require_value
from drilltrack.readers.table.reading import IGNORE, NOT_HELD, AmbiguousCell, Question, quoted
from drilltrack.readers.values.days import Year, looks_dated, year_in
from drilltrack.readers.values.elements import NamedElements, says_drill
from drilltrack.readers.values.names import INITIALS
from drilltrack.readers.values.status import is_blank, mentions_absence

T = TypeVar("T")
Found = list[tuple[str, Drill]]

#: A run is tried whole as a plain list, then by its parts, and those that fail row by row.
_RUN, _PART = 4000, 200
_YEAR_HEADINGS = ("year", "yr", "cy", "fy", "fiscalyear")
_COURSE = re.compile(r"(?i)course|(training|learning|activity|item) (title|name|item)")
_TOO_WIDE = (
    "The row has more cells than the header. Put quotes around any text that contains the "
    "separator, such as a comma."
)


class _Beside(NamedTuple):
    """The readers for the status, details and people that belong to one grid column."""

    row_filter: RowFilter
    details: RowDetails
    people: Callable[[Row], str]


class RowReader:
    """Reads the rows of one block."""

    def __init__(
        self,
        block: Block,
        sheet: Sheet,
        layout: Layout,
        caption: Caption,
        key: Mapping[str, str],
        import_context: ImportContext,
    ) -> None:
        self._block, self._sheet, self._layout, self._import_context = (
            block,
            sheet,
            layout,
            import_context,
        )
        self._table, self._reading = import_context.table, import_context.reading
        self._sections = Sections(sheet, layout, caption, import_context)
        self._continuations = Continuations(block, layout, import_context.reading)
        self._filler = Filler(block, sheet, layout, import_context)
        for mark, meaning in key.items():
            if INITIALS.fullmatch(mark) and import_context.is_staff(meaning, caption.office):
                import_context.reading.add_default_answer(mark, meaning)
        self._row_filter = RowFilter(key, sheet, layout, import_context)
        self._details = RowDetails(layout, import_context)
        self._grid = layout.of(CELLS)
        #: For each of a grid's columns that has others beside it that tell of it alone.
        self._beside = {
            cell: _Beside(
                RowFilter(key, sheet, view, import_context),
                RowDetails(view, import_context),
                getter([c for c in view.of(*PEOPLE) if c.about]),
            )
            for cell in {column.about for column in layout.columns if column.about}
            for view in [layout._replace(cell=cell)]
        }
        #: For saying where a bad cell is.
        self._labels = {
            "people" if c.field in PEOPLE else c.field: c.label for c in layout.columns[::-1]
        }
        heading = " ".join(column.heading for column in layout.of("elements"))
        self._heads_drills = says_drill(heading)
        self._heads_courses = not self._heads_drills and bool(_COURSE.search(heading))
        titles = (text for row in block.head.titles for text in row.texts)
        is_of_drills = says_drill(" ".join([heading, sheet.name or "", *titles]))
        #: A course or an event may be named for a hazard, and be no drill.
        self._heads_other_things = self._heads_courses or (
            "event" in heading.lower() and not is_of_drills
        )
        self._address = getter(layout.of("email") if layout.is_by_person else ())
        self._absent = getter(layout.of("absent"))
        is_surely_one = bool(self._grid or layout.of("last-name"))
        self._is_one = layout.is_by_person and (is_surely_one or None)
        self._row, self._caption = block.sample[0], caption
        # A log repeats the same few spellings on every row.
        self._office = cache(self._read_office)
        self._elements = cache(self._read_elements)
        self._years = [c for c in layout.of("") if lookup_key(c.heading) in _YEAR_HEADINGS]
        self._known_days: dict[tuple[str, Year | None], tuple[date, ...]] = {}
        readers = CellReaders(self._days, self._elements, self._office, self._details)
        self._plain_list = PlainList(layout, readers, import_context)

    def drills(self) -> Iterator[tuple[str, Drill]]:
        """Those of the rows that have nothing wrong with them and raise no question."""
        runs = iter(lambda: list(islice(self._block.rows, _RUN)), [])
        return chain.from_iterable(map(self._of_run, runs))

    def _of_run(self, rows: list[Row]) -> Found:
        is_settled = self._sections.settled is self._caption
        if is_settled and (plain := self._plain_list.drills(rows, self._caption)):
            self._filler.written(self._continuations.whole(rows[-1], self._caption), self._caption)
            return plain
        if len(rows) > _PART:
            parts = (rows[n : n + _PART] for n in range(0, len(rows), _PART))
            return [each for part in parts for each in self._of_run(part)]
        row_problems, found = self._table.row_problems, []
        for row, caption in self._sections.records(rows):
            self._row, self._caption = self._continuations.whole(row, caption), caption
            before = len(row_problems)
            own = self._of_row(self._row, caption)
            if len(row_problems) == before:
                found += own
        return found

    def _of_row(self, row: Row, caption: Caption) -> Found:
        if self._sheet.name is None and len(row.cells) > self._layout.width:
            self._table.reject(self._place, "", _TOO_WIDE)
            return []
        texts = self._filler.written(row, caption)
        marked = [column for column in self._grid if not is_blank(row.cell(column.index))]
        if self._grid and not marked:
            return []
        if self._attempt("", self._row_filter.admits, row, caption, texts) is False:
            self._note_ruled_out(texts)
            return []
        if not self._attempt("", self._filler.fill, row, texts, self._row_filter.has_status):
            return []
        if not self._grid:
            return self._drills(texts, self._attempt("date", self._days, texts["date"], row))
        found: Found = []
        for column in marked:
            own = texts | column.facts
            days = self._attempt(column, self._cell_days, column, own)
            if days == () and (
                any(a.look_up(self._sheet.appearance.marks) for a in row.addresses([column.index]))
                or column in self._beside
            ):
                self._note_ruled_out(own | {"date": own["date"] or row.cell(column.index)})
            found += self._drills(own, days, column)
        return found

    def _cell_days(self, column: Column, texts: Texts) -> tuple[date, ...]:
        text = require_value(self._row.cell(column.index))
        if not self._table.should_read(self._sheet, self._row, [column.index]):
            return ()
        if beside := self._beside.get(column):
            texts["people"] = beside.people(self._row) or texts["people"]
            if not beside.row_filter.admits(self._row, self._caption, texts):
                return ()
        if looks_dated(text, self._sheet.epoch) or (len(text) > 3 and any(map(str.isdigit, text))):
            return self._days(text, self._row, column)
        if not texts["people"] and self._import_context.is_staff(text, texts["office"]):
            texts["people"] = text
        elif not self._row_filter.is_tick(text, texts["people"], self._place):
            return ()
        if texts["date"]:
            return self._days(texts["date"], self._row)
        if self._reading.choice("means", f"undated {text}", (IGNORE, NOT_HELD)):
            self._reading.leave_out(f"{quoted(text)} has no date to go with it", self._place)
            return ()
        doubt = (
            f"{quoted(text)} is not a date, and the sheet gives no date for it. "
            "Add the date to the sheet, or ignore these cells."
        )
        raise AmbiguousCell(Question("means", f"undated {text}", doubt, IGNORE))

    def _drills(
        self, texts: Texts, days: Sequence[date] | None, cell: Column | None = None
    ) -> Found:
        """Without `days`, the rest is still read, so that every question comes at once."""
        if days == ():
            return []
        office = self._attempt("office", self._office, texts["office"])
        named = self._attempt("elements", self._elements, texts["elements"])
        if office is None or (named and not named.elements):
            return []
        beside = cell and self._beside.get(cell)
        row_filter, kept = (
            (beside.row_filter, beside.details) if beside else (self._row_filter, self._details)
        )
        is_real = self._caption.is_real or row_filter.is_real or (named and named.is_real)
        details = self._attempt("", kept.of, self._row, office, is_real, named and named.office)
        today, found = self._import_context.known.today(office), []
        for day in days or [today]:
            people = self._attempt("people", self._people, texts["people"], office, day)
            if not (named and days and details and people is not None):
                continue
            # A row of none but the absent is no evidence of a drill.
            if people or not mentions_absence(texts["people"]):
                drill = Drill(day, named.elements, people=people, **details)
                self._attempt((cell or "date") if day > today else "", check, drill, office, today)
                found.append((office, drill))
        return found

    def _people(self, text: str, office: str, day: date) -> tuple[Participant, ...]:
        if self._layout.is_own:
            return (
                () if is_blank(text) else self._import_context.known.staff(office).read(text, day)
            )
        reader, address = self._import_context.people(office), self._address(self._row)
        if address and (is_blank(text) or (reader.knows(address) and not reader.knows(text))):
            text = address
        people = reader.read(require_value(text), day, self._is_one)
        if absent := self._absent(self._row):
            away = reader.read(absent, day)
            return tuple(each for each in people if each not in away)
        return people

    def _note_ruled_out(self, texts: Texts) -> None:
        """So that a row which an earlier copy had as held is seen to have changed."""
        if texts["elements"] and looks_dated(texts["date"], self._sheet.epoch):
            with suppress(UserError):
                days = self._days(texts["date"], self._row)
                elements = self._elements(texts["elements"]).elements
                office = self._office(texts["office"] or self._filler.office_above)
                self._import_context.ruled_out.update(
                    (office, day, each) for day in days for each in elements
                )

    def _read_office(self, text: str) -> str:
        context = self._import_context.known
        answered = self._reading.answer("means", text, context.office)
        return answered or context.office(
            self._import_context.office_in(require_value(text)) or text
        )

    def _read_elements(self, text: str) -> NamedElements:
        reader = self._import_context.elements
        if self._heads_courses and reader.is_other_course(text):
            self._reading.assume(text, "not a drill")
            return NamedElements(())
        if self._heads_other_things and reader.may_not_be_a_drill(text):
            doubt = f"{quoted(text)} may not be a drill. If it is, which elements does it cover?"
            raise AmbiguousCell(reader.question(text)._replace(doubt=doubt))
        if text:
            return reader.read(require_value(text), self._heads_drills)
        titles = [text for row in self._block.head.titles for text in row.texts]
        subject = titles[-1] if titles else self._sheet.name or self._table.name
        if (answered := reader.answered(subject)) is not None:
            return NamedElements(answered)
        doubt = f"{quoted(subject)} does not name a drill. Which elements do these rows cover?"
        raise AmbiguousCell(reader.question(subject)._replace(doubt=doubt))

    def _days(self, text: str, row: Row, cell: Column | None = None) -> tuple[date, ...]:
        year = self._caption.year
        if (cell or self._years) and not is_date_cell(text):
            said = [f"{column.heading} {row.cell(column.index)}" for column in self._years]
            own = (year_in(each, quoted(each)) for each in ([cell.heading] if cell else []) + said)
            year = next(filter(None, own), year)
        # A cell that gives none is read each time, so that each is named as left out.
        if days := self._known_days.get((text, year)):
            return days
        place, import_context = self._sheet.place(row), self._import_context
        if self._row_filter.says_not_held(text, place):
            return ()
        days = import_context.days.days(
            require_value(text), place, self._sheet.epoch, year, import_context.is_staff
        )
        self._known_days[text, year] = days
        return days

    @property
    def _place(self) -> str:
        return self._sheet.place(self._row)

    def _attempt(self, where: str | Column, read: Callable[..., T], *arguments: object) -> T | None:
        """None if the cell is bad or raises a question, either of which is noted."""
        try:
            return read(*arguments)
        except (UserError, ExceptionGroup) as error:
            label = (
                where.label if isinstance(where, Column) else where and self._labels.get(where, "")
            )
            self._table.reject(self._place, label, error)
            return None
