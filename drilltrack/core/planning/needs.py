"""What is owed and not yet planned, and when a drill would do for it."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from itertools import takewhile
from typing import NamedTuple

from drilltrack.core.compliance.credit import counts, covers
from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.compliance.rules import Element, Rulebook
from drilltrack.core.compliance.status import due_after, target_in
from drilltrack.core.facts import Drill, Plan
from drilltrack.core.people.participation import applies_to_everyone, counting_window
from drilltrack.core.people.required_staff import liable_within
from drilltrack.core.people.staff import Member, Staff
from drilltrack.core.periods import DAY, MONTHS, Span, add_months, periods_from

CATCH_UP = timedelta(days=14)
SEASON_LEAD = timedelta(days=42)


class Window(NamedTuple):
    """When a drill should fall, and when it must."""

    best: Span
    limit: Span

    def shared_with(self, other: "Window") -> "Window":
        return Window(self.best.overlap(other.best), self.limit.overlap(other.limit))


class Need(NamedTuple):
    elements: tuple[str, ...]
    #: For the one drill that completes the elements. None if that is held or planned.
    office: Window | None
    #: For the repeats that reach everyone.
    repeats: Window
    #: Who still owes which of the elements.
    needed: frozenset[tuple[Member, str]] = frozenset()
    urgent: bool = False
    #: On the rolling basis, the day on which each person's last drill runs out.
    lapses: frozenset[tuple[Member, date]] = frozenset()

    @property
    def order(self) -> tuple[bool, date, date]:
        window = self.office or self.repeats
        return not self.urgent, window.best.end, window.limit.end


class Coverage(NamedTuple):
    """One element's counting drills and live plans."""

    last_drill: date | None
    records: Sequence[Drill | Plan]
    staff: Staff

    def any_in(self, span: Span) -> bool:
        return any(span.holds(record.date) for record in self.records)

    def not_reached(self, element: str, days: Span, span: Span) -> list[Member]:
        """Those who must drill on one of `days`, and have no drill or plan within `span`."""
        within = [record for record in self.records if span.holds(record.date)]
        if any(isinstance(r, Plan) and r.until and not r.people for r in within):
            return []
        reached = {self.staff.identify(each) for record in within for each in record.people}
        return [
            each for each in liable_within(self.staff, element, days) if each.uid not in reached
        ]


def coverage_of(
    element: Element,
    last_drill: date | None,
    drills: Iterable[Drill],
    plans: Iterable[Plan],
    staff: Staff,
) -> Coverage:
    held = [drill for drill in drills if counts(drill, element)]
    return Coverage(last_drill, [*held, *(plan for plan in plans if covers(plan, element))], staff)


def needs_of(
    requirement: Requirement, coverage: Coverage, horizon: Span, with_people: bool
) -> list[Need]:
    """On the rolling basis only the next need, since the one after depends on its date."""
    horizon = horizon.overlap(requirement.span)
    if horizon.is_empty:
        return []
    everyone = with_people and applies_to_everyone(requirement, horizon.start)
    find = _rolling_needs if requirement.basis == "rolling" else _fixed_needs
    needs = find(requirement, coverage, horizon, everyone)
    return [need for need in needs if need.office or need.needed]


def combined(needs: Iterable[Need], rulebook: Rulebook) -> list[Need]:
    """Needs of one Table 1 group made one drill wherever their dates allow, most urgent first."""
    result: list[Need] = []
    for need in sorted(needs, key=lambda need: need.order):
        for position, other in enumerate(result):
            if _may_share(other, need, rulebook) and (both := _as_one(other, need, rulebook)):
                result[position] = both
                break
        else:
            result.append(need)
    return result


def _may_share(first: Need, second: Need, rulebook: Rulebook) -> bool:
    elements = [rulebook.element(element) for element in (*first.elements, *second.elements)]
    return (
        len({element.group for element in elements}) == 1
        and not any(element.stand_alone or element.plan_alone for element in elements)
        and set(first.elements).isdisjoint(second.elements)
    )


def _as_one(first: Need, second: Need, rulebook: Rulebook) -> Need | None:
    repeats = first.repeats.shared_with(second.repeats)
    office = first.office or second.office
    if office:
        office = (first.office or first.repeats).shared_with(second.office or second.repeats)
    if (office or repeats).best.is_empty or repeats.limit.is_empty:
        return None
    elements = rulebook.in_order((*first.elements, *second.elements))
    urgent = first.urgent or second.urgent
    return Need(
        elements,
        office,
        repeats,
        first.needed | second.needed,
        urgent,
        first.lapses | second.lapses,
    )


