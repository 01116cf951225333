"""The state of a requirement on one day: complete, open, due soon, overdue or exempt."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import Literal, NamedTuple

from drilltrack.core.compliance.credit import LastDrill
from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.compliance.rules import Rule
from drilltrack.core.periods import (
    FOREVER,
)

RequirementState = Literal["overdue", "due-soon", "open", "complete", "exempt"]

DUE_SOON = timedelta(days=30)


class RequirementStatus(NamedTuple):
    """The status of one requirement on one day."""

    requirement: Requirement
    as_of: date
    state: RequirementState
    #: The date of the last drill that counts.
    last: date | None
    due: date | None
    #: The season target in the period that `due` falls in.
    target: date | None

    @property
    def office(self) -> str:
        return self.requirement.office

    @property
    def element(self) -> str:
        return self.requirement.element

    @property
    def rule(self) -> Rule:
        return self.requirement.version_on(self.as_of).rule

    @property
    def source(self) -> str:
        return self.requirement.version_on(self.as_of).source

    @property
    def is_optional(self) -> bool:
        return self.requirement.is_optional

    @property
    def past_target(self) -> bool:
        is_pending = self.state in ("open", "due-soon")
        return is_pending and self.target is not None and self.as_of > self.target

    @property
    def urgency(self) -> tuple[bool, bool, bool, bool, date]:
        """Return a key that sorts the most urgent item first. Scripts rely on this order."""
        return (
            self.state == "exempt",
            self.state == "complete",
            self.state != "overdue",
            self.is_optional,
            (None if self.state == "overdue" else self.target) or self.due or FOREVER,
        )


class Rates(NamedTuple):
    """Counts of an office's required elements, leaving out those that are exempt."""

    required: int
    complete: int
    overdue: int

    @property
    def share_complete(self) -> float | None:
        return self.complete / self.required if self.required else None

    @property
    def share_not_overdue(self) -> float | None:
        return (self.required - self.overdue) / self.required if self.required else None


def status_of(requirement: Requirement, last_drill: LastDrill, as_of: date) -> RequirementStatus:
    last = last_drill(as_of)
    due = requirement.due_after(last)
    is_far_off = due is None or due - as_of > DUE_SOON
    if last is None:
        is_current = False
    elif requirement.is_rolling:
        is_current = requirement.carries_over(last) and is_far_off
    else:
        is_current = requirement.period_of(as_of).contains(last)

    state: RequirementState
    if requirement.exemption_on(as_of):
        state = "exempt"
    elif due and as_of > due:
        state = "overdue"
    elif is_current:
        state = "complete"
    else:
        state = "open" if is_far_off else "due-soon"
    target = requirement.target_in(requirement.period_of(due), as_of) if due else None
    return RequirementStatus(requirement, as_of, state, last, due, target)


def rates(statuses: Iterable[RequirementStatus]) -> Rates:
    states = [
        status.state for status in statuses if not status.is_optional and status.state != "exempt"
    ]
    return Rates(len(states), states.count("complete"), states.count("overdue"))
