"""Another office's backup drills that name this office as the partner.

The partner sees only the date, times and elements, and never the other office's names or notes.
"""

from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from typing import NamedTuple

from drilltrack.core.drills.partners import SAME_DRILL_WITHIN, is_same_backup
from drilltrack.core.errors import NotFound
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.periods import Span, add_months
from drilltrack.service.session import Session, reads


class PartnerDrill(NamedTuple):
    #: The id of the other office's plan or drill.
    source: str
    #: The drill that this office would log for it, with no names.
    drill: Drill
    time: str | None
    is_held: bool


@reads
def find_partner_drill(session: Session, office: str | None, record_id: str) -> PartnerDrill | None:
    """Return None unless the record is another office's and names `office` as its partner."""
    if not (office or session.caller.default_office):
        return None
    office = session.office(office).id
    with suppress(NotFound):
        if "-P" in record_id.upper():
            return _our_copy(session, office, session.find(Plan, record_id))
        return _our_copy(session, office, session.find(Drill, record_id))
    return None


@reads
def unlogged_partner_drills(session: Session, office: str) -> list[PartnerDrill]:
    """Return partners' planned and recent backups that this office has not logged yet."""
    since, journal = add_months(session.today(office), -3), session.journal
    others = [each for each in session.tracked if each != office]
    plans = journal.where_field(Plan, others, "partner", [office], since)
    theirs: list[Entry[Drill | Plan]] = [
        *journal.where_field(Drill, others, "partner", [office], since),
        *(entry for entry in plans if entry.fact.live),
    ]
    known = [
        e.fact for e in journal.entries(Drill, [office], within=Span(since - SAME_DRILL_WITHIN))
    ]
    unlogged = []
    for partner_drill in filter(None, (_our_copy(session, office, entry) for entry in theirs)):
        if not any(is_same_backup(partner_drill.drill, drill) for drill in known):
            unlogged.append(partner_drill)
            known.append(partner_drill.drill)
    return sorted(unlogged, key=lambda partner_drill: partner_drill.drill.date)


def _our_copy(session: Session, office: str, entry: Entry[Drill | Plan]) -> PartnerDrill | None:
    fact = entry.fact
    if isinstance(fact, Plan) and fact.drill:
        # Use the drill that closed the plan, since it may have been held on another day.
        held = session.journal.with_uid(Drill, fact.drill)
        return _our_copy(session, office, held) if held else None
    elements = tuple(e for e in fact.elements if session.rulebook.element(e).with_partner)
    if fact.partner != office or not (fact.live and elements):
        return None
    ours = Drill(fact.date, elements, fact.type, partner=entry.office)
    if isinstance(fact, Plan):
        # For an assignment, use the day of its window that is closest to today. Its first day
        # could give credit for a period in which nothing was held.
        day = max(fact.date, min(fact.day, session.today(office)))
        return PartnerDrill(entry.id, replace(ours, date=day), fact.time, is_held=False)

    def in_our_time_zone(moment: str) -> str:
        theirs = datetime.fromisoformat(moment).replace(tzinfo=session.zone(entry.office))
        return f"{theirs.astimezone(session.zone(office)):%Y-%m-%d %H:%M}"

    if fact.start:
        start, end = in_our_time_zone(fact.start), in_our_time_zone(fact.end) if fact.end else None
        ours = replace(ours, date=date.fromisoformat(start[:10]), start=start, end=end)
    return PartnerDrill(entry.id, ours, None, is_held=True)
