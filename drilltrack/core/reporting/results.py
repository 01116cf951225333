"""The results of one requirement in a reporting period, which is called `span` here."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.credit import LastDrill
from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.compliance.status import Result, due_after, target_in
from drilltrack.core.periods import DAY, MONTHS, Span, add_months, period_of, periods_from


class PeriodResult(NamedTuple):
    requirement: Requirement
    #: The requirement's own period. On the rolling basis, it is one cadence up to the due date.
    period: Span
    result: Result
    #: The date of the latest drill that meets the requirement in this period.
    drilled: date | None
    #: The day on which participation is counted, or None if the period has not begun.
    counted_on: date | None

    @property
    def element(self) -> str:
        return self.requirement.element


def results_in(
    span: Span, requirement: Requirement, last_drill: LastDrill, as_of: date
) -> Iterator[PeriodResult]:
    """Yield a result for each period that ends in `span`, or at most one on the rolling basis."""
    if requirement.basis != "rolling":
        yield from _fixed_results(span, requirement, last_drill, as_of)
    elif result := _rolling_result(span, requirement, last_drill, as_of):
        yield result


def is_at_risk(result: PeriodResult, plans: Sequence[Span], as_of: date) -> bool:
    """Return whether an open drill is unplanned and running out of time.

    It is running out of time once it is past its season target, or in the last third of its period.
    `plans` has the date range of each open plan that covers the element.
    """
    if result.result != "open":
        return False
    requirement, period = result.requirement, result.period
    target = target_in(requirement, period, as_of)
    last_third = add_months(period.start, MONTHS[requirement.cadence] * 2 // 3)
    days_left = Span(max(as_of, period.start), period.end)
    is_planned = any(not days.overlap(days_left).is_empty for days in plans)
    return (as_of >= last_third or (target is not None and as_of > target)) and not is_planned


def is_held_early(
    span: Span, requirement: Requirement, last_drill: LastDrill, as_of: date
) -> bool | None:
    """Return whether a drill that is not due until after `span` has already been held.

    Return None if the requirement has no such drill.
    """
    if requirement.basis == "rolling" or not requirement.span.contains(span.end):
        return None
    period = period_of(span.end, requirement.cadence, requirement.basis)
    if period.end == span.end:
        return None
    last = last_drill(min(span.end, as_of))
    if last and period.contains(last):
        return True
    return None if requirement.exemption_on(period.end) else False


def _fixed_results(
    span: Span, requirement: Requirement, last_drill: LastDrill, as_of: date
) -> Iterator[PeriodResult]:
    in_force = requirement.span
    for period in periods_from(
        max(span.start, in_force.start), requirement.cadence, requirement.basis
    ):
        if period.end > span.end or period.start > in_force.end:
            return
        day = min(period.end, as_of)
        counted_on = min(day, in_force.end) if day >= max(period.start, in_force.start) else None
        last = last_drill(day)
        if last and period.contains(last):
            yield PeriodResult(requirement, period, "met", last, counted_on)
        # If the requirement ended before the period did, the period needed no drill.
        elif period.end <= in_force.end:
            result: Result = "missed" if period.end < as_of else "open"
            result = "exempt" if requirement.exemption_on(period.end) else result
            yield PeriodResult(requirement, period, result, None, counted_on)


def _rolling_result(
    span: Span, requirement: Requirement, last_drill: LastDrill, as_of: date
) -> PeriodResult | None:
    in_force, months = requirement.span, MONTHS[requirement.cadence]
    if in_force.overlap(span).is_empty:
        return None
    day = min(span.end, as_of, in_force.end)
    counted_on = day if day >= max(span.start, in_force.start) else None

    def result_due_on(due: date, result: Result, drilled: date | None = None) -> PeriodResult:
        period = Span(drilled or add_months(due, -months) + DAY, due)
        return PeriodResult(requirement, period, result, drilled, counted_on)

    days_to_check = Span(span.start + DAY, min(span.end + DAY, as_of)).overlap(in_force)
    if missed_due_date := _missed_due_date(days_to_check, requirement, last_drill):
        return result_due_on(missed_due_date, "missed")
    due = due_after(requirement, last_drill(as_of))
    # Nothing can be missed before the span's second day. Until then, an overdue drill is open.
    is_still_to_do = due and (
        as_of <= due or (as_of <= span.start and not requirement.exemption_on(as_of))
    )
    if due and is_still_to_do and due <= min(span.end, in_force.end):
        return result_due_on(due, "open")
    if requirement.exemption_on(day):
        return result_due_on(day, "exempt")
    last = last_drill(day)
    if last and add_months(last, months) >= max(day, in_force.start):
        return result_due_on(add_months(last, months), "met", last)
    return None


def _missed_due_date(days: Span, requirement: Requirement, last_drill: LastDrill) -> date | None:
    """Return the due date that was missed, if the requirement was overdue on any of `days`.

    The search goes backward in time, one drill at a time.
    """
    while not days.is_empty:
        last = last_drill(days.end)
        if due := due_after(requirement, last):
            overdue_days = days.overlap(Span(due + DAY))
            exemption = requirement.exemption_on(overdue_days.start)
            if not (overdue_days.is_empty or (exemption and exemption.contains(overdue_days.end))):
                return due
        days = Span(days.start, last - DAY if last else date.min)
    return None
