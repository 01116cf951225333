"""Names on drills that match no one on the staff list. They are guests or misspellings."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import NotFound
from drilltrack.core.facts import Drill, Entry, Participant
from drilltrack.core.names import name_key, read_name
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.people.staff import Member, Staff
from drilltrack.service.drills.consequences import after_drills_change
from drilltrack.service.session import Session, reads, writes


class Guest(NamedTuple):
    name: str
    drills: int
    first: date
    last: date
    #: The person on the staff list that the name may be a misspelling of.
    suggestion: str | None


@reads
def list_guests(session: Session, office: str | None) -> list[Guest]:
    """Return the guests, with likely misspellings first."""
    staff = session.staff(session.office(office).id)
    guests = [
        Guest(name, len(drills), drills[0].fact.date, drills[-1].fact.date, staff.near_miss(name))
        for name, drills in _drills_by_guest(session, staff).values()
    ]
    return sorted(guests, key=lambda guest: (not guest.suggestion, guest.name.casefold()))


@writes
def match_guest(session: Session, office: str | None, guest: str, name: str) -> tuple[Member, int]:
    """Replace a guest with a staff member on every drill. Return the member and the drill count."""
    staff, key = session.staff(session.office(office).id), name_key(read_name(guest))
    member = staff.find(name, session.today(staff.office))
    drills_by_guest = _drills_by_guest(session, staff)
    if key not in drills_by_guest:
        raise NotFound(
            f'No drill at {staff.office} has a guest named "{guest}".',
            NextStep("List the guests", Task.LIST_GUESTS),
        )

    def is_guest(person: Participant) -> bool:
        return name_key(person.name) == key and not staff.member(person)

    guest_name, drills = drills_by_guest[key]
    amended = []
    for entry in drills:
        named = (member.participant if is_guest(person) else person for person in entry.fact.people)
        others = (person for person in entry.fact.people if not is_guest(person))
        drill = replace(entry.fact, people=staff.reusing_entries_from(named, others))
        amended.append(session.revise(entry, drill, f'"{guest_name}" is {member.label}'))
    after_drills_change(session, amended, in_bulk=True)
    return member, len(amended)


def _drills_by_guest(session: Session, staff: Staff) -> dict[str, tuple[str, list[Entry[Drill]]]]:
    """Return each guest's name, as it was first spelled, and their drills, by `name_key`."""
    guests: dict[str, tuple[str, list[Entry[Drill]]]] = {}
    for entry in session.journal.entries(Drill, [staff.office]):
        for person in entry.fact.people:
            if not staff.member(person):
                guests.setdefault(name_key(person.name), (person.name, []))[1].append(entry)
    return guests
