"""What lets a person off an element: their position's duties, or an excusal."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from drilltrack.core.compliance.profile import NONE
from drilltrack.core.errors import UserError, closest, did_you_mean
from drilltrack.core.facts import Duties, Entry, Excusal
from drilltrack.core.names import read_position
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.people.staff import Member
from drilltrack.core.periods import DAY
from drilltrack.core.text import lookup_key, required, tidy
from drilltrack.service.people.staff import find_member
from drilltrack.service.planning.fulfillment import Fulfillment
from drilltrack.service.session import Session, writes


@writes
def set_duties(
    session: Session, name: str, position: str, elements: str, on: str | None, reason: str = ""
) -> Entry[Duties]:
    """No elements means that the position owes all again, and "none" that it owes none."""
    office, listed = session.office(name).id, elements.strip()
    needed = session.rulebook.resolve_list([listed]) if listed.lower() not in ("", NONE) else ()
    duties = Duties(
        read_position(position), session.day(office, on, "on"), needed if listed else None
    )
    tenures = [tenure.fact for member in session.staff(office).members for tenure in member.tenures]
    held = {tenure.position for tenure in tenures}
    held |= {posting.position or "" for tenure in tenures for posting in tenure.postings}
    if lookup_key(duties.position) not in map(lookup_key, held):
        near = did_you_mean(closest(duties.position, held))
        session.warn(f'Nobody at {office} has the position "{duties.position}" yet.{near}')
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
    member = find_member(session, office, name)
    office = member.latest.office
    excusal = Excusal(
        session.day(office, start, "from"),
        session.day(office, until, "until") if until else None,
        session.rulebook.resolve_list(elements) if elements else (),
        required(reason, "The reason", "reason"),
    )
    if excusal.span.is_empty:
        raise UserError(
            f"The excusal would end before it starts, on {excusal.start}.",
            retry_with("Check its first day", "--from"),
        )
    session.check_kept(member.latest)
    if not (excusal.until or excusal.elements):
        session.warn(
            f"With no last day, {member.label} owes nothing until this is ended, and an element "
            "can be complete without them."
        )
    same = (entry for entry in member.excusals if entry.fact.identity == excusal.identity)
    if entry := next(same, None):
        entry = session.revise(entry, excusal)
    else:
        entry = session.add(office, excusal, member.latest)
    Fulfillment(session, session.profile(office)).close_finished()
    return member, entry


@writes
def end_excusals(
    session: Session, office: str | None, name: str, on: str | None, only: int | None = None
) -> tuple[Member, date]:
    """Make `on` the first day without them, or without the one numbered `only`."""
    member = find_member(session, office, name)
    day = session.day(member.latest.office, on, "on")
    running = [e for e in member.excusals if e.fact.span.end >= day and only in (None, e.number)]
    if not running:
        raise UserError(
            f"{member.label} is not excused on or after {day}.",
            NextStep("See who is", Task.LIST_STAFF),
        )
    for entry in running:
        session.revise(entry, replace(entry.fact, until=max(day, entry.fact.start) - DAY))
    return member, day
