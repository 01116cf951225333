"""Reads a status or a check mark as held or not held, by the answers and the sheet's own key."""

from collections.abc import Mapping

from drilltrack.readers.drill_log.legends import status_in_key
from drilltrack.readers.lexicon import word_set
from drilltrack.readers.table.reading import (
    EXCUSED,
    HELD,
    IGNORE,
    NOT_HELD,
    AmbiguousCell,
    LeftOut,
    Question,
    Reading,
    quoted,
    sheet_says,
)
from drilltrack.readers.values.names import are_initials_of
from drilltrack.readers.values.status import is_leave_code, is_plain_yes_or_no, read_status

MAYBE_PRESENT = word_set("status.maybe_present")


class MarkReader:
    def __init__(self, key: Mapping[str, str], reading: Reading) -> None:
        self._reading = reading
        #: What the sheet's own key says of its marks, as in "X = absent".
        self._key = {mark.upper(): status_in_key(mark, meaning) for mark, meaning in key.items()}

    def answer(self, text: str) -> str | None:
        """Return `HELD` or `NOT_HELD` if the user has said which a text means."""
        answer = self._reading.choice("means", text, (HELD, NOT_HELD, IGNORE, EXCUSED))
        return answer if answer in (HELD, None) else NOT_HELD

    def meaning(self, mark: str) -> str | None:
        # A key that is not understood gives None, because it may reverse the usual meaning.
        return self.answer(mark) or self._key.get(mark.upper(), read_status(mark))

    def require_check_mark(self, text: str, person: str) -> None:
        """Raise `LeftOut` or `AmbiguousCell`, unless a grid's cell says that the drill was done."""
        meaning = self.meaning(text)
        if meaning == HELD or (meaning is None and are_initials_of(text, person)):
            return
        if meaning is None and not is_leave_code(text):
            raise ask_if_done(text, HELD if text.lower() in MAYBE_PRESENT else NOT_HELD)
        raise LeftOut(sheet_says(text), is_routine=len(text) == 1 or is_plain_yes_or_no(text))


def ask_if_done(text: str, guess: str) -> AmbiguousCell:
    return ask_if_held(text, f"Does {quoted(text)} mean that the drill was done?", guess)


def ask_if_held(subject: str, doubt: str, guess: str) -> AmbiguousCell:
    options = tuple(dict.fromkeys([HELD, NOT_HELD, guess]))
    return AmbiguousCell(Question("means", subject, doubt, guess, options))
