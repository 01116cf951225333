"""How a year's required drills came to be met, month by month."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.periods import DAY, add_months
from drilltrack.core.reporting.reporting_periods import ReportingPeriod


class Pace(NamedTuple):
    year: ReportingPeriod
    #: The share met by each month's end, and by the day of the report, as (day, share).
    points: Sequence[tuple[date, float]]


def pace_of(year: ReportingPeriod, met_on: Sequence[date | None], as_of: date) -> Pace:
    """`met_on` has a day, or None, for each result that was owed."""
    start, end = year.span
    if not met_on or as_of < start:
        return Pace(year, [])
    month_ends = (add_months(start, months) - DAY for months in range(13))
    days = sorted({min(day, as_of, end) for day in month_ends})
    met = [day for day in met_on if day]
    return Pace(year, [(day, sum(each <= day for each in met) / len(met_on)) for day in days])
