"""Keeping another database's purge from erasing anything here.

A revision holds the whole record. One that comes from a database that has purged the record has no
names or text, and would read as a correction that removes them. So before it is stored, whatever
the purge left blank is filled in from this database's copy of the version that it changed.
"""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, cast

from drilltrack.core.exchange.claims import claims_of, with_claims
from drilltrack.core.exchange.merge import resolve
from drilltrack.core.exchange.retention import KEPT, PURGED, purged
from drilltrack.core.exchange.revisions import Revision, rank
from drilltrack.core.facts import Drill, Fact


def refilled(local: Sequence[Revision], incoming: Sequence[Revision]) -> list[Revision]:
    """Return the revisions of a bundle's record that `local` lacks, with purged fields refilled."""
    ours, theirs = {r.uid: r for r in local}, {r.uid: r for r in incoming}
    new = [revision for revision in incoming if revision.uid not in ours]
    if not local or local[0].fact.kind not in KEPT:
        return new
    for revision in new:
        if not revision.parents:
            ours[revision.uid] = _refill_first_entry(revision, local)
            continue
        is_purged = any(ours[parent].fact != theirs[parent].fact for parent in revision.parents)
        ours[revision.uid] = _refill_change(revision, theirs, ours) if is_purged else revision
    return [ours[revision.uid] for revision in new]


def _refill_first_entry(revision: Revision, local: Sequence[Revision]) -> Revision:
    """Refill the other database's own entry of something that was also entered here."""
    if revision.stamp.by != PURGED or revision.fact != purged(revision.fact):
        return revision
    fact, current, _ = resolve(local)
    everything = [*local, revision]
    # A drill's entry that loses erases nothing, and should not become a source for its names.
    if isinstance(fact, Drill) and rank(revision, everything) < rank(current, everything):
        return revision
    fact = _refill(revision.fact, revision.fact, fact)
    return revision._replace(fact=fact, listed=cast(Drill, fact) if revision.listed else None)


def _refill_change(
    revision: Revision, theirs: Mapping[str, Revision], ours: Mapping[str, Revision]
) -> Revision:
    """Refill a revision, given each database's copies of the ones before it."""
    earlier = _ancestors(revision, ours)
    fact = _refill(revision.fact, resolve(_ancestors(revision, theirs)).fact, resolve(earlier).fact)
    if not revision.is_manual:
        # The fact of a sheet or undo revision is the result of the merge up to that point.
        fact = resolve([*earlier, revision._replace(fact=fact)]).fact
    return revision._replace(fact=fact)


def _ancestors(revision: Revision, by_uid: Mapping[str, Revision]) -> list[Revision]:
    ancestors: dict[str, Revision] = {}
    waiting = list(revision.parents)
    while waiting:
        if (uid := waiting.pop()) not in ancestors:
            ancestors[uid] = by_uid[uid]
            waiting += ancestors[uid].parents
    return list(ancestors.values())


def _refill(changed: Any, theirs: Any, ours: Any) -> Fact:
    """Return `changed`, a correction of `theirs`, with what only `ours` has of that version."""
    blank = purged(theirs)
    erased = [
        field.name
        for field in fields(changed)
        if field.name not in KEPT[changed.kind]
        and getattr(changed, field.name)
        == getattr(theirs, field.name)
        == getattr(blank, field.name)
    ]
    fact: Fact = replace(changed, **{name: getattr(ours, name) for name in erased})
    if not isinstance(fact, Drill):
        return fact
    if fact.live and theirs.live:
        # Names typed on a purged drill are additions, since their author could not see the others.
        seen = claims_of(theirs)
        fact = with_claims(fact, {c: v for c, v in claims_of(ours).items() if c not in seen})
    if fact.date != ours.date and not changed.start:
        # A backup's times include its date, so they would contradict the correction.
        fact = replace(fact, start=None, end=None)
    return fact
