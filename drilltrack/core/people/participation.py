"""Who has taken part, and who still owes. docs/rules.md, "People", is its spec."""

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

#: `unknown` when the only drills that could tell have had their names purged.
State = Literal["done", "owed", "excused", "unknown"]


class Drilled(NamedTuple):
    """What an element's counting drills in a span say of people, as `Staff.identify` knows them."""

    first: Mapping[str, date]
    latest: Mapping[str, date]
    was_held: bool
    #: Whether any of the drills has had its names purged.
    is_purged: bool


#: The store answers from an index.
WhoDrilled = Callable[[Element, Span], Drilled]


class Participation(NamedTuple):
    """The bound people, by uid, against one element on one day."""

    #: When each last drilled it, this period.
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
        """None for someone who is not bound, or whose duties leave the element out."""
        if uid in self.done:
            return "done"
        if uid in self.remaining:
            return "owed"
        if uid in self.excused:
            return "excused"
        return "unknown" if uid in self.unknown else None


class Attendance(NamedTuple):
    """One person and one element, in the current period."""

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
    """One office's people and what they have drilled."""

    def __init__(self, staff: Staff, who_drilled: WhoDrilled, rulebook: Rulebook) -> None:
        self.staff = staff
        self.rulebook = rulebook
        self.required_staff = cache(lambda day: required_staff_on(staff, day))
        self.drilled = cache(lambda element, span: who_drilled(rulebook.element(element), span))

    def participation(self, requirement: Requirement, day: date) -> Participation | None:
        """None where nobody is bound."""
        if not (
            counts_people_on(requirement, day)
            and (required_staff := self.required_staff(day)).bound
        ):
            return None
        element, window = requirement.element, counting_window(requirement, day)
        drilled = self.drilled(element, window)
        done = {uid: last for uid, last in drilled.latest.items() if uid in required_staff.bound}
        waiting = required_staff.with_duty(element).difference(done)
        excused = waiting & required_staff.excused_from(element)
        if drilled.is_purged:
            return Participation(done, frozenset(), excused, waiting - excused)
        return Participation(done, waiting - excused, excused, frozenset())

    def attendance(
        self, requirement: Requirement, participation: Participation, day: date
    ) -> Iterator[Attendance]:
        element, months = requirement.element, MONTHS[requirement.cadence]
        due = period_of(day, requirement.cadence, requirement.basis).end
        is_rolling = requirement.basis == "rolling"
        # Far enough back to tell when someone who has lapsed was due.
        latest = self.drilled(element, Span(add_months(day, -24), day)).latest if is_rolling else {}
        for member in self.staff.members:
            if (state := participation.state_of(member.uid)) and (person := member.tenure_on(day)):
                if is_rolling:
                    start = max(requirement.span.start, person.joined)
                    due = add_months(latest.get(member.uid, start), months)
                drilled = participation.done.get(member.uid)
                yield Attendance(requirement.office, member, element, state, drilled, due)


def applies_to_everyone(requirement: Requirement, day: date) -> bool:
    return requirement.level == "required" and requirement.version_on(day).rule.everyone


def counts_people_on(requirement: Requirement, day: date) -> bool:
    """Whether the rule binds everyone, and the office is not let off the day or its period."""
    if requirement.exemptions:
        period_end = period_of(day, requirement.cadence, requirement.basis).end
        days = (day,) if requirement.basis == "rolling" else (day, period_end)
        if any(map(requirement.exemption_on, days)):
            return False
    return applies_to_everyone(requirement, day)


def counting_window(requirement: Requirement, day: date) -> Span:
    """The days on which a person's drill keeps them current on `day`."""
    if requirement.basis == "rolling":
        return Span(add_months(day, -MONTHS[requirement.cadence]), day)
    return Span(period_of(day, requirement.cadence, requirement.basis).start, day)


def who_among(drills: Iterable[Drill], staff: Staff) -> WhoDrilled:
    in_order = sorted(drills, key=lambda drill: drill.date)

    def who_drilled(element: Element, span: Span) -> Drilled:
        held = [drill for drill in in_order if span.holds(drill.date) and counts(drill, element)]
        named = [(staff.identify(each), drill.date) for drill in held for each in drill.people]
        return Drilled(dict(named[::-1]), dict(named), bool(held), any(d.purged for d in held))

    return who_drilled


def share_done(participations: Iterable[Participation]) -> float | None:
    counted = [
        (len(participation.done), participation.expected) for participation in participations
    ]
    expected = sum(of for _, of in counted)
    return sum(done for done, _ in counted) / expected if expected else None
