"""Repeating one year's drills in the next: which are missing, and what their copies look like."""

from calendar import SATURDAY
from collections.abc import Container, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.credit import covers
from drilltrack.core.evaluator import Evaluator
from drilltrack.core.facts import Entry, Participant, Plan
from drilltrack.core.people.staff import Staff
from drilltrack.core.periods import MONTHS, Span, add_months
from drilltrack.core.planning.assignments import moved_to, period_of_plan
from drilltrack.core.reporting.reporting_periods import ReportingPeriod, period_containing
from drilltrack.core.text import lookup_key


class DaysOff(NamedTuple):
    """The days that a one-day drill stays away from."""

    holidays: Container[date]
    blackouts: Sequence[Span]

    def reasons(self, day: date) -> list[str]:
        applies = {
            "a blackout": any(span.contains(day) for span in self.blackouts),
            "a holiday": day in self.holidays,
            "a weekend": day.weekday() >= SATURDAY,
        }
        return [reason for reason, does in applies.items() if does]


class Copy(NamedTuple):
    """A drill as it would be a year later."""

    original: Entry[Plan]
    plan: Plan
    #: What differs from the original, other than the year, in sentences.
    changes: list[str]


class Uncovered(NamedTuple):
    """A required element that has no drill in some period of a year."""

    element: str
    #: The halves or quarters that have none, such as "Q3". It is empty for an annual element.
    parts: list[str]


def is_repeatable(plan: Plan) -> bool:
    """Return False for a canceled drill, and for a shift's, which depends on that year's roster."""
    return plan.state != "cancelled" and not plan.shift


def a_year_later(plan: Plan) -> Plan:
    """Return a copy on the same dates of the next year. February 29 becomes February 28."""
    copy = moved_to(plan, add_months(plan.date, 12))
    return replace(copy, until=plan.until and add_months(plan.until, 12))


def already_repeated(
    originals: Sequence[Entry[Plan]], existing: Sequence[Entry[Plan]], evaluator: Evaluator
) -> dict[int, Entry[Plan]]:
    """Return the drill of the next year that stands for each original, by the original's key.

    It has the same name, or else covers all of the original's elements in the same period. Each of
    its elements stands for only one original, so one test does not stand for four.
    """
    periods = {entry.key: period_of_plan(entry.fact, evaluator) for entry in existing}
    pairs = []
    for original in originals if existing else ():
        copy = a_year_later(original.fact)
        period = period_of_plan(copy, evaluator)
        for other in existing:
            has_same_name = _have_same_name(copy, other.fact)
            is_in_period = not periods[other.key].overlap(period).is_empty
            if has_same_name or is_in_period:
                unlikeness = (
                    not has_same_name,
                    not is_in_period,
                    len(set(copy.elements) ^ set(other.fact.elements)),
                    abs(copy.day - other.fact.day),
                )
                pairs.append((unlikeness, original, other))
    matches: dict[int, Entry[Plan]] = {}
    unclaimed = {entry.key: set(entry.fact.elements) for entry in existing}
    for _, original, other in sorted(pairs, key=lambda pair: pair[0]):
        is_namesake = _have_same_name(original.fact, other.fact) and other not in matches.values()
        is_covered = unclaimed[other.key].issuperset(original.fact.elements)
        if original.key not in matches and (is_namesake or is_covered):
            matches[original.key] = other
            unclaimed[other.key].difference_update(original.fact.elements)
    return matches


def _have_same_name(first: Plan, second: Plan) -> bool:
    name = lookup_key(first.title)
    return bool(name) and name == lookup_key(second.title)


def copy_of(original: Entry[Plan], evaluator: Evaluator, days_off: DaysOff) -> Copy:
    """Return the copy to propose, on a suitable day and without anyone who has left."""
    plan, changes = a_year_later(original.fact), []
    if not plan.until:
        tolerated = days_off.reasons(original.fact.date)
        day = _nearest_suitable_day(plan, evaluator, days_off, tolerated)
        if day != plan.date:
            reason = next(each for each in days_off.reasons(plan.date) if each not in tolerated)
            changes.append(f"Moved to avoid {reason}.")
            plan = replace(plan, date=day)
    return with_current_people(Copy(original, plan, changes), evaluator)


def _nearest_suitable_day(
    plan: Plan, evaluator: Evaluator, days_off: DaysOff, tolerated: list[str]
) -> date:
    """Return the nearest day in the drill's period that is no worse than the original's day."""
    # On the rolling basis, a drill that is held more than a year after the last one is overdue.
    prefers_earlier = evaluator.profile.basis == "rolling"
    days = sorted(
        period_of_plan(plan, evaluator).days(),
        key=lambda day: (prefers_earlier and day > plan.date, abs(day - plan.date), day),
    )
    return next((day for day in days if set(days_off.reasons(day)) <= set(tolerated)), plan.date)


def with_current_people(copy: Copy, evaluator: Evaluator) -> Copy:
    """Give a copy the original's lead and people, if they are on the staff list when it opens."""
    before, staff, changes = copy.original.fact, evaluator.staff, list(copy.changes)
    day = max(copy.plan.date, evaluator.as_of)
    lead = before.lead and _current_lead(before.lead, staff, day)
    if before.lead and not lead:
        changes.append(f"It has no lead, because {before.lead} is no longer on the staff.")
    # Without a staff list there is no way to tell who has left.
    people = _still_on_staff(before.people, staff, day) if staff else before.people
    if before.people and not people:
        changes.append("It is now for everyone, because no one that it named is on the staff.")
    elif len(people) < len(before.people):
        changes.append("It leaves out the people who are not on the staff.")
    return Copy(copy.original, replace(copy.plan, lead=lead, people=people), changes)


def _current_lead(name: str, staff: Staff, day: date) -> str | None:
    members = staff.called(name)
    if not members:
        # A lead can be from somewhere else.
        return name
    return next((member.label for member in members if member.tenure_on(day)), None)


def _still_on_staff(
    people: Sequence[Participant], staff: Staff, day: date
) -> tuple[Participant, ...]:
    members = dict.fromkeys(map(staff.member, people))
    return tuple(member.participant for member in members if member and member.tenure_on(day))


def uncovered_in(
    year: ReportingPeriod, plans: Sequence[Plan], evaluator: Evaluator
) -> list[Uncovered]:
    """Return the required elements that have neither a record nor one of `plans` in a period.

    On the rolling basis, the calendar's halves and quarters stand in for the real periods.
    """
    uncovered: dict[str, list[str]] = {}
    for requirement in evaluator.requirements:
        if requirement.is_optional:
            continue
        element = evaluator.rulebook.element(requirement.element)
        scheduled = [plan.date for plan in plans if covers(plan, element)]
        for month in range(0, 12, MONTHS[requirement.cadence]):
            first_day = add_months(year.span.start, month)
            part = period_containing(first_day, requirement.cadence, year.is_fiscal)
            period = part.span
            if period.end < requirement.span.start or not requirement.is_required_in(period):
                continue
            logged = evaluator.last_drill(element.id)(period.end)
            if not any(day and period.contains(day) for day in (*scheduled, logged)):
                uncovered.setdefault(element.id, []).append(part.part)
    return [Uncovered(element, [*filter(None, parts)]) for element, parts in uncovered.items()]
