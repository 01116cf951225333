"""Judges whether a text looks like a person's name, without using the staff list."""

import re
from functools import lru_cache
from typing import NamedTuple

from drilltrack.core.text import words
from drilltrack.readers.lexicon import phrases, word_set
from drilltrack.readers.values.status import (
    cancellation_hint,
    is_blank,
    is_leave_code,
    is_observer,
    read_status,
)

_JOBS = word_set("people.jobs")
_JOBS_AND_POSTS = word_set("people.jobs", "people.posts")
_NOT_NAMES = word_set("people.not_names")
_AWAY = phrases("absence.beside_a_name")
_NOT_AWAY = phrases("absence.not_beside_a_name")
_PARTLY = phrases("people.partly")
_DATE_OR_QUESTION = re.compile(r"\d/\d|\?")
_DASH = re.compile(r"\s[-–—]\s")
_OPENING_BRACKETS = {")": "(", "]": "[", ">": "<"}
_HONORIFIC = re.compile(rf"(?i)^{phrases('people.honorifics').pattern}\.? ")
INITIALS = re.compile(r"(?:[A-Z]\.?){2,3}")
#: "Guest 2" is one person, but "Team 2" is not.
NUMBERED_PERSON = re.compile(rf"(?i){phrases('people.numbered').pattern} #?\d+")


class NameAndNote(NamedTuple):
    name: str
    #: The text next to the name, such as a job title.
    note: str


@lru_cache(maxsize=4096)
def split_name(text: str) -> NameAndNote:
    """Separate a name from its note: "Lee Park (SOO)", "Lee Park - SOO" or "Lee Park, SOO"."""
    split = _split_at_bracket_or_dash(text)
    # A cell with several lines is a list of names.
    if split and "\n" not in split.name + split.note:
        return split
    name, _, last = text.rpartition(",")
    has_job_title = len(name.split()) > 1 and is_job(last)
    return NameAndNote(name.strip(), last.strip()) if has_job_title else NameAndNote(text, "")


def _split_at_bracket_or_dash(text: str) -> NameAndNote | None:
    """Split a text at its first dash, or at the brackets that end it if they open before that."""
    dash = _DASH.search(text, 1)
    opening = _OPENING_BRACKETS.get(text[-1:])
    bracket = text.find(opening, 1, dash.start() if dash else None) if opening else -1
    if bracket > 0:
        name, note = text[:bracket], text[bracket + 1 : -1]
    elif dash:
        name, note = text[: dash.start()], text[dash.end() :]
    else:
        return None
    return NameAndNote(name.rstrip().rstrip(", "), note.strip())


def suggests_absence(note: str) -> bool:
    """Return whether the note next to a name suggests that the person did not take part."""
    is_code = words(note) and (is_leave_code(note) or is_blank(note) or is_observer(note))
    return bool(is_code or _AWAY.found_in(_NOT_AWAY.removed_from(note)))


def is_doubtful_note(note: str) -> bool:
    """Return whether the note next to a name may be more than a job, a desk or an employer."""
    if _PARTLY.found_in(note) or _DATE_OR_QUESTION.search(note) or cancellation_hint(note):
        return True
    is_ordinary_word = note.islower() or (note.istitle() and note.isalpha())
    is_remark = is_ordinary_word and "@" not in note and not read_status(note)
    return is_remark and _JOBS_AND_POSTS.isdisjoint(words(note))


def without_honorific(name: str) -> str:
    return _HONORIFIC.sub("", name)


def is_job(text: str) -> bool:
    found = words(text)
    return bool(found) and _JOBS.issuperset(found)


@lru_cache(maxsize=4096)
def is_not_a_name(text: str) -> bool:
    """Return whether a text is clearly not a name: "Lead Forecasters", "Vacant", "Day count"."""
    if NUMBERED_PERSON.fullmatch(text):
        return False
    found = words(text)
    return (
        not found
        or is_job(text)
        or not _NOT_NAMES.isdisjoint(found)
        or read_status(text) is not None
    )


@lru_cache(maxsize=4096)
def looks_like_a_name(text: str) -> bool:
    is_plain = not re.search(r"[\d@:?=#]", text)
    return is_plain and 2 <= len(text.replace(",", " ").split()) <= 6 and not is_not_a_name(text)


def are_initials_of(text: str, name: str) -> bool:
    """Return whether `text` is the initials of `name`, which may have the last name first."""
    letters = "".join(words(text))
    initials = [words(part)[0][0] for part in split_name(name).name.split() if words(part)]
    if not (2 <= len(letters) <= 3 and initials):
        return False
    return {letters[0], letters[-1]} == {initials[0], initials[-1]}
