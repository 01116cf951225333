"""Each person's part of a planned drill. docs/rules.md, "Assignments", is its spec."""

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
    """What one element of the plan asks of people, who are given by uid or guest's name."""

    element: str
    #: Whether owing it is what puts someone in the assignment.
    draws_in: bool
    asked: frozenset[str]
    excused: set[str]
    #: The first day on which each did it, from the window's opening.
    done: Mapping[str, date]
    #: Those who did it before the window, and so do not owe it.
    earlier: Mapping[str, date]
    is_purged: bool


def progress_of(
    entry: Entry[Plan],
    lookup: ParticipationLookup,
    requirements: Sequence[Requirement],
    as_of: date,
) -> Progress:
    """An assignment on a day. It follows the staff list, so nothing of this is stored."""
    plan = entry.fact
    today, counted = max(as_of, plan.date), Span(plan.date, as_of)
    if plan.people:
        parts = named_parts(plan, lookup, today, counted)
    else:
        parts = _everyone_s_parts(plan, lookup, requirements, today, counted)
    progress = Progress(entry, as_of, parts, _period_end_within(plan, requirements))
    if progress.expected:
        is_done = not progress.remaining
    else:
        # With no staff list nobody can be counted, so the window must run its course.
        was_held = all(lookup.drilled(element, counted).was_held for element in plan.elements)
        is_needless = any(part.state == "earlier" for part in parts)
        has_run = bool(lookup.staff) or as_of > plan.day
        is_done = is_needless or (was_held and has_run and not plan.people)
    if plan.live and is_done:
        done = entry._replace(fact=replace(plan, state="done"))
        return progress._replace(entry=done, has_run_its_course=True)
    return progress


def named_parts(
    plan: Plan, lookup: ParticipationLookup, day: date, counted: Span
) -> list[PersonProgress]:
    """The parts of those whom a plan names, less any who are off the staff list on `day`."""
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
        for element in _countable(plan, lookup)
    ]
    return [part for key, person in people.items() if (part := _part(key, person, demands))]


def _everyone_s_parts(
    plan: Plan,
    lookup: ParticipationLookup,
    requirements: Sequence[Requirement],
    today: date,
    counted: Span,
) -> list[PersonProgress]:
    by_element = {r.element: r for r in requirements if r.span.holds(plan.date)}
    by_element = {r.element: r for r in requirements if r.span.holds(plan.day)} | by_element
    elements = _countable(plan, lookup)
    binding = [
        e for e in elements if e in by_element and applies_to_everyone(by_element[e], plan.date)
    ]
    demands = []
    for element in elements:
        requirement = by_element.get(element)
        # Someone who joins in a later period never owed this one's drill.
        day = min(today, _period_end(plan, requirement))
        required_staff = lookup.required_staff(day)
        earlier: Mapping[str, date] = {}
        asked = required_staff.with_duty(element)
        if requirement and element in binding:
            asked = asked if counts_people_on(requirement, day) else frozenset()
            before = _still_good(plan, requirement).overlap(Span(date.min, counted.end))
            earlier = lookup.drilled(element, before).latest
        demands.append(
            _Demand(
                element,
                element in binding or not binding,
                asked,
                required_staff.excused_from(element)
                | lookup.required_staff(today).excused_from(element),
                {
                    u: d
                    for u, d in lookup.drilled(element, counted).first.items()
                    if u in required_staff.bound
                },
                earlier,
                lookup.drilled(element, counted).is_purged,
            )
        )
    present = lookup.required_staff(today).present
    members = (member for member in lookup.staff.members if member.uid in present)
    return [part for m in members if (part := _part(m.uid, m.participant, demands))]


def _part(key: str, person: Participant, demands: Sequence[_Demand]) -> PersonProgress | None:
    """None for someone whom the plan does not concern."""
    done = [demand.done[key] for demand in demands if key in demand.done]
    if len(done) == len(demands) and done:
        return PersonProgress(person, "done", max(done))
    asked = [demand for demand in demands if key in demand.asked]
    lacking = [d for d in asked if key not in d.done and key not in d.earlier]
    missing = [demand for demand in lacking if key not in demand.excused]
    is_drawn_in = any(d.draws_in and (d in missing or key in d.done) for d in asked)
    if is_drawn_in and missing:
        if all(demand.is_purged for demand in missing):
            return PersonProgress(person, "unknown")
        return PersonProgress(person, "owed", missing=tuple(demand.element for demand in missing))
    if is_drawn_in and not all(key in demand.excused for demand in asked):
        return PersonProgress(person, "done", max(done))
    if any(demand.draws_in for demand in lacking):
        return PersonProgress(person, "excused")
    days = [day for d in asked if (day := d.done.get(key) or d.earlier.get(key))]
    return PersonProgress(person, "earlier", max(days)) if days else None


def _countable(plan: Plan, lookup: ParticipationLookup) -> list[str]:
    return [e for e in plan.elements if covers(plan, lookup.rulebook.element(e))]


def _period_end(plan: Plan, requirement: Requirement | None) -> date:
    if requirement is None:
        return period_of(plan.day, "annual", "calendar").end
    if requirement.basis == "rolling":
        return add_months(plan.date, MONTHS[requirement.cadence])
    return period_of(plan.day, requirement.cadence, requirement.basis).end


def _period_end_within(plan: Plan, requirements: Sequence[Requirement]) -> date | None:
    ends = (
        period_of(plan.date, each.cadence, each.basis).end
        for each in requirements
        if each.element in plan.elements and each.span.holds(plan.date) and each.basis != "rolling"
    )
    return min((end for end in ends if end < plan.day), default=None)


def _still_good(plan: Plan, requirement: Requirement) -> Span:
    """The days before the window on which a drill spares someone the assignment."""
    if requirement.basis == "rolling":
        # One in its last third is about to run out, and the assignment is there to renew it.
        start = add_months(plan.date, -MONTHS[requirement.cadence] * 2 // 3)
    else:
        start = period_of(plan.date, requirement.cadence, requirement.basis).start
    return Span(start, plan.date - DAY)


def moved_to(plan: Plan, day: date) -> Plan:
    """A fresh plan like an earlier one, of the same length, for whoever owes it by then."""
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
