"""Reminders: a digest for each office and region, and an email for each person.

The database records what each reader was sent, so it is safe to run these often, as from cron.
"""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial
from typing import NamedTuple

from drilltrack.core.errors import Notice, UserError
from drilltrack.core.facts import Plan
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.people.progress import Progress
from drilltrack.core.periods import Span, add_months
from drilltrack.core.planning.digests import (
    Digest,
    ReminderItem,
    digest,
    disagreement_item,
    plan_item,
    reminder_items,
)
from drilltrack.core.planning.staff_reminders import staff_email, staff_reminders_for
from drilltrack.database.outbox import Outbox
from drilltrack.service.admin.mail import addresses_in, reminder_lock, server_in_use
from drilltrack.service.compliance.offices import region_email
from drilltrack.service.compliance.status import Depth, office_reports
from drilltrack.service.drills.actions import list_actions
from drilltrack.service.drills.disagreements import recent_disagreements
from drilltrack.service.people.links import LinkOwner, address_of, link_of, server_address
from drilltrack.service.planning.plans import progress_of_all
from drilltrack.service.session import Caller, Selection, Session, opened, reads, writes
from drilltrack.writers.mail import MailServer, ServerUnusable

# These stand in for an email address in the saved record of what was sent. Do not change them.
_TERMINAL = "printed"
_NOBODY = "unaddressed"
# An open plan drops out of the reminders this long after its last day.
_REMIND_FOR_MONTHS = 12


class Audience(NamedTuple):
    """An office or a region, with everything that its digest could list."""

    #: The id of the office or region.
    scope: str
    name: str
    addresses: list[str]
    items: list[ReminderItem]
    today: date


class _Addressee(NamedTuple):
    """A staff member who has an email address, with their office's drills."""

    link_owner: LinkOwner
    address: str
    drills: list[Progress]
    today: date


def print_reminders(
    caller: Caller, selection: Selection, everything: bool, show: Callable[[Digest], None]
) -> int:
    """Show each digest that has something to say, and return how many there were.

    Printing an item does not count as sending it, so it still goes out by email.
    """
    shown = 0
    for audience in _audiences(caller, selection):
        if everything or selection.as_of:
            if items := [item for item in audience.items if not item.follows]:
                show(digest(audience.name, items, already_sent=0))
                shown += 1
        elif _deliver_digest(caller, audience, _TERMINAL, show, other_readers=audience.addresses):
            shown += 1
    return shown


def send_reminders(
    caller: Caller, selection: Selection, base: str | None = None, *, with_links: bool = True
) -> list[str]:
    """Email the reminders that are due, and return who got one.

    An item is marked as sent only after the mail server has accepted it.
    """
    server = server_for(caller, selection)
    if base:
        server_address(caller, base)
    audiences = _audiences(caller, selection)
    people = _staff_with_email(caller, selection)
    if not (people or any(audience.addresses for audience in audiences)):
        raise UserError(
            "There is no email address to send reminders to.",
            NextStep("Set the office's email address", Task.SET_EMAIL),
        )

    def warn_not_sent(message: Digest) -> None:
        caller.warn(Notice(f"Not sent, because there is no email address: {message.title}."))

    jobs: list[tuple[str, Callable[[], bool]]] = []
    for audience in audiences:
        if not audience.addresses:
            _deliver_digest(caller, audience, _NOBODY, warn_not_sent)
        for to in audience.addresses:
            job = partial(_deliver_digest, caller, audience, to, partial(server.send, recipient=to))
            jobs.append((f"{audience.name} ({to})", job))
    # Collect the warnings, so that one that applies to everyone is shown only once.
    warnings: set[Notice] = set()
    for person in people:
        job = partial(_remind_staff, caller._replace(warn=warnings.add), person, server, with_links)
        jobs.append((f"{person.link_owner.member.name} ({person.address})", job))
    try:
        return run_deliveries(caller, jobs)
    finally:
        for notice in warnings:
            caller.warn(notice)


def server_for(caller: Caller, selection: Selection) -> MailServer:
    """Return the mail server, or raise if the selection is for a day other than today."""
    if selection.as_of:
        raise UserError(
            "Reminders can be sent only for today.",
            retry_with("Use only one of these", "--as-of", "--send"),
        )
    return server_in_use(caller)


def run_deliveries(caller: Caller, jobs: Sequence[tuple[str, Callable[[], bool]]]) -> list[str]:
    """Run each reader's job, and return the readers whose job sent something.

    Only one process sends at a time, so each job must look up for itself what is still unsent. One
    rejected address does not hold up the others.
    """
    retry_note = "Anything that was not sent will be tried again on the next run."
    sent, failures = [], []
    with reminder_lock(caller):
        for reader, job in jobs:
            try:
                if job():
                    sent.append(reader)
            except ServerUnusable as error:
                raise UserError(f"{error} {retry_note}") from None
            except UserError as error:
                failures.append(str(error))
    if failures:
        raise UserError("\n".join([*failures, retry_note]))
    return sent


