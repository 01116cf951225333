"""Carrying offices' records from one store to another."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from drilltrack.core.bundle import Bundle, BundledRecord
from drilltrack.core.errors import Refusal
from drilltrack.core.facts import FACT_TYPES, Attachment, Drill, Entry, Fact
from drilltrack.core.retention import has_expired, purged_revision
from drilltrack.core.revisions import Revision, judge
from drilltrack.readers.bundle import read_bundle
from drilltrack.readers.files import MAX_BUNDLE, MB, Upload
from drilltrack.rulebook.loader import fingerprints
from drilltrack.service.history import Conflict, list_conflicts
from drilltrack.service.session import Caller, Selection, Session, opened, writes
from drilltrack.store.imports import Imports
from drilltrack.writers.bundle import bundle_bytes
from drilltrack.writers.files import write_files


@dataclass
class Merge:
    offices: list[str]
    new_offices: list[str]
    #: None after a dry run, or if the bundle brought nothing.
    id: int | None = None
    added: int = 0
    updated: int = 0
    known: int = 0
    conflicts: list[Conflict] = field(default_factory=list)


def export_bundle(caller: Caller, selection: Selection, out: Path) -> Bundle:
    with opened(caller, "read") as session:
        records = [r for office in session.select(selection) for r in _records(session, office)]
        facts = (revision.fact for record in records for revision in record.revisions)
        checksums = sorted({f.sha256 for f in facts if isinstance(f, Attachment) and f.sha256})
        files = {checksum: session.housekeeping.file(checksum) or b"" for checksum in checksums}
        bundle = Bundle(session.timestamp, fingerprints(session.rulebook), records, files)
    content = bundle_bytes(bundle)
    if len(content) > MAX_BUNDLE:
        raise Refusal(
            f"The bundle would be over the limit of {MAX_BUNDLE // MB} MB, and could not be "
            "imported. Export fewer offices, or purge old attachments."
        )
    write_files({out: content})
    return bundle


@writes
def merge_bundle(
    session: Session,
    upload: Upload,
    *,
    dry_run: bool = False,
    may_write: Callable[[str], bool] = lambda office: True,
) -> Merge:
    bundle = read_bundle(upload)
    for office in bundle.offices:
        if office not in session.directory.offices:
            raise Refusal(
                f'{upload.name} holds the unknown office "{office}". Nothing was imported.'
            )
        if not may_write(office):
            raise Refusal(f"{upload.name} holds records of {office}, which you may not change.")
    result = Merge(bundle.offices, [o for o in bundle.offices if o not in session.tracked])
    for office in result.new_offices:
        session.start_tracking(office)
    imports = Imports(session.db)
    fresh_until = imports.freshness()
    import_id = imports.begin("bundle", upload.name, session.timestamp, session.caller.actor)
    session.journal.import_id = import_id
    _Merger(session, bundle, result).run()
    for office in bundle.offices:
        # A clock that runs fast must not make an office look fresh for years.
        imports.deliver(import_id, office, min(bundle.written_at, session.timestamp))
    _warn_of_other_packs(session, bundle)
    result.conflicts = list_conflicts(session, Selection(bundle.offices)) if bundle.offices else []
    if dry_run or not (result.added or result.updated or imports.freshness() != fresh_until):
        session.discard()
    else:
        result.id = import_id
    return result


def take_back(session: Session, import_id: int, brought: dict[int, set[str]]) -> int:
    """Undo a bundle's import, unless something has been built on what it brought."""
    imports, journal = Imports(session.db), session.journal
    if later := imports.later_delivery(import_id):
        raise Refusal(
            f"Import {later} is a later bundle from the same office. Undo that one first."
        )
    whole: list[int] = []
    for key, uids in brought.items():
        own = [revision for revision in journal.revisions(key) if revision.uid not in uids]
        children = [child for kind in FACT_TYPES.values() for child in journal.children(kind, key)]
        built_on = any(uids.intersection(revision.parents) for revision in own)
        if built_on or (not own and any(child.key not in brought for child in children)):
            raise _built_on(journal.get(Fact, key))
        if not own:
            whole.append(key)
    for office in imports.offices_added(import_id):
        for kind in FACT_TYPES.values():
            for entry in journal.entries(kind, [office], only_live=False):
                if entry.key not in brought:
                    raise _built_on(entry)
    imports.take_back_bundle(import_id, whole)
    for key in brought.keys() - set(whole):
        journal.absorb(key, [])
    session.housekeeping.drop_unused_files()
    return len(brought)


def _built_on(entry: Entry[Fact]) -> Refusal:
    return Refusal(
        f"{entry.id} has been entered or changed here since that bundle came, and undoing it "
        "would lose that work. Void or amend the wrong records instead."
    )


def _records(session: Session, office: str) -> Iterator[BundledRecord]:
    uids: dict[int | None, str] = {}
    # FACT_TYPES lists drills and plans before the records that belong to them.
    for kind in FACT_TYPES.values():
        for entry, revisions in session.journal.histories(office, kind):
            uids[entry.key] = entry.uid
            yield BundledRecord(office, entry.number, uids.get(entry.parent), revisions)


