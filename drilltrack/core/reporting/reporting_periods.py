"""The years, halves and quarters that a report can cover."""

import re
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.core.periods import (
    DAY,
    EARLIEST,
    FIRST_FISCAL_MONTH,
    LATEST,
    Cadence,
    Span,
    add_months,
)
from drilltrack.core.text import one_line

_YEAR = r"(?P<fiscal>FY)? ?(?P<year>\d{4})"
_PART = r"(?P<part>H[12]|Q[1-4])"
#: The year can come first, as in "FY2026-Q3", or last, as in "Q3 2026".
_PATTERNS = (rf"{_YEAR}(?:[- ]?{_PART})?", rf"{_PART}[- ]?{_YEAR}")
#: The length in months of a whole year, a half and a quarter.
_MONTHS = {"": 12, "H": 6, "Q": 3}
#: An error quotes at most this many characters of what was typed.
_MAX_QUOTED = 40


class ReportingPeriod(NamedTuple):
    year: int
    #: A fiscal year is named for the year that it ends in.
    is_fiscal: bool = False
    #: The half or quarter, such as H1 or Q3. It is empty for the whole year.
    part: str = ""

    @property
    def name(self) -> str:
        year = f"FY{self.year}" if self.is_fiscal else str(self.year)
        return f"{year}-{self.part}" if self.part else year

    @property
    def span(self) -> Span:
        if self.is_fiscal:
            year_start = date(self.year - 1, FIRST_FISCAL_MONTH, 1)
        else:
            year_start = date(self.year, 1, 1)
        letter, number = self._letter_and_number()
        months = _MONTHS[letter]
        start = add_months(year_start, months * (number - 1))
        return Span(start, add_months(start, months) - DAY)

    @property
    def whole_year(self) -> "ReportingPeriod":
        return self._replace(part="")

    @property
    def previous(self) -> "ReportingPeriod":
        """Return the period of the same length that comes just before this one."""
        if not self.part:
            return self._replace(year=self.year - 1)
        letter, number = self._letter_and_number()
        if number > 1:
            return self._replace(part=f"{letter}{number - 1}")
        last_number = 12 // _MONTHS[letter]
        return self._replace(year=self.year - 1, part=f"{letter}{last_number}")

    @property
    def following_year(self) -> "ReportingPeriod":
        return self._replace(year=self.year + 1)

    def _letter_and_number(self) -> tuple[str, int]:
        """Split "Q3" into ("Q", 3). A whole year is ("", 1)."""
        if not self.part:
            return "", 1
        return self.part[0], int(self.part[1])


def year_containing(day: date, is_fiscal: bool) -> ReportingPeriod:
    """Return the calendar or fiscal year that contains `day`."""
    if is_fiscal and day.month >= FIRST_FISCAL_MONTH:
        return ReportingPeriod(day.year + 1, is_fiscal)
    return ReportingPeriod(day.year, is_fiscal)


def period_containing(day: date, cadence: Cadence, is_fiscal: bool) -> ReportingPeriod:
    """Return the year, half or quarter that contains `day`."""
    year = year_containing(day, is_fiscal)
    if cadence == "annual":
        return year
    letter = "Q" if cadence == "quarterly" else "H"
    months_elapsed = (day.month - year.span.start.month) % 12
    return year._replace(part=f"{letter}{months_elapsed // _MONTHS[letter] + 1}")


def read_reporting_period(text: str) -> ReportingPeriod:
    typed = one_line(text).upper().replace("–", "-")
    for pattern in _PATTERNS:
        match = re.fullmatch(pattern, typed, re.ASCII)
        if match and EARLIEST.year < int(match["year"]) < LATEST.year:
            return ReportingPeriod(int(match["year"]), bool(match["fiscal"]), match["part"] or "")
    raise UserError(
        f'"{one_line(text)[:_MAX_QUOTED]}" is not a reporting period. Write a year as 2026, a '
        "fiscal year (October 2025 to September 2026) as FY2026, a half as 2026-H1, or a quarter "
        "as 2026-Q3.",
        field="period",
    )


def reporting_periods_between(first: date, last: date) -> dict[int, list[ReportingPeriod]]:
    """Return the choices for a period menu, grouped by year, with the newest year first."""
    parts = ("H1", "H2", "Q1", "Q2", "Q3", "Q4")
    newest, oldest = year_containing(last, is_fiscal=True).year, min(first, last).year
    return {
        year: [
            ReportingPeriod(year),
            ReportingPeriod(year, is_fiscal=True),
            *(ReportingPeriod(year, part=part) for part in parts),
        ]
        for year in range(newest, oldest - 1, -1)
    }
