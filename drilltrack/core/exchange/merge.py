"""How a record's revisions are merged into the one version that counts.

Importing a sheet, undoing that import and merging a bundle never edit a record. Each adds revisions
and calls `resolve`, so they all follow the same rules, which docs/rules.md explains for users.
Undoing a bundle is different: it removes the bundle's revisions.

Most records are merged whole: the best-ranked version wins (see `revisions.best_version`). A drill
is merged one *claim* at a time. Its claims are that it took place, each name on it, and each detail
(see `claims.py`). A drill has three kinds of revision:

- A *manual* revision is one that a person typed. It supports the claims that it makes. If it builds
  on earlier revisions it is a *correction* (an amendment or a void), and it also overrules their
  support for whatever it leaves out.
- A *sheet* revision is a row of an imported sheet. It supports its claims and overrules nothing.
- An *undo* revision withdraws earlier revisions, which then support nothing. A *handover* is an
  undo revision that withdraws only part of one row (see `handover.py`).

A claim is kept while at least one revision supports it and no correction has overruled that
support. For example:

    Revision                               Result     Why
    1. The manager logs a drill with Ana   Ana
    2. Sheet A lists Ana and Lee           Ana, Lee   Sheet A supports Lee.
    3. The manager takes Ana off           Lee        This overrules 1 and 2 about Ana.
    4. Sheet B lists Ana and Sam           Lee, Sam   A sheet cannot reverse a correction.
    5. The import of sheet B is undone     Lee        Only sheet B supported Sam.

The history branches when an office and its region both change a drill before they exchange bundles.
So the rules ask what a revision had *seen* (its ancestors), and not which one has the later time.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

from drilltrack.core.exchange.claims import (
    PEOPLE,
    TOOK_PLACE,
    Claim,
    Claims,
    claims_of,
    with_claims,
    with_only,
)
from drilltrack.core.exchange.revisions import (
    Rank,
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
    """Merge the revisions of any record. Their order makes no difference to the result."""
    [tip, *other_tips] = tips(revisions)
    # There is nothing to merge if this is the only revision, or its author had seen all the others.
    if not other_tips and (tip.is_manual or not tip.parents):
        return Resolution(tip.fact, tip)
    if isinstance(tip.fact, Drill):
        return DrillMerge(revisions).resolve()
    return best_version(revisions)


def sheet_revision(
    revisions: Sequence[Revision], row: Drill, uid: str, stamp: Stamp, from_export: bool = False
) -> Revision:
    """Return a new revision which records that a sheet lists this drill as `row`."""
    revision = Revision(uid, tip_uids(revisions), stamp, row, listed=row, from_export=from_export)
    return _with_merged_fact(revisions, revision)


def undo_revision(
    revisions: Sequence[Revision],
    uids: Sequence[str],
    uid: str,
    stamp: Stamp,
    part: Drill | None = None,
) -> Revision:
    """Return a new revision that withdraws the revisions in `uids`, or just `part`."""
    before = resolve(revisions).fact
    revision = Revision(uid, tip_uids(revisions), stamp, before, part, tuple(uids))
    return _with_merged_fact(revisions, revision)


def withdrawn_uids(revisions: Sequence[Revision]) -> set[str]:
    """Return the uids of all the revisions that an undo has withdrawn whole."""
    return {uid for revision in revisions if not revision.listed for uid in revision.withdraws}


def handed_over(revisions: Sequence[Revision], row: Revision) -> set[Claim]:
    """Return the claims that a sheet's row has given up to the office's own records."""
    claims: set[Claim] = set()
    for revision in revisions:
        if row.uid in revision.withdraws and (part := revision.listed):
            claims.update(claim for claim in claims_of(part) if claim != TOOK_PLACE or part.undone)
    return claims


def source_version(revision: Revision) -> Drill:
    """Return the drill as this revision's own source gave it: the sheet's row or what was typed."""
    return cast(Drill, revision.listed if revision.is_row else revision.fact)


def claims_before(revision: Revision, by_uid: Mapping[str, Revision]) -> Claims:
    """Return the claims that the drill had just before a revision."""
    claims: Claims = {}
    for parent in revision.parents:
        claims |= claims_of(cast(Drill, by_uid[parent].fact))
    return claims


def _with_merged_fact(earlier: Sequence[Revision], revision: Revision) -> Revision:
    """Set a new revision's `fact` to what the drill becomes once the revision is added."""
    return revision._replace(fact=resolve([*earlier, revision]).fact)


