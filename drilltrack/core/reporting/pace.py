"""The share of a year's required drills that had been met, month by month."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.periods import DAY, add_months
from drilltrack.core.reporting.reporting_periods import ReportingPeriod


class Pace(NamedTuple):
    year: ReportingPeriod
    #: (day, share met) pairs, for the end of each month and for the day of the report.
    points: Sequence[tuple[date, float]]


def pace_of(year: ReportingPeriod, met_on: Sequence[date | None], as_of: date) -> Pace:
    """Return the year's pace up to `as_of`.

    `met_on` has an item for each required drill: the day that it was met, or None if it was not.
    """
    start, end = year.span
    if not met_on or as_of < start:
        return Pace(year, [])
    # The first of these is the day before the year starts, where the line begins.
    month_ends = (add_months(start, months) - DAY for months in range(13))
    points = []
    for day in sorted({min(month_end, as_of, end) for month_end in month_ends}):
        met_so_far = [met for met in met_on if met and met <= day]
        points.append((day, len(met_so_far) / len(met_on)))
    return Pace(year, points)
