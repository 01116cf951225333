"""Planned drills. A plan never counts as a drill."""

from dataclasses import replace
from datetime import timedelta

from drilltrack.core.compliance import evaluate
from drilltrack.core.credit import counts, covers, is_exercise
from drilltrack.core.errors import Refusal
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.periods import Span, period_of
from drilltrack.core.profile import Profile
from drilltrack.core.requirements import requirements_of
from drilltrack.core.text import tidy
from drilltrack.service.actions import LATELY, Listing
from drilltrack.service.details import Details, with_details
from drilltrack.service.partners import warn_if_unassigned
from drilltrack.service.session import Selection, Session, reads, writes

#: How far from its planned date a drill may be held and still close the plan by itself.
FULFILS_WITHIN = timedelta(days=30)


@writes
def add_plan(session: Session, office: str | None, details: Details) -> Entry[Plan]:
    office = session.office(office).id
    details = details._replace(elements=details.elements or ())
    plan = with_details(session, office, Plan(session.today(office), ()), details)
    if plan.type == "real-event":
        raise Refusal("A real event cannot be planned. Choose another type.")
    _check(session, office, plan)
    return session.add(office, plan)


@writes
def move_plan(session: Session, plan_id: str, details: Details) -> Entry[Plan]:
    entry = open_plan(session, plan_id)
    plan = with_details(session, entry.office, entry.fact, details)
    if plan.shift and (plan.date, plan.time) != (entry.fact.date, entry.fact.time):
        plan = replace(plan, shift=None, people=plan.people if details.people else ())
        session.warn(f"{entry.id} was set for a shift, and no longer lists that shift's people.")
    _check(session, entry.office, plan, entry)
    return session.revise(entry, replace(plan, automatic=False))


@writes
def cancel_plan(session: Session, plan_id: str, reason: str = "") -> Entry[Plan]:
    entry = open_plan(session, plan_id)
    return session.revise(entry, replace(entry.fact, state="cancelled"), tidy(reason))


@reads
def list_plans(
    session: Session, selection: Selection, listing: Listing
) -> list[tuple[Entry[Plan], bool]]:
    """Each plan, and whether its date has passed unlogged."""
    offices = session.select(selection)
    days = {office: session.day(office, selection.as_of) for office in offices}
    return [
        (entry, entry.fact.live and entry.fact.date < days[entry.office])
        for entry in session.journal.entries(Plan, offices, only_live=listing == "open")
        if entry.fact.live or listing == "all" or entry.fact.date >= days[entry.office] - LATELY
    ]


def open_plan(session: Session, plan_id: str) -> Entry[Plan]:
    entry = session.find(Plan, plan_id)
    if not entry.fact.live:
        raise Refusal(
            f"{entry.id} is already {entry.fact.state}. `drilltrack plan add` makes another."
        )
    return entry


def close_plan(session: Session, plan: Entry[Plan], drill: Entry[Drill]) -> Entry[Plan]:
    if not _fulfils(session, drill.fact, plan.fact):
        session.warn(f"{plan.id} is closed, but the drill does not count for all that was planned.")
    return session.revise(plan, replace(plan.fact, state="done", drill=drill.uid))


def plan_of(session: Session, drill: Entry[Drill]) -> Entry[Plan] | None:
    uids = [revision.uid for revision in session.journal.revisions(drill.key)]
    return next(iter(session.journal.where_field(Plan, [drill.office], "drill", uids)), None)


def sync_plan(session: Session, profile: Profile, drill: Entry[Drill]) -> Entry[Plan] | None:
    """Close the plan that a drill fulfils, or reopen the one that it no longer does."""
    if closed := plan_of(session, drill):
        if is_exercise(drill.fact) and set(drill.fact.elements) & set(closed.fact.elements):
            return None
        reopened = replace(closed.fact, state="planned", drill=None)
        return session.revise(closed, reopened, f"{drill.id} no longer fulfils it")
    day = drill.fact.date
    near = Span(day - FULFILS_WITHIN, day + FULFILS_WITHIN)
    plans = session.journal.entries(Plan, [drill.office], within=near)
    plans = [plan for plan in plans if _fulfils(session, drill.fact, plan.fact)]
    if plans and profile.basis != "rolling":
        # An early drill must not close the plan for the next period.
        for requirement in requirements_of(profile, session.rulebook):
            if requirement.element in drill.fact.elements:
                end = period_of(day, requirement.cadence, profile.basis).end
                plans = [plan for plan in plans if plan.fact.date <= end]

    def nearness(plan: Entry[Plan]) -> tuple[timedelta, int, int]:
        shared = set(plan.fact.people) & set(drill.fact.people)
        return abs(plan.fact.date - day), -len(plan.fact.elements), -len(shared)

    return close_plan(session, min(plans, key=nearness), drill) if plans else None


def _fulfils(session: Session, drill: Drill, plan: Plan) -> bool:
    elements = [session.rulebook.element(element) for element in plan.elements]
    return all(counts(drill, element) for element in elements if covers(plan, element)) and any(
        counts(drill, element) for element in elements
    )


def _check(session: Session, office: str, plan: Plan, moved: Entry[Plan] | None = None) -> None:
    today = session.today(office)
    if plan.date < today:
        session.warn(f"{plan.date} has passed. If the drill was held, log it.")
    warn_if_unassigned(session, office, plan.partner, plan.date, plan.elements)
    others = [e.fact for e in session.journal.entries(Plan, [office]) if e != moved]
    for element in map(session.rulebook.element, plan.elements):
        if not covers(plan, element):
            session.warn(f"{element.id} must be drilled alone, and will not count in this drill.")
    for requirement in requirements_of(session.profile(office), session.rulebook):
        if requirement.element in plan.elements and requirement.span.holds(today):
            element = session.rulebook.element(requirement.element)
            due = evaluate(requirement, session.journal.last_drill(office, element), today).due
            in_time = (o for o in others if covers(o, element) and due and today <= o.date <= due)
            if due and plan.date > due and not any(in_time):
                session.warn(f"{plan.date} is after the due date of {element.id}, {due}.")
