"""Where offices stand, and why."""

from collections.abc import Sequence
from datetime import date
from enum import IntEnum
from typing import NamedTuple

from drilltrack.core.compliance import Outcome, Standing, evaluate, outcomes
from drilltrack.core.credit import why_not_counted
from drilltrack.core.errors import NotFound
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.participation import attendance
from drilltrack.core.periods import Span, add_months
from drilltrack.core.profile import Profile
from drilltrack.core.reports import ActionItem, OfficeReport
from drilltrack.core.requirements import requirements_of, why_none
from drilltrack.core.rules import Element, Rulebook
from drilltrack.service.actions import list_actions
from drilltrack.service.session import Selection, Session, reads


class Depth(IntEnum):
    """How much of a report to work out. Only the last reads more as history grows."""

    STATUS = 1
    PAST_YEAR = 2
    PEOPLE = 3
    ALL_PERIODS = 4


class Overview(NamedTuple):
    rulebook: Rulebook
    offices: list[OfficeReport]
    #: Filled in for a single office.
    open_actions: list[ActionItem]


class Explanation(NamedTuple):
    report: OfficeReport
    element: Element
    standing: Standing
    outcomes: list[Outcome]
    #: Each drill that names the element, and the reason if it does not count.
    drills: list[tuple[Entry[Drill], str | None]]
    revision: str


@reads
def overview(session: Session, selection: Selection, depth: Depth) -> Overview:
    offices = session.select(selection)
    in_detail = len(offices) == 1 and depth > Depth.STATUS
    reports = office_reports(
        session, offices, selection.as_of, Depth.PEOPLE if in_detail else depth
    )
    actions = list_actions(session, selection, "open") if in_detail else []
    return Overview(session.rulebook, reports, actions)


@reads
def explain(session: Session, office: str | None, name: str, as_of: str | None) -> Explanation:
    element = session.rulebook.element(session.rulebook.resolve(name))
    [report] = office_reports(session, [session.office(office).id], as_of, Depth.ALL_PERIODS)
    standing = report.standing(element.id)
    if standing is None:
        raise NotFound(why_none(report.profile, session.rulebook, report.as_of, element.id))
    verdicts = [
        (entry, why_not_counted(entry.fact, element, report.as_of))
        for entry in session.journal.entries(Drill, [standing.office], only_live=False)
        if element.id in entry.fact.elements
    ]
    packs = (pack for pack in session.rulebook.packs if standing.rule in pack.rule)
    return Explanation(
        report,
        element,
        standing,
        [outcome for outcome in report.outcomes if outcome.requirement.element == element.id],
        verdicts,
        next((pack.revision for pack in packs), ""),
    )


def office_reports(
    session: Session, offices: Sequence[str], as_of: str | None, depth: Depth
) -> list[OfficeReport]:
    plans: dict[str, list[Entry[Plan]]] = {office: [] for office in offices}
    for entry in session.journal.entries(Plan, offices):
        plans[entry.office].append(entry)
    return [
        _report(session, profile, session.day(profile.office.id, as_of), depth)._replace(
            plans=plans[profile.office.id]
        )
        for profile in session.profiles(offices)
    ]


def recent_drills(session: Session, profile: Profile, day: date) -> list[Drill]:
    """As many as it takes to tell who has drilled, and when a lapsed person was due."""
    span = Span(add_months(day, -24 if profile.basis == "rolling" else -12), day)
    return [
        entry.fact for entry in session.journal.entries(Drill, [profile.office.id], within=span)
    ]


def _report(session: Session, profile: Profile, as_of: date, depth: Depth) -> OfficeReport:
    office, rulebook = profile.office.id, session.rulebook
    since = date.min if depth >= Depth.ALL_PERIODS else add_months(as_of, -12)
    standings: list[Standing] = []
    results: list[Outcome] = []
    for requirement in requirements_of(profile, rulebook):
        last_drill = session.journal.last_drill(office, rulebook.element(requirement.element))
        if requirement.span.holds(as_of):
            standings.append(evaluate(requirement, last_drill, as_of))
        if depth >= Depth.PAST_YEAR:
            results += outcomes(requirement, last_drill, as_of, since)
    without_rules = None if standings else why_none(profile, rulebook, as_of)
    report = OfficeReport(profile, as_of, standings, without_rules, results)
    if depth >= Depth.PEOPLE and (people := session.people(office)):
        drills = recent_drills(session, profile, as_of)
        report = report._replace(attendance=attendance(standings, people, drills, rulebook))
    return report
