"""Services that start and stop tracking an element that an office chooses to drill."""

from dataclasses import replace
from datetime import date

from drilltrack.core.compliance.requirements import Requirement, requirements_of
from drilltrack.core.errors import UserError
from drilltrack.core.facts import ElementSpan, Entry, Tracking
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.periods import DAY, FOREVER
from drilltrack.service.session import Session, writes


@writes
def track(session: Session, name: str, element: str, start: str | None) -> Entry[Tracking]:
    office, element = session.office(name).id, session.rulebook.resolve(element)
    day = session.day(office, start, "from")
    if any(
        requirement.span.contains(day) and requirement.span.end == FOREVER
        for requirement in requirements_for(session, office, element)
    ):
        raise UserError(
            f"{office} already tracks {element}.",
            NextStep("See its status", Task.EXPLAIN, element=element),
        )
    return session.add(office, Tracking(element, day))


@writes
def untrack(session: Session, name: str, element: str, on: str | None) -> date:
    """Stop tracking an element, and return the first day on which it is no longer tracked."""
    office, element = session.office(name).id, session.rulebook.resolve(element)
    day = session.day(office, on, "on")
    if not end_on(session, Tracking, office, element, day):
        raise UserError(
            f"{office} has not chosen to track {element} on or after {day}.",
            NextStep(
                "If a rule requires it but it doesn't apply, exempt the office",
                Task.EXEMPT_OFFICE,
                office=office,
                element=element,
            ),
        )
    return day


def requirements_for(session: Session, office: str, element: str) -> list[Requirement]:
    requirements = requirements_of(session.profile(office), session.rulebook)
    return [requirement for requirement in requirements if requirement.element == element]


def end_on(session: Session, kind: type[ElementSpan], office: str, element: str, day: date) -> bool:
    """End the element's trackings or exemptions so that they no longer apply from `day` on.

    One that hasn't started yet is withdrawn. Return False if there were none to end.
    """
    running = [
        entry
        for entry in session.journal.entries(kind, [office])
        if entry.fact.element == element and entry.fact.span.end >= day
    ]
    for entry in running:
        session.revise(entry, replace(entry.fact, until=max(day, entry.fact.start) - DAY))
    return bool(running)
