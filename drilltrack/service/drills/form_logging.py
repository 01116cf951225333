"""Log a drill from a form. Unlike a command, a form can ask before it saves."""

from collections.abc import Sequence

from drilltrack.core.compliance.credit import is_exercise
from drilltrack.core.drills.receipts import Receipt
from drilltrack.core.errors import UserError
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.periods import Span
from drilltrack.core.text import some
from drilltrack.readers.formats.files import Upload
from drilltrack.service.drills.drill_input import DrillInput
from drilltrack.service.drills.logbook import log_drill
from drilltrack.service.drills.sign_offs import open_early
from drilltrack.service.session import Session, writes


@writes
def log_from_form(
    session: Session, office: str, details: DrillInput, files: Sequence[Upload], plan_id: str | None
) -> Receipt:
    if plan_id:
        entry = session.find(Plan, plan_id)
        if entry.fact.until:
            open_early(session, entry, session.day(office, details.date, "date"))
        elif not entry.fact.live and entry.fact.state != "cancelled":
            # The drill has been held, so this is a make-up. It counts without reopening anything.
            details, plan_id = (
                details._replace(elements=details.elements or entry.fact.elements),
                None,
            )
    receipt = log_drill(session, office, details, files, plan_id)
    _check_is_new(session, receipt.entry)
    _check_were_on_staff(session, receipt.entry)
    return receipt


def _check_is_new(session: Session, entry: Entry[Drill]) -> None:
    """Catch a form that is saved again after going Back, whether or not it was touched up."""
    drill, identify = entry.fact, session.staff(entry.office).identify
    people = set(map(identify, drill.people))
    for other in session.journal.entries(
        Drill, [entry.office], within=Span(drill.date, drill.date)
    ):
        if other.key == entry.key or other.fact.identity != drill.identity:
            continue
        their_people = set(map(identify, other.fact.people))
        if people == their_people and other.fact.partner == drill.partner:
            raise UserError(
                f"This is already recorded, as {other.id}, so it was not saved again.",
                NextStep("Open that record to change it", Task.AMEND_DRILL, record=other),
            )
        if people & their_people:
            session.confirm(
                f"{other.id} already records this on {drill.date}, with some of the same people. "
                "Saving adds a second record."
            )


def _check_were_on_staff(session: Session, entry: Entry[Drill]) -> None:
    """Catch "Select everyone" on a drill from before someone joined."""
    drill, staff = entry.fact, session.staff(entry.office)
    members = filter(None, map(staff.member, drill.people))
    absent = [member.label for member in members if not member.tenure_on(drill.date)]
    if absent and is_exercise(drill):
        session.confirm(
            f"These people were not on the staff list on {drill.date}, but will get credit: "
            f"{some(absent)}."
        )
