"""Which drills are required and not yet planned, and the days on which to hold them."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from drilltrack.core.compliance.credit import counts, covers
from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.compliance.rules import Element, Rulebook
from drilltrack.core.facts import Drill, Plan
from drilltrack.core.people.required_staff import required_during
from drilltrack.core.people.staff import Member, Staff
from drilltrack.core.periods import DAY, MONTHS, Span

#: A drill that is overdue or past its target should be held within this long.
CATCH_UP = timedelta(days=14)
#: A seasonal drill should be held at most this long before its target.
SEASON_LEAD = timedelta(days=42)
# Even when time is short, a drill should be held this long before its target or due date.
_LAST_MINUTE = timedelta(days=3)
# The slack before a due date is a twelfth of the cadence, and never less than the minimum.
_SLACK_DAYS_PER_MONTH = 2.5
_MIN_SLACK_DAYS = 10
# On the rolling basis, a drill is held at most this many times the slack before its due date.
_ROLLING_LEAD_IN_SLACKS = 4


class Window(NamedTuple):
    """The best days for a drill, and the wider limit that it must fall within."""

    best: Span
    limit: Span

    def shared_with(self, other: "Window") -> "Window":
        return Window(self.best.overlap(other.best), self.limit.overlap(other.limit))


class Need(NamedTuple):
    """Elements that need a drill, for the office as a whole or for some of its people."""

    elements: tuple[str, ...]
    #: When to hold the drill that counts for the office. None if it is already held or planned.
    office: Window | None
    #: When to hold the repeats that reach the rest of the staff.
    repeats: Window
    #: Who still needs which element.
    needed: frozenset[tuple[Member, str]] = frozenset()
    #: Whether the office's drill is overdue or past its season target.
    urgent: bool = False
    #: On the rolling basis, the day on which each person's last drill expires.
    expirations: frozenset[tuple[Member, date]] = frozenset()

    @property
    def window(self) -> Window:
        """The window of the first drill to plan."""
        return self.office or self.repeats

    @property
    def sort_key(self) -> tuple[bool, date, date]:
        return not self.urgent, self.window.best.end, self.window.limit.end


class Coverage(NamedTuple):
    """The drills that count for one element, and the open plans that cover it."""

    last_drill: date | None
    records: Sequence[Drill | Plan]
    #: The first days of the drills that are for everyone who needs the element.
    for_everyone: Sequence[date]
    staff: Staff

    def any_in(self, span: Span) -> bool:
        return any(span.contains(record.date) for record in self.records)

    def not_reached(self, element: str, days: Span, span: Span) -> list[Member]:
        """Return those who must drill on one of `days` and have no drill or plan in `span`."""
        if any(map(span.contains, self.for_everyone)):
            return []
        within = [record for record in self.records if span.contains(record.date)]
        reached = {self.staff.identify(each) for record in within for each in record.people}
        required = required_during(self.staff, element, days)
        return [member for member in required if member.uid not in reached]


def coverage_of(
    element: Element,
    last_drill: date | None,
    drills: Iterable[Drill],
    plans: Iterable[Plan],
    for_everyone: Iterable[Plan],
    staff: Staff,
) -> Coverage:
    counting = [drill for drill in drills if counts(drill, element)]
    covering = [plan for plan in plans if covers(plan, element)]
    days = [plan.date for plan in for_everyone if covers(plan, element)]
    return Coverage(last_drill, [*counting, *covering], days, staff)


def needs_of(
    requirement: Requirement, coverage: Coverage, horizon: Span, with_people: bool
) -> list[Need]:
    """Return a requirement's needs within `horizon`, the days that are being planned.

    On the rolling basis this is only the next need, because the one after depends on its date.
    """
    horizon = horizon.overlap(requirement.span)
    if horizon.is_empty:
        return []
    everyone = with_people and requirement.applies_to_everyone(horizon.start)
    find = _rolling_needs if requirement.is_rolling else _fixed_needs
    needs = find(requirement, coverage, horizon, everyone)
    return [need for need in needs if need.office or need.needed]


def combine_needs(needs: Iterable[Need], rulebook: Rulebook) -> list[Need]:
    """Merge the needs in each Table 1 group where their dates allow, most urgent first."""
    result: list[Need] = []
    for need in sorted(needs, key=lambda need: need.sort_key):
        for position, other in enumerate(result):
            if merged := _merge(other, need, rulebook):
                result[position] = merged
                break
        else:
            result.append(need)
    return result


def _may_share_a_drill(first: Need, second: Need, rulebook: Rulebook) -> bool:
    elements = [rulebook.element(element) for element in (*first.elements, *second.elements)]
    return (
        len({element.group for element in elements}) == 1
        and not any(element.stand_alone or element.plan_alone for element in elements)
        and set(first.elements).isdisjoint(second.elements)
    )


def _merge(first: Need, second: Need, rulebook: Rulebook) -> Need | None:
    """Return one need that meets both, or None if one drill cannot."""
    if not _may_share_a_drill(first, second, rulebook):
        return None
    repeats = first.repeats.shared_with(second.repeats)
    office = first.window.shared_with(second.window) if first.office or second.office else None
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
        first.expirations | second.expirations,
    )


def _fixed_needs(
    requirement: Requirement, coverage: Coverage, horizon: Span, everyone: bool
) -> Iterator[Need]:
    """Yield a need for each calendar or fiscal period in the horizon that requires a drill."""
    due = requirement.due_after(coverage.last_drill)
    for period in requirement.periods(horizon):
        is_first = period.contains(horizon.start)
        target = requirement.target_in(period, max(period.start, horizon.start))
        if not is_first and (target or period.end) > horizon.end:
            continue
        is_overdue = is_first and due is not None and due < period.start
        is_required = requirement.is_required_in(period)
        if not (is_overdue or is_required):
            continue
        limit = period.overlap(horizon)
        repeats = _window_before(requirement, limit, period.end, target)
        urgent = is_overdue or (target is not None and target < limit.start)
        office = None
        if not coverage.any_in(period):
            office = _catch_up_window(requirement, limit) if urgent else repeats
        people = []
        if is_required and everyone:
            people = coverage.not_reached(requirement.element, limit, period)
        yield _need(requirement, office, repeats, people, urgent)


def _rolling_needs(
    requirement: Requirement, coverage: Coverage, horizon: Span, everyone: bool
) -> Iterator[Need]:
    """Yield the next need on the rolling basis."""
    last, due = _last_and_next_due(requirement, coverage, horizon)
    urgent = due is not None and due < horizon.start
    office = None
    if due and due <= horizon.end:
        office = _rolling_window(requirement, horizon, last, due)
    current = requirement.counting_window(horizon.end)
    limit = current.overlap(horizon)
    people = coverage.not_reached(requirement.element, limit, current) if everyone else []
    repeats = _window_before(requirement, limit, limit.end, None)
    expirations = _expirations(requirement, coverage, people, limit.start + CATCH_UP)
    yield _need(requirement, office, repeats, people, urgent)._replace(expirations=expirations)


def _last_and_next_due(
    requirement: Requirement, coverage: Coverage, horizon: Span
) -> tuple[date | None, date | None]:
    """Return the date of the last drill and the next due date, assuming that plans are held."""
    last, due = coverage.last_drill, requirement.due_after(coverage.last_drill)
    for day in sorted(record.date for record in coverage.records if isinstance(record, Plan)):
        # A plan moves the due date if it is on time, or if it is the first chance to catch up.
        if due and (day <= due or due < horizon.start):
            last, due = day, requirement.due_after(day)
    return last, due


def _rolling_window(
    requirement: Requirement, horizon: Span, last: date | None, due: date
) -> Window:
    start = max(horizon.start, last + DAY) if last else horizon.start
    if due < horizon.start:
        return _catch_up_window(requirement, Span(start, horizon.end))
    window = _window_before(requirement, Span(start, due), due, None)
    if not last:
        return window
    # Drilling early would move every later due date up, and so would add drills.
    opens = min(window.best.end, due - _ROLLING_LEAD_IN_SLACKS * _slack(requirement))
    return window._replace(best=window.best.overlap(Span(opens)))


def _expirations(
    requirement: Requirement, coverage: Coverage, people: list[Member], earliest: date
) -> frozenset[tuple[Member, date]]:
    """Return the day on which each person's last drill expires, or `earliest` if that is later."""
    last_drilled = {}
    for record in sorted(coverage.records, key=lambda record: record.date):
        if isinstance(record, Drill):
            for participant in record.people:
                last_drilled[coverage.staff.identify(participant)] = record.date
    return frozenset(
        (person, max(requirement.expiry(last_drilled[person.uid]), earliest))
        for person in people
        if person.uid in last_drilled
    )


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
    """Return the time to leave before a due date, in case weather postpones the drill."""
    days = int(MONTHS[requirement.cadence] * _SLACK_DAYS_PER_MONTH)
    return timedelta(days=max(_MIN_SLACK_DAYS, days))


