"""Shift codes, their hours, and who is on duty when."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

from drilltrack.core.profile import OFF, Profile
from drilltrack.core.text import one_line

_ABSENT = "X OFF O - -- — RDO AL A/L SL S/L L LV LEAVE ANNUAL SICK VAC HOL H CT COMP LWOP TDY N/A"
DEFAULT_HOURS = {
    **dict.fromkeys(("D", "DAY"), "08:00-16:00"),
    **dict.fromkeys(("E", "EVE", "EVENING", "SWING"), "16:00-00:00"),
    **dict.fromkeys(("M", "MID", "MIDNIGHT", "N", "NIGHT"), "00:00-08:00"),
    **dict.fromkeys(("", *_ABSENT.split()), OFF),
}


class Duty(NamedTuple):
    day: date
    shift: str
    person: str


class Slot(NamedTuple):
    """A chance to hold a drill: one shift on one day, or just a day."""

    day: date
    shift: str | None = None


def shift_code(text: str) -> str:
    return one_line(text).upper()


def shift_hours(profile: Profile) -> dict[str, str]:
    return DEFAULT_HOURS | profile.family("shift")


def crews(duties: Iterable[Duty]) -> dict[Slot, set[str]]:
    result: dict[Slot, set[str]] = {}
    for duty in sorted(duties):
        result.setdefault(Slot(duty.day, duty.shift), set()).add(duty.person)
    return result


def start_time(hours: Mapping[str, str], shift: str, earlier_drills: int) -> str:
    """An hour after the handover, and an hour later for each drill already in the shift.

    A shift that runs past midnight holds its drills before then, on the date the roster gives.
    """
    start, end = (int(time[:2]) * 60 + int(time[3:]) for time in hours[shift].split("-"))
    last = (end if end > start else 24 * 60) - 60
    minutes = max(start, min(start + 60 * (1 + earlier_drills), last))
    return f"{minutes // 60:02}:{minutes % 60:02}"
