"""The report of which offices met their requirements in a reporting period."""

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
    evaluate_office,
    results_of,
    tally,
    totals_of,
)
from drilltrack.core.reporting.reporting_periods import (
    ReportingPeriod,
    read_reporting_period,
    year_containing,
)
from drilltrack.core.reporting.results import PeriodResult
from drilltrack.database.imports import Imports
from drilltrack.service.session import Selection, Session, reads

#: A report's title names at most this many regions. Above that, it gives their number.
_MAX_NAMED_REGIONS = 3


@reads
def period_report(session: Session, selection: Selection, period: str | None) -> PeriodReport:
    """Return the report for `period`, which defaults to the current year.

    The default is the fiscal year if every selected office uses the fiscal basis.
    """
    offices = _evidence(session, selection)
    if period is None:
        is_fiscal = all(office.profile.basis == "fiscal" for office in offices)
        reporting_period = year_containing(min(office.as_of for office in offices), is_fiscal)
    else:
        reporting_period = read_reporting_period(period)
    span, previous_span = reporting_period.span, reporting_period.previous.span
    statuses = [evaluate_office(office, span) for office in offices]
    statuses.sort(key=lambda office: office.worst_first)
    return PeriodReport(
        _scope(session, [office.profile for office in offices]),
        session.rulebook,
        statuses,
        totals_of(reporting_period, statuses),
        totals_of(reporting_period.previous, [tally(office, previous_span) for office in offices]),
        session.is_demo,
    )


@reads
def paces(session: Session, selection: Selection, reporting_period: ReportingPeriod) -> list[Pace]:
    """Return the pace of the year that contains `reporting_period`, and of the year before."""
    offices = _evidence(session, selection)

    def first_met(result: PeriodResult, year: Span) -> date | None:
        """Return the date of the first drill that met the requirement, if any did."""
        if result.drilled is None:
            return None
        requirement = result.requirement
        element = session.rulebook.element(result.element)
        days = year if requirement.basis == "rolling" else result.period
        first = session.journal.index.first_drill(requirement.office, element, days)
        return first or result.drilled

    def pace(year: ReportingPeriod) -> Pace:
        results = (result for office in offices for result in results_of(office, year.span))
        met_on = [first_met(result, year.span) for result in results if result.result != "exempt"]
        return pace_of(year, met_on, min(office.as_of for office in offices))

    return [pace(reporting_period.whole_year), pace(reporting_period.whole_year.previous)]


def bundle_dates(session: Session) -> dict[str, date]:
    """Return the local date of each office's newest bundle."""
    written = Imports(session.db).freshness()
    return {office: _local_day(session, office, at) for office, at in written.items()}


def _evidence(session: Session, selection: Selection) -> list[Evidence]:
    offices, rulebook = session.select(selection), session.rulebook
    days = {office: session.day(office, selection.as_of) for office in offices}
    plans = _open_plans(session, offices, min(days.values()))
    bundles = bundle_dates(session)

    def evidence_for(profile: Profile) -> Evidence:
        office = profile.office.id
        lookup = cache(lambda: session.lookup(office))
        return Evidence(
            profile=profile,
            as_of=days[office],
            requirements=requirements_of(profile, rulebook),
            last_drill=lambda element: session.journal.index.last_drill(
                office, rulebook.element(element)
            ),
            participation=lambda requirement, day: lookup().participation(requirement, day),
            staff=lambda: lookup().staff,
            plans=plans[office],
            freshness=_freshness(session, office, bundles.get(office)),
        )

    return [evidence_for(profile) for profile in session.profiles(offices)]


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
