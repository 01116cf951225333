"""Who has drilled an element, who needs to, and who is behind. See "People" in docs/rules.md."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Set
from datetime import date
from functools import cache
from typing import Literal, NamedTuple

from drilltrack.core.compliance.credit import counts
from drilltrack.core.compliance.rules import Element, Rulebook
from drilltrack.core.facts import Drill
from drilltrack.core.people.required_staff import (
    RequiredStaff,
    change_days,
    required_staff_on,
    unchanged_stretches,
)
from drilltrack.core.people.staff import Member, Staff
from drilltrack.core.periods import Span

#: A state is `unknown` when the person may have been on a drill whose names were purged.
State = Literal["done", "owed", "excused", "unknown"]
#: Why a person is in neither number of a count such as "14 of 16 people".
NotCounted = Literal["new", "excused", "not-applicable", "no-longer-required", "left"]

#: Anyone who needed an element on this many days, once the office had held it, had a fair chance.
FAIR_CHANCE_DAYS = 60


class Drilled(NamedTuple):
    """Who was on the drills that count for one element within a range of dates."""

    #: The dates of each person's first and latest drill. The keys come from `Staff.identify`.
    first: Mapping[str, date]
    latest: Mapping[str, date]
    #: The date of the first such drill, with or without names.
    first_held: date | None
    #: Whether any of the drills has had its names purged.
    is_purged: bool


#: A function that looks up who drilled an element. The database's version uses an index.
WhoDrilled = Callable[[Element, Span], Drilled]


class Participation(NamedTuple):
    """Where each person stands on one element on one day. People are identified by uid."""

    drilled: Drilled
    #: Everyone who must drill is in at most one of these four. `remaining` need it that day.
    done: Mapping[str, date]
    remaining: Set[str]
    excused: Set[str]
    unknown: Set[str]
    #: Those who count against the office, even if they are excused that day.
    behind: Set[str]
    not_counted: Mapping[str, NotCounted]

    @property
    def outstanding(self) -> Set[str]:
        """Return who is behind or, before the office's first drill, everyone who needs it."""
        return self.behind if self.drilled.first_held else self.remaining

    @property
    def expected(self) -> int:
        return len(self.done) + len(self.outstanding)

    @property
    def tally(self) -> str:
        return tally(len(self.done), self.expected)

    def state_of(self, uid: str) -> State | None:
        """Return the person's state, or None if the element is not required of them."""
        if uid in self.done:
            return "done"
        if uid in self.remaining:
            return "owed"
        if uid in self.excused:
            return "excused"
        return "unknown" if uid in self.unknown else None


class Gap(NamedTuple):
    """An element that one person needs on a given day."""

    office: str
    member: Member
    element: str
    due: date

    @property
    def person(self) -> str:
        return self.member.label


class ParticipationLookup:
    """A cached lookup of who must drill at one office, and of what they have drilled."""

    def __init__(self, staff: Staff, who_drilled: WhoDrilled, rulebook: Rulebook) -> None:
        self.staff = staff
        self._change_days = change_days(staff)
        self._required_staff: dict[int, RequiredStaff] = {}
        self.drilled = cache(lambda element, span: who_drilled(rulebook.element(element), span))

    def required_staff(self, day: date) -> RequiredStaff:
        """Return who must drill on `day`. All the days between two changes share one answer."""
        changes_so_far = bisect_right(self._change_days, day)
        if changes_so_far not in self._required_staff:
            self._required_staff[changes_so_far] = required_staff_on(self.staff, day)
        return self._required_staff[changes_so_far]

    def participation(self, element: str, period: Span, day: date, as_of: date) -> Participation:
        """Judge the staff list of `day` on the drills that were held in `period` by `as_of`."""
        required = self.required_staff(day)
        drilled = self.drilled(element, Span(period.start, min(period.end, as_of)))
        done = {uid: last for uid, last in drilled.latest.items() if uid in required.must_drill}
        not_done = required.with_duty(element).difference(done)
        excused = not_done & required.excused_from(element)
        needing, no_one = not_done - excused, frozenset[str]()
        if drilled.is_purged:
            return Participation(drilled, done, no_one, excused, needing, no_one, {})
        behind = no_one
        if drilled.first_held:
            behind = self._had_a_fair_chance(
                not_done, element, Span(drilled.first_held, period.end)
            )
        found = Participation(drilled, done, needing, excused, no_one, behind, {})
        left_out = (self._with_duty(element, Span(period.start, day)) - found.outstanding) - set(
            done
        )
        reasons = {uid: self._why_not_counted(uid, element, period, day) for uid in left_out}
        return found._replace(not_counted=reasons)

    def _had_a_fair_chance(self, uids: frozenset[str], element: str, days: Span) -> frozenset[str]:
        """Return those who needed the element on 60 of these days, or on half of them."""
        chances = dict.fromkeys(uids, 0)
        for length, required in self._stretches(days) if uids else ():
            for uid in uids & required.needing(element):
                chances[uid] += length
        enough = min(FAIR_CHANCE_DAYS, days.length / 2)
        return frozenset(uid for uid, chance in chances.items() if chance >= enough)

    def _with_duty(self, element: str, days: Span) -> set[str]:
        """Return everyone who had the element among their duties on any of these days."""
        return {uid for _, required in self._stretches(days) for uid in required.with_duty(element)}

    def _why_not_counted(self, uid: str, element: str, period: Span, day: date) -> NotCounted:
        required, member = self.required_staff(day), self.staff.with_uid(uid)
        if not (member and (person := member.tenure_on(day))):
            return "left"
        if uid not in required.with_duty(element):
            return "no-longer-required"
        excusals = [
            excusal
            for excusal in (entry.fact for entry in member.excusals)
            if excusal.covers(element) and not excusal.span.overlap(period).is_empty
        ]
        # An excusal with no end is cut off when the person's time on the staff list ends.
        from_then_on = person.span.overlap(Span(period.start))
        if any(excusal.span.overlap(from_then_on) == from_then_on for excusal in excusals):
            return "not-applicable"
        return "excused" if excusals else "new"

    def _stretches(self, days: Span) -> list[tuple[int, RequiredStaff]]:
        """Return the length of each stretch of days with no staff change, and who must drill."""
        stretches = unchanged_stretches(self._change_days, days)
        return [(stretch.length, self.required_staff(stretch.start)) for stretch in stretches]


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
            first_held=counting[0].date if counting else None,
            is_purged=any(drill.purged for drill in counting),
        )

    return who_drilled


def tally(done: int, expected: int) -> str:
    """Return a count such as "14 of 16 people", or "" if there is no one to count."""
    if not expected:
        return ""
    return f"{done} of {expected} {'person' if expected == 1 else 'people'}"


def share_done(participations: Iterable[Participation]) -> float | None:
    """Return the fraction of expected completions that are done, or None if that is not known."""
    done = expected = 0
    for participation in participations:
        if participation.drilled.is_purged:
            return None
        done += len(participation.done)
        expected += participation.expected
    return done / expected if expected else None
