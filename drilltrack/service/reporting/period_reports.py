"""Who met their requirements in a span."""

from collections.abc import Sequence
from datetime import date, datetime
from functools import cache

from drilltrack.core.compliance.credit import covers
from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.requirements import requirements_of
from drilltrack.core.facts import Drill, Plan
from drilltrack.core.periods import Span
from drilltrack.core.reporting.pace import Pace, pace_of
from drilltrack.core.reporting.period_reports import (
    Evidence,
    Freshness,
    PeriodReport,
    judge,
    results_of,
    tally,
    totals_of,
)
from drilltrack.core.reporting.reporting_periods import (
    ReportingPeriod,
    read_reporting_period,
    year_holding,
)
from drilltrack.core.reporting.results import PeriodResult
from drilltrack.database.imports import Imports
from drilltrack.service.session import Selection, Session, reads


@reads
def period_report(session: Session, selection: Selection, period: str | None) -> PeriodReport:
    """By default this year: the fiscal one if that is every office's."""
    offices = _evidence(session, selection)
    if period is None:
        is_fiscal = all(each.profile.basis == "fiscal" for each in offices)
        reporting_period = year_holding(min(each.as_of for each in offices), is_fiscal)
    else:
        reporting_period = read_reporting_period(period)
    span, earlier = reporting_period.span, reporting_period.previous.span
    verdicts = sorted((judge(each, span) for each in offices), key=lambda each: each.worst_first)
    return PeriodReport(
        _scope(session, [each.profile for each in offices]),
        session.rulebook,
        verdicts,
        totals_of(reporting_period, verdicts),
        totals_of(reporting_period.previous, [tally(each, earlier) for each in offices]),
        session.is_demo,
    )


@reads
def paces(session: Session, selection: Selection, reporting_period: ReportingPeriod) -> list[Pace]:
    """The year that holds `reporting_period`, and the year before."""
    offices = _evidence(session, selection)

    def first_met(result: PeriodResult, year: Span) -> date | None:
        requirement = result.requirement
        element = session.rulebook.element(result.element)
        days = year if requirement.basis == "rolling" else result.period
        first = result.drilled and session.journal.index.first_drill(
            requirement.office, element, days
        )
        return first or result.drilled

    def pace(year: ReportingPeriod) -> Pace:
        results = (result for each in offices for result in results_of(each, year.span))
        met_on = [first_met(result, year.span) for result in results if result.result != "exempt"]
        return pace_of(year, met_on, min(each.as_of for each in offices))

    return [pace(reporting_period.whole_year), pace(reporting_period.whole_year.previous)]


def bundle_dates(session: Session) -> dict[str, date]:
    """The local date of each office's newest bundle."""
    written = Imports(session.db).freshness()
    return {office: _local_day(session, office, at) for office, at in written.items()}


def _evidence(session: Session, selection: Selection) -> list[Evidence]:
    offices, rulebook = session.select(selection), session.rulebook
    days = {office: session.day(office, selection.as_of) for office in offices}
    plans: dict[str, dict[str, list[Span]]] = {office: {} for office in offices}
    for entry in session.journal.entries(Plan, offices, within=Span(min(days.values()))):
        plan = entry.fact
        for element in (e for e in plan.elements if covers(plan, rulebook.element(e))):
            plans[entry.office].setdefault(element, []).append(Span(plan.date, plan.day))
    bundles = bundle_dates(session)

    def of(profile: Profile) -> Evidence:
        office = profile.office.id
        lookup = cache(lambda: session.lookup(office))
        return Evidence(
            profile,
            days[office],
            requirements_of(profile, rulebook),
            lambda element: session.journal.index.last_drill(office, rulebook.element(element)),
            lambda requirement, day: lookup().participation(requirement, day),
            lambda: lookup().staff,
            plans[office],
            _freshness(session, office, bundles.get(office)),
        )

    return list(map(of, session.profiles(offices)))


def _freshness(session: Session, office: str, bundle: date | None) -> Freshness:
    if bundle:
        return Freshness("bundle", bundle)
    if at := session.journal.last_entered(Drill, office):
        return Freshness("here", _local_day(session, office, at))
    return Freshness("here" if len(session.tracked) == 1 else "none", None)


def _local_day(session: Session, office: str, moment: str) -> date:
    return datetime.fromisoformat(moment).astimezone(session.zone(office)).date()


def _scope(session: Session, profiles: Sequence[Profile]) -> str:
    offices = [profile.office for profile in profiles]
    if len(offices) == 1:
        return offices[0].label
    regions = dict.fromkeys(session.directory.regions[office.region].name for office in offices)
    return ", ".join(regions) if len(regions) < 4 else f"{len(regions)} regions"
