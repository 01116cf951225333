"""Reminders for cron: a digest for each office and region, and a message for each person."""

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
    Naming,
    ReminderItem,
    digest,
    plan_item,
    reminder_items,
)
from drilltrack.core.planning.staff_reminders import message, staff_reminders_for
from drilltrack.database.outbox import Outbox
from drilltrack.service.admin.mail import addresses_in, only_sender, server_in_use
from drilltrack.service.compliance.offices import region_email
from drilltrack.service.compliance.status import Depth, office_reports
from drilltrack.service.drills.actions import list_actions
from drilltrack.service.people.links import LinkOwner, address_of, link_of, server_address
from drilltrack.service.planning.plans import progress_of_all
from drilltrack.service.session import Caller, Selection, Session, opened, reads, writes
from drilltrack.writers.mail import MailServer, ServerUnusable

_TERMINAL = "printed"
_NOBODY = "unaddressed"


class Audience(NamedTuple):
    scope: str
    name: str
    addresses: list[str]
    items: list[ReminderItem]
    today: date


class _Addressee(NamedTuple):
    link_owner: LinkOwner
    address: str
    assignments: list[Progress]
    today: date


def print_reminders(
    caller: Caller, selection: Selection, everything: bool, show: Callable[[Digest], None]
) -> int:
    """Printing does not use a notice up: `--send` still mails it."""
    shown = 0
    for audience in _audiences(caller, selection, by_name=False):
        if everything or selection.as_of:
            if items := [item for item in audience.items if not item.follows]:
                show(digest(audience.name, items, 0))
                shown += 1
        else:
            shown += _tell(caller, audience, _TERMINAL, show, also_told=audience.addresses)
    return shown


def send_reminders(
    caller: Caller, selection: Selection, base: str | None = None, *, with_links: bool = True
) -> list[str]:
    """Who was sent a message. A notice is marked only once the server has accepted it."""
    server = server_for(caller, selection)
    if base:
        server_address(caller, base)
    audiences = _audiences(caller, selection, by_name=True)
    people = _addressed_people(caller, selection)
    if not (people or any(audience.addresses for audience in audiences)):
        raise UserError(
            "Nobody has an address.",
            NextStep("Set one", Task.SET_EMAIL),
        )

    def unaddressed(message: Digest) -> None:
        caller.warn(Notice(f"Not sent, for want of an e-mail address: {message.title}."))

    jobs: list[tuple[str, Callable[[], bool]]] = []
    for audience in audiences:
        if not audience.addresses:
            _tell(caller, audience, _NOBODY, unaddressed)
        for to in audience.addresses:
            job = partial(_tell, caller, audience, to, partial(server.send, recipient=to))
            jobs.append((f"{audience.name} ({to})", job))
    warned: set[Notice] = set()
    for person in people:
        job = partial(_remind_staff, caller._replace(warn=warned.add), person, server, with_links)
        jobs.append((f"{person.link_owner.member.name} ({person.address})", job))
    try:
        return run_deliveries(caller, jobs)
    finally:
        for notice in warned:
            caller.warn(notice)


def server_for(caller: Caller, selection: Selection) -> MailServer:
    if selection.as_of:
        raise UserError(
            "Reminders are sent only for today.", retry_with("Leave one out", "--as-of", "--send")
        )
    return server_in_use(caller)


def run_deliveries(caller: Caller, jobs: Sequence[tuple[str, Callable[[], bool]]]) -> list[str]:
    """Each job looks up what is still to send. One refused address holds up nobody else."""
    again = "What was not sent will be tried again next run."
    sent, failures = [], []
    with only_sender(caller):
        for reader, job in jobs:
            try:
                if job():
                    sent.append(reader)
            except ServerUnusable as error:
                raise UserError(f"{error} {again}") from None
            except UserError as error:
                failures.append(str(error))
    if failures:
        raise UserError("\n".join([*failures, again]))
    return sent


