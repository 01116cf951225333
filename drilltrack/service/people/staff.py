"""The staff list of each office, and who on it still needs a drill."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import UserError, in_field
from drilltrack.core.facts import Drill, Entry, Excusal, Person
from drilltrack.core.names import name_key, read_name, read_position
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.people.participation import Gap
from drilltrack.core.people.progress import Progress
from drilltrack.core.people.required_staff import with_posting
from drilltrack.core.people.staff import Member, Staff
from drilltrack.core.periods import DAY, Span
from drilltrack.service.compliance.status import Depth, office_reports
from drilltrack.service.people.elsewhere import StaffElsewhere, transfer_step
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
    other_offices: Sequence[str] | None = None,
) -> Entry[Person]:
    """Add a person to the staff list.

    If someone with this name has left, they are added back as the same person, unless the email
    address is different or `namesake` says that this is someone else. If they may have come from
    one of `other_offices`, which are by default all of them, there is a warning.
    """
    office = session.office(office).id
    with in_field("name"):
        name = read_name(name)
    staff = session.staff(office)
    matches = [] if namesake else _possible_matches(staff, name, email)
    day = session.day(office, joined, "joined") if joined else None
    if matches:
        # No one was on the staff on `date.min`, so `find` raises an error that lists the choices.
        member = matches[0] if len(matches) == 1 else staff.find(name, date.min)
        person = new_tenure(member, day or session.today(office))
        person = replace(person, bound=bound, email=email or person.email)
        if position is not None:
            person = replace(person, position=read_position(position))
        if overlaps_a_tenure(member, person):
            raise UserError(
                f"{member.label} is already on {office}'s staff list.",
                NextStep("Edit their details", Task.EDIT_PERSON, person=member.label),
                retry_with("Or add a different person with the same name", "--namesake"),
                field="namesake",
            )
        entry = add_returning_member(session, member, person)
    else:
        person = Person(
            name,
            day or default_join_date(session, office),
            bound=bound,
            email=email or None,
            position=read_position(position or ""),
        )
        entry = add_newcomer(session, staff, person)
    is_dated = bool(day or matches)
    _warn_if_listed_elsewhere(session, entry, StaffElsewhere(session, other_offices), is_dated)
    return entry


def _warn_if_listed_elsewhere(
    session: Session, entry: Entry[Person], elsewhere: StaffElsewhere, is_dated: bool
) -> None:
    """Warn if the person may have moved. Unless `is_dated`, their join date is only a default."""
    person = entry.fact
    for other in elsewhere.matches(entry.office, person.name, person.email, person.joined):
        if is_dated:
            steps = [
                transfer_step(
                    "If they moved, record the transfer", other, entry.office, person.joined
                )
            ]
        else:
            steps = [
                correct_join_date(entry, "If they moved, correct the day that they joined"),
                transfer_step("Then record the transfer on that day", other, entry.office, None),
            ]
        session.warn(f"{other.fact.name} is also on {other.office}'s staff list.", *steps)


def _possible_matches(staff: Staff, name: str, email: str | None) -> list[Member]:
    """Return the current and former staff who could be the person with this name and email."""
    same_name = staff.called(name)
    if not email:
        return same_name
    if same_email := [member for member in same_name if member.has_handle(email)]:
        return same_email
    # If they all have other email addresses, this is a different person.
    return [] if all(member.email for member in same_name) else same_name


@writes
def remove_person(session: Session, office: str | None, name: str, on: str | None) -> Entry[Person]:
    """Record that a person has left. `on` is their first day off the staff list."""
    member = find_member(session, office, name)
    return end_tenure(session, member, session.day(member.latest.office, on, "on"))


def end_tenure(session: Session, member: Member, left: date) -> Entry[Person]:
    entry, staff = member.latest, session.staff(member.latest.office)
    entry = session.revise(entry, replace(entry.fact, left=left))
    drills = session.journal.entries(Drill, [entry.office], within=Span(left + DAY))
    later = [drill for drill in drills if member.uid in map(staff.identify, drill.fact.people)]
    if later:
        session.warn(
            f"{member.label} is listed on a drill dated {later[-1].fact.date}, which is after they "
            "left. Check the date."
        )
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
    """Change a person's details. Passing None leaves that detail unchanged.

    A change to their position, or to whether they must drill, takes effect on `on`, which
    defaults to today. A change to anything else is a correction, so it has no date.
    """
    if on and position is None and bound is None:
        raise UserError(
            "A date applies only to a change in position or in whether the person must drill.",
            retry_with("Include one of those changes", "--position", "--bound", "--not-bound"),
            field="on",
        )
    member = find_member(session, office, name)
    entry = member.latest
    person = entry.fact
    if joined:
        person = replace(person, joined=session.day(entry.office, joined, "joined"))
    if email is not None:
        person = replace(person, email=email or None)
    day = session.day(entry.office, on, "on")
    if position:
        position = read_position(position)
    person = with_posting(person, day, position, bound)
    if person.joined < entry.fact.joined and overlaps_a_tenure(member, person, ignore=entry):
        raise UserError(
            f"Joining on {person.joined} would overlap with {member.label}'s earlier time on the "
            "staff list. Enter a later date.",
            field="joined",
        )
    return session.revise(entry, person)


@writes
def rename_person(
    session: Session, office: str | None, old: str, new: str, *, namesake: bool = False
) -> Entry[Person]:
    """Rename a person. Their drills keep the old name, and still count for them."""
    member = find_member(session, office, old)
    with in_field("name"):
        new = read_name(new)
    same_name = session.staff(member.latest.office).called(new)
    others = [other for other in same_name if other.uid != member.uid]
    if others and not namesake:
        raise UserError(
            f"There is already someone else named {new} on the staff list.",
            retry_with("If they really have the same name, confirm it", "--namesake"),
            field="namesake",
        )
    newly_shared = (new,) if others and name_key(new) not in member.keys else ()
    for entry in member.tenures:
        names = (*entry.fact.former_names, entry.fact.name)
        person = replace(
            entry.fact,
            name=new,
            former_names=tuple(name for name in names if name_key(name) != name_key(new)),
            shared_names=entry.fact.shared_names + newly_shared,
        )
        renamed = session.revise(entry, person)
    return renamed


class StaffLine(NamedTuple):
    """One row of the staff list."""

    #: A tenure, with the position and the need to drill as they were on the requested day.
    entry: Entry[Person]
    #: The excusals that have not ended. They are listed only with a person's latest tenure.
    excusals: list[Entry[Excusal]]


@reads
def list_staff(
    session: Session, selection: Selection, with_former: bool = False
) -> list[StaffLine]:
    lines = []
    for office in sorted(session.select(selection)):
        day = session.day(office, selection.as_of)
        for member in session.staff(office).members:
            excusals = [entry for entry in member.excusals if entry.fact.span.end >= day]
            for tenure in member.tenures:
                if with_former or tenure.fact.span.end >= day:
                    entry = tenure._replace(fact=tenure.fact.as_on(day))
                    lines.append(StaffLine(entry, excusals if tenure == member.latest else []))
    return lines


@reads
def as_of_today(session: Session, entry: Entry[Person]) -> Entry[Person]:
    """Return the entry with today's position, and with whether they must drill today."""
    return entry._replace(fact=entry.fact.as_on(session.today(entry.office)))