def _warn_of_other_packs(session: Session, bundle: Bundle) -> None:
    own = fingerprints(session.rulebook)
    if differing := sorted(p for p in own | bundle.packs if own.get(p) != bundle.packs.get(p)):
        session.warn(
            f"The bundle was made under other rule packs ({', '.join(differing)}). This store's "
            "packs judge it, so its office may see another status."
        )


class _Merger:
    def __init__(self, session: Session, bundle: Bundle, result: Merge) -> None:
        self._session = session
        self._journal = session.journal
        self._bundle = bundle
        self._result = result
        self._purged_before = session.purged_before
        self._bundled = {r.uid for record in bundle.records for r in record.revisions}
        #: Where each revision of the bundle has landed, by uid.
        self._landed: dict[str, Entry[Fact]] = {}
        #: This store's records that the bundle does not hold, by what they are.
        self._strangers: dict[object, list[Entry[Fact]]] = {}
        self._surveyed: set[tuple[str, str]] = set()
        self._matched: set[int] = set()
        self._held: dict[str, Entry[Fact]] = {}

    def run(self) -> None:
        for record in self._bundle.records:
            self._survey(record.office, type(record.revisions[0].fact))
            entry = self._merge(record)
            self._landed |= dict.fromkeys((r.uid for r in record.revisions), entry)

    def _survey(self, office: str, kind: type[Fact]) -> None:
        if (office, kind.kind) in self._surveyed:
            return
        self._surveyed.add((office, kind.kind))
        for entry, revisions in self._journal.histories(office, kind):
            self._held |= dict.fromkeys((revision.uid for revision in revisions), entry)
            if self._bundled.isdisjoint(r.uid for r in revisions) and not _is_undone(entry.fact):
                for likeness in _likenesses(office, entry.parent, revisions):
                    self._strangers.setdefault(likeness, []).append(entry)

    def _merge(self, record: BundledRecord) -> Entry[Fact]:
        parent = self._landed[record.parent] if record.parent else None
        parent_key = parent.key if parent else None
        current = judge(record.revisions).current.fact
        entry = next((self._held[r.uid] for r in record.revisions if r.uid in self._held), None)
        if entry is None and not _is_undone(current):
            entry = self._twin(record, parent_key)
        if entry and (entry.office, entry.fact.kind) != (record.office, current.kind):
            raise _clash(record)
        new = [revision for revision in record.revisions if revision.uid not in self._held]
        if any(self._journal.with_uid(Fact, revision.uid) for revision in new):
            raise _clash(record)
        new = self._after_purge(new, parent.fact if parent else current)
        for fact in (revision.fact for revision in new):
            if isinstance(fact, Attachment) and fact.sha256:
                self._session.housekeeping.put_file(fact.sha256, self._bundle.files[fact.sha256])

        if entry is None:
            self._result.added += 1
            arrival = Entry(0, new[0].uid, record.office, record.number, parent_key, current)
            entry = self._journal.adopt(arrival, new)
        elif new:
            self._result.updated += 1
            entry = self._journal.absorb(entry.key, new)
        else:
            self._result.known += 1
        self._check_date(entry)
        return entry

    def _twin(self, record: BundledRecord, parent: int | None) -> Entry[Fact] | None:
        """The record here that is the same thing, entered separately."""
        candidates = [
            entry
            for likeness in _likenesses(record.office, parent, record.revisions)
            for entry in self._strangers.get(likeness, ())
            if entry.key not in self._matched
        ]
        current = judge(record.revisions).current.fact
        twin = min(
            candidates,
            key=lambda e: (e.fact != current, e.fact.live != current.live, e.key),
            default=None,
        )
        if twin:
            self._matched.add(twin.key)
        return twin

    def _after_purge(self, revisions: list[Revision], subject: Fact) -> list[Revision]:
        """An old bundle must not bring back names that this store has purged."""
        expired = has_expired(subject, self._purged_before)
        return [purged_revision(revision, self._purged_before, expired) for revision in revisions]

    def _check_date(self, entry: Entry[Fact]) -> None:
        drill, today = entry.fact, self._session.today(entry.office)
        if isinstance(drill, Drill) and drill.live and drill.date > today:
            raise Refusal(
                f"The bundle's drill {entry.id} is dated {drill.date}, in the future. "
                "Nothing was imported. Check both computers' clocks."
            )


def _likenesses(office: str, parent: int | None, revisions: list[Revision]) -> set[object]:
    return {(office, r.fact.kind, parent, r.fact.identity) for r in revisions}


def _is_undone(fact: Fact) -> bool:
    return isinstance(fact, Drill) and fact.undone


def _clash(record: BundledRecord) -> Refusal:
    return Refusal(
        f"A record of {record.office} in the bundle has the unique id of a different record here. "
        "Nothing was imported. Ask for the bundle to be exported again."
    )
