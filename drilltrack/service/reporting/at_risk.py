"""A region's reminder to the offices that are at risk of missing a period."""

from datetime import date
from functools import partial
from typing import NamedTuple

from drilltrack.core.errors import Notice
from drilltrack.core.planning.digests import Digest
from drilltrack.core.reporting.office_status import OfficeStatus
from drilltrack.database.outbox import Outbox
from drilltrack.service.admin.mail import addresses_in
from drilltrack.service.planning.reminders import run_deliveries, server_for
from drilltrack.service.reporting.period_reports import period_report
from drilltrack.service.session import Caller, Selection, Session, opened, reads
from drilltrack.writers.text.at_risk import at_risk_message

#: The outbox stores these reminders under this key.
_OUTBOX_KEY = "at risk"


class Reminder(NamedTuple):
    office: OfficeStatus
    addresses: list[str]
    message: Digest
    #: The day that each address was last sent an at-risk reminder.
    last_sent: dict[str, date]


@reads
def reminders_for(session: Session, selection: Selection, period: str | None) -> list[Reminder]:
    """Return a reminder for each office that is at risk, without sending any."""
    report, outbox = period_report(session, selection, period), Outbox(session.db)
    reminders = []
    for office in report.at_risk:
        addresses = addresses_in(office.profile.settings.get("email"))
        last_sent = {}
        for address in addresses:
            if day := outbox.sent_to(f"{office.id} {address}").get(_OUTBOX_KEY):
                last_sent[address] = day
        message = Digest(*at_risk_message(office, report))
        reminders.append(Reminder(office, addresses, message, last_sent))
    return reminders


def send_reminders(caller: Caller, selection: Selection, period: str | None) -> list[str]:
    """Email the reminders, and return the recipients. No address gets two in one day."""
    server = server_for(caller, selection)

    def send(reminder: Reminder, address: str) -> bool:
        office, today = reminder.office.id, reminder.office.as_of
        with opened(caller, "read") as session:
            if Outbox(session.db).sent_to(f"{office} {address}").get(_OUTBOX_KEY) == today:
                return False
        server.send(reminder.message, address)
        with opened(caller, "write") as session:
            Outbox(session.db).mark_sent(f"{office} {address}", [_OUTBOX_KEY], today)
        return True

    reminders = reminders_for(caller, selection, period)
    no_address = [reminder.office.id for reminder in reminders if not reminder.addresses]
    if no_address:
        offices = ", ".join(no_address)
        caller.warn(Notice(f"No reminder was sent to offices with no email address: {offices}."))
    return run_deliveries(
        caller,
        [
            (f"{reminder.office.id} ({address})", partial(send, reminder, address))
            for reminder in reminders
            for address in reminder.addresses
        ],
    )
