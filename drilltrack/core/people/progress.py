"""The progress of a planned drill, overall and for each person."""

from collections.abc import Sequence
from datetime import date
from typing import Literal, NamedTuple

from drilltrack.core.facts import Entry, Participant, Plan


class PersonProgress(NamedTuple):
    """One person's progress on a planned drill."""

    person: Participant
    #: `earlier` means that they drilled before the window opened, so they don't need to again.
    state: Literal["done", "owed", "excused", "unknown", "earlier"]
    day: date | None = None
    #: The elements that they still need.
    missing: tuple[str, ...] = ()


class Progress(NamedTuple):
    """A plan, with the progress of each of its people as of one day."""

    #: The plan's state here is `done` once everyone has completed it.
    entry: Entry[Plan]
    as_of: date
    people: Sequence[PersonProgress]
    #: The last day of a period, if the plan's window runs past it. A completion after that day
    #: does not count for that period.
    period_end: date | None = None
    #: Whether the plan is done based on the logged drills, and not because someone closed it.
    is_done_automatically: bool = False

    @property
    def plan(self) -> Plan:
        return self.entry.fact

    @property
    def done(self) -> list[PersonProgress]:
        return [progress for progress in self.people if progress.state == "done"]

    @property
    def remaining(self) -> list[PersonProgress]:
        return [progress for progress in self.people if progress.state == "owed"]

    @property
    def expected(self) -> int:
        return len(self.done) + len(self.remaining)

    @property
    def has_opened(self) -> bool:
        return self.plan.date <= self.as_of

    @property
    def is_late(self) -> bool:
        return self.plan.live and self.plan.day < self.as_of

    @property
    def earlier_deadline(self) -> date | None:
        """Return `period_end`, unless that day has already passed."""
        return self.period_end if self.period_end and self.as_of <= self.period_end else None

    @property
    def tally(self) -> str:
        """Return a count such as "Held, 2 of 21", or "" if there is no one to count."""
        if not self.expected:
            return ""
        fraction = f"{len(self.done)} of {self.expected}"
        if not self.remaining:
            return f"Done, {fraction}"
        return f"Held, {fraction}" if self.done else fraction

    def progress_of(self, uid: str) -> PersonProgress | None:
        return next((progress for progress in self.people if progress.person.person == uid), None)
