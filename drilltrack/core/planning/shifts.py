"""Shift codes, their hours, and who is on duty when."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import NamedTuple

from drilltrack.core.compliance.profile import Profile
from drilltrack.core.facts import Plan
from drilltrack.core.periods import DAY
from drilltrack.core.settings import OFF

_MINUTES_PER_HOUR = 60
_MINUTES_PER_DAY = 24 * _MINUTES_PER_HOUR
_OFF_CODES = (
    "X OFF O - -- — RDO AL A/L SL S/L L LV LEAVE ANNUAL SICK VAC HOL H CT COMP LWOP TDY N/A"
)
DEFAULT_HOURS = {
    **dict.fromkeys(("D", "DAY"), "08:00-16:00"),
    **dict.fromkeys(("E", "EVE", "EVENING", "SWING"), "16:00-00:00"),
    **dict.fromkeys(("M", "MID", "MIDNIGHT", "N", "NIGHT"), "00:00-08:00"),
    **dict.fromkeys(("", *_OFF_CODES.split()), OFF),
    **dict.fromkeys(("ON LEAVE", "ANNUAL LEAVE", "SICK LEAVE", "HOLIDAY", "VACATION"), OFF),
}


class WorkedShift(NamedTuple):
    """One person working one shift."""

    day: date
    shift: str
    person: str


class Slot(NamedTuple):
    """A time when a drill could be held: one shift on one day, or just a day."""

    day: date
    shift: str | None = None


def shift_hours(profile: Profile) -> dict[str, str]:
    """Return the hours of each shift code. An office's own codes override the defaults."""
    return DEFAULT_HOURS | profile.family("shift")


def crews(shifts: Iterable[WorkedShift]) -> dict[Slot, set[str]]:
    """Return the names of the people on duty in each slot."""
    result: dict[Slot, set[str]] = {}
    for worked in sorted(shifts):
        result.setdefault(Slot(worked.day, worked.shift), set()).add(worked.person)
    return result


def start_of(
    hours: Mapping[str, str], slot: Slot, earlier_drills: int, may_pass_midnight: bool
) -> tuple[date, str]:
    """Return the date and time at which a drill in this slot starts.

    That is an hour after the shift change, plus an hour for each drill already in the shift, but
    no later than the shift's last hour.
    """
    start, end = _start_and_end_minutes(hours[slot.shift or ""])
    if end <= start:
        end = end + _MINUTES_PER_DAY if may_pass_midnight else _MINUTES_PER_DAY
    preferred = start + _MINUTES_PER_HOUR * (1 + earlier_drills)
    latest = max(start, end - _MINUTES_PER_HOUR)
    days, minutes = divmod(min(preferred, latest), _MINUTES_PER_DAY)
    hour, minute = divmod(minutes, _MINUTES_PER_HOUR)
    return slot.day + timedelta(days), f"{hour:02}:{minute:02}"


def slot_of(plan: Plan, hours: Mapping[str, str]) -> Slot:
    """Return the slot that a plan is in."""
    times = hours.get(plan.shift or "", OFF)
    if times != OFF and plan.time is not None:
        start, end = times.split("-")
        if plan.time < end <= start:
            # The drill is after midnight, in a shift that the roster lists on the day before.
            return Slot(plan.date - DAY, plan.shift)
    return Slot(plan.date, plan.shift)


def _start_and_end_minutes(times: str) -> list[int]:
    """Convert hours such as "08:00-16:00" to minutes after midnight."""
    return [int(time[:2]) * _MINUTES_PER_HOUR + int(time[3:]) for time in times.split("-")]
