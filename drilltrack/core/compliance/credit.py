"""Which drills count."""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from datetime import date

from drilltrack.core.compliance.rules import Element
from drilltrack.core.facts import Drill, Plan

#: The latest counting drill on or before a day. This is all that the evaluator asks of
#: history, so the store can answer from an index however many years it holds.
LastDrill = Callable[[date], date | None]


def is_exercise(drill: Drill) -> bool:
    return not drill.void and drill.type != "real-event"


def covers(drill: Drill | Plan, element: Element) -> bool:
    """Whether the drill names the element, and alone if it must."""
    return element.id in drill.elements and not (element.stand_alone and len(drill.elements) > 1)


def counts(drill: Drill, element: Element) -> bool:
    return is_exercise(drill) and covers(drill, element)


def last_among(drills: Iterable[Drill], element: Element) -> LastDrill:
    days = sorted(drill.date for drill in drills if counts(drill, element))
    return lambda day: days[position - 1] if (position := bisect_right(days, day)) else None


def why_not_counted(drill: Drill, element: Element, as_of: date) -> str | None:
    """The reason that a drill naming `element` earns nothing for it, if there is one."""
    if drill.void:
        return "the drill is void"
    if not is_exercise(drill):
        return "a real event is recorded, but is not a drill"
    if not covers(drill, element):
        return f"{element.id} must be drilled alone, and was combined with other elements"
    if drill.date > as_of:
        return f"it is dated after {as_of}"
    return None
