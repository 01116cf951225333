"""Guesses a column's field from its heading. The cells below it can overrule the guess."""

import re
from functools import lru_cache
from typing import NamedTuple

from drilltrack.core.facts import Drill
from drilltrack.core.text import lookup_key
from drilltrack.readers.formats.sheets import UNCOMPUTED
from drilltrack.readers.lexicon import phrases, rules, vocabulary
from drilltrack.readers.table.tables import YEAR_LABEL, Vocabulary, heading_key
from drilltrack.readers.values.status import mentions_absence, mentions_real_event

VOCABULARY: Vocabulary = {
    # A field of free text goes by its own name and heading, unless the lexicon lists others.
    **{name: (lookup_key(name), lookup_key(heading)) for name, heading in Drill.texts.items()},
    **vocabulary("log_headings.exact"),
}
_EXACT = {
    heading: (field, rank)
    for field, headings in VOCABULARY.items()
    for rank, heading in enumerate(headings)
}
_LOOSE = rules("log_headings.loose")
_ABSENT = phrases("log_headings.absent")
_PERIODS = phrases("log_headings.periods")
_NUMBERED = re.compile(rf"(?i)\b{phrases('log_headings.numbered').pattern} #?\d\b")
#: How much of a heading is searched for the words that suggest a field.
_LONGEST_HEADING = 200
_LONGEST_EXACT_HEADING = 99
_LOOSE_RANK = 100


class Hint(NamedTuple):
    """The field that a heading suggests."""

    field: str
    #: Lower is a better heading for the field.
    rank: int

    @property
    def is_exact(self) -> bool:
        return self.rank < _LOOSE_RANK


NO_HINT = Hint("", _LOOSE_RANK * 2)


@lru_cache(maxsize=4096)
def is_heading(text: str) -> bool:
    return len(text) <= _LONGEST_EXACT_HEADING and heading_key(text) in _EXACT


def is_period(heading: str) -> bool:
    """Return whether a heading is a part of the year: "Q1", "2nd half", "2026" or "Drill 2"."""
    return bool(
        _PERIODS.found_in(heading) or _NUMBERED.search(heading) or YEAR_LABEL.fullmatch(heading)
    )


@lru_cache(maxsize=4096)
def hint_of(heading: str) -> Hint:
    if exact := _EXACT.get(heading_key(heading)):
        return Hint(*exact)
    text = heading[:_LONGEST_HEADING].partition(UNCOMPUTED)[0]
    if mentions_real_event(heading):
        return Hint("real-event", _LOOSE_RANK)
    if mentions_absence(heading) or _ABSENT.found_in(text):
        return Hint("absent", _LOOSE_RANK)
    return next((Hint(rule.field, _LOOSE_RANK) for rule in _LOOSE if rule.fits(text)), NO_HINT)
