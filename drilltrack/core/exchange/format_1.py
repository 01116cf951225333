"""Saying outright what format 1 left to be inferred. A store and a bundle are upgraded alike."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import cast

from drilltrack.core.exchange.claims import claims_of, keeping
from drilltrack.core.exchange.merge import resolve
from drilltrack.core.exchange.revisions import Revision, best_version
from drilltrack.core.facts import Drill, Person

_SHEET_REASON = re.compile(r"Import (\d+)(?: undone)?")


def upgraded_drill(revisions: Sequence[Revision], sheets: Mapping[str, int]) -> list[Revision]:
    """Mark listings and undoings. `sheets` gives a revision's import where a purge hid its reason.

    Parents come before their children in `revisions`.
    """
    done: dict[str, Revision] = {}
    ancestors: dict[str, set[str]] = {}
    sources: dict[str, tuple[str, int]] = {}
    for revision in revisions:
        uid, stamp, drill = revision.uid, revision.stamp, cast(Drill, revision.fact)
        ancestors[uid] = set(revision.parents).union(*(ancestors[p] for p in revision.parents))
        match = _SHEET_REASON.fullmatch(stamp.reason)
        if number := sheets.get(uid) or (match and int(match[1])):
            sources[uid] = stamp.store, number
        same_import = [
            a for a in ancestors[uid] if uid in sources and sources.get(a) == sources[uid]
        ]
        # Format 1 kept the names of a drill's first entry for as long as it kept the drill.
        additions = [a for a in same_import if done[a].parents and done[a].listed]
        # Where a purge has erased the reason, an import's second revision is its undoing.
        is_undoing = stamp.reason.endswith("undone") or not stamp.reason
        if withdraws := [*ancestors[uid]] if drill.undone else additions * is_undoing:
            revision = revision._replace(withdraws=tuple(sorted(withdraws)))
        elif uid in sources and not (drill.void or stamp.reason.endswith("undone")):
            had = {c for p in revision.parents for c in claims_of(cast(Drill, done[p].fact))}
            news = keeping(drill, claims_of(drill).keys() - had) if had else drill
            revision = revision._replace(listed=news)
        # A step that today's rules would not have taken is kept whole, as if made by hand.
        seen = [each for each in done.values() if each.uid in ancestors[uid]]
        is_same = not seen or resolve([*seen, revision]).fact == drill
        done[uid] = revision if is_same else revision._replace(listed=None, withdraws=())
    return list(done.values())


def upgraded_people(records: Sequence[Sequence[Revision]]) -> Iterator[list[Revision]]:
    """One office's stints. Those with a name in common were one person, and now say so."""
    people = [cast(Person, best_version(revisions).fact) for revisions in records]
    firsts: dict[str, str] = {}
    first_of: dict[int, str] = {}
    for position in sorted(range(len(records)), key=lambda n: people[n].joined):
        keys = sorted(people[position].keys - {""})
        first = next((firsts[key] for key in keys if key in firsts), None)
        if first:
            first_of[position] = first
        firsts |= dict.fromkeys(keys, first or records[position][0].uid)
    for position, revisions in enumerate(records):
        first = first_of.get(position)
        yield [r._replace(fact=replace(cast(Person, r.fact), first=first)) for r in revisions]
