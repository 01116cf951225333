"""Judges whether a text looks like a person's name, without using the staff list."""

import re
from functools import lru_cache
from typing import NamedTuple

from drilltrack.core.text import words
from drilltrack.readers.values.status import (
    cancellation_hint,
    is_blank,
    is_leave_code,
    is_observer,
    read_status,
)

_JOBS = frozenset(
    """mic hic soo wcm doh opl hmt esa ito asa sh sch et eltech tech technician met mets intern lead
    leads senior general journey forecaster forecasters meteorologist meteorologists hydrologist
    hydrologists hydro manager director coordinator officer observer facilitator evaluator
    controller student volunteer guest em ema acting charge service in""".split()  # noqa: SIM905
)
#: Words that make a text a group, a heading or a drill's title.
_NOT_NAMES = frozenset(
    """all everyone everybody entire whole staff shift shifts crew crews team teams group unit
    personnel management managers operations ops office wfo nws county department agency various
    others people employees members participants attendees present duty vacant vacancy position
    total totals count average percent name names section support administration admin electronics
    drill drills exercise training warmup session test date dates due assigned see attached sheet
    list roster unknown anonymous forecasters meteorologists hydrologists technicians interns leads
    students volunteers guests status type notes comments remarks subtotal headcount
    legend hydrology fax desk""".split()  # noqa: SIM905
)
#: Words for where or how someone took part.
_POSTS = frozenset(
    """radar warning warnings comms desk shift day days eve evening mid mids night aviation public
    phones social media remote remotely virtual online new trainee led scribe""".split()  # noqa: SIM905
)
_AWAY = re.compile(r"(?i)\b((?<!signed )off|not|out|away|leave|declined|travel)\b")
_PARTLY = re.compile(r"(?i)\d/\d|partial|part of|left|early|only|make.?up|\?")
_NAME_WITH_NOTE = re.compile(r"(.+?)\s*(?:\((.*)\)|\[(.*)\]|\s[-–—]\s(.*)|<(.*)>)")
INITIALS = re.compile(r"(?:[A-Z]\.?){2,3}")
#: "Guest 2" is one person, but "Team 2" is not.
NUMBERED_PERSON = re.compile(
    r"(?i)(?:person|guest|visitor|employee|forecaster|spotter|staff) #?\d+"
)


class NameAndNote(NamedTuple):
    name: str
    #: The text next to the name, such as a job title.
    note: str


@lru_cache(maxsize=4096)
def split_name(text: str) -> NameAndNote:
    """Separate a name from its note: "Lee Park (SOO)", "Lee Park - SOO" or "Lee Park, SOO"."""
    if match := _NAME_WITH_NOTE.fullmatch(text):
        return NameAndNote(
            match[1].rstrip(", "), next(filter(None, match.groups()[1:]), "").strip()
        )
    name, _, last = text.rpartition(",")
    has_job_title = len(name.split()) > 1 and is_job(last)
    return NameAndNote(name.strip(), last.strip()) if has_job_title else NameAndNote(text, "")


def suggests_absence(note: str) -> bool:
    """Return whether the note next to a name suggests that the person did not take part."""
    is_code = words(note) and (is_leave_code(note) or is_blank(note) or is_observer(note))
    return bool(is_code or _AWAY.search(note))


def is_doubtful_note(note: str) -> bool:
    """Return whether the note next to a name may be more than a job, a desk or an employer."""
    if _PARTLY.search(note) or cancellation_hint(note):
        return True
    is_ordinary_word = note.islower() or (note.istitle() and note.isalpha())
    is_remark = is_ordinary_word and "@" not in note and not read_status(note)
    return is_remark and (_JOBS | _POSTS).isdisjoint(words(note))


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
