"""The shift that a cell means: by its code, its name, or its hours."""

import re
from collections.abc import Mapping

from drilltrack.core.errors import UserError
from drilltrack.core.planning.shifts import shift_code
from drilltrack.readers.values.dates import read_time

_TIME = r"(\d[\d:]{0,7}(?: ?[AP]\.?M?\.?)?)"
_HOURS = re.compile(rf"{_TIME} ?(?:[-–]|TO) ?{_TIME}")
_TRIMMINGS = re.compile(r" ?\(.*\)$| SHIFT\b")


def code_of(text: str, hours: Mapping[str, str]) -> str:
    """A key of `hours`, if the text leaves no doubt of it. Else the text as a code."""
    code = shift_code(text)
    if code in hours:
        return code
    if not (span := hours_in(code)):
        return _TRIMMINGS.sub("", code) or code
    # "4-12" does not say which half of the day, but may fit just one of the office's shifts.
    is_bare = re.fullmatch(r"(?:[1-9]|1[0-2]) ?[-–] ?(?:[1-9]|1[0-2])", code)
    fitting = {
        own: known
        for known, own in reversed(list(hours.items()))
        if own == span or (is_bare and own[:1].isdigit() and _on_a_dial(own) == _on_a_dial(span))
    }
    return next(iter(fitting.values())) if len(fitting) == 1 else code


def hours_in(code: str) -> str | None:
    """As the settings have them: "08:00-16:00"."""
    if not (match := _HOURS.fullmatch(code)):
        return None
    try:
        return "-".join(map(_clock, match.groups()))
    except UserError:
        return None


def _clock(text: str) -> str:
    if text in ("24", "2400", "24:00"):
        return "00:00"
    return read_time(f"{text}:00" if len(text) < 3 and text.isdigit() else text)


def _on_a_dial(span: str) -> list[tuple[int, str]]:
    return [(int(time[:2]) % 12, time[3:]) for time in span.split("-")]
