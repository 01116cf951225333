"""Elements that an office takes on by choice."""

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
        r.span.holds(day) and r.span.end == FOREVER
        for r in requirements_for(session, office, element)
    ):
        raise UserError(
            f"{office} already tracks {element}.",
            NextStep("See its status", Task.EXPLAIN, element=element),
        )
    return session.add(office, Tracking(element, day))


@writes
def untrack(session: Session, name: str, element: str, on: str | None) -> date:
    office, element = session.office(name).id, session.rulebook.resolve(element)
    day = session.day(office, on, "on")
    if not end_on(session, Tracking, office, element, day):
        raise UserError(
            f"{office} has not chosen to track {element} on or after {day}.",
            NextStep(
                "If a rule requires it and it does not apply, exempt the office",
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
    """Make `day` the first day without a tracking or exemption. One yet to begin is withdrawn."""
    entries = session.journal.entries(kind, [office])
    running = [e for e in entries if e.fact.element == element and e.fact.span.end >= day]
    for entry in running:
        session.revise(entry, replace(entry.fact, until=max(day, entry.fact.start) - DAY))
    return bool(running)
