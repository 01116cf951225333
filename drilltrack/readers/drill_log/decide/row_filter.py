"""Decides whether a row is a drill that was held, from its status, formatting and notes."""

import re
from functools import lru_cache
from typing import NamedTuple

from drilltrack.core.text import words
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.decide.marks import (
    MAYBE_PRESENT,
    MarkReader,
    ask_if_done,
    ask_if_held,
)
from drilltrack.readers.drill_log.layout import CELLS, CREDIT, PEOPLE, Column, Layout
from drilltrack.readers.drill_log.unpivot import Line
from drilltrack.readers.drill_log.unpivot.texts import Texts
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.lexicon import fragment_regex, phrases
from drilltrack.readers.table.reading import (
    EXCUSED,
    HELD,
    IGNORE,
    NOT_HELD,
    NOT_WANTED,
    AmbiguousCell,
    LeftOut,
    Question,
    quoted,
    sheet_says,
)
from drilltrack.readers.table.tables import require_value
from drilltrack.readers.values.status import (
    cancellation_hint,
    is_blank,
    is_leave_code,
    is_observer,
    is_real_event,
    may_be_a_real_event,
    mentions_absence,
    mentions_completion,
    mentions_expiration,
    mentions_plans,
    read_status,
)

_REAL = "real-event"
_OPENS_AGAINST = re.compile(
    rf"(?i)\W*(?:{phrases('notes.before_plainly_against').pattern} )*"
    rf"{phrases('notes.plainly_against').pattern}(?![a-z])"
)
_OPENS_ABSENT = fragment_regex("absence.plainly_absent")
_OPENS_REAL = fragment_regex("notes.real")
_OVERDUE = phrases("status.overdue")
#: A longer note about an absence is probably about someone else.
_LONGEST_OWN_ABSENCE = 60
#: A longer text under "Canceled?" is a reason, even if it starts like a "No".
_LONGEST_NO = len("false")
_SHORTEST_NAME = 3


class _Signs(NamedTuple):
    """What a note suggests about its row."""

    #: `HELD` or `NOT_HELD`, whichever is more likely, if it may mean that the drill was not held.
    cancellation: str | None
    is_absence: bool
    is_not_taking_part: bool
    is_real: bool
    may_be_real: bool


_Note = tuple[Column, str, _Signs]


