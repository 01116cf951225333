"""Decides whether a row is a drill that was held, from its status, formatting and notes."""

import re
from collections.abc import Mapping

from drilltrack.core.text import lookup_key, words
from drilltrack.readers.drill_log.captions import Caption
from drilltrack.readers.drill_log.columns import CELLS, PEOPLE, Column
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.filling import Texts
from drilltrack.readers.drill_log.layout import Layout
from drilltrack.readers.drill_log.legends import status_in_key
from drilltrack.readers.drill_log.status_columns import status_question
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.formats.tables import require_value
from drilltrack.readers.table.reading import (
    HELD,
    IGNORE,
    NOT_HELD,
    AmbiguousCell,
    Question,
    quoted,
    sheet_says,
)
from drilltrack.readers.values.names import are_initials_of
from drilltrack.readers.values.status import (
    ABSENCE_KEYS,
    cancellation_hint,
    is_blank,
    is_called_off,
    is_check_mark,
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
    r"(?i)\W*(?:(?:the|drill|was) )*"
    r"(?:cancell?ed"  # codespell:ignore cancell
    r"|postponed|scrubbed|called off|rescheduled|planned|scheduled|not |did ?n)"
)
#: A cheap first look, since most notes have none of the words that matter.
_MAY_MATTER = re.compile(
    r"cancel|postpon|scrub|call|sched|not|never|n't|plan|pend|tentat|upcom|defer|skip|void"
    r"|incomp|overdue|progress|absen|show|leave|sick|excus|miss|unable|real|actual"
    r"|observ|evaluat|facilitat|proctor|instructor|controller"  # codespell:ignore observ
    r"|n’t|ed out|on hold|moved|pushed|bumped|delayed|put off|vacation"
    r"|abort|no drill|make.?up|out of|day off"
)
# Apart, since an anchor among the words would make the search for them twice as slow.
_GAP = r"[^a-z0-9\n]*"
_ABSENCE_KEY = re.compile(f"(?m)^{_GAP}(?:{'|'.join(map(_GAP.join, sorted(ABSENCE_KEYS)))}){_GAP}$")


