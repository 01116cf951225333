"""The readiness checklists for backup, and when each item was last confirmed."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.core.facts import Confirmation
from drilltrack.core.text import count
from drilltrack.service.exercise.partners import backups_of
from drilltrack.service.session import Session, reads, writes


class ReadinessItem(NamedTuple):
    number: int
    text: str
    confirmed: date | None
    source: str


@reads
def checklist(session: Session, name: str | None) -> list[ReadinessItem]:
    office = session.office(name).id
    confirmed = last_confirmed(session, office)
    primaries = backups_of(session, office, session.today(office)).tiers["primary"]
    blanks = {"office": office, "partner": ", ".join(primaries) or "the partner", "issued_by": ""}
    return [
        ReadinessItem(number, item.format_map(blanks), confirmed.get(item), source)
        for number, (item, source) in enumerate(_items(session, office), start=1)
    ]


@writes
def confirm(session: Session, name: str | None, numbers: Sequence[int], on: str | None) -> date:
    """Record that the numbered items were checked, and return the date that was recorded."""
    office = session.office(name).id
    items, day = _items(session, office), session.day(office, on, "on")
    existing = {entry.fact for entry in session.journal.entries(Confirmation, [office])}
    for number in sorted(set(numbers)):
        if not 1 <= number <= len(items):
            raise UserError(
                f"There is no item {number}. {office}'s checklist has {count(len(items), 'item')}.",
                field="item",
            )
        text, _ = items[number - 1]
        confirmation = Confirmation(text, day)
        if confirmation not in existing:
            session.add(office, confirmation)
    return day


def last_confirmed(session: Session, office: str) -> dict[str, date]:
    """Return when each item was last confirmed, keyed by its text with the blanks unfilled."""
    facts = (entry.fact for entry in session.journal.entries(Confirmation, [office]))
    return {fact.item: fact.on for fact in sorted(facts, key=lambda fact: fact.on)}


def _items(session: Session, office: str) -> list[tuple[str, str]]:
    """Return the text and citation of each item on the office's checklists."""
    guides = session.procedures.readiness(session.directory.offices[office], session.today(office))
    return [(item, source) for guide, source in guides for item in guide.items]
