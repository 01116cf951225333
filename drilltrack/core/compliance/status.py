"""The evaluator: a requirement, its drills and a date give a status. docs/rules.md is its spec."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import Literal, NamedTuple

from drilltrack.core.compliance.credit import LastDrill
from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.compliance.rules import Rule
from drilltrack.core.periods import (
    DAY,
    FOREVER,
    MONTHS,
    Span,
    add_months,
    period_of,
    periods_from,
    season_in,
)

RequirementState = Literal["overdue", "due-soon", "open", "complete", "exempt"]
Result = Literal["met", "missed", "exempt", "open"]

DUE_SOON = timedelta(days=30)
GRACE_AFTER_EXEMPTION = timedelta(days=30)


class RequirementStatus(NamedTuple):
    """Where a requirement stands on a day."""

    requirement: Requirement
    as_of: date
    state: RequirementState
    last: date | None
    due: date | None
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
    def past_target(self) -> bool:
        waiting = self.state in ("open", "due-soon")
        return waiting and self.target is not None and self.as_of > self.target

    @property
    def urgency(self) -> tuple[bool, bool, bool, bool, date]:
        """Sorts a to-do list, most urgent first."""
        return (
            self.state == "exempt",
            self.state == "complete",
            self.state != "overdue",
            self.requirement.level != "required",
            (None if self.state == "overdue" else self.target) or self.due or FOREVER,
        )


class Outcome(NamedTuple):
    """How one period went. On the rolling basis a period runs from a drill to the next due date."""

    requirement: Requirement
    period: Span
    result: Result
    drilled: date | None
    after_season: bool = False


class Rates(NamedTuple):
    """Counts over an office's required requirements that are not exempt."""

    required: int
    complete: int
    overdue: int

    @property
    def share_complete(self) -> float | None:
        return self.complete / self.required if self.required else None

    @property
    def share_not_overdue(self) -> float | None:
        return (self.required - self.overdue) / self.required if self.required else None


def evaluate(requirement: Requirement, last_drill: LastDrill, as_of: date) -> RequirementStatus:
    last = last_drill(as_of)
    due = due_after(requirement, last)
    far_off = due is None or due - as_of > DUE_SOON
    if requirement.basis == "rolling":
        is_current = _still_runs(requirement, last) and far_off
    else:
        is_current = last is not None and _period(requirement, as_of).holds(last)

    state: RequirementState
    if requirement.exemption_on(as_of):
        state = "exempt"
    elif due and as_of > due:
        state = "overdue"
    elif is_current:
        state = "complete"
    else:
        state = "open" if far_off else "due-soon"
    target = target_in(requirement, _period(requirement, due), as_of) if due else None
    return RequirementStatus(requirement, as_of, state, last, due, target)


def due_after(requirement: Requirement, last: date | None) -> date | None:
    """When the drill after `last` is due; None under an exemption with no end."""
    start = requirement.span.start
    rolling = requirement.basis == "rolling"
    if rolling:
        anchor = last if last and _still_runs(requirement, last) else start
        due = add_months(anchor, MONTHS[requirement.cadence])
    else:
        earliest = max(start, _period(requirement, last).end + DAY) if last else start
        due = _period(requirement, earliest).end
    while exemption := requirement.exemption_on(due):
        if exemption.end == FOREVER:
            return None
        if rolling:
            due = exemption.end + GRACE_AFTER_EXEMPTION
        else:
            due = _period(requirement, exemption.end + DAY).end
    return due


def target_in(requirement: Requirement, period: Span, as_of: date) -> date | None:
    season = requirement.season_on(as_of)
    target = season_in(period, season) if season else None
    return target if target and target >= requirement.span.start else None


def outcomes(
    requirement: Requirement, last_drill: LastDrill, as_of: date, since: date = date.min
) -> list[Outcome]:
    """Each period begun by `as_of` that ends on or after `since`, oldest first."""
    seen = requirement.span.overlap(Span(since, as_of))
    if seen.is_empty:
        return []
    walk = _rolling_outcomes if requirement.basis == "rolling" else _fixed_outcomes
    return sorted(
        (
            outcome
            for outcome in walk(requirement, last_drill, as_of, seen)
            # A period that the requirement did not last to the end of was never owed.
            if outcome.result == "met" or outcome.period.end <= requirement.span.end
            if outcome.period.end >= since
        ),
        key=lambda outcome: outcome.period,
    )


def missed(results: Iterable[Outcome]) -> list[date]:
    return [outcome.period.end for outcome in results if outcome.result == "missed"]


def rates(statuses: Iterable[RequirementStatus]) -> Rates:
    states = [
        status.state
        for status in statuses
        if status.requirement.level == "required" and status.state != "exempt"
    ]
    return Rates(len(states), states.count("complete"), states.count("overdue"))


def _period(requirement: Requirement, day: date) -> Span:
    return period_of(day, requirement.cadence, requirement.basis)


def _still_runs(requirement: Requirement, last: date | None) -> bool:
    """Whether a drill had not yet run out when a rolling requirement started."""
    months = MONTHS[requirement.cadence]
    return last is not None and add_months(last, months) >= requirement.span.start


def _fixed_outcomes(
    requirement: Requirement, last_drill: LastDrill, as_of: date, seen: Span
) -> Iterator[Outcome]:
    for period in periods_from(seen.start, requirement.cadence, requirement.basis):
        if period.start > seen.end:
            return
        last = last_drill(min(period.end, as_of))
        if last and period.holds(last):
            target = target_in(requirement, period, min(period.end, as_of))
            late = bool(
                target and last > target and (last_drill(target) or date.min) < period.start
            )
            yield Outcome(requirement, period, "met", last, late)
        elif requirement.exemption_on(period.end):
            yield Outcome(requirement, period, "exempt", None)
        else:
            yield Outcome(requirement, period, "missed" if period.end < as_of else "open", None)


def _rolling_outcomes(
    requirement: Requirement, last_drill: LastDrill, as_of: date, seen: Span
) -> Iterator[Outcome]:
    """Walk back from `as_of`, one gap between drills at a time."""
    start = requirement.span.start
    closing: date | None = None
    opening = last_drill(as_of)
    while closing is None or closing >= seen.start:
        due = due_after(requirement, opening)
        period = Span(max(start, opening + DAY) if opening else start, due or FOREVER)
        if period.start <= requirement.span.end:
            result: Result
            if due and due < (closing or as_of):
                result = "missed"
            else:
                result = "met" if closing else "open" if due else "exempt"
            yield Outcome(requirement, period, result, closing)
        if opening is None:
            return
        closing, opening = opening, last_drill(opening - DAY)
