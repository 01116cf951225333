"""Who has yet to take part. This never changes an office's status."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Literal, NamedTuple

from drilltrack.core.compliance import Standing
from drilltrack.core.credit import counts
from drilltrack.core.facts import Drill, Person
from drilltrack.core.names import name_key
from drilltrack.core.periods import MONTHS, Span, add_months, period_of
from drilltrack.core.requirements import Requirement
from drilltrack.core.rules import Rulebook


class Attendance(NamedTuple):
    """One person and one element, in the current period."""

    office: str
    person: str
    element: str
    #: `unknown` when the only drills that could tell have had their names purged.
    state: Literal["done", "owed", "unknown"]
    drilled: date | None
    due: date


def binds_everyone(requirement: Requirement, day: date) -> bool:
    return requirement.level == "required" and requirement.version_on(day).rule.everyone


def counting_window(requirement: Requirement, day: date) -> Span:
    """The days on which a person's drill keeps them current on `day`."""
    if requirement.basis == "rolling":
        return Span(add_months(day, -MONTHS[requirement.cadence]), day)
    return Span(period_of(day, requirement.cadence, requirement.basis).start, day)


def attendance(
    standings: Iterable[Standing],
    roster: Sequence[Person],
    drills: Sequence[Drill],
    rulebook: Rulebook,
) -> list[Attendance]:
    """Every bound person on the roster against every element that binds everyone.

    `drills` are the office's, and must reach back twelve months; on the rolling basis, twice that.
    """
    result = []
    for standing in standings:
        requirement, day = standing.requirement, standing.as_of
        period_end = period_of(day, requirement.cadence, requirement.basis).end
        rolling = requirement.basis == "rolling"
        excused = standing.status == "exempt" or (
            not rolling and requirement.exemption_on(period_end)
        )
        if excused or not binds_everyone(requirement, day):
            continue
        window, element = counting_window(requirement, day), rulebook.element(standing.element)
        held = [drill for drill in drills if counts(drill, element)]
        latest = latest_by_name(held)
        unknown = any(drill.purged and window.holds(drill.date) for drill in held)
        for person in roster:
            if not (person.bound and person.span.holds(day)):
                continue
            last = last_of(person, latest)
            drilled = last if last and window.holds(last) else None
            due = period_end
            if rolling:
                anchor = last or max(requirement.span.start, person.joined)
                due = add_months(anchor, MONTHS[requirement.cadence])
            result.append(
                Attendance(
                    standing.office,
                    person.name,
                    element.id,
                    "done" if drilled else "unknown" if unknown else "owed",
                    drilled,
                    due,
                )
            )
    return result


def latest_by_name(drills: Iterable[Drill]) -> dict[str, date]:
    in_order = sorted(drills, key=lambda drill: drill.date)
    return {name_key(name): drill.date for drill in in_order for name in drill.people}


def last_of(person: Person, latest: dict[str, date]) -> date | None:
    return max((latest[key] for key in person.keys if key in latest), default=None)


def share_done(rows: Iterable[Attendance]) -> float | None:
    states = [row.state for row in rows if row.state != "unknown"]
    return states.count("done") / len(states) if states else None
