"""Conflicts: records that two databases changed in different ways."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.core.exchange.effects import Results, describe_effect, results_of
from drilltrack.core.exchange.merge import resolve
from drilltrack.core.exchange.revisions import Revision
from drilltrack.core.facts import FACT_TYPES, Drill, Entry, Exemption, Fact, Setting, Tracking
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.service.drills.consequences import after_drills_change
from drilltrack.service.session import Selection, Session, reads, writes

_STATUS_KINDS = (Setting, Exemption, Tracking, Drill)


class Conflict(NamedTuple):
    entry: Entry[Fact]
    current: Revision
    others: tuple[Revision, ...]
    #: A sentence on how the office's results differ from what the runner-up would give.
    effect: str


@reads
def list_conflicts(session: Session, selection: Selection) -> list[Conflict]:
    facts = cache(lambda office: status_facts(session, office))
    current_results = cache(lambda office: results_with(session, office, facts(office)))
    conflicts = []
    for entry, revisions in session.journal.with_several_revisions(session.select(selection)):
        fact, current, others = resolve(revisions)
        if others:
            office = entry.office
            alternative = results_with(
                session, office, facts(office) | {entry.key: others[-1].fact}
            )
            effect = describe_effect(office, current_results(office), alternative)
            conflicts.append(Conflict(entry, current._replace(fact=fact), others, effect))
    return conflicts


def count_conflicts(session: Session, office: str) -> int:
    """Count an office's conflicts. This skips their effects, which are slow to work out."""
    histories = session.journal.with_several_revisions([office])
    return sum(1 for _, revisions in histories if resolve(revisions).conflicting)


@writes
def settle_conflict(session: Session, record_id: str, use_other: bool) -> Entry[Fact]:
    """Confirm the current version, or switch to the runner-up. Both stay in the history."""
    letter = record_id.rpartition("-")[2].rstrip("0123456789").upper()
    kind = next((kind for kind in FACT_TYPES.values() if kind.id_letter == letter), Drill)
    entry = session.find(kind, record_id)
    others = resolve(session.journal.revisions(entry.key)).conflicting
    if not others:
        raise UserError(
            f"{entry.id} has no conflict.", NextStep("List the conflicts", Task.LIST_CONFLICTS)
        )
    chosen = others[-1].fact if use_other else entry.fact
    if isinstance(chosen, Drill):
        chosen = replace(chosen, undone=False)
    entry = session.journal.revise(entry, chosen, session.stamp("Conflict settled"))
    after_drills_change(session, session.journal.keyed(Drill, entry.key), in_bulk=True)
    return entry


def effect_of(session: Session, office: str, change: Callable[[Session], object]) -> str:
    """Make a change, and return a sentence on what it does to the office's results."""
    before = results_with(session, office, status_facts(session, office))
    change(session)
    return describe_effect(
        office, results_with(session, office, status_facts(session, office)), before
    )


def status_facts(session: Session, office: str) -> dict[int, Fact]:
    """Return all the facts that an office's results depend on, by the key of their record."""
    return {
        e.key: e.fact for kind in _STATUS_KINDS for e in session.journal.entries(kind, [office])
    }


def results_with(session: Session, office: str, facts: Mapping[int, Fact]) -> Results:
    """Return the results that the office would have today with these facts."""
    today = session.today(office)
    return results_of(session.directory.offices[office], facts.values(), session.rulebook, today)
