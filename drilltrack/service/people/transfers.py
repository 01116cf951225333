"""Transfers, which end a person's tenure at one office and start one at another on the same day.

Nothing links the two staff records, because each office's records must stand alone in a bundle.
"""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.credit import last_among
from drilltrack.core.compliance.requirements import Requirement, requirements_of
from drilltrack.core.errors import NotFound, UserError, in_field
from drilltrack.core.facts import Entry, Excusal, Person
from drilltrack.core.names import name_key, read_name
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.people.staff import Member, Staff
from drilltrack.core.periods import MONTHS, Span, add_months
from drilltrack.database.accounts import Accounts
from drilltrack.service.drills.completions import drills_of
from drilltrack.service.people import duties
from drilltrack.service.people.staff import (
    add_newcomer,
    add_returning_member,
    correct_join_date,
    end_tenure,
    find_member,
    overlaps_a_tenure,
)
from drilltrack.service.session import Session, reads, writes

_CONFIRM_NAMESAKE = retry_with("If they are two different people, confirm it", "--namesake")


class Completion(NamedTuple):
    """An element that someone did at their old office, and would otherwise need at the new one."""

    element: str
    day: date
    #: The last day on which it would have counted, had they done it at the new office.
    until: date


class Transfer(NamedTuple):
    #: The person on their old office's staff list, as they were before the transfer.
    member: Member
    to: str
    #: Their first day at the new office, which is also their first day off the old staff list.
    day: date
    completed: list[Completion]

    @property
    def office(self) -> str:
        return self.member.latest.office

    def next_step(self, advice: str, task: Task) -> NextStep:
        tenure, name = self.member.latest, self.member.label
        return NextStep(
            advice, task, office=self.office, record=tenure, person=name, day=self.day, to=self.to
        )

    @property
    def offer(self) -> NextStep:
        """Return the next step that excuses them from what they completed."""
        advice = f"Excuse them from that at {self.to} for the rest of the period"
        return self.next_step(advice, Task.EXCUSE_TRANSFERRED)


class Transferred(NamedTuple):
    transfer: Transfer
    #: Their tenure at the new office.
    tenure: Entry[Person]
    excusals: list[Entry[Excusal]]


@reads
def plan_transfer(
    session: Session, office: str | None, name: str, to: str, on: str | None
) -> Transfer:
    """Return what a transfer involves, without making it. Raise if they can't leave that day."""
    with in_field("to"):
        destination = session.directory.office(to, session.tracked)
    member = find_member(session, office or _office_of(session, name, destination.id), name)
    tenure = member.latest
    day = session.day(tenure.office, on, "on")
    transfer = Transfer(member, destination.id, day, [])
    if destination.id == tenure.office:
        raise UserError(
            f"{member.label} would leave and join the same office, {tenure.office}. Choose the "
            "office that they are moving to.",
            field="to",
        )
    if destination.id not in session.tracked:
        raise NotFound(
            f"{destination.label} is not in this database. If it keeps its own, remove "
            f"{member.label} here, and ask its manager to add them there.",
            transfer.next_step("Remove them", Task.REMOVE_PERSON),
        )
    if day < tenure.fact.joined:
        raise UserError(
            f"{member.label} joined {tenure.office} on {tenure.fact.joined}, so they can't leave "
            f"it on {day}. Check the date.",
            field="on",
        )
    if tenure.fact.left and tenure.fact.left < day:
        raise UserError(
            f"{member.label} is off {tenure.office}'s staff list as of {tenure.fact.left}, so they "
            f"can't leave it on {day}. Use that date, or add them to {destination.id}'s list.",
            field="on",
        )
    return transfer._replace(completed=_completions(session, member, destination.id, day))


@writes
def transfer_person(
    session: Session,
    office: str | None,
    name: str,
    to: str,
    on: str | None,
    *,
    excuse: bool = False,
    namesake: bool = False,
) -> Transferred:
    """Move a person to another office. With `excuse`, excuse them from what they completed.

    Whatever is already recorded for that day is kept. So this also finishes a transfer that
    someone began by adding or removing the person, and adds the excusals to a finished one.
    """
    transfer = plan_transfer(session, office, name, to, on)
    staff = session.staff(transfer.to)
    matches = _possible_matches(staff, transfer.member)
    has_left = transfer.member.latest.fact.left == transfer.day
    arrived = [each.latest for each in matches if each.latest.fact.span == Span(transfer.day)]
    if arrived and has_left and not excuse:
        raise UserError(
            f"{transfer.member.label}'s transfer to {transfer.to} on {transfer.day} is already "
            "recorded.",
            *([transfer.offer] if transfer.completed else []),
        )
    if arrived and (has_left or not namesake):
        tenure = arrived[-1]
    elif namesake:
        tenure = add_newcomer(session, staff, new_details(transfer))
    elif matches:
        tenure = _add_again(session, transfer, matches)
    else:
        _refuse_namesake(staff, transfer)
        tenure = add_newcomer(session, staff, new_details(transfer))
    leave_old_office(session, transfer)
    excusals = _excuse(session, transfer, tenure) if excuse else []
    return Transferred(transfer, tenure, excusals)


def new_details(transfer: Transfer) -> Person:
    """Return the details with which the person starts at the new office."""
    old = transfer.member.latest.fact.as_on(transfer.day)
    return Person(old.name, transfer.day, bound=old.bound, email=old.email, position=old.position)


