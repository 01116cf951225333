"""Whether drills fulfil an ordinary plan: one for a single day."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta

from drilltrack.core.compliance.credit import counts, covers
from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.facts import Drill, Plan
from drilltrack.core.people.participation import ParticipationLookup, who_among
from drilltrack.core.people.progress import PersonProgress
from drilltrack.core.people.staff import Staff
from drilltrack.core.periods import Span, period_of
from drilltrack.core.planning.assignments import named_parts

#: How far from its planned date a drill may be held and still close the plan by itself.
FULFILLS_WITHIN = timedelta(days=30)


def around(day: date) -> Span:
    return Span(day - FULFILLS_WITHIN, day + FULFILLS_WITHIN)


def serves(
    drill: Drill, plan: Plan, requirements: Iterable[Requirement], rulebook: Rulebook
) -> bool:
    """Whether a drill counts for a planned element, and not for a period before the plan's."""
    counted = [element for element in plan.elements if counts(drill, rulebook.element(element))]
    return bool(counted) and not any(
        plan.date > period_of(drill.date, requirement.cadence, requirement.basis).end
        for requirement in requirements
        if requirement.element in counted and requirement.basis != "rolling"
    )


def has_every_element(plan: Plan, drills: Sequence[Drill], rulebook: Rulebook) -> bool:
    """Whether the drills, between them, count for all that the plan would have."""
    elements = filter(lambda element: covers(plan, element), map(rulebook.element, plan.elements))
    return all(any(counts(drill, element) for drill in drills) for element in elements)


def parts_from(
    plan: Plan, drills: Sequence[Drill], staff: Staff, rulebook: Rulebook
) -> list[PersonProgress]:
    """Who of those that a plan names has drilled. Its date says who had left or was excused."""
    lookup = ParticipationLookup(staff, who_among(drills, staff), rulebook)
    return named_parts(plan, lookup, plan.date, Span(date.min))
