"""Does this drill, or this name on it, stand? The one answer for undo, re-import and merge.

A claim stands while some revision vouches for it, and nobody has struck that revision's word.
docs/rules.md, "What keeps a record standing", is its spec.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from drilltrack.core.exchange.claims import HELD, PEOPLE, Claim, Claims, adding, claims_of, keeping
from drilltrack.core.exchange.revisions import (
    Resolution,
    Revision,
    Stamp,
    best_version,
    in_history_order,
    rank,
    tip_uids,
    tips,
)
from drilltrack.core.facts import Drill


def resolve(revisions: Sequence[Revision]) -> Resolution:
    """What stands of any record. The answer does not depend on the order of `revisions`."""
    [last, *others] = tips(revisions)
    # Whoever made it had seen all the rest.
    if not others and (last.is_by_hand or not last.parents):
        return Resolution(last.fact, last)
    return (
        DrillMerge(revisions).resolve() if isinstance(last.fact, Drill) else best_version(revisions)
    )


def sheet_revision(revisions: Sequence[Revision], row: Drill, uid: str, stamp: Stamp) -> Revision:
    """The revision by which a sheet's row vouches for a drill."""
    return _with_result(revisions, Revision(uid, tip_uids(revisions), stamp, row, listed=row))


def undo_revision(
    revisions: Sequence[Revision], sheet_revisions: Sequence[str], uid: str, stamp: Stamp
) -> Revision:
    """The revision by which some listings stop vouching for a drill."""
    before = resolve(revisions).fact
    step = Revision(uid, tip_uids(revisions), stamp, before, withdraws=tuple(sheet_revisions))
    return _with_result(revisions, step)


def withdrawn(revisions: Sequence[Revision]) -> set[str]:
    return {uid for revision in revisions for uid in revision.withdraws}


def said_by(revision: Revision) -> Drill:
    return revision.listed or cast(Drill, revision.fact)


def _with_result(revisions: Sequence[Revision], step: Revision) -> Revision:
    return step._replace(fact=resolve([*revisions, step]).fact)


class DrillMerge:
    """One drill's revisions, weighed against each other."""

    def __init__(self, revisions: Sequence[Revision]) -> None:
        self._revisions = in_history_order(revisions)
        by_uid = {revision.uid: revision for revision in revisions}
        #: For each revision, those that its maker had seen.
        self._seen: dict[str, set[str]] = {}
        self._says: dict[str, Claims] = {}
        #: The claims that stood just before it.
        self._found: dict[str, set[Claim]] = {}
        for each in self._revisions:
            parents = [by_uid[uid] for uid in each.parents]
            self._seen[each.uid] = set(each.parents).union(*(self._seen[p.uid] for p in parents))
            self._says[each.uid] = {} if each.withdraws else claims_of(said_by(each))
            self._found[each.uid] = {c for p in parents for c in claims_of(cast(Drill, p.fact))}
        self._undoings = [
            (undoing, by_uid[uid]) for undoing in self._revisions for uid in undoing.withdraws
        ]
        self._withdrawn = withdrawn(revisions)
        self._corrections = [
            each
            for each in self._revisions
            if each.is_by_hand and each.parents and each.uid not in self._withdrawn
        ]
        self._asserted = {each.uid: self._asserted_by(each) for each in self._revisions}
        self._surviving = {
            each.uid: {
                claim: value
                for claim, value in self._asserted[each.uid].items()
                if not any(self._strikes(other, each, claim) for other in self._corrections)
            }
            for each in self._revisions
        }

    def resolve(self) -> Resolution:
        versions = self._versions()
        sources = [each for each in self._revisions if HELD in self._surviving[each.uid]]
        if sources:
            unstruck = [each for each in versions if self._says[each.uid]]
            current = max(unstruck, key=lambda each: each in sources, default=sources[0])
            drill = self._assembled(current)
        elif voids := [each for each in versions if not self._says[each.uid]]:
            current = voids[0]
            drill = said_by(current)
        else:
            current = self._undoings[-1][0]
            drill = replace(said_by(current), void=True, undone=True)
        conflicting = [each for each in reversed(versions) if self._differs(each, drill)]
        if current in conflicting:
            current = next((each for each in reversed(sources) if each != current), current)
        return Resolution(drill, current, tuple(conflicting))

    def _saw(self, later: Revision, earlier: Revision) -> bool:
        return earlier.uid in self._seen[later.uid]

    def _versions(self) -> list[Revision]:
        """The entries and corrections that no correction has replaced, best first."""
        open_ends = (
            each
            for each in self._revisions
            if (each.is_by_hand or not each.parents) and each.uid not in self._withdrawn
            if not any(self._saw(correction, each) for correction in self._corrections)
        )
        return sorted(open_ends, key=lambda each: rank(each, self._revisions), reverse=True)

    def _asserted_by(self, revision: Revision) -> Claims:
        if revision.uid in self._withdrawn:
            return {}
        says = self._says[revision.uid]
        if revision not in self._corrections:
            return says
        retyped = {field for field, _ in says.keys() ^ self._found[revision.uid]}
        lapsed: set[Claim] = set()
        for undoing, row in self._undoings:
            if not self._saw(revision, row) or self._saw(revision, undoing):
                continue
            if undoing.stamp.is_narrower(revision.stamp):
                # An office's withdrawal outranks another store's note on its drill.
                lapsed.update(self._says[row.uid])
            elif HELD in self._found[row.uid]:
                # Working on a drill adopts its entry, but not what a later sheet slipped in.
                news = self._says[row.uid].keys() - self._found[row.uid]
                lapsed.update(claim for claim in news if claim[0] not in retyped)
        return {claim: value for claim, value in says.items() if claim not in lapsed}

    def _strikes(self, correction: Revision, source: Revision, claim: Claim) -> bool:
        if claim in self._says[correction.uid]:
            return False
        if self._saw(correction, source):
            return True
        on_the_same_entry = self._seen[correction.uid] & self._seen[source.uid]
        if not (on_the_same_entry and claim in self._dropped_by(correction)):
            return False
        if source.is_by_hand:
            outranked = rank(source, self._revisions) < rank(correction, self._revisions)
            return outranked and not self._saw(source, correction)
        return not self._is_new_witness(source, correction, claim)

    def _dropped_by(self, correction: Revision) -> set[Claim]:
        return {HELD, *self._found[correction.uid]} - self._says[correction.uid].keys()

    def _is_new_witness(self, row: Revision, correction: Revision, claim: Claim) -> bool:
        """An old sheet undoes no correction, unless it is the office's and was never looked at."""
        store = row.stamp.store
        return (
            store != correction.stamp.store
            and not correction.stamp.is_narrower(row.stamp)
            and not any(
                each.stamp.store == store and claim in self._says[each.uid]
                for each in self._revisions
                if self._saw(correction, each)
            )
        )

    def _assembled(self, base: Revision) -> Drill:
        """The prevailing version, with every name that stands and the details that sheets add."""
        drill = keeping(said_by(base), {c for claims in self._surviving.values() for c in claims})
        for each in self._revisions:
            claims = self._surviving[each.uid].items()
            drill = adding(drill, {c: v for c, v in claims if each.listed or c[0] == PEOPLE})
        return drill

    def _differs(self, version: Revision, drill: Drill) -> bool:
        said, result = said_by(version), claims_of(drill).keys()
        if said.void or drill.void:
            return said.void != drill.void
        return (
            said.identity != drill.identity
            or not result >= self._asserted[version.uid].keys()
            or not result.isdisjoint(self._dropped_by(version))
        )
