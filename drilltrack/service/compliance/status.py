"""Where offices stand, and why."""

from collections.abc import Sequence
from datetime import date
from enum import IntEnum
from typing import NamedTuple

from drilltrack.core.compliance.credit import why_not_counted
from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.requirements import Requirement, requirements_of, why_none
from drilltrack.core.compliance.rules import Element, Rulebook
from drilltrack.core.compliance.status import Outcome, RequirementStatus, evaluate, outcomes
from drilltrack.core.drills.actions import ActionItem
from drilltrack.core.errors import NotFound
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.periods import Span, add_months
from drilltrack.core.planning.assignments import progress_of
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.service.drills.actions import list_actions
from drilltrack.service.session import Selection, Session, reads


class Depth(IntEnum):
    """How much of a report to work out. Only the last reads more as history grows."""

    STATUS = 1
    #: With the past year's periods, who has taken part, and the assignments.
    PEOPLE = 2
    ALL_PERIODS = 3


class Overview(NamedTuple):
    rulebook: Rulebook
    offices: list[OfficeReport]
    #: Filled in for a single office.
    open_actions: list[ActionItem]


class Explanation(NamedTuple):
    report: OfficeReport
    element: Element
    status: RequirementStatus
    outcomes: list[Outcome]
    #: Each drill that names the element, and the reason if it does not count.
    drills: list[tuple[Entry[Drill], str | None]]
    revision: str


@reads
def overview(session: Session, selection: Selection, depth: Depth) -> Overview:
    offices = session.select(selection)
    in_detail = len(offices) == 1 and depth > Depth.STATUS
    reports = office_reports(session, offices, selection.as_of, depth)
    actions = list_actions(session, selection, "open") if in_detail else []
    return Overview(session.rulebook, reports, actions)


@reads
def explain(session: Session, office: str | None, name: str, as_of: str | None) -> Explanation:
    element = session.rulebook.element(session.rulebook.resolve(name))
    [report] = office_reports(session, [session.office(office).id], as_of, Depth.ALL_PERIODS)
    status = report.status(element.id)
    if status is None:
        track = NextStep(
            "Track it by choice", Task.TRACK_ELEMENT, office=report.office.id, element=element.id
        )
        cause = why_none(report.profile, session.rulebook, report.as_of, element.id)
        raise NotFound(cause, *[track] * (report.as_of >= report.profile.since))
    verdicts = [
        (entry, why_not_counted(entry.fact, element, report.as_of))
        for entry in session.journal.entries(Drill, [status.office], only_live=False)
        if element.id in entry.fact.elements
    ]
    packs = (pack for pack in session.rulebook.packs if status.rule in pack.rule)
    return Explanation(
        report,
        element,
        status,
        [outcome for outcome in report.outcomes if outcome.requirement.element == element.id],
        verdicts,
        next((pack.revision for pack in packs), ""),
    )


def office_reports(
    session: Session,
    offices: Sequence[str],
    as_of: str | None,
    depth: Depth,
    about: Sequence[str] | None = None,
) -> list[OfficeReport]:
    """With `about`, only those elements' standings and plans."""
    days = {office: session.day(office, as_of) for office in offices}
    # An assignment that is done stays on file as planned, so reading all would grow with history.
    since = add_months(min(days.values(), default=session.now.date()), -12 * (depth > Depth.STATUS))
    plans: dict[str, list[Entry[Plan]]] = {office: [] for office in offices}
    for entry in session.journal.entries(Plan, offices, within=Span(since)):
        if about is None or not set(about).isdisjoint(entry.fact.elements):
            plans[entry.office].append(entry)
    return [
        _report(session, profile, days[profile.office.id], depth, plans[profile.office.id], about)
        for profile in session.profiles(offices)
    ]


def _report(
    session: Session,
    profile: Profile,
    as_of: date,
    depth: Depth,
    plans: list[Entry[Plan]],
    about: Sequence[str] | None,
) -> OfficeReport:
    office, rulebook = profile.office.id, session.rulebook
    since = date.min if depth >= Depth.ALL_PERIODS else add_months(as_of, -12)
    requirements = requirements_of(profile, rulebook)
    statuses: list[RequirementStatus] = []
    results: list[Outcome] = []
    for requirement in (r for r in requirements if about is None or r.element in about):
        last_drill = session.journal.index.last_drill(office, rulebook.element(requirement.element))
        if requirement.span.holds(as_of):
            statuses.append(evaluate(requirement, last_drill, as_of))
        if depth >= Depth.PEOPLE:
            results += outcomes(requirement, last_drill, as_of, since)
    without_rules = None if statuses else why_none(profile, rulebook, as_of)
    plans.sort(key=lambda entry: entry.fact.date)
    report = OfficeReport(profile, as_of, statuses, without_rules, results, plans)
    return _with_people(session, report, requirements) if depth >= Depth.PEOPLE else report


def _with_people(
    session: Session, report: OfficeReport, requirements: list[Requirement]
) -> OfficeReport:
    lookup, day = session.lookup(report.office.id), report.as_of
    participations, attendance = {}, []
    for requirement in (status.requirement for status in report.statuses):
        if participation := lookup.participation(requirement, day):
            participations[requirement.element] = participation
            attendance += list(lookup.attendance(requirement, participation, day))
    assignments = [
        progress_of(entry, lookup, requirements, day) for entry in report.plans if entry.fact.until
    ]
    done = {progress.entry.key for progress in assignments if not progress.plan.live}
    return report._replace(
        plans=[entry for entry in report.plans if entry.key not in done],
        participations=participations,
        attendance=attendance,
        assignments=assignments,
    )
