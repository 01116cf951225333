"""The elements that a drill's title names: "WES case: tornado", "2026 Spring Severe Weather"."""

import re
from collections.abc import Callable
from typing import NamedTuple

from drilltrack.core.compliance.rules import Rulebook, element_key
from drilltrack.core.errors import did_you_mean
from drilltrack.core.text import words
from drilltrack.readers.formats.sheets import UNCOMPUTED
from drilltrack.readers.table.reading import (
    HELD,
    IGNORE,
    NOT_HELD,
    AmbiguousCell,
    Question,
    Reading,
    quoted,
)
from drilltrack.readers.values.dates import month_number
from drilltrack.readers.values.status import (
    is_blank,
    speaks_of_absence,
    speaks_of_plans,
    speaks_of_real_events,
    verdict_of,
    warning_sign,
)

#: Words that say how, when or where a drill was run or recorded, and not what it was of.
TRIMMINGS = frozenset(
    """a an the and of for with in on at drill drills exercise exercises test tests warning warnings
    annual quarterly statewide station office local staff wes case cases simulation sim tabletop ttx
    scenario spring summer fall autumn season preseason day night evening mid shift session part
    round makeup make up repeat unannounced announced full scale functional nws wfo fy cy q1 q2 q3
    q4 log logs record records sheet sign off signoff signin attendance roster tracker tracking
    date dates completed complete completion held done conducted initials w system systems
    procedure procedures practice yearly monthly semiannual required hold conduct
    commercial""".split()  # noqa: SIM905
)
_PIECES = re.compile(r"\s[-–—]\s|[:()\[\]–—]")
_JOINS = re.compile(r"[;,/&+|\n]|\band\b", re.IGNORECASE)
_REAL = re.compile(r"(?i)\b(real|actual|live)\b")
_DOUBTS = frozenset(["no", "not", "except", "without", "prep", "preparation", "review", "briefing"])
_HOW = frozenset(["simulated", "combined", "archived", "displaced", "advanced", "integrated"])
#: Other words for those in the elements' names.
_SYNONYMS = {
    **dict.fromkeys(["outage", "outages", "down", "loss", "failures"], "failure"),
    **dict.fromkeys(["phone", "phones", "telephones", "landline"], "telephone"),
    **dict.fromkeys(["tstm", "tstms", "tstorm", "tstorms"], "thunderstorm"),
    **{"svr": "severe", "wx": "weather", "network": "lan"},
}
_SUFFIXES = frozenset(
    ["support", "response", "release", "incident", "readiness", "proficiency", "operations"]
)
#: What offices often mean by words that are no element's name. Only ever a guess to confirm.
_LIKELY = {
    "fire": "evacuation",
    "severeweather": "severe-thunderstorm",
    "severewx": "severe-thunderstorm",
    "convective": "severe-thunderstorm",
    "snow": "winter-storm",
    "power": "emergency-power",
}


class Named(NamedTuple):
    elements: tuple[str, ...]
    #: Another office that the title names, as in "Service backup for OAX".
    office: str | None = None
    is_real: bool = False


