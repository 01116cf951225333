"""An office's status in each of its latest years, for its Reports page."""

from drilltrack.core.reporting.office_status import OfficeStatus
from drilltrack.core.reporting.reporting_periods import ReportingPeriod, year_containing
from drilltrack.service.reporting.period_reports import period_report
from drilltrack.service.session import Selection, Session, reads

_MAX_YEARS = 3


@reads
def recent_years(session: Session, office: str) -> list[tuple[ReportingPeriod, OfficeStatus]]:
    """Return this year and the ones before it, back to when tracking began."""
    profile = session.profile(session.office(office).id)
    years = [year_containing(session.today(office), profile.basis == "fiscal")]
    while len(years) < _MAX_YEARS and profile.since < years[-1].span.start:
        years.append(years[-1].previous)
    return [
        (year, period_report(session, Selection([office]), year.name).offices[0]) for year in years
    ]
