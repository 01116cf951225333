"""The staff list of each office, and who on it still owes a drill."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import UserError, in_field
from drilltrack.core.facts import Drill, Entry, Excusal, Person
from drilltrack.core.names import name_key, read_name, read_position
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.people.participation import Attendance
from drilltrack.core.people.required_staff import posted
from drilltrack.core.people.staff import Member, Staff
from drilltrack.core.periods import DAY, Span
from drilltrack.service.compliance.status import Depth, office_reports
from drilltrack.service.planning.fulfillment import Fulfillment
from drilltrack.service.session import Selection, Session, reads, writes


@writes
def add_person(
    session: Session,
    office: str | None,
    name: str,
    joined: str | None = None,
    email: str | None = None,
    bound: bool = True,
    *,
    position: str | None = None,
    namesake: bool = False,
) -> Entry[Person]:
    """A name that has left comes back, unless `namesake` says that this is somebody else."""
    office = session.office(office).id
    with in_field("name"):
        name = read_name(name)
    staff = session.staff(office)
    known = [] if namesake else staff.called(name)
    known = [member for member in known if email and member.answers_to(email)] or known
    day = session.day(office, joined, "joined") if joined else None
    if email and all(m.email and not m.answers_to(email) for m in known):
        known = []
    if not known:
        person = Person(name, day or first_day(session, office), None, bound, email or None)
        return add_newcomer(session, staff, replace(person, position=read_position(position or "")))
    member = known[0] if len(known) == 1 else staff.find(name, date.min)
    person = returning(member, day or session.today(office))
    person = replace(person, bound=bound, email=email or person.email)
    if position is not None:
        person = replace(person, position=read_position(position))
    if overlaps(member, person):
        raise UserError(
            f"{member.label} is already on {office}'s staff list.",
            NextStep("Edit their details", Task.EDIT_PERSON, person=member.label),
            retry_with("Or add another person of that name", "--namesake"),
            field="namesake",
        )
    return add_return(session, member, person)


@writes
def remove_person(session: Session, office: str | None, name: str, on: str | None) -> Entry[Person]:
    member = find_member(session, office, name)
    entry, staff = member.latest, session.staff(member.latest.office)
    left = session.day(entry.office, on, "on")
    entry = session.revise(entry, replace(entry.fact, left=left))
    since = session.journal.entries(Drill, [entry.office], within=Span(left + DAY))
    if later := [each for each in since if member.uid in map(staff.identify, each.fact.people)]:
        session.warn(f"{member.label} is on a drill of {later[-1].fact.date}. Check the date.")
    Fulfillment(session, session.profile(entry.office)).close_finished()
    return entry


@writes
def set_person(
    session: Session,
    office: str | None,
    name: str,
    joined: str | None,
    email: str | None,
    bound: bool | None,
    position: str | None = None,
    on: str | None = None,
) -> Entry[Person]:
    """A position or being bound holds from `on`, by default today. The rest are corrections."""
    if on and position is None and bound is None:
        raise UserError(
            "Only a position, or being bound, changes on a date.",
            retry_with("Give one", "--position", "--bound", "--not-bound"),
        )
    member = find_member(session, office, name)
    entry = member.latest
    person = replace(
        entry.fact,
        joined=session.day(entry.office, joined, "joined") if joined else entry.fact.joined,
        email=entry.fact.email if email is None else email or None,
    )
    day = session.day(entry.office, on, "on")
    person = posted(person, day, position and read_position(position), bound)
    if person.joined < entry.fact.joined and overlaps(member, person, but=entry):
        raise UserError(f"{member.label} was still there on {person.joined}, from an earlier time.")
    return session.revise(entry, person)


@writes
def rename_person(
    session: Session, office: str | None, old: str, new: str, *, namesake: bool = False
) -> Entry[Person]:
    """Drills keep the name that they were logged with, and still count for the person."""
    member, new = find_member(session, office, old), read_name(new)
    bearers = session.staff(member.latest.office).called(new)
    others = [other for other in bearers if other.uid != member.uid]
    if others and not namesake:
        raise UserError(
            f"{new} is someone else on the staff list.",
            retry_with("If two people have that name, say so", "--namesake"),
            field="namesake",
        )
    is_shared = bool(others) and name_key(new) not in member.keys
    for entry in member.tenures:
        names = (*entry.fact.former_names, entry.fact.name)
        person = replace(
            entry.fact,
            name=new,
            former_names=tuple(name for name in names if name_key(name) != name_key(new)),
            shared_names=entry.fact.shared_names + (new,) * is_shared,
        )
        renamed = session.revise(entry, person)
    return renamed


class StaffLine(NamedTuple):
    """A stint, with the position and binding of the day asked about."""

    entry: Entry[Person]
    #: Those that have yet to end.
    excusals: list[Entry[Excusal]]


@reads
def list_staff(
    session: Session, selection: Selection, with_former: bool = False
) -> list[StaffLine]:
    listed = []
    for office in sorted(session.select(selection)):
        day = session.day(office, selection.as_of)
        for member in session.staff(office).members:
            excusals = [entry for entry in member.excusals if entry.fact.span.end >= day]
            listed += [
                StaffLine(
                    tenure._replace(fact=tenure.fact.as_on(day)),
                    excusals * (tenure == member.latest),
                )
                for tenure in member.tenures
                if with_former or tenure.fact.span.end >= day
            ]
    return listed


@reads
def as_today(session: Session, entry: Entry[Person]) -> Entry[Person]:
    return entry._replace(fact=entry.fact.as_on(session.today(entry.office)))


@reads
def gaps(
    session: Session, selection: Selection, element: str | None = None, person: str | None = None
) -> list[Attendance]:
    offices = session.select(selection)
    reports = office_reports(session, offices, selection.as_of, Depth.PEOPLE)
    rows = [row for report in reports for row in report.attendance]
    if not rows:
        session.warn(
            "Nobody here is bound to drill: the staff list is empty, or no rule binds everyone."
        )
    if any(row.state == "unknown" for row in rows):
        session.warn("Some of this period's drills have been purged of names, and are left out.")
    remaining = {row.member.uid for row in rows if row.state == "owed"}
    for each in (each for report in reports for each in report.open_assignments):
        if each.has_opened and any(part.person.person not in remaining for part in each.remaining):
            session.warn(
                f"{each.entry.id} is waiting for people who owe nothing under the rules today.",
                NextStep("See who", Task.SHOW_PLAN, record=each.entry),
            )
    if element:
        wanted = session.rulebook.resolve_list([element])
        rows = [row for row in rows if row.element in wanted]
    if person:
        called = [m for office in offices for m in session.staff(office).called(read_name(person))]
        uids = {member.uid for member in called or [find_member(session, offices[0], person)]}
        rows = [row for row in rows if row.member.uid in uids]
    needed = (row for row in rows if row.state == "owed")
    return sorted(needed, key=lambda row: (row.office, row.person.casefold()))


def find_member(session: Session, office: str | None, name: str) -> Member:
    office = session.office(office).id
    return session.staff(office).find(name, session.today(office))


def first_day(session: Session, office: str) -> date:
    """When someone is taken to have joined, if nobody says."""
    return max(session.profile(office).since, session.purged_before)


def add_newcomer(session: Session, staff: Staff, person: Person) -> Entry[Person]:
    if person.name in staff or person.shared_names:
        entry = session.add(staff.office, replace(person, shared_names=(person.name,)))
        session.warn(
            f"More than one person is called {person.name}. To name this one, write "
            f'"{person.name} ({person.email or entry.id})".'
        )
        return entry
    if near := staff.near_miss(person.name):
        session.warn(f'"{person.name}" is close to "{near}", and is kept as another person.')
    return session.add(staff.office, person)


def add_return(session: Session, member: Member, person: Person) -> Entry[Person]:
    session.warn(
        f"{member.label} is taken to be the one who left on {member.latest.fact.left}, and keeps "
        "their earlier drills. For another person of that name, remove this one and add a namesake."
    )
    return session.add(member.latest.office, person)


def returning(member: Member, day: date) -> Person:
    """A new stint, under the names that they had before."""
    return replace(
        member.latest.fact.as_on(day), joined=day, left=None, first=member.uid, postings=()
    )


def overlaps(member: Member, person: Person, but: Entry[Person] | None = None) -> bool:
    others = (tenure.fact for tenure in member.tenures if tenure != but)
    return any(not tenure.span.overlap(person.span).is_empty for tenure in others)
