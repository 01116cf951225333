"""Who must drill which elements on a given day, based on positions, duties and excusals."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from operator import attrgetter
from typing import NamedTuple

from drilltrack.core.facts import Duties, Person, Posting
from drilltrack.core.people.staff import Member, Staff
from drilltrack.core.periods import DAY, FOREVER, Span
from drilltrack.core.text import lookup_key


class RequiredStaff(NamedTuple):
    """The people who must drill on one day. Each person is identified by their uid."""

    #: Everyone who is on the staff list that day.
    present: frozenset[str]
    #: The people among them who must drill.
    must_drill: frozenset[str]
    #: The elements that a person needs, if their position has a list of duties.
    duties: Mapping[str, tuple[str, ...]]
    #: The elements of each of a person's excusals. An empty tuple means every element.
    excusals: Mapping[str, list[tuple[str, ...]]]

    def with_duty(self, element: str) -> frozenset[str]:
        """Return the people whose position requires the element, even if they are excused."""
        not_required = {uid for uid, elements in self.duties.items() if element not in elements}
        return self.must_drill - not_required

    def excused_from(self, element: str) -> set[str]:
        return {
            uid
            for uid, element_lists in self.excusals.items()
            if any(not elements or element in elements for elements in element_lists)
        }

    def needing(self, element: str) -> frozenset[str]:
        """Return the people who need the element, unless they have already done it."""
        return self.with_duty(element) - self.excused_from(element)


def required_staff_on(staff: Staff, day: date) -> RequiredStaff:
    """Apply the positions, duties and excusals that are in effect on `day` to the staff list."""
    by_position = {key: each.elements for key, each in duties_in_force(staff, day).items()}
    present, must_drill, duties, excusals = [], [], {}, {}
    for member in staff.members:
        person = member.tenure_on(day)
        if not person:
            continue
        present.append(member.uid)
        if person.bound:
            must_drill.append(member.uid)
        elements = by_position.get(lookup_key(person.position)) if by_position else None
        if elements is not None:
            duties[member.uid] = elements
        excused = [
            entry.fact.elements for entry in member.excusals if entry.fact.span.contains(day)
        ]
        if excused:
            excusals[member.uid] = excused
    return RequiredStaff(frozenset(present), frozenset(must_drill), duties, excusals)


def required_during(staff: Staff, element: str, span: Span) -> list[Member]:
    """Return the people who must drill the element on at least one day of `span`."""
    uids: set[str] = set()
    for stretch in unchanged_stretches(change_days(staff), span):
        uids |= required_staff_on(staff, stretch.start).needing(element)
    return [member for member in staff.members if member.uid in uids]


def change_days(staff: Staff) -> list[date]:
    """Return, in order, each day on which the people who must drill may have changed."""
    days = {duties.start for duties in staff.duties}
    for member in staff.members:
        spans = [tenure.fact.span for tenure in member.tenures]
        spans += [excusal.fact.span for excusal in member.excusals]
        days.update(span.start for span in spans)
        days.update(span.end + DAY for span in spans if span.end != FOREVER)
        for tenure in member.tenures:
            days.update(posting.start for posting in tenure.fact.postings)
    return sorted(days)


def unchanged_stretches(changes: Sequence[date], span: Span) -> list[Span]:
    """Split `span` at each of the `change_days`."""
    if span.is_empty:
        return []
    inside = changes[bisect_right(changes, span.start) : bisect_right(changes, span.end)]
    ends = [*(day - DAY for day in inside), span.end]
    return list(map(Span, [span.start, *inside], ends))


def with_posting(person: Person, day: date, position: str | None, bound: bool | None) -> Person:
    """Return the person with a change, from `day` on, to their position or whether they must drill.

    Earlier days stay as they were. Passing None leaves that field unchanged.
    """
    day = max(day, person.joined)
    current = person.as_on(day)
    if position == current.position:
        position = None
    if bound == current.bound:
        bound = None
    if position is None and bound is None:
        return person
    same_day = next((other for other in person.postings if other.start == day), Posting(day))
    posting = Posting(
        day,
        same_day.position if position is None else position,
        same_day.bound if bound is None else bound,
    )
    others = [other for other in person.postings if other.start != day]
    if day == person.joined:
        # A change on the first day replaces the starting values, so it needs no posting.
        as_joined = replace(person, postings=(posting,)).as_on(day)
        return replace(as_joined, postings=tuple(others))
    return replace(person, postings=tuple(sorted([*others, posting], key=attrgetter("start"))))


def duties_in_force(staff: Staff, day: date) -> dict[str, Duties]:
    """Return each position's latest list of duties as of `day`, by the position's `lookup_key`."""
    oldest_first = sorted(staff.duties, key=attrgetter("start"))
    return {lookup_key(each.position): each for each in oldest_first if each.start <= day}
