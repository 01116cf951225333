"""The evaluator, which finds a status from a requirement, its drills and a date.

docs/rules.md is its specification.
"""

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
    month_day_in,
    period_of,
    periods_from,
)

RequirementState = Literal["overdue", "due-soon", "open", "complete", "exempt"]
Result = Literal["met", "missed", "exempt", "open"]

DUE_SOON = timedelta(days=30)
GRACE_AFTER_EXEMPTION = timedelta(days=30)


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
    def past_target(self) -> bool:
        is_pending = self.state in ("open", "due-soon")
        return is_pending and self.target is not None and self.as_of > self.target

    @property
    def urgency(self) -> tuple[bool, bool, bool, bool, date]:
        """Return a key that sorts a to-do list with the most urgent item first."""
        return (
            self.state == "exempt",
            self.state == "complete",
            self.state != "overdue",
            self.requirement.level != "required",
            (None if self.state == "overdue" else self.target) or self.due or FOREVER,
        )


class Outcome(NamedTuple):
    """The result of one period.

    On the rolling basis, a period runs from the day after a drill to the next due date.
    """

    requirement: Requirement
    period: Span
    result: Result
    drilled: date | None
    #: True if the period's first drill came after the season target.
    after_season: bool = False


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


def evaluate(requirement: Requirement, last_drill: LastDrill, as_of: date) -> RequirementStatus:
    last = last_drill(as_of)
    due = due_after(requirement, last)
    is_far_off = due is None or due - as_of > DUE_SOON
    if requirement.basis == "rolling":
        is_current = _valid_at_start(requirement, last) and is_far_off
    else:
        is_current = last is not None and _period(requirement, as_of).contains(last)

    state: RequirementState
    if requirement.exemption_on(as_of):
        state = "exempt"
    elif due and as_of > due:
        state = "overdue"
    elif is_current:
        state = "complete"
    else:
        state = "open" if is_far_off else "due-soon"
    target = target_in(requirement, _period(requirement, due), as_of) if due else None
    return RequirementStatus(requirement, as_of, state, last, due, target)


def due_after(requirement: Requirement, last: date | None) -> date | None:
    """Return when the drill after `last` is due, or None under an exemption with no end."""
    start = requirement.span.start
    rolling = requirement.basis == "rolling"
    if rolling:
        anchor = last if last and _valid_at_start(requirement, last) else start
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
    """Return the season target in `period`, unless it falls before the requirement starts."""
    season = requirement.season_on(as_of)
    target = month_day_in(period, season) if season else None
    return target if target and target >= requirement.span.start else None


def outcomes(
    requirement: Requirement, last_drill: LastDrill, as_of: date, since: date = date.min
) -> list[Outcome]:
    """Return the outcome of each period that overlaps `since` to `as_of`, oldest first."""
    visible = requirement.span.overlap(Span(since, as_of))
    if visible.is_empty:
        return []
    find_outcomes = _rolling_outcomes if requirement.basis == "rolling" else _fixed_outcomes
    return sorted(
        (
            outcome
            for outcome in find_outcomes(requirement, last_drill, as_of, visible)
            # If the requirement ended before the period did, no drill was needed in that period.
            if outcome.result == "met" or outcome.period.end <= requirement.span.end
            if outcome.period.end >= since
        ),
        key=lambda outcome: outcome.period,
    )


def missed(results: Iterable[Outcome]) -> list[date]:
    """Return the last day of each missed period."""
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


def _valid_at_start(requirement: Requirement, last: date | None) -> bool:
    """Return True if the drill on `last` had not expired when a rolling requirement started."""
    months = MONTHS[requirement.cadence]
    return last is not None and add_months(last, months) >= requirement.span.start


def _fixed_outcomes(
    requirement: Requirement, last_drill: LastDrill, as_of: date, visible: Span
) -> Iterator[Outcome]:
    """Yield the outcome of each calendar or fiscal period that overlaps `visible`."""
    for period in periods_from(visible.start, requirement.cadence, requirement.basis):
        if period.start > visible.end:
            return
        last = last_drill(min(period.end, as_of))
        if last and period.contains(last):
            target = target_in(requirement, period, min(period.end, as_of))
            after_season = bool(
                target and last > target and (last_drill(target) or date.min) < period.start
            )
            yield Outcome(requirement, period, "met", last, after_season)
        elif requirement.exemption_on(period.end):
            yield Outcome(requirement, period, "exempt", None)
        else:
            yield Outcome(requirement, period, "missed" if period.end < as_of else "open", None)


def _rolling_outcomes(
    requirement: Requirement, last_drill: LastDrill, as_of: date, visible: Span
) -> Iterator[Outcome]:
    """Yield the outcome of each gap between drills, working backward from `as_of`."""
    start = requirement.span.start
    later_drill: date | None = None
    earlier_drill = last_drill(as_of)
    while later_drill is None or later_drill >= visible.start:
        due = due_after(requirement, earlier_drill)
        period = Span(max(start, earlier_drill + DAY) if earlier_drill else start, due or FOREVER)
        if period.start <= requirement.span.end:
            result: Result
            if due and due < (later_drill or as_of):
                result = "missed"
            else:
                result = "met" if later_drill else "open" if due else "exempt"
            yield Outcome(requirement, period, result, later_drill)
        if earlier_drill is None:
            return
        later_drill, earlier_drill = earlier_drill, last_drill(earlier_drill - DAY)
