"""Landing a bundle's records on this store's."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.core.exchange.bundle import Bundle, BundledRecord
from drilltrack.core.exchange.matching import UnmatchedRecord, pair_up
from drilltrack.core.exchange.merge import resolve
from drilltrack.core.exchange.retention import has_expired, purged_revision
from drilltrack.core.exchange.revisions import Revision
from drilltrack.core.facts import FACT_TYPES, Attachment, Entry, Fact, Person
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.service.session import Session


class Tally(NamedTuple):
    added: int
    updated: int
    known: int


def merge_records(session: Session, bundle: Bundle) -> Tally:
    groups: dict[tuple[str, str], list[BundledRecord]] = {}
    for record in bundle.records:
        groups.setdefault((record.office, record.revisions[0].fact.kind), []).append(record)
    merger = _Merger(session, bundle)
    for office in bundle.offices:
        # FACT_TYPES lists drills and plans before the records that belong to them.
        for kind in FACT_TYPES.values():
            if records := groups.get((office, kind.kind)):
                merger.merge(office, kind, records)
    return Tally(*(merger.outcomes[outcome] for outcome in Tally._fields))


class _Merger:
    def __init__(self, session: Session, bundle: Bundle) -> None:
        self._session = session
        self._journal = session.journal
        self._files = bundle.files
        self._purged_before = session.purged_before
        self.outcomes: Counter[str] = Counter()

    def merge(self, office: str, kind: type[Fact], records: Sequence[BundledRecord]) -> None:
        sent = {revision.uid for record in records for revision in record.revisions}
        held: set[str] = set()
        strangers = []
        for entry, revisions in self._journal.histories(office, kind):
            held.update(revision.uid for revision in revisions)
            if sent.isdisjoint(revision.uid for revision in revisions):
                strangers.append(UnmatchedRecord(entry.key, entry.parent, entry.fact, revisions))
        parents = [self._link_owner(record.parent) if record.parent else None for record in records]
        arrivals = [
            UnmatchedRecord(
                n, parent and parent.key, resolve(record.revisions).fact, record.revisions
            )
            for n, (record, parent) in enumerate(zip(records, parents, strict=True))
            if held.isdisjoint(revision.uid for revision in record.revisions)
        ]
        twins, doubts = pair_up(arrivals, strangers)
        for n, record in enumerate(records):
            new = [revision for revision in record.revisions if revision.uid not in held]
            if any(self._journal.with_uid(Fact, revision.uid) for revision in new):
                raise _clash(office)
            self._land(record, new, twins.get(n) or self._one_home(record, held), parents[n])
        for n, key in doubts:
            self._warn_of_double(self._link_owner(records[n].revisions[0].uid), key)

    def _link_owner(self, uid: str) -> Entry[Fact]:
        entry = self._journal.with_uid(Fact, uid)
        assert entry is not None
        return entry

    def _one_home(self, record: BundledRecord, held: set[str]) -> int | None:
        """The record here that has its revisions. The other store may have joined several."""
        firsts = (r.uid for r in record.revisions if r.uid in held and not r.parents)
        [home, *others] = sorted({self._link_owner(uid).key for uid in firsts}) or [0]
        for other in others:
            self._journal.join(home, other)
            self._journal.absorb(home, [])
        return home or None

    def _land(
        self,
        record: BundledRecord,
        new: list[Revision],
        key: int | None,
        parent: Entry[Fact] | None,
    ) -> None:
        if not new:
            self.outcomes["known"] += 1
            return
        own = self._journal.revisions(key) if key else []
        if not {r.uid for r in (*own, *new)}.issuperset(p for r in new for p in r.parents):
            raise _clash(record.office)
        fact = resolve([*own, *new]).fact
        # An old bundle must not bring back what this store has purged.
        owners = [fact, parent.fact] if parent else [fact]
        expired = any(has_expired(each, self._purged_before) for each in owners)
        if left := self._purged_leaver(own, new):
            new, expired = [r._replace(fact=left) for r in new], True
        new = [purged_revision(revision, self._purged_before, expired) for revision in new]
        for file in (revision.fact for revision in new):
            if isinstance(file, Attachment) and file.sha256:
                self._session.meta.put_file(file.sha256, self._files[file.sha256])
        if key:
            self._journal.absorb(key, new)
        else:
            arrival = Entry(
                0, new[0].uid, record.office, record.number, parent and parent.key, fact
            )
            self._journal.adopt(arrival, new)
        self.outcomes["updated" if key else "added"] += 1

    def _purged_leaver(self, own: list[Revision], new: list[Revision]) -> Person | None:
        """Someone purged here, of whom the other store knows nothing since the purge date."""
        fact = resolve(own).fact if own else None
        is_old = all(revision.stamp.at < self._purged_before.isoformat() for revision in new)
        return fact if isinstance(fact, Person) and not fact.live and is_old else None

    def _warn_of_double(self, arrival: Entry[Fact], key: int) -> None:
        other = self._journal.get(Fact, key)
        self._session.warn(
            f"{arrival.id} and {other.id} were first entered alike, and one was then changed "
            "outside the office. Both count.",
            NextStep("If they are one drill, void one", Task.VOID_DUPLICATE, record=other),
        )


def _clash(office: str) -> UserError:
    return UserError(
        f"A record of {office} in the bundle has the unique id of a different record here. "
        "Nothing was imported. Ask for the bundle to be exported again."
    )
