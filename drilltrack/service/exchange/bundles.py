"""Carrying offices' records from one store to another."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from drilltrack.core.checks import check, tolerated_problems
from drilltrack.core.compliance.profile import PERIOD_SETTINGS
from drilltrack.core.errors import UserError
from drilltrack.core.exchange.bundle import Bundle, BundledRecord
from drilltrack.core.exchange.effects import effect
from drilltrack.core.exchange.merge import resolve
from drilltrack.core.exchange.revisions import FORMAT
from drilltrack.core.facts import FACT_TYPES, Attachment, Drill, Entry, Setting
from drilltrack.database.imports import Imports
from drilltrack.readers.bundle import read_bundle, unsound
from drilltrack.readers.formats.files import MAX_BUNDLE, MB, Upload
from drilltrack.rulebook.loader import fingerprints
from drilltrack.service.exchange.conflicts import Conflict, judged_facts, list_conflicts, results
from drilltrack.service.exchange.merging import merge_records
from drilltrack.service.session import Caller, Selection, Session, opened, writes
from drilltrack.writers.data.bundle import bundle_bytes
from drilltrack.writers.files import write_files


@dataclass
class BundleImport:
    offices: list[str]
    new_offices: list[str]
    #: None after a dry run, or if the bundle brought nothing.
    id: int | None = None
    added: int = 0
    updated: int = 0
    known: int = 0
    conflicts: list[Conflict] = field(default_factory=list)
    #: In words: each start or basis that the bundle changes or would change, and the effect.
    settings: list[str] = field(default_factory=list)


def export_bundle(caller: Caller, selection: Selection, out: Path) -> Bundle:
    bundle, content = make_bundle(caller, selection)
    write_files({out: content})
    return bundle


def make_bundle(caller: Caller, selection: Selection) -> tuple[Bundle, bytes]:
    with opened(caller, "read") as session:
        records = [r for office in session.select(selection) for r in _records(session, office)]
        facts = (revision.fact for record in records for revision in record.revisions)
        checksums = sorted({f.sha256 for f in facts if isinstance(f, Attachment) and f.sha256})
        files = {checksum: session.meta.file(checksum) or b"" for checksum in checksums}
        bundle = Bundle(session.timestamp, fingerprints(session.rulebook), records, files)
    content = bundle_bytes(bundle)
    if len(content) > MAX_BUNDLE:
        raise UserError(
            f"The bundle would be over the limit of {MAX_BUNDLE // MB} MB, and could not be "
            "imported. Export fewer offices, or purge old attachments."
        )
    return bundle, content


@writes
def merge_bundle(
    session: Session,
    upload: Upload,
    *,
    dry_run: bool = False,
    may_write: Callable[[str], bool] = lambda office: True,
    may_change_periods: Callable[[str], bool] = lambda office: True,
) -> BundleImport:
    """`may_change_periods` says whether the caller may change an office's start or basis."""
    with session.released():
        bundle = read_bundle(upload)
    for office in bundle.offices:
        if office not in session.directory.offices:
            raise UserError(
                f'{upload.name} holds the unknown office "{office}". Nothing was imported.'
            )
        if not may_write(office):
            raise UserError(f"{upload.name} holds records of {office}, which you may not change.")
    for record in bundle.records:
        _check(session, upload.name, record)
    result = BundleImport(bundle.offices, [o for o in bundle.offices if o not in session.tracked])
    period_changes = [
        _period_change(session, bundle, o) for o in bundle.offices if o in session.tracked
    ]
    for office in result.new_offices:
        session.start_tracking(office)
    imports = Imports(session.db)
    import_id = imports.begin("bundle", upload.name, session.timestamp, session.caller.actor)
    session.journal.import_id = import_id
    held_back = {
        (each.office, name)
        for each in period_changes
        if not may_change_periods(each.office)
        for name in PERIOD_SETTINGS
        if each.changes
    }
    records = [
        r for r in bundle.records if (r.office, r.revisions[0].fact.identity) not in held_back
    ]
    tally = merge_records(session, bundle._replace(records=records))
    result.added, result.updated, result.known = tally
    result.settings = [
        _report(session, f, may_change_periods(f.office)) for f in period_changes if f.changes
    ]
    # A clock that runs fast must not make an office look fresh for years.
    written_at = min(bundle.written_at, session.timestamp)
    is_repeat = all(imports.has_delivery(office, written_at) for office in bundle.offices)
    for office in bundle.offices:
        imports.deliver(import_id, office, written_at)
    _warn_of_other_packs(session, bundle)
    result.conflicts = list_conflicts(session, Selection(bundle.offices)) if bundle.offices else []
    if dry_run or (is_repeat and not (result.added or result.updated)):
        session.discard()
    else:
        result.id = import_id
    return result


class _PeriodChange(NamedTuple):
    """What a bundle would do to an office's start and basis."""

    office: str
    #: Each setting as it is here, and as it would be.
    changes: list[tuple[Entry[Setting], Setting]]


def _period_change(session: Session, bundle: Bundle, office: str) -> _PeriodChange:
    sent = {
        record.revisions[0].fact.identity: record.revisions
        for record in bundle.records
        if record.office == office and isinstance(record.revisions[0].fact, Setting)
    }
    changes = []
    for entry, revisions in session.journal.histories(office, Setting):
        if entry.fact.name in PERIOD_SETTINGS:
            both = {revision.uid: revision for revision in (*sent[entry.fact.name], *revisions)}
            merged = resolve(list(both.values())).fact
            if isinstance(merged, Setting) and merged.value != entry.fact.value:
                changes.append((entry, merged))
    return _PeriodChange(office, changes)


def _report(session: Session, period_change: _PeriodChange, is_applied: bool) -> str:
    office, changes = period_change
    facts = judged_facts(session, office)
    kept = results(session, office, facts | {entry.key: entry.fact for entry, _ in changes})
    moved = results(session, office, facts | {entry.key: new for entry, new in changes})
    what = " and ".join(
        f"{'start' if new.name == 'since' else new.name} from {entry.fact.value} to {new.value}"
        for entry, new in changes
    )
    if is_applied:
        text = f"The bundle changes {office}'s {what}. {effect(office, moved, kept)}"
    else:
        text = (
            f"The bundle would change {office}'s {what}. That is left out until the region "
            f"imports the bundle. {effect(office, moved, kept)}"
        )
    session.warn(text)
    session.note(text)
    return text


def _check(session: Session, name: str, record: BundledRecord) -> None:
    """The checks of every other way in. A step answers only for the flaws that it brings."""
    office, facts = record.office, {revision.uid: revision.fact for revision in record.revisions}
    label = f"{office}'s {record.revisions[0].fact.kind} {record.number}"
    for revision in record.revisions:
        earlier = [facts[parent] for parent in revision.parents]
        # A merged text may pass a limit that each of its parts is within.
        if revision.format < FORMAT or not revision.is_by_hand:
            earlier.append(revision.fact)
        try:
            check(revision.fact, office, session.today(office), earlier)
            if revision.listed:
                tolerated = earlier if revision.format < FORMAT else ()
                check(revision.listed, office, session.today(office), tolerated)
        except UserError as error:
            raise unsound(name, f"{label}: {str(error).rstrip('.')}") from None
    if (fact := resolve(record.revisions).fact).live:
        for problem in tolerated_problems(fact, office):
            session.warn(f"{label} is kept as an older release stored it: {problem}")
        named = fact.elements if isinstance(fact, Drill) else ()
        for element in set(named) - session.rulebook.elements.keys():
            session.warn(f'No rule pack here has the element "{element}". It counts for nothing.')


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
