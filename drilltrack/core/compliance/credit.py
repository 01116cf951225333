"""The rules for which drills count toward an element."""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from datetime import date

from drilltrack.core.compliance.rules import Element
from drilltrack.core.facts import Drill, Plan

#: A function that returns the date of the latest drill that counts, on or before a given day.
#: The evaluator needs nothing else from the history, so the database can answer from an index
#: no matter how many years it contains.
LastDrill = Callable[[date], date | None]


def is_exercise(drill: Drill) -> bool:
    """Return True unless the record is void or is a real event."""
    return not drill.void and drill.type != "real-event"


def covers(drill: Drill | Plan, element: Element) -> bool:
    """Return True if the drill includes the element. A stand-alone element must be its only one."""
    return element.id in drill.elements and not (element.stand_alone and len(drill.elements) > 1)


def counts(drill: Drill, element: Element) -> bool:
    return is_exercise(drill) and covers(drill, element)


def last_among(drills: Iterable[Drill], element: Element) -> LastDrill:
    """Return a `LastDrill` function that searches these drills instead of the database."""
    days = sorted(drill.date for drill in drills if counts(drill, element))

    def last_drill(day: date) -> date | None:
        position = bisect_right(days, day)
        return days[position - 1] if position else None

    return last_drill


def why_not_counted(drill: Drill, element: Element, as_of: date) -> str | None:
    """Return why a drill that includes `element` doesn't count toward it, or None if it does."""
    if drill.void:
        return "the drill is void"
    if not is_exercise(drill):
        return "a real event is recorded, but is not a drill"
    if not covers(drill, element):
        return f"{element.short_name} must be drilled alone, and was combined with other elements"
    if drill.date > as_of:
        return f"it is dated after {as_of}"
    return None
