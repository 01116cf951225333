"""Digests for cron: each notice goes to each reader once."""

import os
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from drilltrack.core.errors import Refusal
from drilltrack.core.facts import Plan
from drilltrack.core.notices import PLAN_NOTICE, Digest, Notice, digest, notices_for, plan_notice
from drilltrack.core.periods import Span
from drilltrack.core.reports import OfficeReport
from drilltrack.service.actions import list_actions
from drilltrack.service.session import Caller, Selection, Session, opened, reads
from drilltrack.service.status import Depth, office_reports
from drilltrack.store.outbox import Outbox
from drilltrack.writers.mail import ServerUnusable, mail_server

_TERMINAL = "printed"
_NOBODY = "unaddressed"


class Audience(NamedTuple):
    scope: str
    name: str
    addresses: list[str]
    notices: list[Notice]


def print_reminders(
    caller: Caller, selection: Selection, everything: bool, show: Callable[[Digest], None]
) -> int:
    """Printing does not use a notice up: `--send` still mails it."""
    shown = 0
    for audience in _audiences(caller, selection):
        if everything or selection.as_of:
            if audience.notices:
                show(digest(audience.name, audience.notices, 0))
                shown += 1
        else:
            shown += _tell(caller, audience, _TERMINAL, show, also_told=audience.addresses)
    return shown


def send_reminders(caller: Caller, selection: Selection) -> list[str]:
    """Who was sent a digest. A notice is marked only once the server has accepted it."""
    if selection.as_of:
        raise Refusal("Reminders are sent only for today. Leave out --as-of, or leave out --send.")
    server = mail_server(os.environ)
    audiences = _audiences(caller, selection)
    if not any(audience.addresses for audience in audiences):
        raise Refusal(
            "Nobody has an address. Set one: `drilltrack office set OFFICE --email ADDRESS`."
        )
    sent, failures = [], []

    def mail(to: str) -> Callable[[Digest], None]:
        return lambda message: server.send(message, to)

    def unaddressed(message: Digest) -> None:
        caller.warn(f"Not sent, for want of an e-mail address: {message.title}.")

    for audience in audiences:
        if not audience.addresses:
            _tell(caller, audience, _NOBODY, unaddressed)
        for address in audience.addresses:
            try:
                if _tell(caller, audience, address, mail(address)):
                    sent.append(f"{audience.name} ({address})")
            except ServerUnusable as refusal:
                raise Refusal(
                    f"{refusal} What was not sent will be tried again next run."
                ) from None
            except Refusal as refusal:
                failures.append(str(refusal))
    if failures:
        raise Refusal("\n".join([*failures, "What was not sent will be tried again next run."]))
    return sent


def _tell(
    caller: Caller,
    audience: Audience,
    reader: str,
    deliver: Callable[[Digest], None],
    also_told: Sequence[str] = (),
) -> bool:
    """Deliver what is new to `reader`. The store is not held while a mail server answers."""
    with opened(caller, "read") as session:
        outbox = Outbox(session.db)
        told = {
            key for each in (reader, *also_told) for key in outbox.told(f"{audience.scope} {each}")
        }
    new = [notice for notice in audience.notices if notice.key not in told]
    if new:
        deliver(digest(audience.name, new, len(audience.notices) - len(new)))
        with opened(caller, "write") as session:
            Outbox(session.db).mark_told(f"{audience.scope} {reader}", (n.key for n in new))
    return bool(new)


@reads
def _audiences(session: Session, selection: Selection) -> list[Audience]:
    reports = office_reports(session, session.select(selection), selection.as_of, Depth.STATUS)
    actions = list_actions(session, selection, "open")
    offices = [
        Audience(
            report.office.id,
            report.office.label,
            _addresses(report.profile.settings.get("email")),
            [*notices_for(report, actions), *_plan_notices(session, report)],
        )
        for report in reports
    ]
    return [*offices, *_regions(session, offices, named=bool(selection.offices))]


def _plan_notices(session: Session, report: OfficeReport) -> Iterator[Notice]:
    journal, today = session.journal, report.as_of
    passed = [entry for entry in report.plans if entry.fact.date < today]
    soon = Span(today, today + PLAN_NOTICE)
    for entry in passed + journal.entries(Plan, [report.office.id], only_live=False, within=soon):
        if notice := plan_notice(entry, len(journal.revisions(entry.key)), today):
            yield notice


def _regions(session: Session, offices: list[Audience], named: bool) -> Iterator[Audience]:
    for region in () if named else session.directory.regions.values():
        members = [
            each for each in offices if session.directory.offices[each.scope].region == region.id
        ]
        addresses = _addresses(session.housekeeping.get(f"email:{region.id}"))
        # A region of one office would only hear the same again, unless it has its own readers.
        if len(members) > 1 or (members and addresses):
            notices = [notice for member in members for notice in member.notices]
            yield Audience(region.id, region.name, addresses, notices)


def _addresses(setting: str | None) -> list[str]:
    return setting.split(", ") if setting else []
