"""Names on drills that are nobody's on the staff list: guests, and misspellings."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import NotFound
from drilltrack.core.facts import Drill, Entry, Participant
from drilltrack.core.names import name_key, read_name
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.people.staff import Member, Staff
from drilltrack.service.drills.consequences import follow_drills
from drilltrack.service.session import Session, reads, writes


class Guest(NamedTuple):
    name: str
    drills: int
    first: date
    last: date
    #: Who on the staff list it might be.
    suggestion: str | None


@reads
def list_guests(session: Session, office: str | None) -> list[Guest]:
    """Likely misspellings first."""
    staff = session.staff(session.office(office).id)
    guests = [
        Guest(name, len(own), own[0].fact.date, own[-1].fact.date, staff.near_miss(name))
        for name, own in _drills_by_guest(session, staff).values()
    ]
    return sorted(guests, key=lambda guest: (not guest.suggestion, guest.name.casefold()))


@writes
def match_guest(session: Session, office: str | None, guest: str, name: str) -> tuple[Member, int]:
    """Amend each drill that names the guest to name the person. Gives them, and how many."""
    staff, key = session.staff(session.office(office).id), name_key(read_name(guest))
    member = staff.find(name, session.today(staff.office))
    if not (found := _drills_by_guest(session, staff).get(key)):
        raise NotFound(
            f'No drill of {staff.office} names a guest "{guest}".',
            NextStep("List them", Task.LIST_GUESTS),
        )

    def is_guest(each: Participant) -> bool:
        return name_key(each.name) == key and not staff.member(each)

    amended = []
    for entry in found[1]:
        named = (member.participant if is_guest(each) else each for each in entry.fact.people)
        others = (each for each in entry.fact.people if not is_guest(each))
        drill = replace(entry.fact, people=staff.as_in(named, others))
        amended.append(session.revise(entry, drill, f'"{found[0]}" is {member.label}'))
    follow_drills(session, amended)
    return member, len(amended)


def _drills_by_guest(session: Session, staff: Staff) -> dict[str, tuple[str, list[Entry[Drill]]]]:
    guests: dict[str, tuple[str, list[Entry[Drill]]]] = {}
    for entry in session.journal.entries(Drill, [staff.office]):
        for each in entry.fact.people:
            if not staff.member(each):
                guests.setdefault(name_key(each.name), (each.name, []))[1].append(entry)
    return guests