@reads
def gaps(
    session: Session, selection: Selection, element: str | None = None, person: str | None = None
) -> list[Gap]:
    """Return a row for each element that each person still needs in the current period."""
    offices = session.select(selection)
    reports = office_reports(session, offices, selection.as_of, Depth.PEOPLE)
    participations = [each for report in reports for each in report.participations.values()]
    if not participations:
        session.warn(
            "No one here is required to drill. Either the staff list is empty, or no rule applies "
            "to each person."
        )
    if any(participation.unknown for participation in participations):
        session.warn("Some of this period's drills are left out because their names were purged.")
    needed = [gap for report in reports for gap in report.gaps]
    assignments = [assignment for report in reports for assignment in report.open_assignments]
    _warn_about_extra_assignments(session, assignments, needed)
    if element:
        elements = session.rulebook.resolve_list([element])
        needed = [row for row in needed if row.element in elements]
    if person:
        uids = _uids_with_name(session, offices, person)
        needed = [row for row in needed if row.member.uid in uids]
    return sorted(needed, key=lambda row: (row.office, row.person.casefold()))


def _warn_about_extra_assignments(
    session: Session, assignments: Iterable[Progress], needed: Sequence[Gap]
) -> None:
    """Warn about each open assignment that is waiting for someone who is not in `needed`."""
    uids = {row.member.uid for row in needed}
    for assignment in assignments:
        waiting_for = {progress.person.person for progress in assignment.remaining}
        if assignment.has_opened and not waiting_for <= uids:
            session.warn(
                f"{assignment.entry.id} is waiting for people who don't need any drills under the "
                "rules today.",
                NextStep("See who they are", Task.SHOW_PLAN, record=assignment.entry),
            )


def _uids_with_name(session: Session, offices: Sequence[str], typed: str) -> set[str]:
    """Return the uids of everyone at these offices who has this name. Raise if no one has."""
    name = read_name(typed)
    uids = {member.uid for office in offices for member in session.staff(office).called(name)}
    # If no one matched, `find_member` raises the usual error, with a suggestion.
    return uids or {find_member(session, offices[0], typed).uid}


def find_member(session: Session, office: str | None, name: str) -> Member:
    office = session.office(office).id
    return session.staff(office).find(name, session.today(office))


def default_join_date(session: Session, office: str) -> date:
    """Return the date on which a person is assumed to have joined if none is given."""
    return max(session.profile(office).since, session.purged_before)


def add_newcomer(session: Session, staff: Staff, person: Person) -> Entry[Person]:
    """Add a person who has never been on the staff list. Warn if someone has a similar name."""
    if person.name in staff or person.shared_names:
        entry = session.add(staff.office, replace(person, shared_names=(person.name,)))
        session.warn(
            f"More than one person is named {person.name}. To refer to this one, enter "
            f'"{person.name} ({person.email or entry.id})".'
        )
        return entry
    if near := staff.near_miss(person.name):
        session.warn(
            f'"{person.name}" is similar to "{near}", but was added as a different person.'
        )
    return session.add(staff.office, person)


def add_returning_member(session: Session, member: Member, person: Person) -> Entry[Person]:
    """Add a new tenure for a person who left and has come back."""
    session.warn(
        f"{member.label} is assumed to be the same person who left on {member.latest.fact.left}, "
        "and keeps their earlier drills. If this is someone else, remove them, and then add them "
        "as a different person with the same name."
    )
    return session.add(member.latest.office, person)


def correct_join_date(tenure: Entry[Person], advice: str) -> NextStep:
    return NextStep(advice, Task.SET_JOINED, office=tenure.office, record=tenure, person=tenure.id)


def new_tenure(member: Member, day: date) -> Person:
    """Return a tenure that starts on `day`, with the names and details that they had before."""
    return replace(
        member.latest.fact.as_on(day), joined=day, left=None, first=member.uid, postings=()
    )


def overlaps_a_tenure(member: Member, person: Person, ignore: Entry[Person] | None = None) -> bool:
    others = (tenure.fact for tenure in member.tenures if tenure != ignore)
    return any(not tenure.span.overlap(person.span).is_empty for tenure in others)
