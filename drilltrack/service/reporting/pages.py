"""The data for an office's and a region's home page."""

from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.rules import Element, Rulebook
from drilltrack.core.facts import Drill, Entry
from drilltrack.core.planning.agenda import NEAR, Agenda, agenda_of
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.reporting.pace import Pace
from drilltrack.core.reporting.period_reports import PeriodReport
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
    freshness: dict[str, date]
    period: PeriodReport
    paces: list[Pace]


class OfficePage(NamedTuple):
    overview: Overview
    agenda: Agenda
    #: The steps of setting up that there is no sign of yet.
    steps_left: list[str]
    conflicts: int
    recent: list[Entry[Drill]]
    #: Partners' backups that are near or past, of which the office has not logged its side.
    partner_drills: list[PartnerDrill]


@reads
def region_page(session: Session, region: str, as_of: str | None, period: str | None) -> RegionPage:
    rulebook, selection = session.rulebook, Selection(regions=[region], as_of=as_of)
    verdicts = period_report(session, selection, period)
    reports = office_reports(session, session.select(selection), as_of, Depth.PEOPLE)
    needed = rulebook.in_order(s.element for report in reports for s in report.statuses)
    return RegionPage(
        rulebook,
        reports,
        [rulebook.element(e) for e in needed],
        bundle_dates(session),
        verdicts,
        paces(session, selection, verdicts.reporting_period),
    )


@reads
def office_page(session: Session, office: str, as_of: str | None) -> OfficePage:
    view = overview(session, Selection([office], as_of=as_of), Depth.PEOPLE)
    [report], journal = view.offices, session.journal
    recent = journal.latest(Drill, office, RECENT_DRILLS)
    signs = {"staff": session.staff(office), "log": recent}
    # Only a bundle brings a conflict.
    merged = office in bundle_dates(session)
    return OfficePage(
        view,
        agenda_of(report, view.open_actions, session.rulebook),
        [step for step, sign in signs.items() if not sign],
        count_conflicts(session, office) if merged else 0,
        recent,
        [
            side
            for side in unlogged_partner_drills(session, office)
            if side.drill.date <= report.as_of + NEAR
        ],
    )
