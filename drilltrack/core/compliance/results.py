"""The result of a requirement in each of its periods. docs/rules.md is the specification."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Literal, NamedTuple

from drilltrack.core.compliance.credit import LastDrill
from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.periods import DAY, FOREVER, Span

Result = Literal["met", "missed", "exempt", "open"]


class PeriodResult(NamedTuple):
    requirement: Requirement
    #: On the rolling basis, a period runs from the day after a drill to the next due date.
    period: Span
    result: Result
    #: The period's latest drill. On the rolling basis it is the one that ended it, late or not.
    drilled: date | None = None

    @property
    def element(self) -> str:
        return self.requirement.element


def period_results(
    requirement: Requirement, last_drill: LastDrill, as_of: date, within: Span
) -> list[PeriodResult]:
    """Return the result of each period that reaches into `within`, oldest first."""
    find = _rolling_results if requirement.is_rolling else _fixed_results
    return [
        result
        for result in find(requirement, last_drill, as_of, within)
        # If the requirement ended before the period did, no drill was needed in that period.
        if result.result == "met" or result.period.end <= requirement.span.end
    ]


def reported_results(
    requirement: Requirement, last_drill: LastDrill, as_of: date, span: Span
) -> list[PeriodResult]:
    """Return the results that belong in a report on `span`.

    Those are the periods that end in it. On the rolling basis, one result stands for all of it.
    """
    if requirement.is_rolling:
        result = _rolling_summary(requirement, last_drill, as_of, span)
        return [result] if result else []
    results = period_results(requirement, last_drill, as_of, span)
    return [result for result in results if result.period.end <= span.end]


def missed(results: Iterable[PeriodResult]) -> list[date]:
    """Return the due date of each missed period."""
    return [result.period.end for result in results if result.result == "missed"]


def is_after_season(result: PeriodResult, last_drill: LastDrill, as_of: date) -> bool:
    """Return whether the period's first drill came after the season target."""
    period = result.period
    target = result.requirement.target_in(period, min(period.end, as_of))
    if not (target and result.drilled and result.drilled > target):
        return False
    return (last_drill(target) or date.min) < period.start


def _fixed_results(
    requirement: Requirement, last_drill: LastDrill, as_of: date, within: Span
) -> Iterator[PeriodResult]:
    for period in requirement.periods(within):
        last = last_drill(min(period.end, as_of, requirement.span.end))
        if last and period.contains(last):
            yield PeriodResult(requirement, period, "met", last)
        elif requirement.exemption_on(period.end):
            yield PeriodResult(requirement, period, "exempt")
        else:
            yield PeriodResult(requirement, period, "missed" if period.end < as_of else "open")


def _rolling_results(
    requirement: Requirement, last_drill: LastDrill, as_of: date, within: Span
) -> Iterator[PeriodResult]:
    """Return a result for each gap between drills. The search goes backward from `as_of`."""
    days = requirement.span.overlap(within).overlap(Span(date.min, as_of))
    results: list[PeriodResult] = []
    later, earlier = None, last_drill(min(as_of, requirement.span.end))
    while not days.is_empty and (later is None or later >= days.start):
        period = _period_after(requirement, earlier)
        if period.start <= requirement.span.end:
            results.append(_rolling_result(requirement, period, later, as_of))
        if earlier is None:
            break
        later, earlier = earlier, last_drill(earlier - DAY)
    return reversed(results)


def _period_after(requirement: Requirement, last: date | None) -> Span:
    """Return the rolling period that the drill on `last` began."""
    start = requirement.span.start
    return Span(max(start, last + DAY) if last else start, requirement.due_after(last) or FOREVER)


def _rolling_result(
    requirement: Requirement, period: Span, drilled: date | None, as_of: date
) -> PeriodResult:
    if period.end < (drilled or as_of):
        return PeriodResult(requirement, period, "missed", drilled)
    if drilled:
        return PeriodResult(requirement, period, "met", drilled)
    return PeriodResult(requirement, period, "exempt" if period.end == FOREVER else "open")


def _rolling_summary(
    requirement: Requirement, last_drill: LastDrill, as_of: date, span: Span
) -> PeriodResult | None:
    """Return the worst that can be said of a rolling requirement in `span`."""
    in_force = requirement.span
    if in_force.overlap(span).is_empty:
        return None
    # Whatever happens later than the day after the span cannot change its result.
    judged = min(as_of, span.end + DAY)
    for result in reversed(period_results(requirement, last_drill, judged, span)):
        if result.result == "missed" and _was_missed_in(span, result, judged):
            return result._replace(drilled=None)

    day = min(span.end, as_of, in_force.end)
    last = last_drill(day)
    period = _period_after(requirement, last)
    is_exempt = requirement.exemption_on(day) is not None
    # Until its first day is over, a span has not missed a drill that was already overdue.
    has_time_left = as_of <= period.end or (as_of <= span.start and not is_exempt)
    if period.end <= min(span.end, in_force.end) and has_time_left:
        return PeriodResult(requirement, period, "open")
    if is_exempt:
        return PeriodResult(requirement, requirement.cadence_ending(day), "exempt")
    if not (last and requirement.carries_over(last)):
        # The first drill is not due yet, but an office cannot be compliant until it is held.
        if period.end == FOREVER:
            period = Span(period.start, requirement.expiry(in_force.start))
        return PeriodResult(requirement, period, "open") if period.end <= in_force.end else None
    if requirement.expiry(last) >= day:
        return PeriodResult(requirement, Span(last, requirement.expiry(last)), "met", last)
    return None


def _was_missed_in(span: Span, result: PeriodResult, as_of: date) -> bool:
    """Return whether a missed drill was due in `span`, or was still overdue after its first day."""
    if result.period.end >= span.start:
        return True
    requirement = result.requirement
    last_day = result.drilled - DAY if result.drilled else as_of
    overdue = Span(span.start + DAY, min(last_day, span.end)).overlap(requirement.span)
    exemption = requirement.exemption_on(overdue.start)
    return not (overdue.is_empty or (exemption and exemption.contains(overdue.end)))