def _fixed_needs(
    requirement: Requirement, coverage: Coverage, horizon: Span, everyone: bool
) -> Iterator[Need]:
    due = due_after(requirement, coverage.last_drill)
    periods = periods_from(horizon.start, requirement.cadence, requirement.basis)
    for period in takewhile(lambda period: period.start <= horizon.end, periods):
        is_first = period.holds(horizon.start)
        target = target_in(requirement, period, max(period.start, horizon.start))
        overdue = is_first and due is not None and due < period.start
        needed = not requirement.exemption_on(period.end) and period.end <= requirement.span.end
        if not (overdue or needed) or not (is_first or (target or period.end) <= horizon.end):
            continue
        limit = period.overlap(horizon)
        repeats = _window(requirement, limit, period.end, target)
        urgent = overdue or (target is not None and target < limit.start)
        office = (
            None if coverage.any_in(period) else _soon(requirement, limit) if urgent else repeats
        )
        people = (
            coverage.not_reached(requirement.element, limit, period) if needed and everyone else []
        )
        yield _need(requirement, office, repeats, people, urgent)


def _rolling_needs(
    requirement: Requirement, coverage: Coverage, horizon: Span, everyone: bool
) -> Iterator[Need]:
    last, due = coverage.last_drill, due_after(requirement, coverage.last_drill)
    for day in sorted(record.date for record in coverage.records if isinstance(record, Plan)):
        # A plan keeps the chain going if it is in time, or is the first chance to catch up.
        if due and (day <= due or due < horizon.start):
            last, due = day, due_after(requirement, day)

    office, urgent = None, False
    if due and due <= horizon.end:
        urgent = due < horizon.start
        start = max(horizon.start, last + DAY) if last else horizon.start
        limit = Span(start, horizon.end if urgent else due)
        office = _soon(requirement, limit) if urgent else _window(requirement, limit, due, None)
        if last and not urgent:
            # Early drills would bring each later due date forward, and so add drills.
            opens = min(office.best.end, due - 4 * _slack(requirement))
            office = office._replace(best=office.best.overlap(Span(opens)))
    current = counting_window(requirement, horizon.end)
    limit = current.overlap(horizon)
    people = coverage.not_reached(requirement.element, limit, current) if everyone else []
    latest = {
        coverage.staff.identify(each): record.date
        for record in sorted(coverage.records, key=lambda record: record.date)
        if isinstance(record, Drill)
        for each in record.people
    }
    lapses = frozenset(
        (person, max(add_months(drilled, MONTHS[requirement.cadence]), limit.start + CATCH_UP))
        for person in people
        if (drilled := latest.get(person.uid))
    )
    repeats = _window(requirement, limit, limit.end, None)
    yield _need(requirement, office, repeats, people, urgent)._replace(lapses=lapses)


def _need(
    requirement: Requirement,
    office: Window | None,
    repeats: Window,
    people: list[Member],
    urgent: bool,
) -> Need:
    needed = frozenset((person, requirement.element) for person in people)
    return Need((requirement.element,), office, repeats, needed, urgent and office is not None)


def _slack(requirement: Requirement) -> timedelta:
    """Time left for a drill that weather postpones: a month of a year, ten days of a quarter."""
    return timedelta(days=max(10, MONTHS[requirement.cadence] * 5 // 2))


def _window(requirement: Requirement, limit: Span, due: date, target: date | None) -> Window:
    choices = [Span(limit.start, due - slack) for slack in (_slack(requirement), 3 * DAY)]
    if target:
        choices[:0] = [Span(target - SEASON_LEAD, target - 3 * DAY), Span(limit.start, target)]
    parts = (_unexempt(requirement, choice.overlap(limit)) for choice in (*choices, limit))
    best = max(next(filter(None, parts), [limit]), key=lambda span: span.end - span.start)
    return Window(best, limit)


def _soon(requirement: Requirement, limit: Span) -> Window:
    [first, *_] = _unexempt(requirement, limit) or [limit]
    return Window(first.overlap(Span(first.start, first.start + CATCH_UP)), limit)


def _unexempt(requirement: Requirement, span: Span) -> list[Span]:
    """The parts of `span` outside the exemptions: a radar being rebuilt cannot be drilled."""
    parts, start = [], span.start
    for exemption in requirement.exemptions:
        parts.append(Span(start, min(span.end, exemption.start - DAY)))
        start = max(start, min(exemption.end, span.end) + DAY)
    return [part for part in (*parts, Span(start, span.end)) if not part.is_empty]
