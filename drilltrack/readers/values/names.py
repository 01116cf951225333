"""Whether a text looks like somebody's name, without the staff list to say."""

import re
from functools import lru_cache
from typing import NamedTuple

from drilltrack.core.text import words
from drilltrack.readers.values.status import (
    is_blank,
    is_leave_code,
    is_onlooker,
    verdict_of,
    warning_sign,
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
#: Where or how someone took part.
_POSTS = frozenset(
    """radar warning warnings comms desk shift day days eve evening mid mids night aviation public
    phones social media remote remotely virtual online new trainee led scribe""".split()  # noqa: SIM905
)
_AWAY = re.compile(r"(?i)\b((?<!signed )off|not|out|away|leave|declined|travel)\b")
_PARTLY = re.compile(r"(?i)\d/\d|partial|part of|left|early|only|make.?up|\?")
_ASIDE = re.compile(r"(.+?)\s*(?:\((.*)\)|\[(.*)\]|\s[-–—]\s(.*)|<(.*)>)")
INITIALS = re.compile(r"(?:[A-Z]\.?){2,3}")
#: "Guest 2" is one person, where "Team 2" is not.
ONE_BY_NUMBER = re.compile(r"(?i)(?:person|guest|visitor|employee|forecaster|spotter|staff) #?\d+")


class Titled(NamedTuple):
    name: str
    #: What stood beside it, such as a job title.
    aside: str


@lru_cache(maxsize=4096)
def apart(text: str) -> Titled:
    """ "Lee Park (SOO)", "Lee Park - SOO" or "Lee Park, SOO"."""
    if match := _ASIDE.fullmatch(text):
        return Titled(match[1].rstrip(", "), next(filter(None, match.groups()[1:]), "").strip())
    name, _, last = text.rpartition(",")
    is_titled = len(name.split()) > 1 and is_job(last)
    return Titled(name.strip(), last.strip()) if is_titled else Titled(text, "")


def says_away(aside: str) -> bool:
    """Whether what stands beside a name makes it likely that they took no part."""
    is_code = words(aside) and (is_leave_code(aside) or is_blank(aside) or is_onlooker(aside))
    return bool(is_code or _AWAY.search(aside))


def casts_doubt(aside: str) -> bool:
    """Whether what stands beside a name may be more than a job, a desk or an employer."""
    if _PARTLY.search(aside) or warning_sign(aside):
        return True
    is_wordy = aside.islower() or (aside.istitle() and aside.isalpha())
    is_remark = is_wordy and "@" not in aside and not verdict_of(aside)
    return is_remark and (_JOBS | _POSTS).isdisjoint(words(aside))


def is_job(text: str) -> bool:
    return bool(found := words(text)) and _JOBS.issuperset(found)


@lru_cache(maxsize=4096)
def is_no_name(text: str) -> bool:
    """Whether a text is plainly something else: "Lead Forecasters", "Vacant", "Day count"."""
    if ONE_BY_NUMBER.fullmatch(text):
        return False
    found = words(text)
    return (
        not found
        or is_job(text)
        or not _NOT_NAMES.isdisjoint(found)
        or verdict_of(text) is not None
    )


@lru_cache(maxsize=4096)
def looks_like_a_name(text: str) -> bool:
    is_plain = not re.search(r"[\d@:?=#]", text)
    return is_plain and 2 <= len(text.replace(",", " ").split()) <= 6 and not is_no_name(text)


def are_initials_of(text: str, name: str) -> bool:
    """The name may be given surname first."""
    letters, own = (
        "".join(words(text)),
        [words(part)[0][0] for part in apart(name).name.split() if words(part)],
    )
    return 2 <= len(letters) <= 3 and bool(own) and {letters[0], letters[-1]} == {own[0], own[-1]}
