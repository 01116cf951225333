"""Log a drill from a page's form, which can ask before it saves."""

from collections.abc import Sequence
from dataclasses import replace

from drilltrack.core.drills.receipts import Receipt
from drilltrack.core.errors import UserError
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.periods import Span
from drilltrack.readers.formats.files import Upload
from drilltrack.service.drills.drill_input import DrillInput
from drilltrack.service.drills.logbook import log_drill
from drilltrack.service.drills.sign_offs import confirm_attendance, open_early
from drilltrack.service.session import Session, writes


@writes
def log_from_form(
    session: Session, office: str, details: DrillInput, files: Sequence[Upload], plan_id: str | None
) -> Receipt:
    if plan_id:
        entry = session.find(Plan, plan_id)
        if entry.fact.until or entry.fact.live:
            open_early(session, entry, session.day(office, details.date, "date"))
        elif entry.fact.state != "cancelled":
            # The drill has been held, so this is a make-up. It counts without reopening anything.
            plan_id = None
    receipt = log_drill(session, office, details, files, plan_id)
    _check_is_new(session, receipt.entry)
    confirm_attendance(session, office, receipt.entry.fact)
    return receipt


def _check_is_new(session: Session, entry: Entry[Drill]) -> None:
    """Catch a form that is saved again after going Back, whether or not it was touched up."""
    record, day = entry.fact, Span(entry.fact.date, entry.fact.date)
    for other in session.journal.entries(Drill, [entry.office], within=day):
        if other.key == entry.key or other.fact.identity != record.identity:
            continue
        if replace(other.fact, part=record.part) == record:
            raise UserError(
                f"This is already recorded, as {other.id}, so it was not saved again.",
                NextStep("Open that record to change it", Task.AMEND_DRILL, record=other),
            )
        if other.fact.people == record.people or set(other.fact.people) & set(record.people):
            session.confirm(
                f"{other.id} already records this on {record.date}. Saving adds a second record."
            )
