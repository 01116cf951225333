"""Finds the elements that a drill's title names, as in "WES case: tornado"."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from drilltrack.core.compliance.own_elements import name_problems, own_element_id
from drilltrack.core.compliance.rules import BACKUP, Rulebook, element_key
from drilltrack.core.errors import did_you_mean
from drilltrack.core.offices import Office
from drilltrack.core.text import one_line, words
from drilltrack.readers.formats.sheets import UNCOMPUTED
from drilltrack.readers.lexicon import meanings, phrases, word_set
from drilltrack.readers.table.reading import (
    HELD,
    IGNORE,
    NEW,
    NOT_HELD,
    AmbiguousCell,
    Question,
    Reading,
    quoted,
)
from drilltrack.readers.values.dates import month_number
from drilltrack.readers.values.status import (
    cancellation_hint,
    is_blank,
    mentions_absence,
    mentions_plans,
    mentions_real_event,
    read_status,
)

#: Words that say how, when or where a drill was run or recorded, but not what it covered.
_FILLER_WORDS = word_set("titles.filler", "titles.drill")
_SHARED_ENDING = re.compile(r"\b(\w+) ?[/&+] ?\w+ (\w+)")
_NUMBER_OR_YEAR = re.compile(rf"{phrases('dates.fiscal_year').pattern}?\d+")
_PIECES = re.compile(r"\s[-–—]\s|[:()\[\]–—]")
_JOINS = re.compile(rf"[;,/&+|\n]|\b{phrases('tables.joining').pattern}\b", re.IGNORECASE)
_DRILL = phrases("titles.drill")
_PRACTICE = phrases("titles.drill", "titles.practice")
_REAL = phrases("titles.real")
_DOUBTFUL = phrases("titles.doubtful")
_HOW = word_set("titles.how")
_SUFFIXES = word_set("titles.suffixes")
_SYNONYMS = meanings("titles.synonyms")
_LIKELY = meanings("titles.likely")
_LONGEST_TITLE = 300
_LONGEST_NAME_IN_WORDS = 5


class NamedElements(NamedTuple):
    """What a drill's title says."""

    elements: tuple[str, ...]
    #: Another office that the title names, as in "Service backup for OAX".
    office: str | None = None
    is_real: bool = False