class RowFilter:
    """Decides which rows of one block count."""

    def __init__(
        self, key: Mapping[str, str], sheet: Sheet, layout: Layout, import_context: ImportContext
    ) -> None:
        self._sheet, self._layout, self._import_context = sheet, layout, import_context
        self._reading = import_context.reading
        self._statuses = layout.of("status", "signature", "void")
        #: Columns of nothing but check marks, where a blank is a box left empty.
        self._boxes = [c for c in layout.of("status") if c.share(is_check_mark) == 1]
        self._real = layout.of(_REAL)
        self._free_text = layout.free_text
        self._undecided = [column for column in layout.columns if column.may_be_status]
        self._crediting = [c.index for c in layout.of("date", "elements", "office", *PEOPLE)]
        dated = layout.of("date", CELLS)
        self._says_done = bool(self._statuses) or (
            bool(dated) and all(mentions_completion(column.heading) for column in dated)
        )
        self._has_next = self._says_done and any(mentions_plans(c.heading) for c in layout.columns)
        #: What the sheet's own key says of its marks: "X = absent".
        self._key = {mark.upper(): status_in_key(mark, meaning) for mark, meaning in key.items()}
        #: Whether the row last admitted is of a real event, and whether a status says it was held.
        self.is_real = self.has_status = False

    def admits(self, row: Row, caption: Caption, texts: Texts) -> bool:
        """Raises an `AmbiguousCell` where that is not sure."""
        self.is_real = self.has_status = False
        if (self._statuses and self._rules_out(row)) or self._is_surely_against(row, texts):
            return False
        if caption.is_left_out:
            self._reading.leave_out(
                "The heading or status above means not held", self._sheet.place(row)
            )
            return False
        if not self._import_context.table.should_read(self._sheet, row, self._crediting):
            return False
        if caption.against and (not self._says_done or mentions_expiration(caption.against)):
            doubt = (
                f"{quoted(caption.against)} suggests drills that were only planned or not done. "
                "Were the drills under it held?"
            )
            raise _ask(caption.against, doubt, NOT_HELD)
        if not caption.unknown:
            return self._admits_cells(row, texts)
        doubts = [self._about_heading(caption.unknown)]
        # The row's own question is asked now too, and not once this one has been answered.
        try:
            if not self._admits_cells(row, texts):
                return False
        except AmbiguousCell as doubt:
            doubts.append(doubt)
        raise ExceptionGroup("row", doubts)

    def _about_heading(self, text: str) -> AmbiguousCell:
        doubt = f"{quoted(text)} is a heading above this row. What does it mean?"
        guess = ",".join(self._import_context.elements.guess(text))
        guess = IGNORE if self._layout.gives("elements") else guess or IGNORE
        return AmbiguousCell(Question("means", text, doubt, guess, (IGNORE, NOT_HELD), "office"))

    def _admits_cells(self, row: Row, texts: Texts) -> bool:
        if self._statuses:
            self._confirm_status(row, texts)
        for column in self._undecided:
            if read_status(row.cell(column.index)) == NOT_HELD:
                raise AmbiguousCell(status_question(column))
        for column in self._real:
            text = row.cell(column.index)
            self.is_real |= read_status(text) == HELD or text.lower().startswith(("real", "actual"))
        for column in self._free_text:
            text = row.cell(column.index)
            if may_matter(text) and not self._lets_pass(row, column, texts["people"]):
                return False
        return True

    def _rules_out(self, row: Row) -> bool:
        """Whether a status leaves no doubt that the row does not count."""
        for column in self._statuses:
            text = row.cell(column.index)
            if self._status_answer(column, text) == NOT_HELD:
                content = f"says {quoted(text)}" if text else "is blank"
                reason = f"The {quoted(column.label)} column {content}"
                self._reading.leave_out(reason, self._sheet.place(row))
                return True
        return False

    def _is_surely_against(self, row: Row, texts: Texts) -> bool:
        """Someone is marked absent, or a row with a word against it lacks a date, mark or name."""
        suspects = list(filter(may_matter, (row.cell(c.index) for c in self._free_text)))
        if not suspects:
            return False
        is_unsigned = any(
            is_blank(row.cell(column.index)) for column in self._statuses if column.field != "void"
        )
        is_undated = is_blank(texts["date"]) and not self._layout.of(CELLS)
        is_nameless = bool(self._layout.of(*PEOPLE)) and is_blank(texts["people"])
        is_one_person_s = self._layout.is_by_person and not self._layout.of(CELLS)
        for text in suspects:
            is_away = is_one_person_s and text.lower().startswith(("absent", "no show", "no-show"))
            # Many logs name nobody, so that takes a plainer word.
            is_lacking = is_unsigned or is_undated or (is_nameless and _OPENS_AGAINST.match(text))
            is_against = is_lacking and cancellation_hint(text) == NOT_HELD
            is_against = is_against or (is_undated and is_one_person_s and mentions_absence(text))
            if ((is_away and read_status(text)) or is_against) and self._answer(text) != HELD:
                self._reading.leave_out(sheet_says(text), self._sheet.place(row))
                return True
        return False

    def says_not_held(self, text: str, place: str) -> bool:
        """For a word in the place of a date."""
        is_word = not text[:1].isdigit() and self._reading.choice("means", text, (HELD,)) is None
        if is_against := is_word and read_status(text) == NOT_HELD:
            self._reading.leave_out(sheet_says(text), place)
        return is_against

    def is_tick(self, text: str, person: str, place: str) -> bool:
        answer = self._meaning(text)
        if answer is None and are_initials_of(text, person):
            return True
        answer = answer or (NOT_HELD if is_leave_code(text) else None)
        if answer is None:
            guess = HELD if text.upper() == "P" else NOT_HELD
            raise _ask(text, f"Does {quoted(text)} mean that the drill was done?", guess)
        if answer == NOT_HELD and len(text) > 1 and text.lower() not in ("no", "false"):
            self._reading.leave_out(sheet_says(text), place)
        return answer == HELD

    def _status_answer(self, column: Column, text: str) -> str | None:
        if column.field == "void":
            return (
                HELD
                if is_blank(text) or (read_status(text) == NOT_HELD and len(text) < 6)
                else NOT_HELD
            )
        if is_blank(text):
            return self._answer(f"blank {column.label}") or (
                NOT_HELD if column in self._boxes else None
            )
        answer = self._meaning(text)
        if column.field == "signature" and not answer:
            return NOT_HELD if mentions_absence(text) else None if cancellation_hint(text) else HELD
        return answer

    def _confirm_status(self, row: Row, texts: Texts) -> None:
        # With no date either, the row is plainly still to do.
        is_dated = bool(texts["date"]) or not self._layout.of("date")
        answers = [
            (c, self._status_answer(c, require_value(row.cell(c.index)))) for c in self._statuses
        ]
        for column, answer in answers:
            text = row.cell(column.index)
            if answer is None and is_dated and not is_blank(text):
                is_a_grade = not (
                    column.hint.field or cancellation_hint(text) or mentions_plans(text)
                )
                guess = HELD if text.upper() == "P" or (is_a_grade and len(text) > 1) else NOT_HELD
                raise _ask(text, f"Does {quoted(text)} mean that the drill was done?", guess)
        self.has_status = any(answer for column, answer in answers if column.field != "void")
        if is_dated and not self.has_status:
            for column in (c for c in self._statuses if c.field != "void"):
                doubt = f"Does a blank under {quoted(column.label)} mean that the drill was done?"
                # Some logs mark only the exceptions.
                is_usual = column.share(lambda t: is_called_off(t) or mentions_absence(t)) == 1
                guess = HELD if is_usual else NOT_HELD
                raise AmbiguousCell(
                    Question("means", f"blank {column.label}", doubt, guess, (HELD, NOT_HELD))
                )

    def _lets_pass(self, row: Row, column: Column, people: str) -> bool:
        text = row.cell(column.index)
        self.is_real |= is_real_event(text)
        may_be_real = may_be_a_real_event(text) and not self.is_real and column.field != "type"
        # Beside a next due date, "Overdue" is said of the next drill.
        if self._has_next and lookup_key(text) == "overdue":
            return True
        guess = cancellation_hint(text) or self._sign_of_absence(column, text, people)
        if may_be_real and not guess:
            guess = _REAL
        if not guess:
            return True
        answer = self._reading.choice("means", text, (HELD, NOT_HELD, IGNORE, _REAL))
        if answer is None:
            is_of_another = self.has_status and not _OPENS_AGAINST.match(text)
            guess = HELD if is_of_another and cancellation_hint(text) else guess
            raise _ask(text, f"{sheet_says(text)}. Should this row count as a drill?", guess)
        self.is_real |= answer == _REAL
        if answer == NOT_HELD:
            self._reading.leave_out(sheet_says(text), self._sheet.place(row))
        return answer != NOT_HELD

    def _sign_of_absence(self, column: Column, text: str, people: str) -> str | None:
        """Of someone whom the row does not name, a note says nothing that matters."""
        if column.about:
            return NOT_HELD if mentions_absence(text) else None
        if self._layout.of(CELLS) or not people:
            return None
        if self._layout.is_by_person and (is_observer(text) or is_leave_code(text)):
            return NOT_HELD
        if not mentions_absence(text):
            return None
        if self._layout.is_by_person and len(text) < 60:
            return NOT_HELD
        return None if set(words(people)).isdisjoint(w for w in words(text) if len(w) > 2) else HELD

    def _meaning(self, mark: str) -> str | None:
        """A key that is not understood may reverse the meaning of a check mark."""
        return self._answer(mark) or self._key.get(mark.upper(), read_status(mark))

    def _answer(self, text: str) -> str | None:
        answer = self._reading.choice("means", text, (HELD, NOT_HELD, IGNORE))
        return NOT_HELD if answer == IGNORE else answer


def may_matter(text: str) -> bool:
    lower = text.lower()
    return bool(_MAY_MATTER.search(lower) or _ABSENCE_KEY.search(lower))


def _ask(text: str, doubt: str, guess: str) -> AmbiguousCell:
    options = tuple(dict.fromkeys([HELD, NOT_HELD, guess]))
    return AmbiguousCell(Question("means", text, doubt, guess, options))
