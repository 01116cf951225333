"""Duties and excusals, which are the two ways to limit the elements that a person needs."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import NotFound, UserError, closest, did_you_mean
from drilltrack.core.facts import Duties, Entry, Excusal, Person
from drilltrack.core.names import read_position
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.people.staff import Member
from drilltrack.core.periods import DAY, Span
from drilltrack.core.settings import NONE
from drilltrack.core.text import lookup_key, required, some, tidy
from drilltrack.service.people.staff import find_member
from drilltrack.service.planning.fulfillment import Fulfillment
from drilltrack.service.session import Session, writes


class EndedExcusals(NamedTuple):
    member: Member
    #: The first day on which the excusals no longer apply.
    day: date
    #: The excusals as they were before they were ended.
    excusals: list[Entry[Excusal]]


@writes
def set_duties(
    session: Session, name: str, position: str, elements: str, on: str | None, reason: str = ""
) -> Entry[Duties]:
    """Set the elements that a position needs at the office `name`, starting on a date.

    An empty `elements` means that it needs every element again. "none" means that it needs none.
    """
    office = session.office(name).id
    needed = _read_duty_elements(session, office, elements)
    duties = Duties(read_position(position), session.day(office, on, "on"), needed)
    positions = _positions_in_use(session, office)
    if lookup_key(duties.position) not in map(lookup_key, positions):
        suggestion = did_you_mean(closest(duties.position, positions))
        session.warn(f'No one at {office} has the position "{duties.position}" yet.{suggestion}')
    for entry in session.journal.entries(Duties, [office]):
        if entry.fact.identity == duties.identity:
            return session.revise(entry, duties, tidy(reason))
    return session.add(office, duties, reason=tidy(reason))


@writes
def excuse(
    session: Session,
    office: str | None,
    name: str,
    elements: Sequence[str],
    reason: str,
    start: str | None = None,
    until: str | None = None,
) -> tuple[Member, Entry[Excusal]]:
    """Excuse a person from some elements, or from all of them if `elements` is empty."""
    member = find_member(session, office, name)
    office = member.latest.office
    excusal = Excusal(
        session.day(office, start, "from"),
        session.day(office, until, "until") if until else None,
        session.rulebook.for_offices(office).resolve_list(elements) if elements else (),
        required(reason, "The reason", "reason"),
    )
    if excusal.span.is_empty:
        raise UserError(
            f"The excusal would end before it starts. Its first day is {excusal.start}.",
            retry_with("Check its first day", "--from"),
            field="until",
        )
    session.check_not_purged(member.latest)
    if excusal.start > member.latest.fact.span.end:
        raise UserError(
            f"{member.label} is off the staff list as of {member.latest.fact.left}, so an excusal "
            f"from {excusal.start} would not apply.",
            retry_with("Check its first day", "--from"),
            field="from",
        )
    if not (excusal.until or excusal.elements):
        session.warn(
            f"This excusal has no last day. Until you end it, {member.label} does not need any "
            "drills."
        )
    entry = _save_excusal(session, member, excusal)
    Fulfillment(session, session.profile(office)).close_finished()
    _warn_if_still_behind(session, member, excusal)
    return member, entry


def _warn_if_still_behind(session: Session, member: Member, excusal: Excusal) -> None:
    """Warn if the person counts against the office in a period that the excusal starts in."""
    evaluator = session.evaluator(member.latest.office)
    behind: dict[Span, list[str]] = {}
    for requirement in evaluator.requirements:
        period = requirement.period_of(excusal.start)
        day = min(period.end, evaluator.as_of)
        is_in_force = period.contains(day) and requirement.span.contains(day)
        if is_in_force and excusal.covers(requirement.element):
            participation = evaluator.participation(requirement, day)
            if participation and member.uid in participation.behind:
                whole = Span(requirement.counting_window(day).start, period.end)
                behind.setdefault(whole, []).append(requirement.element)
    for (start, end), elements in behind.items():
        session.warn(
            f"{member.label} is still behind on {some(elements, 5)}, because they had a fair "
            f"chance on other days. To waive a drill, excuse them from it for the whole period, "
            f"{start} to {end}."
        )


@writes
def end_excusals(
    session: Session, office: str | None, name: str, on: str | None, only: str | None = None
) -> EndedExcusals:
    """End a person's excusals, so that `on` is the first day that they are not excused.

    If `only` is given, end just the excusal with that id.
    """
    member = find_member(session, office, name)
    day = session.day(member.latest.office, on, "on")
    chosen = member.excusals if only is None else (_find_excusal(member, only),)
    to_end = [entry for entry in chosen if entry.fact.span.end >= day]
    if not to_end:
        if only is None:
            cause = f"{member.label} is not excused on or after {day}."
        else:
            cause = f"{chosen[0].id} already ended on {chosen[0].fact.until}."
        raise UserError(cause, NextStep("See who is excused", Task.LIST_STAFF))
    for entry in to_end:
        stored = session.journal.get(Excusal, entry.key)
        session.revise(stored, replace(stored.fact, until=max(day, stored.fact.start) - DAY))
    return EndedExcusals(member, day, to_end)


def _save_excusal(session: Session, member: Member, excusal: Excusal) -> Entry[Excusal]:
    """Add the excusal, or correct the one that has the same first day and elements."""
    tenures = tenures_for(session, member, excusal)
    keys = {tenure.key for tenure in tenures}
    for entry in member.excusals:
        if entry.parent in keys and entry.fact.identity == excusal.identity:
            return session.revise(session.journal.get(Excusal, entry.key), excusal)
    return session.add(member.latest.office, excusal, tenures[0])


def tenures_for(session: Session, member: Member, excusal: Excusal) -> list[Entry[Person]]:
    """Return the tenures that last long enough for an excusal, since it ends with its tenure."""
    day = excusal.until or max(excusal.start, session.today(member.latest.office))
    return [each for each in member.tenures if each.fact.span.end >= day] or [member.latest]


def _find_excusal(member: Member, typed: str) -> Entry[Excusal]:
    """Return the person's excusal with an id that is typed as DMX-L3, L3 or 3."""
    for entry in member.excusals:
        number = str(entry.number)
        if typed.strip().upper() in (entry.id, Excusal.id_letter + number, number):
            return entry
    raise NotFound(
        f'{member.label} has no excusal "{typed}".',
        NextStep("See the excusals and their ids", Task.LIST_STAFF),
    )


def _read_duty_elements(session: Session, office: str, text: str) -> tuple[str, ...] | None:
    """Return the ids in a typed list of elements. None stands for every element."""
    text = text.strip()
    if not text:
        return None
    if text.lower() == NONE:
        return ()
    return session.rulebook.for_offices(office).resolve_list([text])


def _positions_in_use(session: Session, office: str) -> set[str]:
    """Return every position that anyone at the office has had or is going to have."""
    positions = set()
    for member in session.staff(office).members:
        for tenure in member.tenures:
            positions.add(tenure.fact.position)
            positions.update(posting.position or "" for posting in tenure.fact.postings)
    return positions
