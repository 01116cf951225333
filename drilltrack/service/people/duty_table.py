"""The duties of all of an office's positions, read and saved as one table."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.requirements import requirements_of
from drilltrack.core.compliance.rules import Element
from drilltrack.core.facts import Duties, Person
from drilltrack.core.people.required_staff import duties_in_force
from drilltrack.core.people.staff import Staff
from drilltrack.core.reporting.reporting_periods import year_containing
from drilltrack.core.settings import NONE
from drilltrack.core.text import lookup_key
from drilltrack.service.people.duties import set_duties
from drilltrack.service.session import Session, reads, writes


class Position(NamedTuple):
    name: str
    people: int
    #: The elements of the table that it needs.
    needs: list[str]


class DutyTable(NamedTuple):
    today: date
    #: The day whose duties the table shows. It is today, unless a later one was asked for.
    day: date
    #: The day from which a change applies, unless the user picks another.
    starts: date
    elements: list[Element]
    positions: list[Position]
    #: The people who must drill and have no position, so that they need every element.
    without_position: list[str]
    #: Every list of duties that was ever saved, newest first.
    history: list[Duties]

    @property
    def element_ids(self) -> list[str]:
        return [element.id for element in self.elements]

    def people_in(self, position: str) -> int:
        return sum(each.people for each in self.positions if each.name == position)


@reads
def duty_table(session: Session, office: str, on: str | None = None) -> DutyTable:
    profile, staff = session.profile(session.office(office).id), session.staff(office)
    today = session.today(office)
    day = max(today, session.day(office, on, "on"))
    year = year_containing(today, profile.basis == "fiscal").span
    in_force = duties_in_force(staff, day)
    ids = {
        each.element
        for each in requirements_of(profile, session.rulebook)
        if each.span.end >= year.start
    }
    ids.update(element for duties in in_force.values() for element in duties.elements or ())
    elements = [each for each in session.rulebook.elements_for(office) if each.id in ids]
    people = _people_from(staff, day)
    return DutyTable(
        today,
        day,
        starts=day if day > today else year.start,
        elements=elements,
        positions=_positions(people, in_force, elements),
        without_position=[each.name for each in people if each.bound and not each.position],
        history=sorted(staff.duties, key=lambda duties: duties.start, reverse=True),
    )


@writes
def save_duty_table(
    session: Session,
    office: str,
    changes: Mapping[str, Collection[str]],
    shown: Collection[str],
    on: str | None,
) -> date:
    """Give each position in `changes` the elements checked for it, and return the first day.

    `shown` are the elements that the user could check. A position keeps any others on its list.
    """
    start, today = session.day(office, on, "on"), session.today(office)
    in_force = duties_in_force(session.staff(office), max(start, today))
    for position, checked in changes.items():
        before = in_force.get(lookup_key(position))
        listed = (before.elements if before else None) or ()
        needs = [*checked, *(element for element in listed if element not in shown)]
        # To `set_duties`, an empty list means every element, including those added later.
        text = "" if set(shown) <= set(checked) else ",".join(needs) or NONE
        _apply_through(session, office, set_duties(session, office, position, text, on).fact, today)
    return start


def _apply_through(session: Session, office: str, duties: Duties, today: date) -> None:
    """Correct the position's lists that started since, which would otherwise undo the change."""
    for entry in session.journal.entries(Duties, [office]):
        other = entry.fact
        if lookup_key(other.position) != lookup_key(duties.position) or other.start <= duties.start:
            continue
        if other.start <= today:
            session.revise(entry, replace(other, elements=duties.elements))
        elif other.elements != duties.elements:
            session.warn(f"A later change for {duties.position} is saved too, and still applies.")


def _people_from(staff: Staff, day: date) -> list[Person]:
    """Return the details of everyone who is on the staff list on `day`, or who joins later."""
    return [
        member.tenure_on(day) or member.latest.fact
        for member in staff.members
        if member.latest.fact.span.end >= day
    ]


def _positions(
    people: list[Person], in_force: Mapping[str, Duties], elements: list[Element]
) -> list[Position]:
    """Return the positions that people have, and any vacant one that has a shorter list."""
    keys = [lookup_key(person.position) for person in people]
    names = {key: each.position for key, each in in_force.items() if each.elements is not None}
    names |= {key: person.position for key, person in zip(keys, people, strict=True)}
    positions = []
    for key in sorted(filter(None, names)):
        listed = in_force[key].elements if key in in_force else None
        needs = [each.id for each in elements if listed is None or each.id in listed]
        positions.append(Position(names[key], keys.count(key), needs))
    return positions
