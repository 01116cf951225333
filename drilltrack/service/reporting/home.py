"""The data for an office's Home page."""

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from drilltrack.core.compliance.credit import covers
from drilltrack.core.compliance.status import RequirementStatus
from drilltrack.core.drills.actions import ActionItem
from drilltrack.core.drills.partners import Disagreement
from drilltrack.core.facts import Drill
from drilltrack.core.people.progress import Progress
from drilltrack.core.planning.agenda import NEAR, Agenda, agenda_of
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.reporting.office_status import Finding, OfficeStatus, evaluate_office
from drilltrack.core.reporting.reporting_periods import ReportingPeriod
from drilltrack.database.imports import Imports
from drilltrack.service.drills.actions import list_actions
from drilltrack.service.drills.disagreements import recent_disagreements
from drilltrack.service.drills.partner_drills import PartnerDrill, unlogged_partner_drills
from drilltrack.service.exchange.conflicts import count_conflicts
from drilltrack.service.planning.plans import report_with_drills
from drilltrack.service.planning.repeating import can_repeat
from drilltrack.service.planning.years import year_on
from drilltrack.service.session import Selection, Session, reads

#: Home offers to set up next year when this much of the year is left.
_SET_UP_WITHIN = timedelta(days=90)


class ElementYear(NamedTuple):
    """One element's status today, and its result in each period of the year."""

    status: RequirementStatus
    findings: list[Finding]
    #: The next drill that covers it and has yet to be held.
    scheduled: Progress | None
    #: A drill of it that has begun, and that some people have not done.
    unfinished: Progress | None

    @property
    def is_settled(self) -> bool:
        """Return whether the year asks nothing more of it."""
        is_current = self.status.state in ("complete", "exempt")
        if self.status.is_optional and self.unfinished:
            return False
        return is_current and all(each.progress in ("complete", None) for each in self.findings)


class EmptyYear(NamedTuple):
    """A year with no drills, which can be set up from those of the year before."""

    year: ReportingPeriod
    drills_to_repeat: int


class Home(NamedTuple):
    year: ReportingPeriod
    #: The status that the region sees for the same year.
    office: OfficeStatus
    report: OfficeReport
    agenda: Agenda
    #: The required elements that are shown period by period, as a center's tests are.
    by_period: list[ElementYear]
    required: list[ElementYear]
    optional: list[ElementYear]
    actions: list[ActionItem]
    #: The records that a partner's record contradicts.
    disagreements: list[Disagreement]
    #: Partners' backup drills, past or coming soon, that this office has not logged yet.
    partner_drills: list[PartnerDrill]
    conflicts: int
    has_records: bool
    empty_year: EmptyYear | None


@reads
def home(session: Session, office: str, as_of: str | None) -> Home:
    evaluator = session.evaluator(session.office(office).id, as_of)
    today = evaluator.as_of
    year = year_on(session, office, today)
    report = report_with_drills(session, evaluator, year.span.start)
    status = evaluate_office(evaluator, year.span)
    elements = [_element_year(session, each, status, report.plans) for each in report.by_urgency]
    required = [each for each in elements if not each.status.is_optional]
    by_period = [each for each in required if report.office.is_center or len(each.findings) > 1]
    partner_drills = unlogged_partner_drills(session, office)
    # Conflicts come only from importing a bundle.
    has_bundle = Imports(session.db).latest_delivery(office) is not None
    return Home(
        year=year,
        office=status,
        report=report,
        agenda=agenda_of(report, session.rulebook),
        by_period=sorted(
            by_period, key=lambda each: session.rulebook.position(each.status.element)
        ),
        required=[each for each in required if each not in by_period],
        optional=[each for each in elements if each.status.is_optional],
        actions=list_actions(session, Selection([office], as_of=as_of), "open"),
        disagreements=recent_disagreements(session, office, today),
        partner_drills=[each for each in partner_drills if each.drill.date <= today + NEAR],
        conflicts=count_conflicts(session, office) if has_bundle else 0,
        has_records=bool(session.journal.latest(Drill, office, 1)),
        empty_year=_empty_year(session, report, year),
    )


def _element_year(
    session: Session, status: RequirementStatus, office: OfficeStatus, drills: Sequence[Progress]
) -> ElementYear:
    element = session.rulebook.element(status.element)
    waiting = [drill for drill in drills if drill.is_waiting and covers(drill.plan, element)]
    return ElementYear(
        status,
        findings=[each for each in office.findings if each.period_result.element == element.id],
        scheduled=next((drill for drill in waiting if not drill.has_begun), None),
        unfinished=next(
            (drill for drill in waiting if drill.has_begun and drill.outstanding), None
        ),
    )


def _empty_year(session: Session, report: OfficeReport, year: ReportingPeriod) -> EmptyYear | None:
    candidates = [year]
    if year.span.end - report.as_of <= _SET_UP_WITHIN:
        candidates.append(year.following_year)
    for candidate in candidates:
        is_empty = not any(candidate.span.contains(each.plan.date) for each in report.plans)
        if is_empty and (number := can_repeat(session, report.id, candidate.previous)):
            return EmptyYear(candidate, number)
    return None