class DrillMerge:
    """The merge of one drill's revisions.

    The constructor works out which claims each revision still supports. `resolve` then picks a
    base version and builds the drill from it. Every dictionary here is keyed by revision uid.
    """

    def __init__(self, revisions: Sequence[Revision]) -> None:
        self._revisions = in_history_order(revisions)
        self._by_uid = {revision.uid: revision for revision in revisions}
        self._withdrawn = withdrawn_uids(revisions)
        self._corrections = [
            revision
            for revision in self._revisions
            if revision.is_manual and revision.parents and revision.uid not in self._withdrawn
        ]
        #: Pairs of an undo revision and a revision that it withdraws, oldest first.
        self._withdrawals = [
            (undo, self._by_uid[uid])
            for undo in self._revisions
            if not undo.listed
            for uid in undo.withdraws
        ]
        self._handovers = [r for r in self._revisions if r.withdraws and r.listed]
        self._handed_over = {r.uid: handed_over(self._handovers, r) for r in self._revisions}

        #: The uids of the revisions that each one had seen.
        self._ancestors: dict[str, set[str]] = {}
        #: The claims that the drill had just before each revision.
        self._claims_before: dict[str, set[Claim]] = {}
        #: The claims that each revision makes. A void or an undo makes none.
        self._claims_made: dict[str, Claims] = {}
        for revision in self._revisions:
            self._index(revision)

        #: The claims that each revision makes, minus what an undo or a handover took away.
        self._not_undone = {r.uid: self._claims_not_undone(r) for r in self._revisions}
        #: The same, minus those that a correction overruled. These are the claims that are kept.
        self._supported = {r.uid: self._claims_not_overruled(r) for r in self._revisions}

    def resolve(self) -> Resolution:
        versions = self._competing_versions()
        supporters = [r for r in self._revisions if TOOK_PLACE in self._supported[r.uid]]
        voids = [version for version in versions if not self._claims_made[version.uid]]
        if supporters:
            current = self._choose_base(versions, supporters)
            drill = self._build_drill(current)
        elif voids:
            current = voids[0]
            drill = source_version(current)
        else:
            # No one voided the drill, but every import that listed it has been undone.
            current = next(r for r in reversed(self._revisions) if r.withdraws)
            drill = replace(source_version(current), void=True, undone=True)

        conflicting = [v for v in reversed(versions) if self._conflicts_with(v, drill)]
        if current in conflicting:
            # Avoid showing one revision as both sides of a conflict.
            current = next((r for r in reversed(supporters) if r != current), current)
        return Resolution(drill, current, tuple(conflicting))

    # What each revision knew and said

    def _index(self, revision: Revision) -> None:
        """Note what a revision had seen and what it claims. Its parents must be indexed first."""
        ancestors = set(revision.parents)
        for parent in revision.parents:
            ancestors.update(self._ancestors[parent])
        self._ancestors[revision.uid] = ancestors
        self._claims_before[revision.uid] = set(claims_before(revision, self._by_uid))
        self._claims_made[revision.uid] = (
            {} if revision.withdraws else claims_of(source_version(revision))
        )

    def _had_seen(self, later: Revision, earlier: Revision) -> bool:
        return earlier.uid in self._ancestors[later.uid]

    def _removed_by(self, revision: Revision) -> set[Claim]:
        """Return the claims that the drill had before this revision, and that it leaves out."""
        before = {TOOK_PLACE, *self._claims_before[revision.uid]}
        return before - self._claims_made[revision.uid].keys()

    def _rank(self, revision: Revision) -> Rank:
        return rank(revision, self._revisions)

    # Step 1: apply the undos

    def _claims_not_undone(self, revision: Revision) -> Claims:
        if revision.uid in self._withdrawn:
            return {}
        claims = self._claims_made[revision.uid]
        lost = set(self._handed_over[revision.uid])
        if revision in self._corrections:
            # A correction repeats the whole drill, including whatever sheets had put on it. If one
            # of those sheets is undone afterward, the correction may lose what it only copied.
            lost |= self._lost_with_handovers(revision)
            for undo, row in self._withdrawals:
                if self._had_seen(revision, row) and not self._had_seen(revision, undo):
                    lost |= self._lost_with_sheet(revision, row, undo)
        return {claim: value for claim, value in claims.items() if claim not in lost}

    def _lost_with_handovers(self, correction: Revision) -> set[Claim]:
        """Return the claims that a correction had only from rows that later handed them over."""
        later = [each for each in self._handovers if not self._had_seen(correction, each)]
        if not later:
            return set()
        lost: set[Claim] = set()
        from_elsewhere: set[Claim] = set()
        for uid in (*self._ancestors[correction.uid], correction.uid):
            source, made = self._by_uid[uid], self._claims_made[uid].keys()
            if source.is_manual:
                from_elsewhere |= made - self._claims_before[uid]
            elif source_version(source).identity == correction.fact.identity:
                lost |= handed_over(later, source)
                from_elsewhere |= made - self._handed_over[uid]
        return lost - from_elsewhere

    def _lost_with_sheet(self, correction: Revision, row: Revision, undo: Revision) -> set[Claim]:
        """Return the claims that a correction loses when a sheet row that it had seen is undone."""
        row_claims, before_row = set(self._claims_made[row.uid]), self._claims_before[row.uid]
        if undo.stamp.is_closer_to_office(correction.stamp):
            # When an office undoes its own import, the region's amendment does not keep it alive.
            return row_claims
        if TOOK_PLACE not in before_row:
            # The row created the drill. Someone has worked on it since, so all of it stays.
            return set()
        # The row added to an existing drill. Its additions go, except in fields that were retyped.
        changed = self._claims_made[correction.uid].keys() ^ self._claims_before[correction.uid]
        retyped_fields = {field for field, _ in changed}
        return {
            (field, key) for field, key in row_claims - before_row if field not in retyped_fields
        }

    # Step 2: apply the corrections

    def _claims_not_overruled(self, source: Revision) -> Claims:
        return {
            claim: value
            for claim, value in self._not_undone[source.uid].items()
            if not any(self._overrules(fix, source, claim) for fix in self._corrections)
        }

    def _overrules(self, correction: Revision, source: Revision, claim: Claim) -> bool:
        """Return whether `correction` cancels the support that `source` gives to `claim`."""
        if claim in self._claims_made[correction.uid]:
            return False
        if self._had_seen(correction, source):
            # Its author saw the claim and left it out.
            return True

        # From here on, the source is either later than the correction or from another branch.
        if self._ancestors[correction.uid].isdisjoint(self._ancestors[source.uid]):
            # The two share no history, so the source is a separate entry of the same drill.
            return False
        if claim not in self._removed_by(correction):
            # The claim is an addition that the correction's author never had in front of them.
            return False
        if not source.is_manual:
            return not self._is_new_evidence(source, correction, claim)
        if self._had_seen(source, correction):
            # Someone put the claim back on purpose.
            return False
        # Two people changed the drill without knowing of each other.
        return self._rank(correction) > self._rank(source)

    def _is_new_evidence(self, row: Revision, correction: Revision, claim: Claim) -> bool:
        """Return whether a sheet row may bring back a claim that a correction removed.

        Usually it may not, or importing an old sheet would reverse the correction. The exception is
        an office's own sheet, when the correction was made elsewhere by someone who had never seen
        that office's database make the claim.
        """
        row_database = row.stamp.store
        if row_database == correction.stamp.store or correction.stamp.is_closer_to_office(
            row.stamp
        ):
            return False
        return not any(
            earlier.stamp.store == row_database and claim in self._claims_made[earlier.uid]
            for earlier in self._revisions
            if self._had_seen(correction, earlier)
        )

    # Step 3: build the drill

    def _competing_versions(self) -> list[Revision]:
        """Return the first entries and corrections that no correction has replaced, best first."""
        versions = []
        for revision in self._revisions:
            is_whole_version = revision.is_manual or not revision.parents
            is_replaced = any(self._had_seen(fix, revision) for fix in self._corrections)
            is_gone = (
                revision.uid in self._withdrawn or TOOK_PLACE in self._handed_over[revision.uid]
            )
            if is_whole_version and not is_replaced and not is_gone:
                versions.append(revision)
        return sorted(versions, key=self._rank, reverse=True)

    def _choose_base(self, versions: list[Revision], supporters: list[Revision]) -> Revision:
        """Return the revision that gives the merged drill its date and elements."""
        not_void = [version for version in versions if self._claims_made[version.uid]]
        for version in not_void:
            if version in supporters:
                return version
        return not_void[0] if not_void else supporters[0]

    def _build_drill(self, base: Revision) -> Drill:
        """Return the base version without its unsupported claims, plus what other revisions add."""
        all_supported = {claim for claims in self._supported.values() for claim in claims}
        drill = with_only(source_version(base), all_supported)
        for revision in self._revisions:
            claims = self._supported[revision.uid]
            if not revision.listed:
                # A sheet can add any detail, but a manual version that lost adds only its names.
                claims = {claim: value for claim, value in claims.items() if claim[0] == PEOPLE}
            drill = with_claims(drill, claims)
        return drill

    def _conflicts_with(self, version: Revision, merged: Drill) -> bool:
        """Return whether the merged drill contradicts a version. Additions do not count."""
        intended = source_version(version)
        if intended.void or merged.void:
            return intended.void != merged.void
        merged_claims = set(claims_of(merged))
        lost_a_claim = not merged_claims.issuperset(self._not_undone[version.uid])
        restored_a_claim = not merged_claims.isdisjoint(self._removed_by(version))
        return intended.identity != merged.identity or lost_a_claim or restored_a_claim
