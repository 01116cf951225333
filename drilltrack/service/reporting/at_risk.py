"""A region's reminder to the offices that are at risk of missing a period."""

from datetime import date
from functools import partial
from typing import NamedTuple

from drilltrack.core.errors import Notice
from drilltrack.core.planning.digests import Digest
from drilltrack.core.reporting.period_reports import OfficeStatus
from drilltrack.database.outbox import Outbox
from drilltrack.service.admin.mail import addresses_in
from drilltrack.service.planning.reminders import run_deliveries, server_for
from drilltrack.service.reporting.period_reports import period_report
from drilltrack.service.session import Caller, Selection, Session, opened, reads
from drilltrack.writers.text.period_labels import at_risk_message

_NOTICE = "at risk"


class Reminder(NamedTuple):
    office: OfficeStatus
    addresses: list[str]
    message: Digest
    #: When each address last had such a reminder.
    sent: dict[str, date]


@reads
def reminders_for(session: Session, selection: Selection, period: str | None) -> list[Reminder]:
    report, outbox = period_report(session, selection, period), Outbox(session.db)
    reminders = []
    for each in report.at_risk:
        addresses = addresses_in(each.profile.settings.get("email"))
        told = {to: outbox.told(f"{each.office.id} {to}").get(_NOTICE) for to in addresses}
        message = Digest(*at_risk_message(each, report))
        reminders.append(Reminder(each, addresses, message, {to: d for to, d in told.items() if d}))
    return reminders


def send_reminders(caller: Caller, selection: Selection, period: str | None) -> list[str]:
    """Who was sent one. Nobody gets two in a day."""
    server = server_for(caller, selection)

    def send(reminder: Reminder, to: str) -> bool:
        office, today = reminder.office.office.id, reminder.office.as_of
        with opened(caller, "read") as session:
            if Outbox(session.db).told(f"{office} {to}").get(_NOTICE) == today:
                return False
        server.send(reminder.message, to)
        with opened(caller, "write") as session:
            Outbox(session.db).mark_told(f"{office} {to}", [_NOTICE], today)
        return True

    reminders = reminders_for(caller, selection, period)
    if unaddressed := [each.office.office.id for each in reminders if not each.addresses]:
        caller.warn(Notice(f"Not sent, for want of an e-mail address: {', '.join(unaddressed)}."))
    return run_deliveries(
        caller,
        [
            (f"{each.office.office.id} ({to})", partial(send, each, to))
            for each in reminders
            for to in each.addresses
        ],
    )
