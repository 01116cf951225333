"""The data for an office's and a region's home page."""

from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.rules import Element, Rulebook
from drilltrack.core.facts import Drill, Entry
from drilltrack.core.planning.agenda import NEAR, Agenda, agenda_of
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.reporting.pace import Pace
from drilltrack.core.reporting.period_reports import PeriodReport
from drilltrack.database.imports import Imports
from drilltrack.service.compliance.status import Depth, Overview, office_reports, overview
from drilltrack.service.drills.partner_drills import PartnerDrill, unlogged_partner_drills
from drilltrack.service.exchange.conflicts import count_conflicts
from drilltrack.service.reporting.period_reports import bundle_dates, paces, period_report
from drilltrack.service.session import Selection, Session, reads

RECENT_DRILLS = 5


class RegionPage(NamedTuple):
    rulebook: Rulebook
    reports: list[OfficeReport]
    elements: list[Element]
    bundle_dates: dict[str, date]
    period: PeriodReport
    paces: list[Pace]


class OfficePage(NamedTuple):
    overview: Overview
    agenda: Agenda
    #: The setup steps that the office has not done yet: "staff", "log" or both.
    steps_left: list[str]
    conflicts: int
    recent: list[Entry[Drill]]
    #: Partners' backup drills, past or coming soon, that this office has not logged yet.
    partner_drills: list[PartnerDrill]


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


@reads
def office_page(session: Session, office: str, as_of: str | None) -> OfficePage:
    view = overview(session, Selection([office], as_of=as_of), Depth.PEOPLE)
    [report] = view.offices
    recent = session.journal.latest(Drill, office, RECENT_DRILLS)
    steps_left = []
    if not session.staff(office):
        steps_left.append("staff")
    if not recent:
        steps_left.append("log")
    # Conflicts come only from importing a bundle.
    has_bundle = Imports(session.db).latest_delivery(office) is not None
    return OfficePage(
        view,
        agenda_of(report, view.open_actions, session.rulebook),
        steps_left,
        count_conflicts(session, office) if has_bundle else 0,
        recent,
        [
            unlogged
            for unlogged in unlogged_partner_drills(session, office)
            if unlogged.drill.date <= report.as_of + NEAR
        ],
    )
