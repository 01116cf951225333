"""Merging a bundle's records into this database."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.core.exchange.bundle import Bundle, BundledRecord
from drilltrack.core.exchange.matching import UnmatchedRecord, pair_up
from drilltrack.core.exchange.merge import resolve
from drilltrack.core.exchange.refilling import refilled
from drilltrack.core.exchange.retention import has_expired, purged_revision
from drilltrack.core.exchange.revisions import Revision
from drilltrack.core.facts import FACT_TYPES, Attachment, Entry, Fact, Person
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.service.session import Session


class MergeCounts(NamedTuple):
    """How many of a bundle's records were new, had new revisions, or were already here."""

    added: int
    updated: int
    known: int


def merge_records(session: Session, bundle: Bundle) -> MergeCounts:
    groups: dict[tuple[str, str], list[BundledRecord]] = {}
    for record in bundle.records:
        groups.setdefault((record.office, record.revisions[0].fact.kind), []).append(record)
    merger = _Merger(session, bundle)
    for office in bundle.offices:
        # FACT_TYPES lists drills and plans before the records that belong to them.
        for kind in FACT_TYPES.values():
            if records := groups.get((office, kind.kind)):
                merger.merge(office, kind, records)
    return MergeCounts(merger.counts["added"], merger.counts["updated"], merger.counts["known"])


class _Merger:
    def __init__(self, session: Session, bundle: Bundle) -> None:
        self._session = session
        self._journal = session.journal
        self._files = bundle.files
        self._purged_before = session.purged_before
        self.counts: Counter[str] = Counter()

    def merge(self, office: str, kind: type[Fact], records: Sequence[BundledRecord]) -> None:
        """Merge the bundle's records of one office and kind.

        A record goes into the local record that shares a revision with it. If there is none, it
        goes into a local record of the same thing that was entered separately, or else it is added.
        """
        local_uids, local_only = self._read_local(office, kind, records)
        parents = [
            self._record_with(record.parent) if record.parent else None for record in records
        ]
        bundle_only = _not_yet_stored(records, parents, local_uids)
        matches, possible_duplicates = pair_up(bundle_only, local_only)
        for position, record in enumerate(records):
            new = [revision for revision in record.revisions if revision.uid not in local_uids]
            if any(self._journal.with_uid(Fact, revision.uid) for revision in new):
                raise _uid_clash(office)
            key = matches.get(position) or self._join_local_copies(record, local_uids)
            self._save(record, new, key, parents[position])
        for position, key in possible_duplicates:
            self._warn_of_duplicate(self._record_with(records[position].revisions[0].uid), key)

    def _read_local(
        self, office: str, kind: type[Fact], records: Sequence[BundledRecord]
    ) -> tuple[set[str], list[UnmatchedRecord]]:
        """Return the uids of the local revisions, and the local records that the bundle lacks."""
        bundle_uids = {revision.uid for record in records for revision in record.revisions}
        local_uids: set[str] = set()
        local_only = []
        for entry, revisions in self._journal.histories(office, kind):
            uids = [revision.uid for revision in revisions]
            local_uids.update(uids)
            if bundle_uids.isdisjoint(uids):
                local_only.append(UnmatchedRecord(entry.key, entry.parent, entry.fact, revisions))
        return local_uids, local_only

    def _record_with(self, uid: str) -> Entry[Fact]:
        entry = self._journal.with_uid(Fact, uid)
        assert entry is not None
        return entry

    def _join_local_copies(self, record: BundledRecord, local_uids: set[str]) -> int | None:
        """Return the key of the local record that shares revisions with `record`, if any.

        There are several if the other database found them to be one record. They are joined here.
        """
        first_uids = (r.uid for r in record.revisions if r.uid in local_uids and not r.parents)
        keys = sorted({self._record_with(uid).key for uid in first_uids})
        if not keys:
            return None
        key, *others = keys
        for other in others:
            self._journal.join(key, other)
            self._journal.absorb(key, [])
        return key

    def _save(
        self,
        record: BundledRecord,
        new: list[Revision],
        key: int | None,
        parent: Entry[Fact] | None,
    ) -> None:
        """Add the `new` revisions to the local record `key`, or to a new record if that is None."""
        if not new:
            self.counts["known"] += 1
            return
        local = self._journal.revisions(key) if key else []
        uids = {revision.uid for revision in (*local, *new)}
        if not all(uids.issuperset(revision.parents) for revision in new):
            raise _uid_clash(record.office)
        new = refilled(local, record.revisions)
        fact = resolve([*local, *new]).fact
        new = self._apply_purge(local, new, fact, parent)
        self._save_attachments(new)
        if key:
            self._journal.absorb(key, new)
            self.counts["updated"] += 1
        else:
            parent_key = parent.key if parent else None
            # The journal replaces the key of 0 with a real one.
            entry = Entry(0, new[0].uid, record.office, record.number, parent_key, fact)
            self._journal.add_from_bundle(entry, new)
            self.counts["added"] += 1

    def _apply_purge(
        self, local: list[Revision], new: list[Revision], merged: Fact, parent: Entry[Fact] | None
    ) -> list[Revision]:
        """Purge the new revisions, so that an old bundle cannot bring back what was purged here."""
        before = self._purged_before
        expired = has_expired(merged, before)
        if parent and has_expired(parent.fact, before):
            expired = True
        if person := self._purged_person(local, new):
            new = [revision._replace(fact=person) for revision in new]
            expired = True
        return [purged_revision(revision, before, expired) for revision in new]

    def _purged_person(self, local: list[Revision], new: list[Revision]) -> Person | None:
        """Return the local record if it is a purged person and the bundle has only older news."""
        fact = resolve(local).fact if local else None
        is_old = all(revision.stamp.at < self._purged_before.isoformat() for revision in new)
        return fact if isinstance(fact, Person) and not fact.live and is_old else None

    def _save_attachments(self, revisions: list[Revision]) -> None:
        for revision in revisions:
            fact = revision.fact
            if isinstance(fact, Attachment) and fact.sha256:
                self._session.meta.put_file(fact.sha256, self._files[fact.sha256])

    def _warn_of_duplicate(self, incoming: Entry[Fact], key: int) -> None:
        other = self._journal.get(Fact, key)
        self._session.warn(
            f"{incoming.id} and {other.id} first had the same date and elements, but one was later "
            "changed outside the office. Both count.",
            NextStep("If they are the same drill, void one", Task.VOID_DUPLICATE, record=other),
        )


def _not_yet_stored(
    records: Sequence[BundledRecord], parents: Sequence[Entry[Fact] | None], local_uids: set[str]
) -> list[UnmatchedRecord]:
    """Return the records that have no revision in this database. Each one's key is its position."""
    unmatched = []
    for position, (record, parent) in enumerate(zip(records, parents, strict=True)):
        if local_uids.isdisjoint(revision.uid for revision in record.revisions):
            parent_key = parent.key if parent else None
            fact = resolve(record.revisions).fact
            unmatched.append(UnmatchedRecord(position, parent_key, fact, record.revisions))
    return unmatched


def _uid_clash(office: str) -> UserError:
    return UserError(
        f"One of {office}'s records in the bundle has the unique id of a different record here. "
        "Nothing was imported. Ask for the bundle to be exported again."
    )
