"""The rules for when logged drills fulfill a one-day plan."""

from collections.abc import Sequence
from datetime import date, timedelta

from drilltrack.core.compliance.credit import counts, covers
from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.evaluator import Evaluator
from drilltrack.core.facts import Drill, Plan
from drilltrack.core.people.participation import ParticipationLookup, who_drilled_among
from drilltrack.core.people.progress import PersonProgress
from drilltrack.core.people.staff import Staff
from drilltrack.core.periods import Span
from drilltrack.core.planning.assignments import period_of_plan, progress_of_named

#: A drill that is held this close to a plan's date can close the plan automatically.
FULFILLS_WITHIN = timedelta(days=30)


def days_around(day: date) -> Span:
    return Span(day - FULFILLS_WITHIN, day + FULFILLS_WITHIN)


def counts_toward(drill: Drill, plan: Plan, evaluator: Evaluator) -> bool:
    """Return whether a drill counts for a planned element, and in the plan's period."""
    if not any(counts(drill, evaluator.rulebook.element(element)) for element in plan.elements):
        return False
    period = period_of_plan(plan, evaluator)
    # On the rolling basis, a drill that is held early still does the plan's job.
    is_rolling = evaluator.profile.basis == "rolling"
    return drill.date <= period.end and (is_rolling or drill.date >= period.start)


def has_every_element(plan: Plan, drills: Sequence[Drill], rulebook: Rulebook) -> bool:
    """Return whether the drills together count for every element that the plan would."""
    elements = [each for each in map(rulebook.element, plan.elements) if covers(plan, each)]
    return all(any(counts(drill, element) for drill in drills) for element in elements)


def progress_from_drills(
    plan: Plan, drills: Sequence[Drill], staff: Staff, rulebook: Rulebook
) -> list[PersonProgress]:
    """Return the progress of each person that a plan names, judging by `drills` alone.

    The plan's date determines who had left or was excused.
    """
    lookup = ParticipationLookup(staff, who_drilled_among(drills, staff), rulebook)
    return progress_of_named(plan, lookup, rulebook, plan.date, Span(date.min))