def _deliver_digest(
    caller: Caller,
    audience: Audience,
    reader: str,
    deliver: Callable[[Digest], None],
    other_readers: Sequence[str] = (),
) -> bool:
    """Deliver the items that are due to `reader`, and return whether there were any.

    An item that went to one of `other_readers` counts as sent. No transaction is open during
    delivery, so a slow mail server does not lock the database.
    """
    last_sent: dict[str, date] = {}
    for each in (reader, *other_readers):
        for key, day in _last_sent(caller, f"{audience.scope} {each}").items():
            last_sent[key] = max(day, last_sent.get(key, day))
    items = [item for item in audience.items if item.concerns_reader(last_sent)]
    due = [item for item in items if item.is_due(last_sent, audience.today)]
    if not due:
        return False
    if any(item.key in last_sent for item in due):
        # Send all repeating items together, so that they make one digest a week and not several.
        due = [item for item in items if item.repeats or item in due]
    deliver(digest(audience.name, due, len(items) - len(due)))
    _mark_sent(caller, f"{audience.scope} {reader}", due, audience.today)
    return True


def _remind_staff(caller: Caller, person: _Addressee, server: MailServer, with_links: bool) -> bool:
    """Email one person if a reminder is due, and return whether one was."""
    link_owner, today = person.link_owner, person.today
    reader = f"{link_owner.office} {link_owner.member.uid}"
    reminders = staff_reminders_for(
        link_owner.member, person.drills, _last_sent(caller, reader), today
    )
    if reminders:
        with opened(caller, "write") as session:
            link = None
            if with_links:
                link = address_of(server_address(session, None), link_of(session, link_owner))
            email = staff_email(link_owner.member, reminders, link, session.rulebook)
        server.send(email, person.address)
        _mark_sent(caller, reader, [reminder.item for reminder in reminders], today)
    return bool(reminders)


@reads
def _last_sent(session: Session, reader: str) -> dict[str, date]:
    return Outbox(session.db).sent_to(reader)


@writes
def _mark_sent(session: Session, reader: str, items: Sequence[ReminderItem], today: date) -> None:
    Outbox(session.db).mark_sent(reader, (item.key for item in items), today)


@reads
def _audiences(session: Session, selection: Selection) -> list[Audience]:
    """Return each selected office and its region."""
    reports = office_reports(session, session.select(selection), selection.as_of, Depth.PEOPLE)
    actions = list_actions(session, selection, "open")
    offices = [
        Audience(
            report.office.id,
            report.office.label,
            addresses_in(report.profile.settings.get("email")),
            [
                *reminder_items(report, actions, session.rulebook),
                *_plan_items(session, report.office.id, selection),
                *map(
                    disagreement_item, recent_disagreements(session, report.office.id, report.as_of)
                ),
            ],
            report.as_of,
        )
        for report in reports
    ]
    if selection.offices:
        # Someone who asks for particular offices does not want their regions' digests.
        return offices
    return [*offices, *_region_audiences(session, offices)]


@reads
def _staff_with_email(session: Session, selection: Selection) -> list[_Addressee]:
    people = []
    for office in session.select(selection):
        today = session.today(office)
        if members := [member for member in session.staff(office).on(today) if member.email]:
            drills = _plans_to_announce(session, office, None, with_held=True)
            people += [
                _Addressee(LinkOwner(office, member), member.email or "", drills, today)
                for member in members
            ]
    return people


def _plans_to_announce(
    session: Session, office: str, as_of: str | None, *, with_held: bool = False
) -> list[Progress]:
    """Return the open and canceled drills from the past year on.

    A canceled one-day drill is included until its date has passed. `with_held` adds the one-day
    drills that were held, which someone may have to make up.
    """
    today = session.day(office, as_of)
    plans = session.journal.entries(
        Plan, [office], only_live=False, within=Span(add_months(today, -_REMIND_FOR_MONTHS))
    )
    current = [
        entry
        for entry in plans
        if entry.fact.live
        or (with_held and entry.fact.drill)
        or (entry.fact.state == "cancelled" and (entry.fact.until or entry.fact.date >= today))
    ]
    return progress_of_all(session, office, current, as_of)


def _plan_items(session: Session, office: str, selection: Selection) -> Iterator[ReminderItem]:
    for each in _plans_to_announce(session, office, selection.as_of):
        revisions = len(session.journal.revisions(each.entry.key))
        if item := plan_item(each, revisions, session.rulebook):
            yield item


def _region_audiences(session: Session, offices: list[Audience]) -> Iterator[Audience]:
    for region in session.directory.regions.values():
        members = [
            each for each in offices if session.directory.offices[each.scope].region == region.id
        ]
        addresses = addresses_in(region_email(session, region.id))
        # A region with one office would only repeat that digest, unless it has its own address.
        if len(members) > 1 or (members and addresses):
            # The region gets no names. Following up with people is their own manager's job.
            items = [
                item._replace(names=(), lead=None) for member in members for item in member.items
            ]
            today = min(member.today for member in members)
            yield Audience(region.id, region.name, addresses, items, today)
