"""A backup drill as the partner sees it: when it is and its elements, and no name or text."""

from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import NamedTuple

from drilltrack.core.errors import NotFound
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.periods import Span, add_months
from drilltrack.service.session import Session, reads

#: Two offices' clocks, or their record-keeping, may differ by this much over one drill.
_SAME_DRILL = timedelta(days=3)


class PartnerDrill(NamedTuple):
    #: The other office's plan or drill.
    source: str
    #: This office's side of it, with nobody named.
    drill: Drill
    time: str | None
    is_held: bool


@reads
def side_of(session: Session, office: str | None, record_id: str) -> PartnerDrill | None:
    """None unless the record is another office's, and names this one as its partner."""
    if not (office or session.caller.default_office):
        return None
    own = session.office(office).id
    with suppress(NotFound):
        if "-P" in record_id.upper():
            return _side(session, own, session.find(Plan, record_id))
        return _side(session, own, session.find(Drill, record_id))
    return None


@reads
def unlogged_partner_drills(session: Session, office: str) -> list[PartnerDrill]:
    """Other offices' backups with this one, planned or held lately, that it has not logged."""
    since, journal = add_months(session.today(office), -3), session.journal
    others = [each for each in session.tracked if each != office]
    plans = journal.where_field(Plan, others, "partner", [office], since)
    theirs: list[Entry[Drill | Plan]] = [
        *journal.where_field(Drill, others, "partner", [office], since),
        *(entry for entry in plans if entry.fact.live),
    ]
    known = [e.fact for e in journal.entries(Drill, [office], within=Span(since - _SAME_DRILL))]
    awaited = []
    for side in filter(None, (_side(session, office, entry) for entry in theirs)):
        if not any(_is_same(side.drill, drill) for drill in known):
            awaited.append(side)
            known.append(side.drill)
    return sorted(awaited, key=lambda side: side.drill.date)


def _side(session: Session, office: str, entry: Entry[Drill | Plan]) -> PartnerDrill | None:
    fact = entry.fact
    if isinstance(fact, Plan) and fact.drill:
        # What was held, which may not be on the day that was planned.
        held = session.journal.with_uid(Drill, fact.drill)
        return _side(session, office, held) if held else None
    elements = tuple(e for e in fact.elements if session.rulebook.element(e).with_partner)
    if fact.partner != office or not (fact.live and elements):
        return None
    own = Drill(fact.date, elements, fact.type, partner=entry.office)
    if isinstance(fact, Plan):
        # An assignment has no one day. Its first might credit a period in which nothing was held.
        day = max(fact.date, min(fact.day, session.today(office)))
        return PartnerDrill(entry.id, replace(own, date=day), fact.time, is_held=False)

    def by_own_clock(moment: str) -> str:
        theirs = datetime.fromisoformat(moment).replace(tzinfo=session.zone(entry.office))
        return f"{theirs.astimezone(session.zone(office)):%Y-%m-%d %H:%M}"

    if fact.start:
        start, end = by_own_clock(fact.start), fact.end and by_own_clock(fact.end)
        own = replace(own, date=date.fromisoformat(start[:10]), start=start, end=end)
    return PartnerDrill(entry.id, own, None, is_held=True)


def _is_same(side: Drill, drill: Drill) -> bool:
    is_near = abs(side.date - drill.date) <= _SAME_DRILL
    shares = not set(side.elements).isdisjoint(drill.elements)
    return is_near and shares and drill.partner in (side.partner, None)
