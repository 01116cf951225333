"""Spans of days, and the years, halves and quarters that drills are owed in."""

from calendar import monthrange
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

Basis = Literal["calendar", "fiscal", "rolling"]
Cadence = Literal["annual", "semi-annual", "quarterly"]

MONTHS: dict[Cadence, int] = {"annual": 12, "semi-annual": 6, "quarterly": 3}
DAY = timedelta(days=1)
FOREVER = date.max
# Dates outside these are typing errors, and would overflow date arithmetic at the extremes.
EARLIEST = date(1970, 1, 1)
LATEST = date(2199, 12, 31)


class Span(NamedTuple):
    """Consecutive days, both ends included. Empty when it ends before it starts."""

    start: date
    end: date = FOREVER

    @property
    def is_empty(self) -> bool:
        return self.end < self.start

    def holds(self, day: date) -> bool:
        return self.start <= day <= self.end

    def overlap(self, other: "Span") -> "Span":
        return Span(max(self.start, other.start), min(self.end, other.end))

    def days(self) -> Iterator[date]:
        return (self.start + DAY * n for n in range((self.end - self.start).days + 1))


def joined(spans: Iterable[Span]) -> tuple[Span, ...]:
    """The same days in order, with spans that touch or overlap made one."""
    result: list[Span] = []
    for span in sorted(span for span in spans if not span.is_empty):
        if result and span.start - DAY <= result[-1].end:
            result[-1] = Span(result[-1].start, max(result[-1].end, span.end))
        else:
            result.append(span)
    return tuple(result)


def span_holding(spans: Iterable[Span], day: date) -> Span | None:
    return next((span for span in spans if span.holds(day)), None)


def add_months(day: date, months: int) -> date:
    """The same day of the month, or the month's last if it is shorter."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


@lru_cache(maxsize=4096)
def period_of(day: date, cadence: Cadence, basis: Basis) -> Span:
    """The calendar or fiscal period that holds `day`."""
    months = MONTHS[cadence]
    first_month = 10 if basis == "fiscal" else 1
    start = add_months(day.replace(day=1), -((day.month - first_month) % months))
    return Span(start, add_months(start, months) - DAY)


def periods_from(day: date, cadence: Cadence, basis: Basis) -> Iterator[Span]:
    """The period that holds `day`, and each one after it."""
    while True:
        period = period_of(day, cadence, basis)
        yield period
        day = period.end + DAY


def year_of(day: date, basis: Basis) -> Span:
    """The office's year on `day`; on the rolling basis, the twelve months ahead."""
    if basis == "rolling":
        return Span(day, add_months(day, 12))
    return period_of(day, "annual", basis)


def season_in(period: Span, month_day: str) -> date | None:
    """The day of `period` that `month_day` (MM-DD) names, if it has one."""
    candidates = (date.fromisoformat(f"{day.year}-{month_day}") for day in period)
    return next((day for day in candidates if period.holds(day)), None)


def is_month_day(text: str) -> bool:
    """Whether `text` is MM-DD for a day that every year has."""
    try:
        return date.fromisoformat(f"2001-{text}").strftime("%m-%d") == text
    except ValueError:
        return False
