"""Each person's progress on a planned drill, as specified in docs/rules.md, "Assignments"."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.credit import covers
from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.facts import Entry, Participant, Plan
from drilltrack.core.people.participation import (
    ParticipationLookup,
    applies_to_everyone,
    counts_people_on,
)
from drilltrack.core.people.progress import PersonProgress, Progress
from drilltrack.core.periods import DAY, MONTHS, Span, add_months, period_of


class _Demand(NamedTuple):
    """What one element of a plan asks of people, who are identified by uid or by guest name."""

    element: str
    #: Whether needing this element is enough to put someone in the assignment.
    assigns_people: bool
    asked: frozenset[str]
    excused: set[str]
    #: The first day on which each person drilled it, counting from the day the window opens.
    done: Mapping[str, date]
    #: The people who drilled it before the window opened, and so do not need it again.
    earlier: Mapping[str, date]
    is_purged: bool


def progress_of(
    entry: Entry[Plan],
    lookup: ParticipationLookup,
    requirements: Sequence[Requirement],
    as_of: date,
) -> Progress:
    """Return an assignment's progress on a day.

    Progress follows the staff list, so it is always computed and never stored.
    """
    plan = entry.fact
    today, counted = max(as_of, plan.date), Span(plan.date, as_of)
    if plan.people:
        people = progress_of_named(plan, lookup, today, counted)
    else:
        people = _staff_progress(plan, lookup, requirements, today, counted)
    progress = Progress(entry, as_of, people, _period_end_within(plan, requirements))
    if progress.expected:
        is_done = not progress.remaining
    else:
        # Without a staff list there is no one to count, so the last day must have passed.
        was_held = all(lookup.drilled(element, counted).was_held for element in plan.elements)
        was_done_earlier = any(person.state == "earlier" for person in people)
        can_finish = bool(lookup.staff) or as_of > plan.day
        is_done = was_done_earlier or (was_held and can_finish and not plan.people)
    if plan.live and is_done:
        done = entry._replace(fact=replace(plan, state="done"))
        return progress._replace(entry=done, is_done_automatically=True)
    return progress


def progress_of_named(
    plan: Plan, lookup: ParticipationLookup, day: date, counted: Span
) -> list[PersonProgress]:
    """Return the progress of each person that a plan names, except those who left before `day`."""
    staff, required_staff = lookup.staff, lookup.required_staff(day)
    people = {}
    for named in plan.people:
        if (member := staff.member(named)) is None:
            people[staff.identify(named)] = named
        elif member.latest.fact.span.end >= day:
            people[member.uid] = member.participant
    demands = [
        _Demand(
            element,
            True,
            frozenset(people),
            required_staff.excused_from(element),
            lookup.drilled(element, counted).first,
            {},
            lookup.drilled(element, counted).is_purged,
        )
        for element in _countable_elements(plan, lookup)
    ]
    return [
        found for key, person in people.items() if (found := _person_progress(key, person, demands))
    ]


def _staff_progress(
    plan: Plan,
    lookup: ParticipationLookup,
    requirements: Sequence[Requirement],
    today: date,
    counted: Span,
) -> list[PersonProgress]:
    """Return the progress of each staff member on an assignment that names no one."""
    by_element = {r.element: r for r in requirements if r.span.contains(plan.date)}
    by_element = {r.element: r for r in requirements if r.span.contains(plan.day)} | by_element
    elements = _countable_elements(plan, lookup)
    required_of_all = [
        e for e in elements if e in by_element and applies_to_everyone(by_element[e], plan.date)
    ]
    demands = []
    for element in elements:
        requirement = by_element.get(element)
        # Someone who joins in a later period never needed this period's drill.
        day = min(today, _period_end(plan, requirement))
        required_staff = lookup.required_staff(day)
        earlier: Mapping[str, date] = {}
        asked = required_staff.with_duty(element)
        if requirement and element in required_of_all:
            asked = asked if counts_people_on(requirement, day) else frozenset()
            before = _earlier_credit_span(plan, requirement).overlap(Span(date.min, counted.end))
            earlier = lookup.drilled(element, before).latest
        demands.append(
            _Demand(
                element,
                element in required_of_all or not required_of_all,
                asked,
                required_staff.excused_from(element)
                | lookup.required_staff(today).excused_from(element),
                {
                    uid: first_day
                    for uid, first_day in lookup.drilled(element, counted).first.items()
                    if uid in required_staff.must_drill
                },
                earlier,
                lookup.drilled(element, counted).is_purged,
            )
        )
    present = lookup.required_staff(today).present
    members = (member for member in lookup.staff.members if member.uid in present)
    return [found for m in members if (found := _person_progress(m.uid, m.participant, demands))]


def _person_progress(
    key: str, person: Participant, demands: Sequence[_Demand]
) -> PersonProgress | None:
    """Return one person's progress, or None if the plan does not apply to them."""
    done = [demand.done[key] for demand in demands if key in demand.done]
    if len(done) == len(demands) and done:
        return PersonProgress(person, "done", max(done))
    asked = [demand for demand in demands if key in demand.asked]
    not_drilled = [d for d in asked if key not in d.done and key not in d.earlier]
    missing = [demand for demand in not_drilled if key not in demand.excused]
    is_assigned = any(d.assigns_people and (d in missing or key in d.done) for d in asked)
    if is_assigned and missing:
        if all(demand.is_purged for demand in missing):
            return PersonProgress(person, "unknown")
        return PersonProgress(person, "owed", missing=tuple(demand.element for demand in missing))
    if is_assigned and not all(key in demand.excused for demand in asked):
        return PersonProgress(person, "done", max(done))
    if any(demand.assigns_people for demand in not_drilled):
        return PersonProgress(person, "excused")
    days = [day for d in asked if (day := d.done.get(key) or d.earlier.get(key))]
    return PersonProgress(person, "earlier", max(days)) if days else None


