"""Reads one cell of a grid, which may be a date, a check mark, a name or a reason to be excused."""

from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.decide.marks import MarkReader
from drilltrack.readers.drill_log.layout import Column
from drilltrack.readers.drill_log.unpivot.texts import Texts
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.table.reading import (
    EXCUSED,
    HELD,
    IGNORE,
    NOT_HELD,
    AmbiguousCell,
    LeftOut,
    Question,
    as_word,
    quoted,
)
from drilltrack.readers.table.tables import require_value
from drilltrack.readers.values.dates import read_date
from drilltrack.readers.values.days import looks_dated, split_dates
from drilltrack.readers.values.status import is_leave_note, is_not_applicable

#: A shorter text with a digit in it, such as "1" or "1.0", is a check mark.
_SHORTEST_MISTYPED_DATE = 4


class GridCells:
    def __init__(self, marks: MarkReader, sheet: Sheet, context: ImportContext) -> None:
        self._marks, self._sheet, self._context = marks, sheet, context
        self._table, self._reading = context.table, context.reading

    def is_excusal(self, row: Row, column: Column, texts: Texts) -> bool:
        """Return whether the user chose to keep a cell as an excusal. Raise to offer that."""
        text = row.cell(column.index)
        pointed = self._table.answers_about(self._sheet, row, [column.index])
        if not pointed.isdisjoint((EXCUSED, HELD, NOT_HELD)):
            return EXCUSED in pointed
        answer = self._reading.choice("means", text, (EXCUSED, HELD, NOT_HELD, IGNORE))
        is_offered = self._context.creates_drills and texts.people and not looks_dated(text)
        if answer is None and is_offered and (is_not_applicable(text) or is_leave_note(text)):
            how_long = "from now on" if is_not_applicable(text) else "for this period"
            doubt = (
                f"Should the people marked {quoted(text)} be excused from those drills {how_long}?"
            )
            raise AmbiguousCell(Question("means", text, doubt, EXCUSED, (EXCUSED, IGNORE)))
        return answer == EXCUSED

    def dated(self, row: Row, column: Column, texts: Texts) -> Texts:
        """Return the texts with the cell's date or name. Raise if it does not say "done"."""
        text = require_value(row.cell(column.index))
        is_confirmed = HELD in self._table.answers_about(self._sheet, row, [column.index])
        if is_confirmed and (dates := split_dates(text)[0]):
            return texts._replace(date=", ".join(dates))
        if self.has_own_date(text):
            return texts._replace(date=text)
        if not texts.people and self._context.is_staff(text, texts.office):
            texts = texts._replace(people=text)
        elif not is_confirmed:
            self._marks.require_check_mark(text, texts.people)
        if texts.date:
            return texts
        day = self._table.pointed.about_this_file(_subject_for(column), _read_day, self._sheet.name)
        if day and day != IGNORE:
            return texts._replace(date=day)
        if day or self._reading.choice("means", f"undated {text}", (IGNORE, NOT_HELD)):
            raise LeftOut(f"{quoted(text)} has no date to go with it")
        raise AmbiguousCell(self._ask_for_date(row, column, texts, is_confirmed))

    def has_own_date(self, text: str) -> bool:
        is_mistyped = len(text) >= _SHORTEST_MISTYPED_DATE and any(map(str.isdigit, text))
        return is_mistyped or looks_dated(text, self._sheet.epoch)

    def _ask_for_date(self, row: Row, column: Column, texts: Texts, is_confirmed: bool) -> Question:
        """Ask about this cell alone, unless its whole column is check marks."""
        text, [address, *_] = row.cell(column.index), row.addresses([column.index])
        if column.has_dates or is_confirmed:
            whose = f"{texts.people or texts.office or texts.elements} has {quoted(text)}"
            doubt = f"{whose} but no date for {column.label}. When was it done?"
            subject = self._table.pointed.subject(self._sheet, *address)
            return Question("means", subject, doubt, IGNORE, (IGNORE,), "date")
        if self._context.creates_drills:
            doubt = f"{quoted(column.label)} has check marks but no date. When was it held?"
            return Question("means", _subject_for(column), doubt, IGNORE, (IGNORE,), "date")
        doubt = (
            f"{quoted(text)} is not a date, and the sheet gives no date for it. "
            "Add a date to the cell or its heading, or ignore these cells."
        )
        return Question("means", f"undated {text}", doubt, IGNORE)


def _subject_for(column: Column) -> str:
    return f"check marks under {column.label}"


def _read_day(answer: str) -> str:
    return IGNORE if as_word(answer) in (IGNORE, NOT_HELD) else read_date(answer).isoformat()
