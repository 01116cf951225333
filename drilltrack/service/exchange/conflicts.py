"""Records that two stores changed differently: which version stands, and to what effect."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.core.exchange.effects import Results, effect, results_of
from drilltrack.core.exchange.merge import resolve
from drilltrack.core.exchange.revisions import Revision
from drilltrack.core.facts import FACT_TYPES, Drill, Entry, Exemption, Fact, Setting, Tracking
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.service.drills.consequences import follow_drills
from drilltrack.service.session import Selection, Session, reads, writes

_JUDGED = (Setting, Exemption, Tracking, Drill)


class Conflict(NamedTuple):
    entry: Entry[Fact]
    current: Revision
    others: tuple[Revision, ...]
    #: What it does to the office's results that this version stands, and not the runner-up.
    effect: str


@reads
def list_conflicts(session: Session, selection: Selection) -> list[Conflict]:
    facts = cache(lambda office: judged_facts(session, office))
    current_results = cache(lambda office: results(session, office, facts(office)))
    conflicts = []
    for entry, revisions in session.journal.with_several_revisions(session.select(selection)):
        fact, current, others = resolve(revisions)
        if others:
            office = entry.office
            otherwise = results(session, office, facts(office) | {entry.key: others[-1].fact})
            words = effect(office, current_results(office), otherwise)
            conflicts.append(Conflict(entry, current._replace(fact=fact), others, words))
    return conflicts


def count_conflicts(session: Session, office: str) -> int:
    """Without their effects, each of which means judging the office's whole history."""
    histories = session.journal.with_several_revisions([office])
    return sum(bool(resolve(revisions).conflicting) for _, revisions in histories)


@writes
def settle_conflict(session: Session, record_id: str, use_other: bool) -> Entry[Fact]:
    """Confirm the version that stands, or the runner-up. Both stay in the record's history."""
    letter = record_id.rpartition("-")[2].rstrip("0123456789").upper()
    kind = next((kind for kind in FACT_TYPES.values() if kind.id_letter == letter), Drill)
    entry = session.find(kind, record_id)
    others = resolve(session.journal.revisions(entry.key)).conflicting
    if not others:
        raise UserError(f"{entry.id} has no conflict.", NextStep("List them", Task.LIST_CONFLICTS))
    chosen = others[-1].fact if use_other else entry.fact
    if isinstance(chosen, Drill):
        chosen = replace(chosen, undone=False)
    entry = session.journal.revise(entry, chosen, session.stamp("Conflict settled"))
    follow_drills(session, session.journal.keyed(Drill, entry.key))
    return entry


def effect_of(session: Session, office: str, change: Callable[[Session], object]) -> str:
    """Make a change, and say what it does to the office's results."""
    before = results(session, office, judged_facts(session, office))
    change(session)
    return effect(office, results(session, office, judged_facts(session, office)), before)


def judged_facts(session: Session, office: str) -> dict[int, Fact]:
    """All that an office's results depend on, by the key of its record."""
    return {e.key: e.fact for kind in _JUDGED for e in session.journal.entries(kind, [office])}


def results(session: Session, office: str, facts: Mapping[int, Fact]) -> Results:
    place = session.directory.offices[office]
    return results_of(place, facts.values(), session.rulebook, session.today(office))