class ElementReader:
    def __init__(
        self, rulebook: Rulebook, reading: Reading, is_office: Callable[[str], bool]
    ) -> None:
        self._rulebook = rulebook
        self._reading = reading
        self._is_office = is_office

    def read(self, text: str, is_a_drill: bool = False) -> Named:
        """No elements for what someone has said is no drill."""
        if (answered := self.answered(text)) is not None:
            return Named(answered)
        if exact := self._rulebook.find_list(text):
            return Named(exact)
        if named := self.find(text, is_a_drill):
            self._reading.assume(text, ", ".join(named.elements))
            return named
        raise AmbiguousCell(self.question(text))

    def is_something_else(self, course: str) -> bool:
        """Whether a course in a transcript shows no sign of being a drill."""
        is_named = self.guess(course) or self.answered(course) is not None
        is_drill = is_named or _says_practice(course) or UNCOMPUTED in course
        return len(words(course)) > 1 and not is_drill

    def may_be_something_else(self, text: str) -> bool:
        """As "Hazmat Response" may be a course, and "Phones down" a real outage."""
        is_known = self._rulebook.find_list(text) or self.answered(text) is not None
        is_loose = any(w in _SUFFIXES or _SYNONYMS.get(w) == "failure" for w in words(text))
        return is_loose and not (is_known or _says_practice(text) or speaks_of_real_events(text))

    def answered(self, text: str) -> tuple[str, ...] | None:
        def read(value: str) -> tuple[str, ...]:
            is_none = value.strip().lower() in (IGNORE, NOT_HELD)
            return () if is_none else self._rulebook.resolve_list([value])

        return self._reading.answer("means", text, read)

    def question(self, text: str, where: str = "") -> Question:
        asides = _PIECES.split(text)[1:]
        is_against = warning_sign(text) or any(_is_against(a) or _befell(a) for a in asides)
        # "Radar back in service after repair" mentions an element, and is no drill.
        is_other = (_REAL.search(text) or len(words(text)) > 5) and not says_drill(text)
        guess = NOT_HELD if is_against else ",".join(self.guess(text)) * (not is_other) or IGNORE
        near = did_you_mean(self._rulebook.suggest(text))
        doubt = f"{quoted(text)}{where} is not a known element.{near}"
        return Question("means", text, doubt, guess, (IGNORE,), "elements")

    def find(self, text: str, is_a_drill: bool = False) -> Named | None:
        """The elements, if the rest leaves no doubt of them. A heading may say `is_a_drill`."""
        if len(text := text.strip()) > 300:
            return None
        if exact := self._rulebook.find_list(text):
            return Named(exact)
        if warning_sign(text) or speaks_of_plans(text) or _DOUBTS.intersection(words(text)):
            return None
        found: list[str] = []
        office, is_plain, mentioned = None, True, set[str]()
        for piece in _PIECES.split(text):
            office = next(filter(self._is_office_id, piece.split()), office)
            if own := self._in_piece(piece):
                found += own
            elif _casts_doubt(piece):
                return None
            else:
                mentioned.update(self.guess(piece))
                rest = [w for w in self._significant(piece) if w not in _SUFFIXES]
                is_plain &= not rest or speaks_of_real_events(piece)
        # "Tornado drill (El Reno)" is a drill. "Flood: an introduction" may be a course.
        if not (found and mentioned <= set(found) and (is_plain or is_a_drill or says_drill(text))):
            return None
        return Named(self._rulebook.in_order(found), office, speaks_of_real_events(text))

    def guess(self, text: str) -> tuple[str, ...]:
        """Whatever the text mentions, or nearly does."""
        tokens, found = words(text[:300]), []
        while tokens:
            for length in range(min(len(tokens), 5), 0, -1):
                phrase = " ".join(tokens[:length])
                if tokens[0] not in TRIMMINGS and (element := self._likely(phrase)):
                    found.append(element)
                    break
            del tokens[:length]
        near = None if found else self._rulebook.suggest(" ".join(self._significant(text[:300])))
        return self._rulebook.in_order([near] if near else found)

    def _likely(self, phrase: str) -> str | None:
        return self._rulebook.find(phrase) or self._rulebook.find(
            _LIKELY.get(element_key(phrase), "")
        )

    def _in_piece(self, piece: str) -> list[str]:
        if whole := self._rulebook.find_list(piece):
            return list(whole)
        parts = (self._significant(part) for part in _JOINS.split(piece))
        found = [self._called(part) for part in parts if part]
        return [each for each in found if each] if all(found) else []

    def _called(self, name: list[str]) -> str | None:
        usual = list(dict.fromkeys(_SYNONYMS.get(word, word) for word in name))
        # "Loss of phones" has its words the other way round.
        turned = usual[::-1] if usual[0] == "failure" else usual
        forms = (name, usual, turned, usual[:-1] if usual[-1] in _SUFFIXES else usual)
        return next(filter(None, (self._rulebook.find(" ".join(form)) for form in forms)), None)

    def _significant(self, text: str) -> list[str]:
        kept = " ".join(word for word in text.split() if not self._is_office_id(word))
        return [w for w in words(kept) if not _is_trimming(w)]

    def _is_office_id(self, word: str) -> bool:
        is_id = word.isalpha() and word.isupper() and 3 <= len(word) <= 5
        return is_id and not self._rulebook.find(word) and self._is_office(word)


def says_drill(text: str) -> bool:
    return re.search(r"(?i)\b(drills?|exercises?|wes|tabletop|scenario)\b", text) is not None


def _says_practice(text: str) -> bool:
    return says_drill(text) or re.search(r"(?i)\b(sim|test|practice|case|local)", text) is not None


def _is_trimming(word: str) -> bool:
    return word in TRIMMINGS or bool(re.fullmatch(r"(?:fy)?\d+", word) or month_number(word))


def _casts_doubt(aside: str) -> bool:
    """Whether what stands beside an element may mean that it was not drilled."""
    is_real = _REAL.search(aside) and not speaks_of_real_events(aside)
    return bool(is_real or "?" in aside or _is_against(aside) or _befell(aside))


def _befell(aside: str) -> bool:
    """Whether it tells what became of the drill, in whatever word: "scratched", "bumped"."""
    [first, *_] = words(aside) or [""]
    is_known = first in TRIMMINGS or first in _HOW or verdict_of(first) == HELD
    return len(first) > 5 and first.endswith("ed") and not is_known


def _is_against(aside: str) -> bool:
    """Such as "skipped" or "TBD"."""
    aside = aside.strip()
    is_open = is_blank(aside) and words(aside)
    return bool(
        is_open or verdict_of(aside) == NOT_HELD or warning_sign(aside) or speaks_of_absence(aside)
    )
