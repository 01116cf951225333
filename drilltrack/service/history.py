"""Looking back: drills, their revisions, and the audit trail."""

from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import Refusal
from drilltrack.core.facts import (
    FACT_TYPES,
    Action,
    Attachment,
    Cue,
    Drill,
    Entry,
    Exemption,
    Fact,
    Person,
    Plan,
    Setting,
    Tracking,
)
from drilltrack.core.periods import Span
from drilltrack.core.revisions import Revision, in_history_order, judge
from drilltrack.core.timeline import in_sequence
from drilltrack.service.fulfilment import plan_of
from drilltrack.service.session import Selection, Session, reads, writes
from drilltrack.store.housekeeping import LogLine
from drilltrack.store.journal import History


class DrillRecord(NamedTuple):
    entry: Entry[Drill]
    attachments: list[Entry[Attachment]]
    actions: list[Entry[Action]]
    revisions: list[Revision]
    conflicting: tuple[Revision, ...]
    plan: Entry[Plan] | None
    cues: list[Entry[Cue]]


class Conflict(NamedTuple):
    entry: Entry[Fact]
    current: Revision
    others: tuple[Revision, ...]


@reads
def list_drills(
    session: Session,
    selection: Selection,
    *,
    with_void: bool = False,
    element: str | None = None,
    since: str | None = None,
) -> list[Entry[Drill]]:
    """Oldest first."""
    wanted = session.rulebook.resolve(element) if element else None
    drills = []
    for office in session.select(selection):
        start = session.day(office, since) if since else date.min
        span = Span(start, session.day(office, selection.as_of)) if selection.as_of else Span(start)
        drills += session.journal.entries(Drill, [office], only_live=not with_void, within=span)
    return sorted(
        (entry for entry in drills if wanted is None or wanted in entry.fact.elements),
        key=lambda entry: (entry.fact.date, entry.office, entry.number),
    )


@reads
def show_drill(session: Session, drill_id: str) -> DrillRecord:
    entry, journal = session.find(Drill, drill_id), session.journal
    revisions, plan = journal.revisions(entry.key), plan_of(session, entry)
    return DrillRecord(
        entry,
        [file for file in journal.children(Attachment, entry.key) if file.fact.live],
        [action for action in journal.children(Action, entry.key) if not action.fact.withdrawn],
        in_history_order(revisions),
        judge(revisions).conflicting,
        plan,
        in_sequence(journal.children(Cue, plan.key), plan.fact) if plan else [],
    )


@reads
def audit_trail(
    session: Session, selection: Selection
) -> tuple[list[History[Fact]], list[LogLine]]:
    """Changes to the offices' settings, exemptions and rosters, and to the store as a whole."""
    histories: list[History[Fact]] = [
        history
        for office in session.select(selection)
        for kind in (Setting, Tracking, Exemption, Person)
        for history in session.journal.histories(office, kind)
    ]
    return histories, session.housekeeping.log()


@reads
def list_conflicts(session: Session, selection: Selection) -> list[Conflict]:
    histories = session.journal.with_several_revisions(session.select(selection))
    verdicts = ((history.entry, judge(history.revisions)) for history in histories)
    return [Conflict(entry, *verdict) for entry, verdict in verdicts if verdict.conflicting]


@writes
def settle_conflict(session: Session, record_id: str, use_other: bool) -> Entry[Fact]:
    """Confirm the version that stands, or the runner-up. Both stay in the record's history."""
    letter = record_id.rpartition("-")[2].rstrip("0123456789").upper()
    kind = next((kind for kind in FACT_TYPES.values() if kind.id_letter == letter), Drill)
    entry = session.find(kind, record_id)
    others = judge(session.journal.revisions(entry.key)).conflicting
    if not others:
        raise Refusal(f"{entry.id} has no conflict. `drilltrack conflicts` lists them.")
    chosen = others[-1].fact if use_other else entry.fact
    return session.journal.revise(entry, chosen, session.stamp("Conflict settled"))
