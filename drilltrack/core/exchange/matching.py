"""When two records are one: a sheet's row and a stored drill, or the records of two stores."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from drilltrack.core.exchange.claims import HELD, PEOPLE, Claim, claims_of, keeping
from drilltrack.core.exchange.merge import said_by, withdrawn
from drilltrack.core.exchange.retention import traces_of
from drilltrack.core.exchange.revisions import History, Revision, Stamp
from drilltrack.core.facts import Drill, Fact, Person, names_on
from drilltrack.core.people.staff import Staff


class KnownDrills:
    """An office's drills, under every identity that they have had."""

    def __init__(self, histories: Iterable[History[Drill]], staff: Staff, importer: Stamp) -> None:
        self._staff = staff
        self._by_identity: dict[object, list[History[Drill]]] = {}
        for history in histories:
            identities = {history.entry.fact.identity}
            # Another store's correction says nothing of an office's own sheet that it never saw.
            if not all(importer.is_narrower(revision.stamp) for revision in history.revisions):
                identities.update(said.identity for said in _ever_said(history.revisions))
            for identity in identities:
                self._by_identity.setdefault(identity, []).append(history)

    @property
    def is_empty(self) -> bool:
        return not self._by_identity

    def shares_of(self, row: Drill) -> list[tuple[History[Drill] | None, Drill]]:
        """What the row says of each stored drill; of None, if it is a new one.

        A sheet joins the sittings of one day, so each name goes to the record that has it.
        """
        matches = self._by_identity.get(row.identity)
        if not matches:
            return [(None, row)]
        matches = [each for each in matches if not each.entry.fact.undone] or matches
        matches = sorted(matches, key=lambda each: (each.entry.fact.void, each.entry.number))
        said = [_ever_said(each.revisions) for each in matches]
        named = (person for versions in said for drill in versions for person in drill.people)
        row = replace(row, people=self._staff.as_in(row.people, named))
        link_owners: dict[Claim, int] = {}
        for versions in ([[each.entry.fact] for each in matches], said):
            for position, drills in enumerate(versions):
                for claim in (claim for drill in drills for claim in claims_of(drill)):
                    link_owners.setdefault(claim, position)
        # One person's part takes nobody else's name: withdrawing it would take theirs too.
        primary = next((n for n, each in enumerate(matches) if not each.entry.fact.part), None)
        claims = claims_of(row).keys() - {HELD}
        shares: dict[int | None, set[Claim]] = {}
        for claim in sorted(claims, key=lambda claim: (claim[0] != PEOPLE, claim)):
            fallback = (
                primary if claim[0] == PEOPLE or primary in shares else next(iter(shares), primary)
            )
            shares.setdefault(link_owners.get(claim, fallback), set()).add(claim)
        return [
            (None if n is None else matches[n], keeping(row, share))
            for n, share in (shares or {primary: set()}).items()
        ]


class UnmatchedRecord(NamedTuple):
    """A record that the other store does not hold under any of its uids."""

    #: Tells it from the others on its side. Of equally good twins, the lowest is taken.
    key: int
    #: The key of the record that it belongs to, in the importing store.
    parent: int | None
    fact: Fact
    revisions: Sequence[Revision]


class Pairing(NamedTuple):
    #: The key of each arrival's twin.
    twins: dict[int, int]
    #: Keys of an arrival and a record here that may be one drill, and are kept apart.
    doubts: list[tuple[int, int]]


def pair_up(arrivals: Sequence[UnmatchedRecord], held: Sequence[UnmatchedRecord]) -> Pairing:
    """Which records of one office and kind are the same thing, entered in each store."""
    alike: dict[object, list[UnmatchedRecord]] = {}
    for record in held:
        for likeness in _likenesses(record):
            alike.setdefault(likeness, []).append(record)
    candidates = {
        (arrival.key, record.key): (arrival, record)
        for arrival in arrivals
        for likeness in _likenesses(arrival)
        for record in alike.get(likeness, ())
    }
    pairing = Pairing({}, [])
    taken: set[int] = set()
    for arrival, record in sorted(candidates.values(), key=lambda pair: _distance(*pair)):
        if arrival.key in pairing.twins or record.key in taken:
            continue
        if _is_moved_by_outsider(arrival, record) or _is_moved_by_outsider(record, arrival):
            if arrival.fact.live and record.fact.live:
                pairing.doubts.append((arrival.key, record.key))
        elif not _are_different_people(arrival.fact, record.fact):
            pairing.twins[arrival.key] = record.key
            taken.add(record.key)
    return pairing


class _Distance(NamedTuple):
    """The closest pairs are made first."""

    differs: bool
    has_another_address: bool
    is_in_another_state: bool
    was_corrected: bool
    keys: tuple[int, int]


def _distance(arrival: UnmatchedRecord, record: UnmatchedRecord) -> _Distance:
    one, other = arrival.fact, record.fact
    return _Distance(
        one != other,
        getattr(one, "email", None) != getattr(other, "email", None),
        one.live != other.live,
        one.identity != other.identity,
        (arrival.key, record.key),
    )


def _likenesses(record: UnmatchedRecord) -> set[object]:
    return {(record.parent, each) for r in record.revisions for each in _identities(r.fact)}


def _identities(fact: Fact) -> Iterator[object]:
    if isinstance(fact, Person):
        yield from traces_of(fact)
    else:
        yield fact.identity


def _is_moved_by_outsider(moved: UnmatchedRecord, own: UnmatchedRecord) -> bool:
    """Whether a wider store changed its drill's date or elements, unaware of the office's own."""
    return (
        isinstance(moved.fact, Drill)
        and moved.fact.identity not in (revision.fact.identity for revision in own.revisions)
        and all(own.revisions[0].stamp.is_narrower(r.stamp) for r in moved.revisions)
    )


def _are_different_people(one: Fact, other: Fact) -> bool:
    if isinstance(one, Drill) and isinstance(other, Drill) and (one.part or other.part):
        return names_on(one) != names_on(other)
    if not (isinstance(one, Person) and isinstance(other, Person)):
        return False
    if one.span.overlap(other.span).is_empty and one.joined != other.joined:
        return True
    if not (one.live and other.live):
        return False
    is_namesake = bool(one.shared_names or other.shared_names)
    return one.keys.isdisjoint(other.keys) or (is_namesake and one.email != other.email)


def _ever_said(revisions: Sequence[Revision]) -> list[Drill]:
    gone = withdrawn(revisions)
    return [said_by(each) for each in revisions if each.uid not in gone and not each.withdraws]
