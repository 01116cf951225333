"""How far the people of a planned drill have got."""

from collections.abc import Sequence
from datetime import date
from typing import Literal, NamedTuple

from drilltrack.core.facts import Entry, Participant, Plan


class PersonProgress(NamedTuple):
    person: Participant
    #: `earlier` is someone who did it before the window, and so has no part to do.
    state: Literal["done", "owed", "excused", "unknown", "earlier"]
    day: date | None = None
    #: The elements that they still owe.
    missing: tuple[str, ...] = ()


class Progress(NamedTuple):
    #: Its state is `done` once every part is.
    entry: Entry[Plan]
    as_of: date
    people: Sequence[PersonProgress]
    #: A period's last day, if the window runs past it. A later part does not count for that period.
    period_end: date | None = None
    #: It is done because it was held, and not because someone closed it.
    has_run_its_course: bool = False

    @property
    def plan(self) -> Plan:
        return self.entry.fact

    @property
    def done(self) -> list[PersonProgress]:
        return [part for part in self.people if part.state == "done"]

    @property
    def remaining(self) -> list[PersonProgress]:
        return [part for part in self.people if part.state == "owed"]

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
        return self.period_end if self.period_end and self.as_of <= self.period_end else None

    @property
    def tally(self) -> str:
        """Such as "Held, 2 of 21". Empty when there is nobody to count."""
        if not self.expected:
            return ""
        word = "Done, " if not self.remaining else "Held, " if self.done else ""
        return f"{word}{len(self.done)} of {self.expected}"

    def progress_of(self, uid: str) -> PersonProgress | None:
        return next((part for part in self.people if part.person.person == uid), None)
