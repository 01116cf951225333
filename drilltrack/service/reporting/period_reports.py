"""The report of which offices met their requirements in a reporting period."""

from collections.abc import Sequence
from datetime import date, datetime
from functools import partial

from drilltrack.core.compliance.credit import covers
from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.results import PeriodResult
from drilltrack.core.evaluator import Evaluator
from drilltrack.core.facts import Drill, Entry, Excusal, Exemption, Plan
from drilltrack.core.periods import Span
from drilltrack.core.reporting.late_entries import late_entries
from drilltrack.core.reporting.office_status import Freshness, OfficeStatus, evaluate_office
from drilltrack.core.reporting.pace import Pace, pace_of
from drilltrack.core.reporting.period_reports import PeriodReport, Statuses, totals_of
from drilltrack.core.reporting.reporting_periods import (
    ReportingPeriod,
    read_reporting_period,
    year_containing,
)
from drilltrack.database.imports import Imports
from drilltrack.service.exchange.freshness import is_own_database
from drilltrack.service.session import Selection, Session, reads

#: A report's title names at most this many regions. Above that, it gives their number.
_MAX_NAMED_REGIONS = 3


@reads
def this_year(session: Session, selection: Selection) -> Statuses:
    """Return the statuses that `period_report` gives by default, without its totals."""
    evaluators = _evaluators(session, selection)
    return _statuses(session, evaluators, _current_year(evaluators))


@reads
def period_report(session: Session, selection: Selection, period: str | None) -> PeriodReport:
    """Return the report for `period`, which defaults to the current year."""
    evaluators = _evaluators(session, selection)
    reporting_period = (
        _current_year(evaluators) if period is None else read_reporting_period(period)
    )
    by_office = _statuses(session, evaluators, reporting_period).by_office
    statuses = [_with_late_entries(session, office) for office in by_office.values()]
    statuses.sort(key=lambda office: office.worst_first)
    previous = reporting_period.previous
    earlier = list(_statuses(session, evaluators, previous).by_office.values())
    return PeriodReport(
        _scope(session, [evaluator.profile for evaluator in evaluators]),
        session.rulebook,
        statuses,
        totals_of(reporting_period, statuses),
        totals_of(previous, earlier),
        session.is_demo,
    )


def _current_year(evaluators: Sequence[Evaluator]) -> ReportingPeriod:
    """Return this year. It is the fiscal year if every office uses the fiscal basis."""
    is_fiscal = all(evaluator.profile.basis == "fiscal" for evaluator in evaluators)
    return year_containing(min(evaluator.as_of for evaluator in evaluators), is_fiscal)


def _statuses(
    session: Session, evaluators: Sequence[Evaluator], reporting_period: ReportingPeriod
) -> Statuses:
    office_ids = [evaluator.profile.office.id for evaluator in evaluators]
    as_of = min(evaluator.as_of for evaluator in evaluators)
    plans, bundles = _open_plans(session, office_ids, as_of), bundle_dates(session)
    by_office = {}
    for office, evaluator in zip(office_ids, evaluators, strict=True):
        status = evaluate_office(evaluator, reporting_period.span, plans[office])
        freshness = _freshness(session, office, bundles.get(office))
        by_office[office] = status._replace(freshness=freshness)
    return Statuses(reporting_period, by_office)


@reads
def paces(session: Session, selection: Selection, reporting_period: ReportingPeriod) -> list[Pace]:
    """Return the pace of the year that contains `reporting_period`, and of the year before."""
    offices = _evaluators(session, selection)

    def first_met(result: PeriodResult, year: Span) -> date | None:
        """Return the date of the first drill that met the requirement, if any did."""
        if result.drilled is None:
            return None
        requirement = result.requirement
        element = session.rulebook.element(result.element)
        days = year if requirement.is_rolling else result.period
        first = session.journal.index.first_drill(requirement.office, element, days)
        return first or result.drilled

    def pace(year: ReportingPeriod) -> Pace:
        results = (result for office in offices for result in office.reported_results(year.span))
        met_on = [first_met(result, year.span) for result in results if result.result != "exempt"]
        return pace_of(year, met_on, min(office.as_of for office in offices))

    return [pace(reporting_period.whole_year), pace(reporting_period.whole_year.previous)]


def bundle_dates(session: Session) -> dict[str, date]:
    """Return how recent the data is, as a local date, for each office that sends it in bundles."""
    return {
        office: _local_day(session, office, at)
        for office, at in Imports(session.db).freshness().items()
        if not is_own_database(session, office)
    }


def _evaluators(session: Session, selection: Selection) -> list[Evaluator]:
    profiles = session.profiles(session.select(selection))
    return [session.evaluator_for(profile, selection.as_of) for profile in profiles]


def _with_late_entries(session: Session, office: OfficeStatus) -> OfficeStatus:
    """Add the exemptions and excusals that were entered after a period had ended."""
    entries: list[Entry[Exemption] | Entry[Excusal]] = []
    if office.profile.exemptions:
        entries += session.journal.entries(Exemption, [office.id])
    for member in office.staff.members if office.staff else ():
        entries += member.excusals
    found = late_entries(
        office,
        entries,
        lambda entry: session.journal.revisions(entry.key),
        partial(_local_day, session, office.id),
    )
    return office._replace(late_entries=found) if found else office


def _open_plans(
    session: Session, offices: Sequence[str], since: date
) -> dict[str, dict[str, list[Span]]]:
    """Return the date ranges of the open plans, by office and then by element."""
    plans: dict[str, dict[str, list[Span]]] = {office: {} for office in offices}
    for entry in session.journal.entries(Plan, offices, within=Span(since)):
        plan = entry.fact
        for element in plan.elements:
            if covers(plan, session.rulebook.element(element)):
                plans[entry.office].setdefault(element, []).append(Span(plan.date, plan.day))
    return plans


def _freshness(session: Session, office: str, bundle_date: date | None) -> Freshness:
    if bundle_date:
        return Freshness("bundle", bundle_date)
    if entered_at := session.journal.last_entered(Drill, office):
        return Freshness("here", _local_day(session, office, entered_at))
    return Freshness("here" if len(session.tracked) == 1 else "none", None)


def _local_day(session: Session, office: str, moment: str) -> date:
    return datetime.fromisoformat(moment).astimezone(session.zone(office)).date()


def _scope(session: Session, profiles: Sequence[Profile]) -> str:
    """Return the name for the report's title: the one office, or the regions."""
    offices = [profile.office for profile in profiles]
    if len(offices) == 1:
        return offices[0].label
    regions = dict.fromkeys(session.directory.regions[office.region].name for office in offices)
    return ", ".join(regions) if len(regions) <= _MAX_NAMED_REGIONS else f"{len(regions)} regions"
