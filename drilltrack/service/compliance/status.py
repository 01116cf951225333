"""Services that report each office's status and explain it."""

from collections.abc import Sequence
from datetime import date
from enum import IntEnum
from typing import NamedTuple

from drilltrack.core.compliance.credit import why_not_counted
from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.requirements import Requirement, requirements_of, why_no_requirement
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
    """How much of a report to calculate. Only `ALL_PERIODS` gets slower as the history grows."""

    #: Only the status of each requirement, and the plans.
    STATUS = 1
    #: Also the past year's periods, who has drilled, and the assignments.
    PEOPLE = 2
    #: Also every earlier period.
    ALL_PERIODS = 3


class Overview(NamedTuple):
    rulebook: Rulebook
    offices: list[OfficeReport]
    #: Empty unless the overview is for a single office.
    open_actions: list[ActionItem]


class Explanation(NamedTuple):
    """One element's status at an office, with the periods and drills behind it."""

    report: OfficeReport
    element: Element
    status: RequirementStatus
    outcomes: list[Outcome]
    #: Each drill that includes the element, with the reason if it doesn't count.
    drills: list[tuple[Entry[Drill], str | None]]
    #: The revision date of the rule's directive, such as "revised 2019-09-05".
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
        cause = why_no_requirement(report.profile, session.rulebook, report.as_of, element.id)
        if report.as_of < report.profile.since:
            raise NotFound(cause)
        track = NextStep(
            "Start tracking it", Task.TRACK_ELEMENT, office=report.office.id, element=element.id
        )
        raise NotFound(cause, track)
    drills = [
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
        drills,
        next((pack.revision for pack in packs), ""),
    )


def office_reports(
    session: Session,
    offices: Sequence[str],
    as_of: str | None,
    depth: Depth,
    about: Sequence[str] | None = None,
) -> list[OfficeReport]:
    """Return a report for each office. `about` limits the statuses and plans to those elements."""
    days = {office: session.day(office, as_of) for office in offices}
    # A finished assignment is still stored as "planned". Read only recent plans, or this would
    # get slower as the history grows.
    since = min(days.values(), default=session.now.date())
    if depth > Depth.STATUS:
        since = add_months(since, -12)
    plans: dict[str, list[Entry[Plan]]] = {office: [] for office in offices}
    for entry in session.journal.entries(Plan, offices, within=Span(since)):
        if about is None or not set(about).isdisjoint(entry.fact.elements):
            plans[entry.office].append(entry)
    return [
        _office_report(
            session, profile, days[profile.office.id], depth, plans[profile.office.id], about
        )
        for profile in session.profiles(offices)
    ]


def _office_report(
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
    for requirement in requirements:
        if about is not None and requirement.element not in about:
            continue
        last_drill = session.journal.index.last_drill(office, rulebook.element(requirement.element))
        if requirement.span.contains(as_of):
            statuses.append(evaluate(requirement, last_drill, as_of))
        if depth >= Depth.PEOPLE:
            results += outcomes(requirement, last_drill, as_of, since)
    without_rules = None if statuses else why_no_requirement(profile, rulebook, as_of)
    plans.sort(key=lambda entry: entry.fact.date)
    report = OfficeReport(profile, as_of, statuses, without_rules, results, plans)
    return _with_people(session, report, requirements) if depth >= Depth.PEOPLE else report


def _with_people(
    session: Session, report: OfficeReport, requirements: list[Requirement]
) -> OfficeReport:
    """Add who has drilled and each assignment's progress, and drop finished ones from `plans`."""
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
