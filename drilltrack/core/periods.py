"""Date ranges, and the years, halves and quarters in which drills are required."""

from calendar import monthrange
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

#: How an office's year runs: from January, from October, or from each element's last drill.
Basis = Literal["calendar", "fiscal", "rolling"]
Cadence = Literal["annual", "semi-annual", "quarterly"]

MONTHS: dict[Cadence, int] = {"annual": 12, "semi-annual": 6, "quarterly": 3}
#: The federal fiscal year starts in October.
FIRST_FISCAL_MONTH = 10
DAY = timedelta(days=1)
FOREVER = date.max
# A date outside this range is a typo, and an extreme one would overflow date arithmetic.
EARLIEST = date(1970, 1, 1)
LATEST = date(2199, 12, 31)


class Span(NamedTuple):
    """A range of days that includes both ends. It is empty if it ends before it starts."""

    start: date
    end: date = FOREVER

    @property
    def is_empty(self) -> bool:
        return self.end < self.start

    def contains(self, day: date) -> bool:
        return self.start <= day <= self.end

    def overlap(self, other: "Span") -> "Span":
        return Span(max(self.start, other.start), min(self.end, other.end))

    @property
    def length(self) -> int:
        """Count the days."""
        return (self.end - self.start).days + 1

    def days(self) -> Iterator[date]:
        return (self.start + DAY * n for n in range(self.length))


def joined(spans: Iterable[Span]) -> tuple[Span, ...]:
    """Sort the spans and merge those that touch or overlap."""
    result: list[Span] = []
    for span in sorted(span for span in spans if not span.is_empty):
        if result and span.start - DAY <= result[-1].end:
            result[-1] = Span(result[-1].start, max(result[-1].end, span.end))
        else:
            result.append(span)
    return tuple(result)


def span_containing(spans: Iterable[Span], day: date) -> Span | None:
    """Return the first span that contains `day`, if any does."""
    return next((span for span in spans if span.contains(day)), None)


def add_months(day: date, months: int) -> date:
    """Move a date by whole months. If the new month is too short, return its last day."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


@lru_cache(maxsize=4096)
def period_of(day: date, cadence: Cadence, basis: Basis) -> Span:
    """Return the calendar or fiscal period that contains `day`."""
    months = MONTHS[cadence]
    first_month = FIRST_FISCAL_MONTH if basis == "fiscal" else 1
    months_elapsed = (day.month - first_month) % months
    start = add_months(day.replace(day=1), -months_elapsed)
    return Span(start, add_months(start, months) - DAY)


def year_of(day: date, basis: Basis) -> Span:
    """Return the year that contains `day`. On the rolling basis, return the next 12 months."""
    if basis == "rolling":
        return Span(day, add_months(day, 12))
    return period_of(day, "annual", basis)


def month_day_in(period: Span, month_day: str) -> date | None:
    """Return the date on which `month_day` (MM-DD) falls in `period`, if it does."""
    years = (period.start.year, period.end.year)
    candidates = (date.fromisoformat(f"{year}-{month_day}") for year in years)
    return next((day for day in candidates if period.contains(day)), None)


def is_month_day(text: str) -> bool:
    """Return True if `text` is MM-DD for a day that occurs every year."""
    try:
        # 2001 is not a leap year, so this rejects February 29.
        return date.fromisoformat(f"2001-{text}").strftime("%m-%d") == text
    except ValueError:
        return False
