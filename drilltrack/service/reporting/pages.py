"""The data for a region's page."""

from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.rules import Element, Rulebook
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.reporting.pace import Pace
from drilltrack.core.reporting.period_reports import PeriodReport
from drilltrack.service.compliance.status import Depth, office_reports
from drilltrack.service.reporting.period_reports import bundle_dates, paces, period_report
from drilltrack.service.session import Selection, Session, reads


class RegionPage(NamedTuple):
    rulebook: Rulebook
    reports: list[OfficeReport]
    elements: list[Element]
    bundle_dates: dict[str, date]
    period: PeriodReport
    paces: list[Pace]


@reads
def region_page(session: Session, region: str, as_of: str | None, period: str | None) -> RegionPage:
    rulebook, selection = session.rulebook, Selection(regions=[region], as_of=as_of)
    for_period = period_report(session, selection, period)
    reports = office_reports(session, session.select(selection), as_of, Depth.PEOPLE)
    element_ids = rulebook.in_order(
        status.element for report in reports for status in report.statuses
    )
    return RegionPage(
        rulebook,
        reports,
        [rulebook.element(element_id) for element_id in element_ids],
        bundle_dates(session),
        for_period,
        paces(session, selection, for_period.reporting_period),
    )
