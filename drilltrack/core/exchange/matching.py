"""Deciding when two records are the same thing.

`KnownDrills` matches a sheet's rows to stored drills. `pair_up` matches a bundle's records to
records that were entered separately in this database.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from drilltrack.core.exchange.claims import PEOPLE, TOOK_PLACE, Claim, claims_of, with_only
from drilltrack.core.exchange.merge import source_version, withdrawn_uids
from drilltrack.core.exchange.retention import traces_of
from drilltrack.core.exchange.revisions import History, Revision, Stamp
from drilltrack.core.facts import Drill, Fact, Person, names_on
from drilltrack.core.people.staff import Staff


class KnownDrills:
    """An office's stored drills, indexed by every identity (date and elements) they have had."""

    def __init__(self, histories: Iterable[History[Drill]], staff: Staff, importer: Stamp) -> None:
        self._staff = staff
        self._by_identity: dict[object, list[History[Drill]]] = {}
        for history in histories:
            identities = {history.entry.fact.identity}
            # If only the region has touched a drill, it corrected the drill without seeing the
            # office's sheet. The office's rows must then not match the versions it replaced.
            if not all(importer.is_closer_to_office(r.stamp) for r in history.revisions):
                identities.update(drill.identity for drill in _all_versions(history.revisions))
            for identity in identities:
                self._by_identity.setdefault(identity, []).append(history)

    @property
    def is_empty(self) -> bool:
        return not self._by_identity

    def split_row(self, row: Drill) -> list[tuple[History[Drill] | None, Drill]]:
        """Return each stored drill that a row describes, with its share of the row.

        One row can cover several records of the same day, so each name goes to the record that
        already has it. A share that belongs to no stored drill is paired with None.
        """
        matches = self._by_identity.get(row.identity)
        if not matches:
            return [(None, row)]
        matches = [match for match in matches if not match.entry.fact.undone] or matches
        matches = sorted(matches, key=lambda match: (match.entry.fact.void, match.entry.number))
        versions = [_all_versions(match.revisions) for match in matches]
        named = (person for drills in versions for drill in drills for person in drill.people)
        row = replace(row, people=self._staff.reusing_entries_from(row.people, named))
        shares = _share_claims(row, [match.entry.fact for match in matches], versions)
        return [
            (None if position is None else matches[position], with_only(row, claims))
            for position, claims in shares.items()
        ]


def _share_claims(
    row: Drill, drills: list[Drill], versions: list[list[Drill]]
) -> dict[int | None, set[Claim]]:
    """Divide a row's claims among `drills`, by position. The key None stands for a new drill."""
    owners = _claim_owners(drills, versions)
    # New names never go on one person's completion, because withdrawing it would remove them too.
    group_drill = next((n for n, drill in enumerate(drills) if not drill.part), None)
    shares: dict[int | None, set[Claim]] = {}
    claims = claims_of(row).keys() - {TOOK_PLACE}
    # Names come first, so that new details can go to a drill that has some of the row's names.
    for claim in sorted(claims, key=lambda claim: (claim[0] != PEOPLE, claim)):
        position: int | None
        if claim in owners:
            position = owners[claim]
        elif claim[0] == PEOPLE or group_drill in shares or not shares:
            position = group_drill
        else:
            position = next(iter(shares))
        shares.setdefault(position, set()).add(claim)
    return shares or {group_drill: set()}


def _claim_owners(drills: list[Drill], versions: list[list[Drill]]) -> dict[Claim, int]:
    """Return the position of the first drill that has each claim now, or else that ever had it."""
    owners: dict[Claim, int] = {}
    for position, drill in enumerate(drills):
        for claim in claims_of(drill):
            owners.setdefault(claim, position)
    for position, past_versions in enumerate(versions):
        for version in past_versions:
            for claim in claims_of(version):
                owners.setdefault(claim, position)
    return owners


def _all_versions(revisions: Sequence[Revision]) -> list[Drill]:
    """Return every version of a drill that was typed or imported, except those that were undone."""
    withdrawn = withdrawn_uids(revisions)
    return [source_version(r) for r in revisions if r.uid not in withdrawn and not r.withdraws]