class ElementReader:
    def __init__(
        self,
        rulebook: Rulebook,
        reading: Reading,
        is_office: Callable[[str], bool],
        offices: Sequence[Office] = (),
    ) -> None:
        """`offices` are those that the file may have rows for."""
        self._rulebook = rulebook
        self._reading = reading
        self._is_office = is_office
        self._with_own_backups = {each.id: each for each in offices if rulebook.own_backups(each)}
        #: The titles that the user chose to add as the office's own elements, by their ids.
        self.new_elements: dict[str, str] = {}

    def read(self, text: str, is_a_drill: bool = False) -> NamedElements:
        """Return what a title names, with no elements if the user said it is not a drill."""
        if (answered := self.answered(text)) is not None:
            return NamedElements(answered)
        if exact := self._rulebook.find_list(text):
            return NamedElements(exact)
        if named := self.find(text, is_a_drill):
            self._reading.assume(text, self._spell(named.elements, text, ", "))
            return named
        raise AmbiguousCell(self.question(text))

    def for_office(self, named: NamedElements, text: str, office_id: str) -> NamedElements:
        """Return what a title means at one office, where "Backup" may be a test of its own.

        `named` is what was read from `text`. Raise `AmbiguousCell` if the office has several tests.
        """
        if not (office := self._with_own_backups.get(office_id)):
            return named
        wording = self._reading.answer("means", text, str) or text
        readings = self._rulebook.readings_at(office, wording, named.elements)
        if readings == [named.elements]:
            return named
        # The answer must not apply to the same title in another office's rows.
        subject = f"{office_id}: {text}"
        if (answered := self.answered(subject)) is not None:
            return named._replace(elements=answered)
        if len(readings) == 1:
            self._reading.assume(subject, ", ".join(readings[0]))
            return named._replace(elements=readings[0])
        choices = tuple(map(",".join, readings))
        doubt = f"{quoted(text)} could be any of {office_id}'s backup tests. Which one was it?"
        raise AmbiguousCell(Question("means", subject, doubt, choices[0], (*choices, IGNORE)))

    def _spell(self, elements: Sequence[str], text: str, separator: str) -> str:
        """Join a title's elements, but keep "backup" if its meaning depends on the office."""
        if self._with_own_backups and self._rulebook.says_only_backup(text):
            usual = self._rulebook.find(BACKUP)
            elements = [BACKUP if element == usual else element for element in elements]
        return separator.join(elements)

    def is_other_course(self, course: str) -> bool:
        """Return whether a course in a training transcript shows no sign of being a drill."""
        is_named = self.guess(course) or self.answered(course) is not None
        is_drill = is_named or _PRACTICE.found_in(course) or UNCOMPUTED in course
        return len(words(course)) > 1 and not is_drill

    def may_not_be_a_drill(self, text: str) -> bool:
        """Return whether a title may be a course ("Hazmat Response") or outage ("Phones down")."""
        is_known = self._rulebook.find_list(text) or self.answered(text) is not None
        is_vague = any(
            word in _SUFFIXES or _SYNONYMS.get(word) == "failure" for word in words(text)
        )
        return is_vague and not (is_known or _PRACTICE.found_in(text) or mentions_real_event(text))

    def answered(self, text: str) -> tuple[str, ...] | None:
        """Return the elements that the user gave for this title, or None if there is no answer."""

        def read(value: str) -> tuple[str, ...]:
            word = value.strip().lower()
            if word == NEW:
                return (self.own_element(one_line(text)),)
            return () if word in (IGNORE, NOT_HELD) else self._rulebook.resolve_list([value])

        return self._reading.answer("means", text, read)

    def own_element(self, name: str) -> str:
        """Return the id of the office's own element with this name, which may not exist yet."""
        if existing := self._rulebook.find(name):
            return existing
        for problem in name_problems(name):
            raise problem
        self.new_elements.setdefault(own_element_id(name), name)
        return own_element_id(name)

    def question(self, text: str, where: str = "") -> Question:
        """Build the question about a title that names no element. `where` follows the title."""
        guess, near = self._likely_answer(text), self._rulebook.suggest(text)
        suggestion = (
            did_you_mean(None if "," in guess else near) or " Which elements does it cover?"
        )
        doubt = f"{quoted(text)}{where} is not a known element.{suggestion}"
        return Question("means", text, doubt, guess, (IGNORE,), "elements")

    def _likely_answer(self, text: str) -> str:
        remarks = _PIECES.split(text)[1:]
        if cancellation_hint(text) or any(
            _says_not_held(remark) or _says_what_happened(remark) for remark in remarks
        ):
            return NOT_HELD
        # "Radar back in service after repair" mentions an element, but is not a drill.
        is_a_report = _REAL.found_in(text) or len(words(text)) > _LONGEST_NAME_IN_WORDS
        if is_a_report and not says_drill(text):
            return IGNORE
        return self._spell(self.guess(text), text, ",") or IGNORE

    def find(self, text: str, is_a_drill: bool = False) -> NamedElements | None:
        """Return the elements that a title names, or None if the rest of it raises any doubt.

        `is_a_drill` means that the column's heading already says that this is a drill.
        """
        text = text.strip()
        if len(text) > _LONGEST_TITLE:
            return None
        if exact := self._rulebook.find_list(text):
            return NamedElements(exact)
        if cancellation_hint(text) or mentions_plans(text) or _DOUBTFUL.found_in(text):
            return None
        return self._find_in_pieces(text, is_a_drill or says_drill(text))

    def _find_in_pieces(self, text: str, is_a_drill: bool) -> NamedElements | None:
        """Read a title in pieces, split at its dashes, colons and parentheses."""
        found: list[str] = []
        mentioned: set[str] = set()
        office, has_other_words = None, False
        for piece in _PIECES.split(text):
            office = next(filter(self._is_office_id, piece.split()), office)
            if elements := self._elements_in_piece(piece):
                found += elements
            elif _casts_doubt(piece):
                return None
            else:
                mentioned.update(self.guess(piece))
                if not (
                    _SUFFIXES.issuperset(self._significant_words(piece))
                    or mentions_real_event(piece)
                ):
                    has_other_words = True
        if not found or not mentioned.issubset(found):
            return None
        # "Tornado drill (El Reno)" is a drill, but "Flood: an introduction" may be a course.
        if has_other_words and not is_a_drill:
            return None
        return NamedElements(self._rulebook.in_order(found), office, mentions_real_event(text))

    def guess(self, text: str) -> tuple[str, ...]:
        """Return every element that the text mentions, or else one that it nearly spells."""
        tokens, found = words(text[:_LONGEST_TITLE]), []
        while tokens:
            for length in range(min(len(tokens), _LONGEST_NAME_IN_WORDS), 0, -1):
                phrase = " ".join(tokens[:length])
                if tokens[0] not in _FILLER_WORDS and (element := self._likely_element(phrase)):
                    found.append(element)
                    break
            del tokens[:length]
        # In "AWIPS/LAN Failure", the last word goes with both.
        for first, last in _SHARED_ENDING.findall(text[:_LONGEST_TITLE]):
            found += filter(None, [self._rulebook.find(f"{first} {last}")])
        near = (
            None
            if found
            else self._rulebook.suggest(" ".join(self._significant_words(text[:_LONGEST_TITLE])))
        )
        return self._rulebook.in_order([near] if near else found)

    def _likely_element(self, phrase: str) -> str | None:
        return self._rulebook.find(phrase) or self._rulebook.find(
            _LIKELY.get(element_key(phrase), "")
        )

    def _elements_in_piece(self, piece: str) -> list[str]:
        if whole := self._rulebook.find_list(piece):
            return list(whole)
        parts = (self._significant_words(part) for part in _JOINS.split(piece))
        found = [self._element_called(part) for part in parts if part]
        return [element for element in found if element] if all(found) else []

    def _element_called(self, name: list[str]) -> str | None:
        usual = list(dict.fromkeys(_SYNONYMS.get(word, word) for word in name))
        # "Loss of phones" has its words in the opposite order from "telephone failure".
        reordered = usual[::-1] if usual[0] == "failure" else usual
        without_suffix = usual[:-1] if usual[-1] in _SUFFIXES else usual
        for form in (name, usual, reordered, without_suffix):
            if element := self._rulebook.find(" ".join(form)):
                return element
        return None

    def _significant_words(self, text: str) -> list[str]:
        kept = " ".join(word for word in text.split() if not self._is_office_id(word))
        return [word for word in words(kept) if not _is_filler(word)]

    def _is_office_id(self, word: str) -> bool:
        is_id = word.isalpha() and word.isupper() and 3 <= len(word) <= 5
        return is_id and not self._rulebook.find(word) and self._is_office(word)


def says_drill(text: str) -> bool:
    return _DRILL.found_in(text)


def _is_filler(word: str) -> bool:
    return word in _FILLER_WORDS or bool(_NUMBER_OR_YEAR.fullmatch(word) or month_number(word))


def _casts_doubt(remark: str) -> bool:
    """Return whether a remark next to an element may mean that it was not drilled."""
    is_real = _REAL.found_in(remark) and not mentions_real_event(remark)
    return bool(is_real or "?" in remark or _says_not_held(remark) or _says_what_happened(remark))


def _says_what_happened(remark: str) -> bool:
    """Return whether a remark starts with a past tense, such as "scratched" or "bumped"."""
    [first, *_] = words(remark) or [""]
    is_known = first in _FILLER_WORDS or first in _HOW or read_status(first) == HELD
    return len(first) > 5 and first.endswith("ed") and not is_known


def _says_not_held(remark: str) -> bool:
    """Return whether a remark is something like "skipped" or "TBD"."""
    remark = remark.strip()
    is_placeholder = is_blank(remark) and words(remark)
    return bool(
        is_placeholder
        or read_status(remark) == NOT_HELD
        or cancellation_hint(remark)
        or mentions_absence(remark)
    )
