"""Services that exempt an office from an element, temporarily or permanently."""

from datetime import date, timedelta

from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.errors import UserError
from drilltrack.core.facts import Entry, Exemption
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.text import required
from drilltrack.service.compliance.tracking import end_on, requirements_for
from drilltrack.service.session import Session, writes

# Warn if an exemption ends with less than this much time left to hold the drill.
_SHORT_NOTICE = timedelta(days=30)


@writes
def exempt(
    session: Session, name: str, element: str, reason: str, start: str | None, until: str | None
) -> Entry[Exemption]:
    office = session.office(name).id
    element = session.rulebook.for_offices(office).resolve(element)
    last_day = session.day(office, until, "until") if until else None
    exemption = Exemption(
        element,
        session.day(office, start, "from"),
        last_day,
        required(reason, "The reason", "reason"),
    )
    if exemption.span.is_empty:
        raise UserError(
            f"The exemption would end before it starts. Its first day is {exemption.start}.",
            retry_with("Check its first day", "--from"),
            field="until",
        )
    affected = [
        requirement
        for requirement in requirements_for(session, office, element)
        if not requirement.span.overlap(exemption.span).is_empty
    ]
    if not affected:
        session.warn(
            f"{office} needs no {element} drill during those dates, so its status won't change."
        )
    for requirement in affected:
        _warn_of_effects(session, requirement, exemption)
    return session.add(office, exemption, reason=exemption.reason)


@writes
def unexempt(session: Session, name: str, element: str, on: str | None) -> date:
    """End an exemption, and return the first day on which it no longer applies."""
    office = session.office(name).id
    element = session.rulebook.for_offices(office).resolve(element)
    day = session.day(office, on, "on")
    if not end_on(session, Exemption, office, element, day):
        raise UserError(
            f"{office} has no exemption from {element} on or after {day}.",
            NextStep("List the exemptions", Task.SHOW_SETTINGS, office=office),
        )
    return day


def _warn_of_effects(session: Session, requirement: Requirement, exemption: Exemption) -> None:
    """Warn if the exemption covers more than the user may expect, or leaves little time."""
    if requirement.is_rolling:
        if exemption.until is None:
            session.warn("With no end date, this drill is not required from now on.")
        return
    span = exemption.span.overlap(requirement.span)
    first_period = requirement.period_of(span.start)
    if span.contains(first_period.end):
        later_periods = " or later" if exemption.until is None else ""
        session.warn(
            f"No {exemption.element} drill is required for {first_period.start} to "
            f"{first_period.end}{later_periods}, because that period ends during the exemption."
        )
    if exemption.until:
        last_period = requirement.period_of(exemption.until)
        time_left = last_period.end - exemption.until
        if timedelta(0) < time_left < _SHORT_NOTICE:
            session.warn(
                f"This leaves only {time_left.days} days to hold the drill that is due "
                f"{last_period.end}."
            )
