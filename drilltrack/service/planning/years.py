"""An office's years, and the drills that belong to one."""

from datetime import date

from drilltrack.core.errors import UserError
from drilltrack.core.facts import Entry, Plan
from drilltrack.core.periods import Span
from drilltrack.core.reporting.reporting_periods import (
    ReportingPeriod,
    read_reporting_period,
    year_containing,
)
from drilltrack.service.session import Session


def year_on(session: Session, office: str, day: date) -> ReportingPeriod:
    """Return the office's year that contains `day`. A rolling office uses the calendar year."""
    return year_containing(day, session.profile(office).basis == "fiscal")


def read_year(session: Session, office: str, text: str | None) -> ReportingPeriod:
    """Return the office's year with this name, or else the current one.

    For an office on the fiscal basis, "2026" means FY2026.
    """
    current = year_on(session, office, session.today(office))
    if not text:
        return current
    try:
        year = read_reporting_period(text)
    except UserError:
        year = None
    if not year or year.part or (year.is_fiscal and not current.is_fiscal):
        raise UserError(
            f"That is not one of {office}'s years. Enter a year such as {current.name}.",
            field="year",
        )
    return year._replace(is_fiscal=current.is_fiscal)


def drills_opening_in(session: Session, office: str, span: Span) -> list[Entry[Plan]]:
    """Return the drills whose first day is in `span`, except the canceled ones."""
    # The index has a drill's last day, which can be after the span.
    entries = session.journal.entries(Plan, [office], only_live=False, within=Span(span.start))
    return [
        entry
        for entry in entries
        if span.contains(entry.fact.date) and entry.fact.state != "cancelled"
    ]


def federal_holidays(span: Span) -> set[date]:
    # This library is slow to import, and most commands don't need it.
    import holidays

    years = range(span.start.year, span.end.year + 1)
    return set(holidays.country_holidays("US", years=years, categories=("government",)))
