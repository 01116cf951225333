"""The progress of a planned drill, overall and for each person."""

from collections.abc import Sequence
from datetime import date
from typing import Literal, NamedTuple

from drilltrack.core.facts import Entry, Participant, Plan
from drilltrack.core.people.participation import State, tally
from drilltrack.core.periods import Span


class PersonProgress(NamedTuple):
    """One person's progress on a planned drill."""

    person: Participant
    #: `left` means that they did it and have since left, so they are shown but not counted.
    state: State | Literal["left"]
    day: date | None = None
    #: The elements that they still need.
    missing: tuple[str, ...] = ()
    #: Whether they are behind, or need a drill that no one has done. Once it is due, they are late.
    is_outstanding: bool = False
    #: Whether they are excused for the whole period, with no end.
    is_not_applicable: bool = False


class Progress(NamedTuple):
    """A plan, with the progress of each of its people as of one day."""

    #: The plan's state here is `done` once no one needs it.
    entry: Entry[Plan]
    as_of: date
    #: The period that the drill is for. A completion on any other date counts for another one.
    period: Span
    #: Whether none of its elements is required.
    is_optional: bool
    people: Sequence[PersonProgress] = ()
    #: Whether the plan is done based on the logged drills, and not because someone closed it.
    is_done_automatically: bool = False
    #: Whether each of its elements has been drilled since its first day, with or without names.
    was_held: bool = False

    @property
    def plan(self) -> Plan:
        return self.entry.fact

    @property
    def ends(self) -> date:
        """Return the last day on which the drill collects completions."""
        return max(self.period.end, self.plan.day)

    @property
    def judged_on(self) -> date:
        """Return the day whose staff list says who needs it: today, or the nearest of its own."""
        return min(max(self.as_of, self.plan.date), self.ends)

    @property
    def has_opened(self) -> bool:
        return self.plan.date <= self.as_of

    @property
    def has_ended(self) -> bool:
        return self.ends < self.as_of

    @property
    def is_open(self) -> bool:
        """Return whether the drill is not done, and has not been closed or ended."""
        return self.plan.live and not self.has_ended

    @property
    def is_closed(self) -> bool:
        """Return whether a manager closed or canceled the drill."""
        return not (self.plan.live or self.plan.drill or self.is_done_automatically)

    @property
    def is_waiting(self) -> bool:
        """Return whether the drill is open, or was held but someone has yet to make it up."""
        if self.is_closed or self.has_ended:
            return False
        return self.plan.live or bool(self.remaining or self.outstanding)

    @property
    def has_begun(self) -> bool:
        """Return whether the drill was held, or anyone has done it."""
        return bool(self.plan.drill) or self.was_held or any(each.day for each in self.people)

    @property
    def done(self) -> list[PersonProgress]:
        return [progress for progress in self.people if progress.state == "done"]

    @property
    def remaining(self) -> list[PersonProgress]:
        """Return who needs the drill, whether or not they count against the office."""
        return [progress for progress in self.people if progress.state == "owed"]

    @property
    def outstanding(self) -> list[PersonProgress]:
        return [progress for progress in self.people if progress.is_outstanding]

    @property
    def assigned(self) -> int:
        """Count the people who have done the drill or need it."""
        return len(self.done) + len(self.remaining)

    @property
    def tally(self) -> str:
        """Return a count such as "14 of 16 people", or "" if there is no one to count."""
        return tally(len(self.done), len(self.done) + len(self.outstanding))

    @property
    def is_complete(self) -> bool:
        """Return whether the drill has been done, and no one is behind."""
        return self.has_begun and not self.outstanding

    @property
    def is_past_due(self) -> bool:
        return self.plan.day < self.as_of

    @property
    def is_late(self) -> bool:
        return self.is_waiting and self.is_past_due and not self.is_complete

    @property
    def earlier_deadline(self) -> date | None:
        """Return the period's last day, if it is still to come and the window runs past it."""
        return self.period.end if self.as_of <= self.period.end < self.plan.day else None

    @property
    def likely_date(self) -> date | None:
        """Return the date to suggest for a completion. After the end, today would not count."""
        if not (self.plan.until or self.plan.drill or self.was_held):
            return min(self.plan.date, self.as_of)
        return None if self.has_ended else self.as_of

    def progress_of(self, uid: str) -> PersonProgress | None:
        return next((progress for progress in self.people if progress.person.person == uid), None)
