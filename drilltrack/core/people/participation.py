"""Who has drilled each element, and who still needs to. See "People" in docs/rules.md."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from datetime import date
from functools import cache
from typing import Literal, NamedTuple

from drilltrack.core.compliance.credit import counts
from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.compliance.rules import Element, Rulebook
from drilltrack.core.facts import Drill
from drilltrack.core.people.required_staff import required_staff_on
from drilltrack.core.people.staff import Member, Staff
from drilltrack.core.periods import MONTHS, Span, add_months, period_of

#: A state is `unknown` when the person may have been on a drill whose names were purged.
State = Literal["done", "owed", "excused", "unknown"]


class Drilled(NamedTuple):
    """Who was on the drills that count for one element within a range of dates."""

    #: The dates of each person's first and latest drill. The keys come from `Staff.identify`.
    first: Mapping[str, date]
    latest: Mapping[str, date]
    #: Whether there was any such drill, with or without names.
    was_held: bool
    #: Whether any of the drills has had its names purged.
    is_purged: bool


#: A function that looks up who drilled an element. The database's version uses an index.
WhoDrilled = Callable[[Element, Span], Drilled]


class Participation(NamedTuple):
    """The uids of the people who must drill, grouped by their state for one element on one day."""

    #: The date on which each person last drilled the element in this period.
    done: Mapping[str, date]
    remaining: Set[str]
    excused: Set[str]
    unknown: Set[str]

    @property
    def expected(self) -> int:
        return len(self.done) + len(self.remaining)

    @property
    def tally(self) -> str:
        return f"{len(self.done)} of {self.expected}"

    def state_of(self, uid: str) -> State | None:
        """Return the person's state, or None if the element is not required of them."""
        if uid in self.done:
            return "done"
        if uid in self.remaining:
            return "owed"
        if uid in self.excused:
            return "excused"
        return "unknown" if uid in self.unknown else None


class Attendance(NamedTuple):
    """One person's state for one element in the current period."""

    office: str
    member: Member
    element: str
    state: State
    drilled: date | None
    due: date

    @property
    def person(self) -> str:
        return self.member.label


class ParticipationLookup:
    """A cached lookup of who must drill at one office, and of what they have drilled."""

    def __init__(self, staff: Staff, who_drilled: WhoDrilled, rulebook: Rulebook) -> None:
        self.staff = staff
        self.rulebook = rulebook
        self.required_staff = cache(lambda day: required_staff_on(staff, day))
        self.drilled = cache(lambda element, span: who_drilled(rulebook.element(element), span))

    def participation(self, requirement: Requirement, day: date) -> Participation | None:
        """Return who has met the requirement as of `day`, or None if no one has to drill it."""
        if not counts_people_on(requirement, day):
            return None
        required_staff = self.required_staff(day)
        if not required_staff.must_drill:
            return None
        element, window = requirement.element, counting_window(requirement, day)
        drilled = self.drilled(element, window)
        done = {
            uid: last for uid, last in drilled.latest.items() if uid in required_staff.must_drill
        }
        not_done = required_staff.with_duty(element).difference(done)
        excused = not_done & required_staff.excused_from(element)
        if drilled.is_purged:
            return Participation(done, frozenset(), excused, not_done - excused)
        return Participation(done, not_done - excused, excused, frozenset())

    def attendance(
        self, requirement: Requirement, participation: Participation, day: date
    ) -> Iterator[Attendance]:
        """Yield the state and due date of each person who is in `participation`."""
        element, months = requirement.element, MONTHS[requirement.cadence]
        due = period_of(day, requirement.cadence, requirement.basis).end
        is_rolling = requirement.basis == "rolling"
        # Look back 24 months, which is far enough to find when an overdue person was due.
        latest = self.drilled(element, Span(add_months(day, -24), day)).latest if is_rolling else {}
        for member in self.staff.members:
            if (state := participation.state_of(member.uid)) and (person := member.tenure_on(day)):
                if is_rolling:
                    start = max(requirement.span.start, person.joined)
                    due = add_months(latest.get(member.uid, start), months)
                drilled = participation.done.get(member.uid)
                yield Attendance(requirement.office, member, element, state, drilled, due)


def applies_to_everyone(requirement: Requirement, day: date) -> bool:
    """Return whether the rule requires each person to drill, and not just the office."""
    return requirement.level == "required" and requirement.version_on(day).rule.everyone


def counts_people_on(requirement: Requirement, day: date) -> bool:
    """Return whether each person must drill the element as of `day`.

    They don't have to if the office is exempt on that day, or on the last day of its period.
    """
    if requirement.exemptions:
        period_end = period_of(day, requirement.cadence, requirement.basis).end
        days = (day,) if requirement.basis == "rolling" else (day, period_end)
        if any(map(requirement.exemption_on, days)):
            return False
    return applies_to_everyone(requirement, day)


def counting_window(requirement: Requirement, day: date) -> Span:
    """Return the dates within which a person must have drilled to be current on `day`."""
    if requirement.basis == "rolling":
        return Span(add_months(day, -MONTHS[requirement.cadence]), day)
    return Span(period_of(day, requirement.cadence, requirement.basis).start, day)


def who_drilled_among(drills: Iterable[Drill], staff: Staff) -> WhoDrilled:
    """Return a `WhoDrilled` function that answers from `drills` instead of the database."""
    by_date = sorted(drills, key=lambda drill: drill.date)

    def who_drilled(element: Element, span: Span) -> Drilled:
        counting = [
            drill for drill in by_date if span.contains(drill.date) and counts(drill, element)
        ]
        dates = [
            (staff.identify(person), drill.date) for drill in counting for person in drill.people
        ]
        return Drilled(
            first=dict(reversed(dates)),
            latest=dict(dates),
            was_held=bool(counting),
            is_purged=any(drill.purged for drill in counting),
        )

    return who_drilled


def share_done(participations: Iterable[Participation]) -> float | None:
    """Return the fraction of expected completions that are done, or None if none are expected."""
    done = expected = 0
    for participation in participations:
        done += len(participation.done)
        expected += participation.expected
    return done / expected if expected else None