def leave_old_office(session: Session, transfer: Transfer) -> None:
    """End the person's tenure, and warn about what the transfer overrides or leaves behind."""
    member, office = transfer.member, transfer.office
    left = member.latest.fact.left
    if left == transfer.day:
        return
    if left:
        session.warn(
            f"{member.label} was to leave {office} on {left}. That date no longer applies."
        )
    end_tenure(session, member, transfer.day)
    # An account is not moved, because who may see the new office is for that office to decide.
    staff = session.staff(office)
    for user in Accounts(session.db).users():
        owner = staff.with_uid(user.person)
        if owner and owner.uid == member.uid:
            session.warn(
                f'The account "{user.name}" still opens {office}\'s pages, and not those of '
                f"{transfer.to}.",
                NextStep(
                    f"When they leave, remove it and invite them at {transfer.to}",
                    Task.LIST_USERS,
                    office=office,
                ),
            )


def _office_of(session: Session, typed: str, destination: str) -> str | None:
    """Return the office that the person is leaving, or None for the caller's usual one."""
    if session.caller.default_office or len(session.tracked) == 1:
        return None
    name = read_name(typed)
    listed = {office: session.staff(office).called(name) for office in session.tracked}
    anywhere = [office for office, members in listed.items() if members]
    elsewhere = [office for office in anywhere if office != destination]
    current = [
        office
        for office in elsewhere
        if any(member.latest.fact.span.end >= session.today(office) for member in listed[office])
    ]
    offices = current or elsewhere or anywhere
    if not offices:
        raise NotFound(
            f'"{name}" is not on any office\'s staff list.',
            NextStep("See the staff lists", Task.LIST_STAFF),
        )
    if len(offices) > 1:
        raise UserError(
            f'"{name}" is on the staff lists of {" and ".join(offices)}.',
            retry_with("Choose the office that they are leaving", "--office"),
        )
    return offices[0]


def _possible_matches(staff: Staff, member: Member) -> list[Member]:
    """Return the current and former staff of another office who could be this person.

    As with a rehire, the same name is the same person unless the email addresses differ.
    """
    email = member.email
    # They may have changed their name while they were away, so look for any that they have had.
    same_name = [other for other in staff.members if other.keys & member.keys]
    same_email = [other for other in staff.members if email and other.has_handle(email)]
    if len(same_email) > 1:
        same_email = [other for other in same_email if other in same_name]
    return same_email or [other for other in same_name if not (email and other.email)]


def _refuse_namesake(staff: Staff, transfer: Transfer) -> None:
    name = transfer.member.name
    if any(other.latest.fact.span.end >= transfer.day for other in staff.called(name)):
        raise UserError(
            f"{transfer.to} already has someone named {name}, with a different email address.",
            _CONFIRM_NAMESAKE,
            field="namesake",
        )


def _add_again(session: Session, transfer: Transfer, matches: list[Member]) -> Entry[Person]:
    """Add a new tenure for someone who has been at the new office before."""
    if len(matches) > 1:
        raise UserError(
            f"More than one person at {transfer.to} could be {transfer.member.name}. Give their "
            "own record the same email address at both offices.",
            retry_with("Or confirm that they are none of those people", "--namesake"),
            field="namesake",
        )
    [known] = matches
    earlier, person = known.latest.fact, new_details(transfer)
    names = (*earlier.former_names, earlier.name)
    person = replace(
        person,
        first=known.uid,
        email=person.email or earlier.email,
        former_names=tuple(name for name in names if name_key(name) != name_key(person.name)),
        shared_names=earlier.shared_names,
    )
    if overlaps_a_tenure(known, person):
        raise UserError(
            f"{known.label} is already on {transfer.to}'s staff list, from {earlier.joined}.",
            correct_join_date(
                known.latest, "If that is the same person, first correct the day that they joined"
            ),
            _CONFIRM_NAMESAKE,
            field="namesake",
        )
    return add_returning_member(session, known, person)


def _completions(session: Session, member: Member, to: str, day: date) -> list[Completion]:
    """Return what the person has done that would still count on `day`, by the rules of `to`."""
    staff = session.staff(member.latest.office)
    longest_period = Span(add_months(day, -max(MONTHS.values())), day)
    drills = [entry.fact for entry in drills_of(session, staff, member, longest_period)]
    completions = []
    for requirement in requirements_of(session.profile(to), session.rulebook):
        if requirement.span.contains(day) and requirement.applies_to_everyone(day):
            last = last_among(drills, session.rulebook.element(requirement.element))(day)
            if last and (until := _counts_until(requirement, last)) >= day:
                completions.append(Completion(requirement.element, last, until))
    return completions


def _counts_until(requirement: Requirement, completed: date) -> date:
    if requirement.is_rolling:
        end = requirement.expiry(completed)
    else:
        end = requirement.period_of(completed).end
    # A rule that takes over later, such as a more frequent one, is not waived.
    return min(end, requirement.span.end)


def _excuse(session: Session, transfer: Transfer, tenure: Entry[Person]) -> list[Entry[Excusal]]:
    """Add one excusal for each group of elements that have the same dates."""
    groups: dict[tuple[date, date], list[str]] = {}
    for element, completed, until in transfer.completed:
        groups.setdefault((completed, until), []).append(element)
    excusals = []
    for (completed, until), elements in sorted(groups.items()):
        reason = (
            f"Completed at {transfer.office} on {completed:%b} {completed.day}, {completed.year}"
        )
        _, entry = duties.excuse(
            session, transfer.to, tenure.id, elements, reason, str(transfer.day), str(until)
        )
        excusals.append(entry)
    return excusals
