"""Finds the shift that a cell means, by its code, its name or its hours."""

import re
from collections.abc import Mapping

from drilltrack.core.errors import UserError
from drilltrack.core.settings import shift_code
from drilltrack.readers.lexicon import phrases
from drilltrack.readers.values.dates import read_time

_TIME = r"(\d[\d:]{0,7}(?: ?[AP]\.?M?\.?)?)"
_HOURS = re.compile(rf"{_TIME} ?(?:[-–]|(?i:{phrases('dates.range').pattern})) ?{_TIME}")
_SHIFT = re.compile(rf"(?i) {phrases('dates.shift').pattern}\b")


def code_of(text: str, hours: Mapping[str, str]) -> str:
    """Return the key of `hours` that the text clearly means, or else the text as a shift code."""
    code = shift_code(text)
    if code in hours:
        return code
    if not (wanted := hours_in(code)):
        return _without_extra_words(code) or code
    # "4-12" does not say a.m. or p.m., but it may fit just one of the office's shifts.
    lacks_am_pm = re.fullmatch(r"(?:[1-9]|1[0-2]) ?[-–] ?(?:[1-9]|1[0-2])", code)
    # Several codes may have the same hours. The first one is used.
    matches: dict[str, str] = {}
    for known_code, known_hours in hours.items():
        may_fit = lacks_am_pm and known_hours[:1].isdigit()
        if known_hours == wanted or (may_fit and _twelve_hour(known_hours) == _twelve_hour(wanted)):
            matches.setdefault(known_hours, known_code)
    return next(iter(matches.values())) if len(matches) == 1 else code


def hours_in(code: str) -> str | None:
    """Return the hours in a code such as "0800-1600", in the settings' form: "08:00-16:00"."""
    if not (match := _HOURS.fullmatch(code)):
        return None
    try:
        return "-".join(map(_read_clock, match.groups()))
    except UserError:
        return None


def _without_extra_words(code: str) -> str:
    """Return "DAY" for "DAY SHIFT" or "DAY (8 HOURS)"."""
    if code.endswith(")"):
        code = code.partition("(")[0].rstrip()
    return _SHIFT.sub("", code)


def _read_clock(text: str) -> str:
    if text in ("24", "2400", "24:00"):
        return "00:00"
    return read_time(f"{text}:00" if len(text) < 3 and text.isdigit() else text)


def _twelve_hour(hours: str) -> list[tuple[int, str]]:
    return [(int(time[:2]) % 12, time[3:]) for time in hours.split("-")]
