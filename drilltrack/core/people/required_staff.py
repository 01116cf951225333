"""Who must drill on a day, and what: positions, duties and excusals applied to the staff list."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from drilltrack.core.facts import Person, Posting
from drilltrack.core.people.staff import Member, Staff
from drilltrack.core.periods import DAY, Span
from drilltrack.core.text import lookup_key


class RequiredStaff(NamedTuple):
    """People, by uid, on one day."""

    present: frozenset[str]
    bound: frozenset[str]
    #: For those whose position has a list of duties: its elements.
    duties: Mapping[str, tuple[str, ...]]
    #: For those who are excused: the elements of each excusal. None named means all.
    excusals: Mapping[str, list[tuple[str, ...]]]

    def with_duty(self, element: str) -> frozenset[str]:
        return self.bound - {uid for uid, listed in self.duties.items() if element not in listed}

    def excused_from(self, element: str) -> set[str]:
        return {
            uid
            for uid, lists in self.excusals.items()
            if any(not elements or element in elements for elements in lists)
        }


def required_staff_on(staff: Staff, day: date) -> RequiredStaff:
    in_force = sorted((d for d in staff.duties if d.start <= day), key=lambda d: d.start)
    by_position = {lookup_key(each.position): each.elements for each in in_force}
    present, bound, duties, excusals = [], [], {}, {}
    for member in staff.members:
        if person := member.tenure_on(day):
            present.append(member.uid)
            if person.bound:
                bound.append(member.uid)
            if by_position and (listed := by_position.get(lookup_key(person.position))) is not None:
                duties[member.uid] = listed
            if own := [e.fact.elements for e in member.excusals if e.fact.span.holds(day)]:
                excusals[member.uid] = own
    return RequiredStaff(frozenset(present), frozenset(bound), duties, excusals)


def liable_within(staff: Staff, element: str, span: Span) -> list[Member]:
    """Those who must drill an element on some day of `span`."""
    days = {day for day in _turning_points(staff, span) if span.holds(day)}
    daily_staff = [required_staff_on(staff, day) for day in days]
    liable = {
        uid
        for required_staff in daily_staff
        for uid in required_staff.with_duty(element) - required_staff.excused_from(element)
    }
    return [member for member in staff.members if member.uid in liable]


def posted(person: Person, day: date, position: str | None, bound: bool | None) -> Person:
    """The person with a new position or binding from `day`. Earlier days stay as they were."""
    day = max(day, person.joined)
    now = person.as_on(day)
    position = None if position == now.position else position
    bound = None if bound == now.bound else bound
    if position is None and bound is None:
        return person
    same_day = next((each for each in person.postings if each.start == day), Posting(day))
    posting = Posting(
        day,
        same_day.position if position is None else position,
        same_day.bound if bound is None else bound,
    )
    others = [each for each in person.postings if each.start != day]
    if day == person.joined:
        first = replace(person, postings=(posting,)).as_on(day)
        return replace(first, postings=tuple(others))
    return replace(person, postings=tuple(sorted([*others, posting], key=lambda p: p.start)))


def _turning_points(staff: Staff, span: Span) -> Iterable[date]:
    """The days on which someone may begin to owe."""
    yield span.start
    yield from (each.start for each in staff.duties)
    for member in staff.members:
        yield from (e.fact.until + DAY for e in member.excusals if e.fact.until)
        for tenure in member.tenures:
            yield from (tenure.fact.joined, *(posting.start for posting in tenure.fact.postings))