class RowFilter:
    """Decides which rows of one block count."""

    def __init__(
        self, marks: MarkReader, sheet: Sheet, layout: Layout, context: ImportContext
    ) -> None:
        self._marks, self._sheet, self._layout, self._context = marks, sheet, layout, context
        self._table, self._reading = context.table, context.reading
        self._is_grid = bool(layout.of(CELLS))
        self._is_by_person = layout.is_by_person
        self._statuses = layout.of("status", "signature", "void")
        self._real = layout.of(_REAL)
        self._free_text = layout.free_text
        self._undecided = [
            (c.index, c.status_question) for c in layout.columns if c.status_question
        ]
        self._crediting = layout.indexes(*CREDIT)
        self._remarks = [column.index for column in (*self._statuses, *self._free_text)]
        dated = layout.of("date", CELLS)
        self._says_done = bool(self._statuses) or (
            bool(dated) and all(mentions_completion(column.heading) for column in dated)
        )
        self._has_next = self._says_done and any(mentions_plans(c.heading) for c in layout.columns)

    def check(self, line: Line) -> bool:
        """Raise `LeftOut` if a row does not count, or `AmbiguousCell` if that is unclear.

        Otherwise, return whether the row is of a real event.
        """
        row, notes = line.row, self._notes_in(line.row)
        is_confirmed = self._is_confirmed(row)
        if not is_confirmed:
            self._check_clear_signs(line, notes)
        self._table.check_cells(self._sheet, row, self._crediting)
        if not is_confirmed:
            self._check_doubts(line, notes)
        return self._is_real(row, notes)

    def has_status(self, row: Row) -> bool:
        """Return whether a status or a signature says anything about the row."""
        return any(c.field != "void" and self._status_of(c, row) for c in self._statuses)

    def _notes_in(self, row: Row) -> list[_Note]:
        """Return the notes that may bear on whether a row counts."""
        notes = []
        for column in self._free_text:
            if (text := row.cell(column.index)) and (signs := _signs_in(text, self._is_by_person)):
                notes.append((column, text, signs))
        return notes

    def _is_confirmed(self, row: Row) -> bool:
        """Return whether the user said that a row counts, by pointing at it or at a remark."""
        if not self._table.pointed.has_any(self._sheet):
            return False
        answers = self._table.answers_about(self._sheet, row, self._remarks)
        answers.add(self._table.pointed.about_row(self._sheet, row))
        if NOT_HELD in answers or EXCUSED in answers:
            raise LeftOut(NOT_WANTED)
        return HELD in answers

    def _check_clear_signs(self, line: Line, notes: list[_Note]) -> None:
        for column in self._statuses:
            if self._status_of(column, line.row) == NOT_HELD:
                text = line.row.cell(column.index)
                content = f"says {quoted(text)}" if text else "is blank"
                raise LeftOut(f"The {quoted(column.label)} column {content}")
        for _, text, signs in notes:
            if self._is_clearly_against(line, text, signs) and self._marks.answer(text) != HELD:
                raise LeftOut(sheet_says(text))
        if line.caption.is_left_out:
            raise LeftOut("The heading or status above means not held")

    def _is_clearly_against(self, line: Line, text: str, signs: _Signs) -> bool:
        """Return whether a note marks someone absent, or cancels a row that is also incomplete."""
        is_undated = is_blank(line.texts.date) and not self._is_grid
        if self._is_by_person and not self._is_grid:
            is_marked_absent = _OPENS_ABSENT.match(text) and read_status(text)
            if is_marked_absent or (is_undated and signs.is_absence):
                return True
        if signs.cancellation != NOT_HELD:
            return False
        is_unsigned = any(
            is_blank(line.row.cell(c.index)) for c in self._statuses if c.field != "void"
        )
        is_nameless = bool(self._layout.of(*PEOPLE)) and is_blank(line.texts.people)
        # Many logs name no one, so that takes a plainer word.
        return is_unsigned or is_undated or (is_nameless and bool(_OPENS_AGAINST.match(text)))

    def _check_doubts(self, line: Line, notes: list[_Note]) -> None:
        against, unknown = line.caption.against, line.caption.unknown
        if against and (not self._says_done or mentions_expiration(against)):
            doubt = (
                f"{quoted(against)} suggests drills that were only planned or not done. "
                "Were the drills under it held?"
            )
            raise ask_if_held(against, doubt, NOT_HELD)
        doubts = [self._about_heading(unknown)] if unknown else []
        try:
            self._check_statuses(line)
            for note in notes:
                self._check_note(line, *note)
        except AmbiguousCell as own_doubt:
            doubts.append(own_doubt)
        if doubts:
            raise ExceptionGroup("row", doubts)

    def _about_heading(self, text: str) -> AmbiguousCell:
        doubt = f"{quoted(text)} is a heading above this row. What does it mean?"
        guess = ",".join(self._context.elements.guess(text))
        guess = IGNORE if self._layout.gives("elements") else guess or IGNORE
        return AmbiguousCell(Question("means", text, doubt, guess, (IGNORE, NOT_HELD), "office"))

    def _status_of(self, column: Column, row: Row) -> str | None:
        text = row.cell(column.index)
        if column.field == "void":
            is_no = read_status(text) == NOT_HELD and len(text) <= _LONGEST_NO
            return HELD if is_blank(text) or is_no else NOT_HELD
        if is_blank(text):
            usual = NOT_HELD if column.field == "status" and column.is_check_boxes else None
            return self._marks.answer(f"blank {column.label}") or usual
        meaning = self._marks.meaning(text)
        if meaning or column.field != "signature":
            return meaning
        if mentions_absence(text):
            return NOT_HELD
        return None if cancellation_hint(text) else HELD

    def _check_statuses(self, line: Line) -> None:
        """Ask about a status that is unclear or missing."""
        row = line.row
        for column in self._statuses:
            require_value(row.cell(column.index))
        # With no date either, the row is plainly still to do.
        if self._statuses and (line.texts.date or not self._layout.of("date")):
            unclear = [c for c in self._statuses if self._status_of(c, row) is None]
            for column in unclear:
                if not is_blank(text := row.cell(column.index)):
                    raise ask_if_done(text, _likely_status(column, text))
            if unclear and not self.has_status(row):
                label, is_usual = unclear[0].label, unclear[0].has_only_exceptions
                doubt = f"Does a blank under {quoted(label)} mean that the drill was done?"
                raise ask_if_held(f"blank {label}", doubt, HELD if is_usual else NOT_HELD)
        for index, question in self._undecided:
            if read_status(row.cell(index)) == NOT_HELD:
                raise AmbiguousCell(question)

    def _check_note(self, line: Line, column: Column, text: str, signs: _Signs) -> None:
        # Beside a next due date, "Overdue" is said of the next drill.
        if self._has_next and _OVERDUE.matches(text):
            return
        guess = signs.cancellation or self._guess_from_absence(column, text, signs, line.texts)
        if not guess and signs.may_be_real and column.field != "type":
            guess = None if self._is_real(line.row, self._notes_in(line.row)) else _REAL
        if not guess:
            return
        answer = self._note_answer(text)
        if answer in (NOT_HELD, EXCUSED):
            raise LeftOut(sheet_says(text))
        if answer is None:
            if signs.cancellation and self.has_status(line.row) and not _OPENS_AGAINST.match(text):
                # The status says that this drill was held, so the note is about something else.
                guess = HELD
            raise ask_if_held(text, f"{sheet_says(text)}. Should this row count as a drill?", guess)

    def _note_answer(self, text: str) -> str | None:
        return self._reading.choice("means", text, (HELD, NOT_HELD, IGNORE, _REAL, EXCUSED))

    def _guess_from_absence(
        self, column: Column, text: str, signs: _Signs, texts: Texts
    ) -> str | None:
        """Return a guess if a note may mean that someone whom the row names was absent."""
        if column.about is not None:
            return NOT_HELD if signs.is_absence else None
        if self._is_grid or not texts.people:
            return None
        is_own_absence = signs.is_absence and len(text) < _LONGEST_OWN_ABSENCE
        if self._is_by_person and (signs.is_not_taking_part or is_own_absence):
            return NOT_HELD
        possible_names = (word for word in words(text) if len(word) >= _SHORTEST_NAME)
        names_one = not set(words(texts.people)).isdisjoint(possible_names)
        return HELD if signs.is_absence and names_one else None

    def _is_real(self, row: Row, notes: list[_Note]) -> bool:
        for column in self._real:
            text = row.cell(column.index)
            if read_status(text) == HELD or _OPENS_REAL.match(text):
                return True
        return bool(notes) and any(
            signs.is_real or self._note_answer(text) == _REAL for _, text, signs in notes
        )


@lru_cache(maxsize=4096)
def _signs_in(note: str, is_about_one_person: bool) -> _Signs | None:
    """Return what a note suggests, or None if it suggests nothing."""
    signs = (
        cancellation_hint(note),
        mentions_absence(note),
        is_about_one_person and (is_observer(note) or is_leave_code(note)),
        is_real_event(note),
        may_be_a_real_event(note),
    )
    return _Signs(*signs) if any(signs) else None


def _likely_status(column: Column, text: str) -> str:
    is_against = cancellation_hint(text) or mentions_plans(text)
    is_a_grade = len(text) > 1 and not (column.has_known_heading or is_against)
    return HELD if text.lower() in MAYBE_PRESENT or is_a_grade else NOT_HELD
