"""How one requirement fared in a span."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.credit import LastDrill
from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.compliance.status import Result, due_after, target_in
from drilltrack.core.periods import DAY, MONTHS, Span, add_months, period_of, periods_from


class PeriodResult(NamedTuple):
    requirement: Requirement
    #: On the rolling basis, the cadence that ends on the due date.
    period: Span
    result: Result
    #: The latest drill that meets it.
    drilled: date | None
    #: The day on which to ask who still owes. None before the period has begun.
    counted_on: date | None

    @property
    def element(self) -> str:
        return self.requirement.element


def results_in(
    span: Span, requirement: Requirement, last_drill: LastDrill, as_of: date
) -> Iterator[PeriodResult]:
    if requirement.basis != "rolling":
        yield from _fixed_results(span, requirement, last_drill, as_of)
    elif result := _rolling_result(span, requirement, last_drill, as_of):
        yield result


def is_at_risk(result: PeriodResult, plans: Sequence[Span], as_of: date) -> bool:
    """`plans` has the days of each open plan that covers the element."""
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
    """Whether a drill that falls due only after the span has been held. None if there is none."""
    if requirement.basis == "rolling" or not requirement.span.holds(span.end):
        return None
    period = period_of(span.end, requirement.cadence, requirement.basis)
    if period.end == span.end:
        return None
    last = last_drill(min(span.end, as_of))
    if last and period.holds(last):
        return True
    return None if requirement.exemption_on(period.end) else False


def _fixed_results(
    span: Span, requirement: Requirement, last_drill: LastDrill, as_of: date
) -> Iterator[PeriodResult]:
    needed = requirement.span
    for period in periods_from(
        max(span.start, needed.start), requirement.cadence, requirement.basis
    ):
        if period.end > span.end or period.start > needed.end:
            return
        day = min(period.end, as_of)
        counted_on = min(day, needed.end) if day >= max(period.start, needed.start) else None
        last = last_drill(day)
        if last and period.holds(last):
            yield PeriodResult(requirement, period, "met", last, counted_on)
        # A period that the requirement did not last to the end of was never owed.
        elif period.end <= needed.end:
            result: Result = "missed" if period.end < as_of else "open"
            result = "exempt" if requirement.exemption_on(period.end) else result
            yield PeriodResult(requirement, period, result, None, counted_on)


def _rolling_result(
    span: Span, requirement: Requirement, last_drill: LastDrill, as_of: date
) -> PeriodResult | None:
    needed, months = requirement.span, MONTHS[requirement.cadence]
    if needed.overlap(span).is_empty:
        return None
    day = min(span.end, as_of, needed.end)
    counted_on = day if day >= max(span.start, needed.start) else None

    def ending(due: date, result: Result, drilled: date | None = None) -> PeriodResult:
        period = Span(drilled or add_months(due, -months) + DAY, due)
        return PeriodResult(requirement, period, result, drilled, counted_on)

    watched = Span(span.start + DAY, min(span.end + DAY, as_of)).overlap(needed)
    if lapsed := _due_date_passed(watched, requirement, last_drill):
        return ending(lapsed, "missed")
    due = due_after(requirement, last_drill(as_of))
    # Until the span's second day nothing is missed in it, but what is overdue is still to do.
    is_ahead = due and (
        as_of <= due or (as_of <= span.start and not requirement.exemption_on(as_of))
    )
    if due and is_ahead and due <= min(span.end, needed.end):
        return ending(due, "open")
    if requirement.exemption_on(day):
        return ending(day, "exempt")
    last = last_drill(day)
    if last and add_months(last, months) >= max(day, needed.start):
        return ending(add_months(last, months), "met", last)
    return None


def _due_date_passed(days: Span, requirement: Requirement, last_drill: LastDrill) -> date | None:
    """The due date, if the status was overdue on any of the days. Walks back drill by drill."""
    while not days.is_empty:
        last = last_drill(days.end)
        if due := due_after(requirement, last):
            late = days.overlap(Span(due + DAY))
            exemption = requirement.exemption_on(late.start)
            if not (late.is_empty or (exemption and exemption.holds(late.end))):
                return due
        days = Span(days.start, last - DAY if last else date.min)
    return None
