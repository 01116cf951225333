"""Planned drills. A plan never counts as a drill."""

from dataclasses import replace

from drilltrack.core.compliance import evaluate
from drilltrack.core.credit import covers
from drilltrack.core.errors import Refusal
from drilltrack.core.facts import Entry, Plan
from drilltrack.core.requirements import requirements_of
from drilltrack.core.text import tidy
from drilltrack.service.actions import LATELY, Listing
from drilltrack.service.details import Details, with_details
from drilltrack.service.partners import warn_if_unassigned
from drilltrack.service.session import Selection, Session, reads, writes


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
