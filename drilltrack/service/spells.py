"""Tracking an element by choice, and being exempt from one. Both have a start and an end."""

from dataclasses import replace
from datetime import date, timedelta
from typing import TypeVar

from drilltrack.core.errors import Refusal
from drilltrack.core.facts import Entry, Exemption, Tracking
from drilltrack.core.periods import DAY, FOREVER, period_of
from drilltrack.core.requirements import Requirement, requirements_of
from drilltrack.core.text import required
from drilltrack.service.session import Session, writes

Spell = TypeVar("Spell", Tracking, Exemption)

_SHORT_NOTICE = timedelta(days=30)


@writes
def track(session: Session, name: str, element: str, start: str | None) -> Entry[Tracking]:
    office, element = session.office(name).id, session.rulebook.resolve(element)
    day = session.day(office, start)
    if any(r.span.holds(day) and r.span.end == FOREVER for r in _owed(session, office, element)):
        raise Refusal(
            f"{office} already tracks {element}. `drilltrack explain {element}` shows it."
        )
    return session.add(office, Tracking(element, day))


@writes
def untrack(session: Session, name: str, element: str, on: str | None) -> date:
    office, element = session.office(name).id, session.rulebook.resolve(element)
    day = session.day(office, on)
    if not _end(session, Tracking, office, element, day):
        raise Refusal(
            f"{office} has not chosen to track {element} on or after {day}. If a rule requires it "
            "and it does not apply, use `drilltrack office exempt`."
        )
    return day


@writes
def exempt(
    session: Session, name: str, element: str, reason: str, start: str | None, until: str | None
) -> Entry[Exemption]:
    office, element = session.office(name).id, session.rulebook.resolve(element)
    last_day = session.day(office, until) if until else None
    exemption = Exemption(
        element, session.day(office, start), last_day, required(reason, "The reason")
    )
    if exemption.span.is_empty:
        raise Refusal(
            f"The exemption would end before it starts, on {exemption.start}. Check --from."
        )
    owed = [
        r for r in _owed(session, office, element) if not r.span.overlap(exemption.span).is_empty
    ]
    if not owed:
        session.warn(f"{office} owes no {element} drill in that time, so this changes no status.")
    for requirement in owed:
        _warn_of_effects(session, requirement, exemption)
    return session.add(office, exemption, reason=exemption.reason)


@writes
def unexempt(session: Session, name: str, element: str, on: str | None) -> date:
    office, element = session.office(name).id, session.rulebook.resolve(element)
    day = session.day(office, on)
    if not _end(session, Exemption, office, element, day):
        raise Refusal(
            f"{office} has no exemption from {element} on or after {day}. "
            f"`drilltrack office show {office}` lists them."
        )
    return day


def _owed(session: Session, office: str, element: str) -> list[Requirement]:
    requirements = requirements_of(session.profile(office), session.rulebook)
    return [requirement for requirement in requirements if requirement.element == element]


def _end(session: Session, kind: type[Spell], office: str, element: str, day: date) -> bool:
    """Make `day` the first day without the spell. One that has yet to begin is withdrawn."""
    entries = session.journal.entries(kind, [office])
    running = [e for e in entries if e.fact.element == element and e.fact.span.end >= day]
    for entry in running:
        session.revise(entry, replace(entry.fact, until=max(day, entry.fact.start) - DAY))
    return bool(running)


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