def _tell(
    caller: Caller,
    audience: Audience,
    reader: str,
    deliver: Callable[[Digest], None],
    also_told: Sequence[str] = (),
) -> bool:
    """Deliver what is due to `reader`. The store is not held while a mail server answers."""
    told: dict[str, date] = {}
    for each in (reader, *also_told):
        for key, day in _told(caller, f"{audience.scope} {each}").items():
            told[key] = max(day, told.get(key, day))
    items = [item for item in audience.items if item.is_for(told)]
    due = [item for item in items if item.is_due(told, audience.today)]
    if not due:
        return False
    if any(item.key in told for item in due):
        # All that repeats goes together, so that it makes one digest a week and not several.
        due = [item for item in items if item.repeats or item in due]
    deliver(digest(audience.name, due, len(items) - len(due)))
    _mark(caller, f"{audience.scope} {reader}", due, audience.today)
    return True


def _remind_staff(caller: Caller, person: _Addressee, server: MailServer, with_links: bool) -> bool:
    link_owner, today = person.link_owner, person.today
    reader = f"{link_owner.office} {link_owner.member.uid}"
    reminders = staff_reminders_for(
        link_owner.member, person.assignments, _told(caller, reader), today
    )
    if reminders:
        with opened(caller, "write") as session:
            address = None
            if with_links:
                address = address_of(server_address(session, None), link_of(session, link_owner))
            mail = message(link_owner.member, reminders, address, session.rulebook)
        server.send(mail, person.address)
        _mark(caller, reader, [reminder.item for reminder in reminders], today)
    return bool(reminders)


@reads
def _told(session: Session, reader: str) -> dict[str, date]:
    return Outbox(session.db).told(reader)


@writes
def _mark(session: Session, reader: str, items: Sequence[ReminderItem], today: date) -> None:
    Outbox(session.db).mark_told(reader, (item.key for item in items), today)


@reads
def _audiences(session: Session, selection: Selection, *, by_name: bool) -> list[Audience]:
    reports = office_reports(session, session.select(selection), selection.as_of, Depth.PEOPLE)
    actions = list_actions(session, selection, "open")
    naming: Naming = session.rulebook.names_of if by_name else ", ".join
    offices = [
        Audience(
            report.office.id,
            report.office.label,
            addresses_in(report.profile.settings.get("email")),
            [
                *reminder_items(report, actions, naming),
                *_plan_items(session, report.office.id, selection, naming),
            ],
            report.as_of,
        )
        for report in reports
    ]
    return [*offices, *_regions(session, offices, named=bool(selection.offices))]


@reads
def _addressed_people(session: Session, selection: Selection) -> list[_Addressee]:
    people = []
    for office in session.select(selection):
        today = session.today(office)
        if members := [member for member in session.staff(office).on(today) if member.email]:
            assignments = [each for each in _current(session, office, None) if each.plan.until]
            people += [
                _Addressee(LinkOwner(office, member), member.email or "", assignments, today)
                for member in members
            ]
    return people


def _current(session: Session, office: str, as_of: str | None) -> list[Progress]:
    """The open plans of the past year and later, and those cancelled that have yet to pass."""
    today = session.day(office, as_of)
    plans = session.journal.entries(
        Plan, [office], only_live=False, within=Span(add_months(today, -12))
    )
    told = [
        entry
        for entry in plans
        if entry.fact.live
        or (entry.fact.state == "cancelled" and (entry.fact.until or entry.fact.date >= today))
    ]
    return progress_of_all(session, office, told, as_of)


def _plan_items(
    session: Session, office: str, selection: Selection, naming: Naming
) -> Iterator[ReminderItem]:
    for each in _current(session, office, selection.as_of):
        if item := plan_item(each, len(session.journal.revisions(each.entry.key)), naming):
            yield item


def _regions(session: Session, offices: list[Audience], named: bool) -> Iterator[Audience]:
    for region in () if named else session.directory.regions.values():
        members = [
            each for each in offices if session.directory.offices[each.scope].region == region.id
        ]
        addresses = addresses_in(region_email(session, region.id))
        # A region of one office would only hear the same again, unless it has its own readers.
        if len(members) > 1 or (members and addresses):
            # Who is outstanding is for their own manager to chase.
            items = [each._replace(names=()) for member in members for each in member.items]
            today = min(member.today for member in members)
            yield Audience(region.id, region.name, addresses, items, today)