def _countable_elements(plan: Plan, lookup: ParticipationLookup) -> list[str]:
    """Return the plan's elements that the planned drill would count for."""
    return [e for e in plan.elements if covers(plan, lookup.rulebook.element(e))]


def _period_end(plan: Plan, requirement: Requirement | None) -> date:
    """Return the last day of the reporting period that the assignment is meant for."""
    if requirement is None:
        return period_of(plan.day, "annual", "calendar").end
    if requirement.basis == "rolling":
        return add_months(plan.date, MONTHS[requirement.cadence])
    return period_of(plan.day, requirement.cadence, requirement.basis).end


def _period_end_within(plan: Plan, requirements: Sequence[Requirement]) -> date | None:
    """Return the first day on which a reporting period ends while the window is still open."""
    ends = (
        period_of(plan.date, each.cadence, each.basis).end
        for each in requirements
        if each.element in plan.elements
        and each.span.contains(plan.date)
        and each.basis != "rolling"
    )
    return min((end for end in ends if end < plan.day), default=None)


def _earlier_credit_span(plan: Plan, requirement: Requirement) -> Span:
    """Return the days before the window on which a drill makes the assignment unnecessary."""
    if requirement.basis == "rolling":
        # A drill in the last third of its cadence expires soon, and the assignment renews it.
        start = add_months(plan.date, -MONTHS[requirement.cadence] * 2 // 3)
    else:
        start = period_of(plan.date, requirement.cadence, requirement.basis).start
    return Span(start, plan.date - DAY)


def moved_to(plan: Plan, day: date) -> Plan:
    """Return a copy of a plan that starts on `day`, runs as long, and names no one."""
    until = plan.until and day + (plan.until - plan.date)
    return replace(
        plan,
        date=day,
        until=until,
        people=(),
        shift=None,
        state="planned",
        automatic=False,
        drill=None,
    )
