"""The demo's made-up drills: each office's schedule, and who completed each drill on which day."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.facts import Drill, Participant, Plan
from drilltrack.core.periods import DAY, Span


class _Annual(NamedTuple):
    name: str
    elements: tuple[str, ...]
    #: Its first day, as MM-DD. Each office starts up to a week earlier.
    starts: str
    #: The length of its window. A drill with no window is held on one day.
    weeks: int = 0


_ANNUAL_DRILLS = (
    _Annual("Spring Flooding", ("flood",), "01-14", weeks=3),
    _Annual("Flash Flood", ("flash-flood",), "01-28", weeks=3),
    _Annual("Severe Weather", ("tornado", "severe-thunderstorm"), "02-04", weeks=3),
    _Annual("Chemical Spill", ("hazmat", "civil-emergency"), "03-18", weeks=4),
    _Annual("Backup Day", ("service-backup",), "04-15"),
    _Annual("Fire Alarm", ("evacuation",), "05-13"),
    _Annual("Plane Down", ("aircraft-accident",), "06-03", weeks=4),
    _Annual("Power Outage", ("emergency-power", "rda-power"), "07-15"),
    _Annual("Radar Refresher", ("radar-operations",), "07-29", weeks=4),
    _Annual("Weather Radio", ("nwr-operations",), "08-19", weeks=3),
    _Annual("County Tabletop", ("idss",), "09-16"),
    _Annual("Active Shooter", ("active-shooter",), "09-30"),
    _Annual("Winter Weather", ("winter-storm", "blizzard"), "10-07", weeks=3),
    _Annual("AWIPS Refresher", ("awips-operations",), "10-21", weeks=3),
    _Annual(
        "Comms Outage", ("lan-failure", "awips-failure", "telephone-failure"), "11-04", weeks=4
    ),
)
_CHANGES = (
    "Moved the radio to the warning desk",
    "Added the backup office's numbers to the shift binder",
    "Checklist now starts with the call to emergency managers",
    *[""] * 9,
)
_SATURDAY = 5


def schedule(
    requirements: Sequence[Requirement], years: Span, leads: Sequence[str], rng: random.Random
) -> Iterator[Plan]:
    """Yield drills that cover each requirement once in each of its periods in `years`."""
    uncovered = {requirement.element: requirement for requirement in requirements}
    for annual in _ANNUAL_DRILLS:
        if not uncovered.keys() >= set(annual.elements):
            continue
        lead, earlier = rng.choice(leads), rng.randrange(8) * DAY
        for year in uncovered[annual.elements[0]].periods(years):
            start = weekday_by(date.fromisoformat(f"{year.start.year}-{annual.starts}") - earlier)
            yield _drill(annual.name, annual.elements, start, annual.weeks, lead)
        for element in annual.elements:
            del uncovered[element]
    for element, requirement in uncovered.items():
        lead = rng.choice(leads)
        for period in requirement.periods(years):
            last = requirement.target_in(period, period.start) or period.end - 25 * DAY
            day = weekday_by(rng.choice(list(Span(period.start + 7 * DAY, last).days())))
            yield _drill(_test_name(requirement, day), (element,), day, 0, lead)


def _test_name(requirement: Requirement, day: date) -> str:
    """Name a center's tests by month. With no name, a drill is called by its element."""
    return "" if requirement.cadence == "annual" else f"{day:%B} Backup Test"


def _drill(name: str, elements: tuple[str, ...], start: date, weeks: int, lead: str) -> Plan:
    plan = Plan(start, elements, title=name, lead=lead, again=False)
    if weeks:
        return replace(plan, until=start + 7 * weeks * DAY, type="procedural")
    return replace(plan, time="10:00", type="operational")


def weekday_by(day: date) -> date:
    """Return `day`, or the Friday before it if it is on a weekend."""
    return day - max(0, day.weekday() - _SATURDAY + 1) * DAY


def records_of(
    plan: Plan, people: Sequence[Participant], today: date, rng: random.Random, *, one_by_one: bool
) -> list[Drill]:
    """Return the records of these people doing a drill up to `today`, oldest first.

    They do it `one_by_one` on their own shifts, or else as two crews a week apart.
    """
    if today < plan.date:
        return []
    record = Drill(plan.date, plan.elements, plan.type, partner=plan.partner)
    people = rng.sample(people, len(people))
    if one_by_one:
        so_far = Span(plan.date, min(plan.day, today))
        days = sorted(rng.choices(list(so_far.days()), k=len(people)))
        first, *rest = (
            replace(record, date=day, people=(person,), part=rng.choice(("own", "recorded")))
            for day, person in zip(days, people, strict=True)
        )
    else:
        first = replace(record, people=tuple(people[::2]))
        rest = [replace(record, date=plan.date + 7 * DAY, people=tuple(people[1::2]))]
    first = replace(first, changes=rng.choice(_CHANGES))
    return [first, *(record for record in rest if record.date <= today)]
