"""Reminders for cron: a digest for each office and region, and a message for each person."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial
from typing import NamedTuple

from drilltrack.core.errors import Caution, Refusal, by_command, by_option
from drilltrack.core.facts import Plan
from drilltrack.core.people.progress import Progress
from drilltrack.core.periods import Span, add_months
from drilltrack.core.planning.digests import (
    Digest,
    Naming,
    Notice,
    digest,
    notices_for,
    plan_notice,
)
from drilltrack.core.planning.staff_reminders import message, nudges_for
from drilltrack.database.outbox import Outbox
from drilltrack.service.admin.mail import addresses_in, only_sender, server_in_use
from drilltrack.service.compliance.offices import region_email
from drilltrack.service.compliance.status import Depth, office_reports
from drilltrack.service.drills.actions import list_actions
from drilltrack.service.people.links import Holder, address_of, link_of, server_address
from drilltrack.service.planning.plans import progress_of_all
from drilltrack.service.session import Caller, Selection, Session, opened, reads, writes
from drilltrack.writers.mail import MailServer, ServerUnusable

_TERMINAL = "printed"
_NOBODY = "unaddressed"


class Audience(NamedTuple):
    scope: str
    name: str
    addresses: list[str]
    notices: list[Notice]
    today: date


class _Addressee(NamedTuple):
    holder: Holder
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
            if notices := [notice for notice in audience.notices if not notice.follows]:
                show(digest(audience.name, notices, 0))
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
        raise Refusal(
            "Nobody has an address.",
            by_command("Set one", "office set", "OFFICE", "--email", "ADDRESS"),
        )

    def unaddressed(message: Digest) -> None:
        caller.warn(Caution(f"Not sent, for want of an e-mail address: {message.title}."))

    jobs: list[tuple[str, Callable[[], bool]]] = []
    for audience in audiences:
        if not audience.addresses:
            _tell(caller, audience, _NOBODY, unaddressed)
        for to in audience.addresses:
            job = partial(_tell, caller, audience, to, partial(server.send, recipient=to))
            jobs.append((f"{audience.name} ({to})", job))
    warned: set[Caution] = set()
    for person in people:
        job = partial(_chase, caller._replace(warn=warned.add), person, server, with_links)
        jobs.append((f"{person.holder.member.name} ({person.address})", job))
    try:
        return run_deliveries(caller, jobs)
    finally:
        for caution in warned:
            caller.warn(caution)


def server_for(caller: Caller, selection: Selection) -> MailServer:
    if selection.as_of:
        raise Refusal(
            "Reminders are sent only for today.", by_option("Leave one out", "--as-of", "--send")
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
            except ServerUnusable as refusal:
                raise Refusal(f"{refusal} {again}") from None
            except Refusal as refusal:
                failures.append(str(refusal))
    if failures:
        raise Refusal("\n".join([*failures, again]))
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
    notices = [notice for notice in audience.notices if notice.is_for(told)]
    due = [notice for notice in notices if notice.is_due(told, audience.today)]
    if not due:
        return False
    if any(notice.key in told for notice in due):
        # All that repeats goes together, so that it makes one digest a week and not several.
        due = [notice for notice in notices if notice.repeats or notice in due]
    deliver(digest(audience.name, due, len(notices) - len(due)))
    _mark(caller, f"{audience.scope} {reader}", due, audience.today)
    return True


def _chase(caller: Caller, person: _Addressee, server: MailServer, with_links: bool) -> bool:
    holder, today = person.holder, person.today
    reader = f"{holder.office} {holder.member.uid}"
    nudges = nudges_for(holder.member, person.assignments, _told(caller, reader), today)
    if nudges:
        with opened(caller, "write") as session:
            address = None
            if with_links:
                address = address_of(server_address(session, None), link_of(session, holder))
            mail = message(holder.member, nudges, address, session.rulebook)
        server.send(mail, person.address)
        _mark(caller, reader, [nudge.notice for nudge in nudges], today)
    return bool(nudges)


@reads
def _told(session: Session, reader: str) -> dict[str, date]:
    return Outbox(session.db).told(reader)


@writes
def _mark(session: Session, reader: str, notices: Sequence[Notice], today: date) -> None:
    Outbox(session.db).mark_told(reader, (notice.key for notice in notices), today)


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
                *notices_for(report, actions, naming),
                *_plan_notices(session, report.office.id, selection, naming),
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
                _Addressee(Holder(office, member), member.email or "", assignments, today)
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


def _plan_notices(
    session: Session, office: str, selection: Selection, naming: Naming
) -> Iterator[Notice]:
    for each in _current(session, office, selection.as_of):
        if notice := plan_notice(each, len(session.journal.revisions(each.entry.key)), naming):
            yield notice


def _regions(session: Session, offices: list[Audience], named: bool) -> Iterator[Audience]:
    for region in () if named else session.directory.regions.values():
        members = [
            each for each in offices if session.directory.offices[each.scope].region == region.id
        ]
        addresses = addresses_in(region_email(session, region.id))
        # A region of one office would only hear the same again, unless it has its own readers.
        if len(members) > 1 or (members and addresses):
            # Who is outstanding is for their own manager to chase.
            notices = [each._replace(names=()) for member in members for each in member.notices]
            today = min(member.today for member in members)
            yield Audience(region.id, region.name, addresses, notices, today)
