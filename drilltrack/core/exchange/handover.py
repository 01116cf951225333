"""Deciding what an imported export hands over to the office's own records.

A region often imports an office's workbook or CSV export, and gets the office's bundle as well. The
export's row is only a copy of the office's records, but would keep a drill or a name that the
office removes. Merging one record at a time cannot prevent that, because one row stands for all the
records of its day.

So the row gives up each claim that the office has made or removed. The rest still counts.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from drilltrack.core.exchange.claims import PEOPLE, TOOK_PLACE, Claim, Claims, claims_of, with_only
from drilltrack.core.exchange.merge import claims_before, handed_over, source_version
from drilltrack.core.exchange.revisions import History, Revision
from drilltrack.core.facts import Drill, Entry
from drilltrack.core.people.staff import Staff


class Handover(NamedTuple):
    """Part of an export's row that should stop counting."""

    #: The key of the drill that the row is on.
    key: int
    #: The uid of the row's sheet revision.
    row_uid: str
    #: The names and details to give up. It is marked `undone` if the row gives up the drill too.
    part: Drill


def find_handovers(
    histories: Sequence[History[Drill]], staff: Staff, has_work: Callable[[Entry[Drill]], bool]
) -> Iterator[Handover]:
    """Yield what the rows on one office's drills have not yet handed over, and should.

    `has_work` says whether a drill has files, actions or a debrief.
    """
    by_identity: dict[object, list[History[Drill]]] = {}
    for history in histories:
        versions = [history.entry.fact, *map(source_version, history.revisions)]
        for identity in {version.identity for version in versions}:
            by_identity.setdefault(identity, []).append(history)
    for entry, revisions in histories:
        # A row that was undone is included, because an amendment may have repeated it.
        for row in (revision for revision in revisions if revision.from_export):
            listed = source_version(row)
            office = _OfficeRecords(row, by_identity[listed.identity], staff)
            if not office.entries:
                continue
            claims = office.shared_with(listed)
            if _is_still_needed(entry, listed, office, has_work):
                claims.discard(TOOK_PLACE)
            if claims - handed_over(revisions, row):
                part = replace(with_only(listed, claims), undone=TOOK_PLACE in claims)
                yield Handover(entry.key, row.uid, part)


class _OfficeRecords:
    """What the office's own database has said about the drill that a row lists."""

    def __init__(self, row: Revision, histories: Sequence[History[Drill]], staff: Staff) -> None:
        self._staff = staff
        self._claims: Claims = {}
        self.entries: list[Entry[Drill]] = []
        for entry, revisions in histories:
            if own := [revision for revision in revisions if _outranks(revision, row)]:
                self.entries.append(entry)
                for revision in own:
                    self._claims |= _added_or_removed(revision, revisions)
        self._people = {staff.identify(v) for (f, _), v in self._claims.items() if f == PEOPLE}

    def shared_with(self, drill: Drill) -> set[Claim]:
        """Return the drill's claims that the office has made or removed."""
        return {
            claim
            for claim, value in claims_of(drill).items()
            if claim in self._claims
            or (claim[0] == PEOPLE and self._staff.identify(value) in self._people)
        }


def _outranks(revision: Revision, row: Revision) -> bool:
    """Return whether a revision is the office's own word, and the row is not."""
    is_closer = revision.stamp.is_closer_to_office(row.stamp)
    # Between two databases of the same size, the one that imported an export has the copy.
    is_original = revision.stamp.store != row.stamp.store and not revision.from_export
    is_same_size = revision.stamp.breadth == row.stamp.breadth
    return not revision.withdraws and (is_closer or (is_original and is_same_size))


def _added_or_removed(revision: Revision, revisions: Sequence[Revision]) -> Claims:
    """Return the claims that a revision lists or changes, without those that it only repeats."""
    made = claims_of(source_version(revision))
    if not revision.is_manual:
        return made
    before = claims_before(revision, {r.uid: r for r in revisions})
    return {claim: (before | made)[claim] for claim in before.keys() ^ made.keys()}


def _is_still_needed(
    entry: Entry[Drill],
    listed: Drill,
    office: _OfficeRecords,
    has_work: Callable[[Entry[Drill]], bool],
) -> bool:
    """Return whether the row must keep its drill, for something that the office's records lack."""
    extra = claims_of(entry.fact).keys() - office.shared_with(entry.fact) - {TOOK_PLACE}
    # After a purge, there is no telling which names the office's records had.
    is_purged = any(each.fact.purged for each in office.entries)
    if not is_purged and any(field == PEOPLE for field, _ in extra):
        return True
    # Anything less than a name is kept only as long as the office says that the drill was held.
    is_held = any(e.fact.live and e.fact.identity == listed.identity for e in office.entries)
    is_separate = entry not in office.entries
    return is_held and is_separate and (is_purged or bool(extra) or has_work(entry))
