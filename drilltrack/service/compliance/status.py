"""Services that report each office's status and explain it."""

from collections.abc import Sequence
from datetime import date
from enum import IntEnum
from typing import NamedTuple

from drilltrack.core.compliance.credit import why_not_counted
from drilltrack.core.compliance.requirements import why_no_requirement
from drilltrack.core.compliance.results import PeriodResult
from drilltrack.core.compliance.rules import Element, Rulebook
from drilltrack.core.compliance.status import RequirementStatus
from drilltrack.core.drills.actions import ActionItem
from drilltrack.core.drills.partners import Disagreement
from drilltrack.core.errors import NotFound
from drilltrack.core.evaluator import Evaluator
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.periods import Span, add_months
from drilltrack.core.planning.assignments import with_people, without_people
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.service.drills.actions import list_actions
from drilltrack.service.drills.disagreements import recent_disagreements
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
    #: The drills that a partner's record contradicts. Also only for a single office.
    disagreements: list[Disagreement]


class Explanation(NamedTuple):
    """One element's status at an office, with the periods and drills behind it."""

    report: OfficeReport
    element: Element
    status: RequirementStatus
    results: list[PeriodResult]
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
    disagreements = recent_disagreements(session, offices[0], reports[0].as_of) if in_detail else []
    return Overview(session.rulebook, reports, actions, disagreements)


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
        [result for result in report.results if result.element == element.id],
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
    evaluators = [session.evaluator_for(profile, as_of) for profile in session.profiles(offices)]
    since = min((evaluator.as_of for evaluator in evaluators), default=session.now.date())
    if depth > Depth.STATUS:
        # A plan that was due more than a year ago has ended.
        since = add_months(since, -12)
    plans: dict[str, list[Entry[Plan]]] = {office: [] for office in offices}
    only_live = depth == Depth.STATUS
    for entry in session.journal.entries(Plan, offices, only_live=only_live, within=Span(since)):
        plan = entry.fact
        # After a one-day drill for everyone is held, some people may have to make it up.
        is_current = plan.live or (plan.drill and not plan.people)
        if is_current and (about is None or not set(about).isdisjoint(plan.elements)):
            plans[entry.office].append(entry)
    return [
        office_report(evaluator, depth, plans[evaluator.profile.office.id], about)
        for evaluator in evaluators
    ]


def office_report(
    evaluator: Evaluator,
    depth: Depth,
    entries: Sequence[Entry[Plan]] = (),
    about: Sequence[str] | None = None,
) -> OfficeReport:
    profile, day = evaluator.profile, evaluator.as_of
    requirements = [each for each in evaluator.requirements if not about or each.element in about]
    statuses = [evaluator.status(each) for each in requirements if each.span.contains(day)]
    without_rules = None if statuses else why_no_requirement(profile, evaluator.rulebook, day)
    in_order = sorted(entries, key=lambda entry: entry.fact.date)
    plans = [without_people(entry, evaluator) for entry in in_order]
    plans = [progress for progress in plans if not progress.has_ended]
    report = OfficeReport(profile, day, statuses, without_rules, plans)
    if depth == Depth.STATUS:
        return report

    within = Span(date.min if depth == Depth.ALL_PERIODS else add_months(day, -12), day)
    results = [result for each in requirements for result in evaluator.results(each, within)]
    late_in_season = filter(evaluator.is_after_season, results)
    report = report._replace(
        results=results, late_in_season={(each.element, each.period) for each in late_in_season}
    )
    return _with_people(report, evaluator)


def _with_people(report: OfficeReport, evaluator: Evaluator) -> OfficeReport:
    """Add where each person stands on each element and assignment."""
    participations, gaps = {}, []
    for status in report.statuses:
        requirement = status.requirement
        if status.state == "exempt":
            continue
        if participation := evaluator.participation(requirement, report.as_of):
            participations[requirement.element] = participation
            gaps += list(evaluator.gaps(requirement, participation))
    return report._replace(
        plans=[with_people(each, evaluator) for each in report.plans],
        members=evaluator.staff.members if participations else (),
        participations=participations,
        gaps=gaps,
    )