class UnmatchedRecord(NamedTuple):
    """A record that shares no revision with any record in the other database."""

    #: Identifies it among the records from its own database. The lowest key wins a tie.
    key: int
    #: The key of the record that it belongs to, in the importing database.
    parent: int | None
    fact: Fact
    revisions: Sequence[Revision]


class Pairing(NamedTuple):
    #: The key of the matching local record, by the key of the incoming record.
    matches: dict[int, int]
    #: The keys of an incoming and a local drill that may be the same, but are kept separate.
    possible_duplicates: list[tuple[int, int]]


def pair_up(incoming: Sequence[UnmatchedRecord], local: Sequence[UnmatchedRecord]) -> Pairing:
    """Find the records that both databases entered separately. All are of one office and kind."""
    pairing = Pairing({}, [])
    taken: set[int] = set()
    for theirs, ours in sorted(_candidates(incoming, local), key=lambda pair: _distance(*pair)):
        if theirs.key in pairing.matches or ours.key in taken:
            continue
        if _was_changed_outside_office(theirs, ours) or _was_changed_outside_office(ours, theirs):
            if theirs.fact.live and ours.fact.live:
                pairing.possible_duplicates.append((theirs.key, ours.key))
        elif not _are_different_people(theirs.fact, ours.fact):
            pairing.matches[theirs.key] = ours.key
            taken.add(ours.key)
    return pairing


def _candidates(
    incoming: Sequence[UnmatchedRecord], local: Sequence[UnmatchedRecord]
) -> Iterable[tuple[UnmatchedRecord, UnmatchedRecord]]:
    """Return the pairs of an incoming and a local record that have ever had the same identity."""
    local_by_identity: dict[object, list[UnmatchedRecord]] = {}
    for ours in local:
        for identity in _all_identities(ours):
            local_by_identity.setdefault(identity, []).append(ours)
    pairs = {}
    for theirs in incoming:
        for identity in _all_identities(theirs):
            for ours in local_by_identity.get(identity, ()):
                pairs[theirs.key, ours.key] = theirs, ours
    return pairs.values()


class _Distance(NamedTuple):
    """How different two records are, compared field by field. The closest are paired first."""

    facts_differ: bool
    emails_differ: bool
    only_one_is_live: bool
    identities_differ: bool
    keys: tuple[int, int]


def _distance(theirs: UnmatchedRecord, ours: UnmatchedRecord) -> _Distance:
    one, other = theirs.fact, ours.fact
    return _Distance(
        one != other,
        getattr(one, "email", None) != getattr(other, "email", None),
        one.live != other.live,
        one.identity != other.identity,
        (theirs.key, ours.key),
    )


def _all_identities(record: UnmatchedRecord) -> set[object]:
    return {
        (record.parent, identity)
        for revision in record.revisions
        for identity in _identities(revision.fact)
    }


def _identities(fact: Fact) -> Iterator[object]:
    if isinstance(fact, Person):
        # Traces still match after one of the databases has purged the name.
        yield from traces_of(fact)
    else:
        yield fact.identity


def _was_changed_outside_office(changed: UnmatchedRecord, original: UnmatchedRecord) -> bool:
    """Return whether a region changed its drill's date or elements without seeing the office's."""
    first_stamp = original.revisions[0].stamp
    return (
        isinstance(changed.fact, Drill)
        and changed.fact.identity not in (r.fact.identity for r in original.revisions)
        and all(first_stamp.is_closer_to_office(r.stamp) for r in changed.revisions)
    )


def _are_different_people(one: Fact, other: Fact) -> bool:
    """Return whether two similar records are about different people, or different tenures."""
    if isinstance(one, Drill) and isinstance(other, Drill) and (one.part or other.part):
        return names_on(one) != names_on(other)
    if not (isinstance(one, Person) and isinstance(other, Person)):
        return False
    if one.span.overlap(other.span).is_empty and one.joined != other.joined:
        return True
    if not (one.live and other.live):
        # One of them has been purged, so there is no name to compare.
        return False
    has_namesake = bool(one.shared_names or other.shared_names)
    return one.keys.isdisjoint(other.keys) or (has_namesake and one.email != other.email)
