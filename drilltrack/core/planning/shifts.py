"""Shift codes, their hours, and who is on duty when."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import NamedTuple

from drilltrack.core.compliance.profile import OFF, Profile
from drilltrack.core.facts import Plan
from drilltrack.core.text import one_line

_DAY = 24 * 60
_ABSENT = "X OFF O - -- — RDO AL A/L SL S/L L LV LEAVE ANNUAL SICK VAC HOL H CT COMP LWOP TDY N/A"
DEFAULT_HOURS = {
    **dict.fromkeys(("D", "DAY"), "08:00-16:00"),
    **dict.fromkeys(("E", "EVE", "EVENING", "SWING"), "16:00-00:00"),
    **dict.fromkeys(("M", "MID", "MIDNIGHT", "N", "NIGHT"), "00:00-08:00"),
    **dict.fromkeys(("", *_ABSENT.split()), OFF),
    **dict.fromkeys(("ON LEAVE", "ANNUAL LEAVE", "SICK LEAVE", "HOLIDAY", "VACATION"), OFF),
}


class WorkedShift(NamedTuple):
    """One person working one shift."""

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


def crews(tours: Iterable[WorkedShift]) -> dict[Slot, set[str]]:
    result: dict[Slot, set[str]] = {}
    for tour in sorted(tours):
        result.setdefault(Slot(tour.day, tour.shift), set()).add(tour.person)
    return result


def start_of(
    hours: Mapping[str, str], slot: Slot, earlier_drills: int, may_pass_midnight: bool
) -> tuple[date, str]:
    """An hour after the handover, and an hour later for each drill already in the shift."""
    start, end = _minutes_of(hours[slot.shift or ""])
    if end <= start:
        end = end + _DAY if may_pass_midnight else _DAY
    days, minutes = divmod(max(start, min(start + 60 * (1 + earlier_drills), end - 60)), _DAY)
    return slot.day + timedelta(days), f"{minutes // 60:02}:{minutes % 60:02}"


def slot_of(plan: Plan, hours: Mapping[str, str]) -> Slot:
    """A drill after midnight is in the shift that the roster gives for the day before."""
    times = hours.get(plan.shift or "", OFF)
    if times == OFF or plan.time is None:
        return Slot(plan.date, plan.shift)
    start, end = times.split("-")
    return Slot(plan.date - timedelta(plan.time < end <= start), plan.shift)


def _minutes_of(times: str) -> list[int]:
    return [int(time[:2]) * 60 + int(time[3:]) for time in times.split("-")]
