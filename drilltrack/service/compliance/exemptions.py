"""Excusing an office from an element, for a time or for good."""

from datetime import date, timedelta

from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.errors import UserError
from drilltrack.core.facts import Entry, Exemption
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.periods import period_of
from drilltrack.core.text import required
from drilltrack.service.compliance.tracking import end_on, requirements_for
from drilltrack.service.session import Session, writes

_SHORT_NOTICE = timedelta(days=30)


@writes
def exempt(
    session: Session, name: str, element: str, reason: str, start: str | None, until: str | None
) -> Entry[Exemption]:
    office, element = session.office(name).id, session.rulebook.resolve(element)
    last_day = session.day(office, until, "until") if until else None
    exemption = Exemption(
        element,
        session.day(office, start, "from"),
        last_day,
        required(reason, "The reason", "reason"),
    )
    if exemption.span.is_empty:
        raise UserError(
            f"The exemption would end before it starts, on {exemption.start}.",
            retry_with("Check its first day", "--from"),
        )
    needed = [
        r
        for r in requirements_for(session, office, element)
        if not r.span.overlap(exemption.span).is_empty
    ]
    if not needed:
        session.warn(f"{office} owes no {element} drill in that time, so this changes no status.")
    for requirement in needed:
        _warn_of_effects(session, requirement, exemption)
    return session.add(office, exemption, reason=exemption.reason)


@writes
def unexempt(session: Session, name: str, element: str, on: str | None) -> date:
    office, element = session.office(name).id, session.rulebook.resolve(element)
    day = session.day(office, on, "on")
    if not end_on(session, Exemption, office, element, day):
        raise UserError(
            f"{office} has no exemption from {element} on or after {day}.",
            NextStep("List them", Task.SHOW_SETTINGS, office=office),
        )
    return day


def _warn_of_effects(session: Session, requirement: Requirement, exemption: Exemption) -> None:
    if requirement.basis == "rolling":
        if exemption.until is None:
            session.warn("With no end date, this cancels every due date from now on.")
        return
    span = exemption.span.overlap(requirement.span)
    first = period_of(span.start, requirement.cadence, requirement.basis)
    if span.holds(first.end):
        more = " and every later one" if exemption.until is None else ""
        session.warn(
            f"This cancels the whole period {first.start} to {first.end}{more}: no "
            f"{exemption.element} drill is owed for a period that ends inside an exemption."
        )
    if exemption.until:
        last = period_of(exemption.until, requirement.cadence, requirement.basis)
        if timedelta(0) < (left := last.end - exemption.until) < _SHORT_NOTICE:
            session.warn(
                f"This leaves only {left.days} days to hold the drill that is due {last.end}."
            )
