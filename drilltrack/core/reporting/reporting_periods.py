"""The years, halves and quarters that a report can be for."""

import re
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.core.periods import DAY, EARLIEST, LATEST, Span, add_months
from drilltrack.core.text import one_line

_YEAR, _PART = r"(?P<fiscal>FY)? ?(?P<year>\d{4})", r"(?P<part>H[12]|Q[1-4])"
_FORMS = (rf"{_YEAR}(?:[- ]?{_PART})?", rf"{_PART}[- ]?{_YEAR}")
_MONTHS = {"": 12, "H": 6, "Q": 3}


class ReportingPeriod(NamedTuple):
    year: int
    #: A fiscal year is named for the year that it ends in.
    is_fiscal: bool = False
    #: Such as H1 or Q3. Empty for the whole year.
    part: str = ""

    @property
    def name(self) -> str:
        return f"{'FY' * self.is_fiscal}{self.year}{'-' * bool(self.part)}{self.part}"

    @property
    def span(self) -> Span:
        months, number = _MONTHS[self.part[:1]], int(self.part[1:] or 1)
        start = add_months(date(self.year, 1, 1), months * (number - 1) - 3 * self.is_fiscal)
        return Span(start, add_months(start, months) - DAY)

    @property
    def whole_year(self) -> "ReportingPeriod":
        return self._replace(part="")

    @property
    def previous(self) -> "ReportingPeriod":
        kind, number = self.part[:1], int(self.part[1:] or 1)
        if number > 1:
            return self._replace(part=f"{kind}{number - 1}")
        return self._replace(year=self.year - 1, part=kind and f"{kind}{12 // _MONTHS[kind]}")


def year_holding(day: date, is_fiscal: bool) -> ReportingPeriod:
    return ReportingPeriod(day.year + (is_fiscal and day.month >= 10), is_fiscal)


def read_reporting_period(text: str) -> ReportingPeriod:
    typed = one_line(text).upper().replace("–", "-")
    for form in _FORMS:
        match = re.fullmatch(form, typed, re.ASCII)
        if match and EARLIEST.year < int(match["year"]) < LATEST.year:
            return ReportingPeriod(int(match["year"]), bool(match["fiscal"]), match["part"] or "")
    raise UserError(
        f'"{one_line(text)[:40]}" is not a period. Write a year as 2026, a fiscal year (October '
        "2025 to September 2026) as FY2026, a half as 2026-H1, or a quarter as 2026-Q3."
    )


def reporting_periods_between(first: date, last: date) -> dict[int, list[ReportingPeriod]]:
    """What a menu offers, newest year first."""
    parts = ("H1", "H2", "Q1", "Q2", "Q3", "Q4")
    return {
        year: [
            ReportingPeriod(year),
            ReportingPeriod(year, True),
            *(ReportingPeriod(year, False, part) for part in parts),
        ]
        for year in range(year_holding(last, True).year, min(first, last).year - 1, -1)
    }