def _window_before(requirement: Requirement, limit: Span, due: date, target: date | None) -> Window:
    """Return a window whose best days are ahead of the season target and the due date."""
    # These are in order of preference. The first that has any usable days wins.
    choices = []
    if target:
        choices += [Span(target - SEASON_LEAD, target - _LAST_MINUTE), Span(limit.start, target)]
    choices += [
        Span(limit.start, due - _slack(requirement)),
        Span(limit.start, due - _LAST_MINUTE),
        limit,
    ]
    for choice in choices:
        if usable := _outside_exemptions(requirement, choice.overlap(limit)):
            return Window(max(usable, key=lambda span: span.end - span.start), limit)
    return Window(limit, limit)


def _catch_up_window(requirement: Requirement, limit: Span) -> Window:
    """Return a window whose best days are the earliest ones that are not exempt."""
    usable = _outside_exemptions(requirement, limit)
    first = usable[0] if usable else limit
    return Window(first.overlap(Span(first.start, first.start + CATCH_UP)), limit)


def _outside_exemptions(requirement: Requirement, span: Span) -> list[Span]:
    """Return the stretches of `span` that are not exempt.

    An exemption often means that the drill is impossible, as when the radar is being rebuilt.
    """
    stretches, start = [], span.start
    for exemption in requirement.exemptions:
        stretches.append(Span(start, min(span.end, exemption.start - DAY)))
        start = max(start, min(exemption.end, span.end) + DAY)
    stretches.append(Span(start, span.end))
    return [stretch for stretch in stretches if not stretch.is_empty]
