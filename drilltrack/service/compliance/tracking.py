"""Services for optional elements: adding an office's own, and starting and stopping tracking."""

from collections.abc import Container, Iterable
from dataclasses import replace
from datetime import date
from typing import cast, get_args

from drilltrack.core.compliance.own_elements import own_element_id
from drilltrack.core.compliance.requirements import Requirement, requirements_of
from drilltrack.core.errors import UserError, did_you_mean, in_field
from drilltrack.core.facts import ElementSpan, Entry, Tracking
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.periods import DAY, FOREVER, Cadence
from drilltrack.core.text import required
from drilltrack.database.answers import SavedAnswerTable
from drilltrack.service.session import Session, writes


@writes
def track(session: Session, name: str, element: str, start: str | None) -> Entry[Tracking]:
    office = session.office(name).id
    rulebook = session.rulebook.for_offices(office)
    found = rulebook.find(element)
    if found is None:
        raise UserError(
            f'"{element}" is not a known element.' + did_you_mean(rulebook.suggest(element)),
            NextStep("List the elements", Task.LIST_ELEMENTS),
            retry_with("Or add it as the office's own", "--new"),
        )
    day = session.day(office, start, "from")
    if _is_tracked_from(session, office, found, day):
        raise UserError(
            f"{office} already tracks {found}.",
            NextStep("See its status", Task.EXPLAIN, element=found),
        )
    own = rulebook.own_elements(office).get(found)
    return session.add(office, replace(own, start=day, until=None) if own else Tracking(found, day))


@writes
def add_own_element(
    session: Session, office: str, name: str, cadence: str = "annual", start: str | None = None
) -> Entry[Tracking]:
    """Add an optional element that no rule pack has, and track it from `start` or today.

    Adding one again after it was untracked is the way to change its cadence.
    """
    from drilltrack.service.compliance.new_element_names import check_new_name

    office = session.office(office).id
    with in_field("name"):
        name = " ".join(required(name, "The name").split())
    if cadence not in get_args(Cadence):
        raise UserError(
            f'"{cadence}" is not a cadence. Choose quarterly, semi-annual or annual.',
            field="cadence",
        )
    day = session.day(office, start, "from")
    rulebook = session.rulebook.for_offices(office)
    known = rulebook.find(name)
    if known and rulebook.is_own(known):
        element, name = known, rulebook.element(known).name
        if _is_tracked_from(session, office, element, day):
            raise UserError(
                f'{office} already has the element "{name}". To change its cadence, stop tracking '
                "it and then add it again.",
                field="name",
            )
    else:
        check_new_name(session, office, name)
        element = own_element_id(name)
    added = session.add(office, Tracking(element, day, name=name, cadence=cast(Cadence, cadence)))
    if not known:
        _forget_answers_about(session, office, element)
    return added


def _forget_answers_about(session: Session, office: str, element: str) -> None:
    """An import that was once told to ignore the name would otherwise go on ignoring it."""
    rulebook, answers = session.rulebook.for_offices(office), SavedAnswerTable(session.db, office)
    if answers.forget_log_answers(lambda subject: rulebook.find(subject) == element):
        session.warn(
            f'An earlier import was told to read "{rulebook.element(element).name}" another way. '
            "Import that sheet again to count those drills toward the new element."
        )


@writes
def untrack(session: Session, name: str, element: str, on: str | None) -> date:
    """Stop tracking an element, and return the first day on which it is no longer tracked."""
    office = session.office(name).id
    element = session.rulebook.for_offices(office).resolve(element)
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


def warn_of_name_clashes(
    session: Session, offices: Iterable[str], among: Container[str] | None = None
) -> None:
    """Say where a pack's element, of those in `among`, has the id or name of an office's own."""
    rulebook = session.rulebook
    for office in offices:
        for element, own in rulebook.own_elements(office).items():
            theirs = rulebook.find(own.name or element) if rulebook.is_own(element) else element
            if not theirs or rulebook.is_own(theirs) or (among is not None and theirs not in among):
                continue
            clash = f'{office} added "{own.name}" as its own element, but a rule pack has'
            if theirs == element:
                session.warn(f"{clash} it too. The pack's name and rules apply.")
            else:
                session.warn(
                    f'{clash} that name for "{rulebook.element(theirs).name}". They stay separate, '
                    "and the name means the pack's element."
                )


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


def _is_tracked_from(session: Session, office: str, element: str, day: date) -> bool:
    """Return whether the office already drills the element on `day`, with no end."""
    return any(
        requirement.span.contains(day) and requirement.span.end == FOREVER
        for requirement in requirements_for(session, office, element)
    )
