"""Exporting offices' records as a bundle, and importing a bundle from another database."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from drilltrack.core.checks import check, tolerated_problems
from drilltrack.core.errors import UserError
from drilltrack.core.exchange.bundle import Bundle, BundledRecord
from drilltrack.core.exchange.effects import describe_effect
from drilltrack.core.exchange.merge import resolve
from drilltrack.core.facts import FACT_TYPES, Attachment, Drill, Entry, Fact, Setting
from drilltrack.core.settings import PERIOD_SETTINGS
from drilltrack.database.imports import Imports
from drilltrack.readers.bundle import invalid_bundle, read_bundle
from drilltrack.readers.formats.files import MAX_BUNDLE, MB, Upload
from drilltrack.rulebook.loader import fingerprints
from drilltrack.service.compliance.tracking import warn_of_name_clashes
from drilltrack.service.drills.consequences import after_bundle
from drilltrack.service.exchange.conflicts import (
    Conflict,
    list_conflicts,
    results_with,
    status_facts,
)
from drilltrack.service.exchange.freshness import data_as_of
from drilltrack.service.exchange.handover import hand_over_rows
from drilltrack.service.exchange.merging import merge_records
from drilltrack.service.session import Caller, Selection, Session, opened, writes
from drilltrack.writers.data.bundle import bundle_bytes
from drilltrack.writers.files import write_files


@dataclass
class BundleImport:
    """The result of importing a bundle. Its field names are also those of the JSON output."""

    offices: list[str]
    new_offices: list[str]
    #: The import's number. It is None after a dry run, or if the bundle had nothing new.
    id: int | None = None
    added: int = 0
    updated: int = 0
    known: int = 0
    conflicts: list[Conflict] = field(default_factory=list)
    #: A message for each office whose start date or year basis the bundle changes or would change.
    settings: list[str] = field(default_factory=list)


def export_bundle(caller: Caller, selection: Selection, out: Path) -> Bundle:
    bundle, content = make_bundle(caller, selection)
    write_files({out: content})
    return bundle


def make_bundle(caller: Caller, selection: Selection) -> tuple[Bundle, bytes]:
    """Return a bundle of the selected offices, and the content of its file."""
    with opened(caller, "read") as session:
        offices = session.select(selection)
        records = [record for office in offices for record in _bundled_records(session, office)]
        facts = (revision.fact for record in records for revision in record.revisions)
        checksums = sorted({f.sha256 for f in facts if isinstance(f, Attachment) and f.sha256})
        files = {checksum: session.meta.file(checksum) or b"" for checksum in checksums}
        as_of, packs = data_as_of(session, offices), fingerprints(session.rulebook)
        bundle = Bundle(session.timestamp, as_of, packs, records, files)
    content = bundle_bytes(bundle)
    if len(content) > MAX_BUNDLE:
        raise UserError(
            f"The bundle would be over the limit of {MAX_BUNDLE // MB} MB, so it could not be "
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
    """Import a bundle.

    `may_change_periods` says whether the caller may change an office's start date or year basis. If
    not, the rest of the bundle is imported without those settings.
    """
    with session.released():
        bundle = read_bundle(upload)
    _check_offices(session, upload.name, bundle, may_write)
    facts = [_check_record(session, upload.name, record) for record in bundle.records]
    new_offices = [office for office in bundle.offices if office not in session.tracked]
    result = BundleImport(bundle.offices, new_offices)
    period_changes = _period_changes(session, bundle)
    for office in new_offices:
        session.start_tracking(office)

    imports = Imports(session.db)
    import_id = imports.begin("bundle", upload.name, session.timestamp, session.caller.actor)
    session.journal.import_id = import_id
    blocked = {office for office in period_changes if not may_change_periods(office)}
    counts = merge_records(session, _without_period_settings(bundle, blocked))
    result.added, result.updated, result.known = counts
    after_bundle(session, import_id, bundle.offices)
    for office, changes in period_changes.items():
        text = _describe_period_changes(session, office, changes, is_applied=office not in blocked)
        session.warn(text)
        session.note(text)
        result.settings.append(text)

    # A clock that runs fast must not make an office's data look up to date for years.
    written_at = min(bundle.written_at, session.timestamp)
    is_repeat = all(imports.has_delivery(office, written_at) for office in bundle.offices)
    for office in bundle.offices:
        as_of = bundle.as_of[office]
        imports.add_delivery(import_id, office, written_at, as_of and min(as_of, written_at))
    handed_over = hand_over_rows(session, bundle.offices)
    _warn_of_unknown_elements(session, facts)
    warn_of_name_clashes(session, bundle.offices)
    _warn_of_other_packs(session, bundle)
    if bundle.offices:
        result.conflicts = list_conflicts(session, Selection(bundle.offices))
    if dry_run or (is_repeat and not (result.added or result.updated or handed_over)):
        session.discard()
    else:
        result.id = import_id
    return result


def _check_offices(
    session: Session, name: str, bundle: Bundle, may_write: Callable[[str], bool]
) -> None:
    for office in bundle.offices:
        if office not in session.directory.offices:
            raise UserError(
                f'{name} contains the unknown office "{office}". Nothing was imported.',
                field="file",
            )
        if not may_write(office):
            raise UserError(
                f"{name} contains records for {office}, which you may not change. "
                "Nothing was imported.",
                field="file",
            )


class _SettingChange(NamedTuple):
    local: Entry[Setting]
    merged: Setting


def _period_changes(session: Session, bundle: Bundle) -> dict[str, list[_SettingChange]]:
    """Return the start dates and year bases that the bundle would change, by office."""
    incoming = {}
    for record in bundle.records:
        first = record.revisions[0].fact
        if isinstance(first, Setting):
            incoming[record.office, first.name] = record.revisions
    changes: dict[str, list[_SettingChange]] = {}
    for office in bundle.offices:
        if office not in session.tracked:
            continue
        for entry, revisions in session.journal.histories(office, Setting):
            if entry.fact.name not in PERIOD_SETTINGS:
                continue
            by_uid = {r.uid: r for r in (*incoming[office, entry.fact.name], *revisions)}
            merged = resolve(list(by_uid.values())).fact
            if isinstance(merged, Setting) and merged.value != entry.fact.value:
                changes.setdefault(office, []).append(_SettingChange(entry, merged))
    return changes


def _without_period_settings(bundle: Bundle, offices: set[str]) -> Bundle:
    """Return the bundle without the start date and year basis of these offices."""
    omitted = {(office, name) for office in offices for name in PERIOD_SETTINGS}
    records = [r for r in bundle.records if (r.office, r.revisions[0].fact.identity) not in omitted]
    return bundle._replace(records=records)


def _describe_period_changes(
    session: Session, office: str, changes: list[_SettingChange], is_applied: bool
) -> str:
    facts = status_facts(session, office)
    before = results_with(session, office, facts | {old.key: old.fact for old, _ in changes})
    after = results_with(session, office, facts | {old.key: new for old, new in changes})
    effect = describe_effect(office, after, before)
    what = " and ".join(
        f"{'start' if new.name == 'since' else new.name} from {old.fact.value} to {new.value}"
        for old, new in changes
    )
    if is_applied:
        return f"The bundle changes {office}'s {what}. {effect}"
    return (
        f"The bundle would change {office}'s {what}. That change is left out until the region "
        f"imports the bundle. {effect}"
    )


def _check_record(session: Session, name: str, record: BundledRecord) -> Fact:
    """Apply the checks that typed and imported records must pass, and return the current fact.

    A revision is rejected only for problems that its parents did not already have.
    """
    office = record.office
    facts = {revision.uid: revision.fact for revision in record.revisions}
    label = f"{office}'s {record.revisions[0].fact.kind} {record.number}"
    for revision in record.revisions:
        earlier = [facts[parent] for parent in revision.parents]
        # Tolerate the revision's own problems if it predates these checks, or if it is the result
        # of a merge, where a combined text can exceed a limit that each source was within.
        if revision.format == 1 or not revision.is_manual:
            earlier.append(revision.fact)
        try:
            check(revision.fact, office, session.today(office), earlier)
            if revision.listed:
                tolerated = earlier if revision.format == 1 else ()
                check(revision.listed, office, session.today(office), tolerated)
        except UserError as error:
            raise invalid_bundle(name, f"{label}: {str(error).rstrip('.')}") from None
    fact = resolve(record.revisions).fact
    if fact.live:
        for problem in tolerated_problems(fact, office):
            session.warn(f"{label} was saved by an older release and is kept as is: {problem}")
    return fact


def _warn_of_unknown_elements(session: Session, facts: list[Fact]) -> None:
    """Call this after the merge, when the rulebook has the bundle's own elements."""
    drills = (fact for fact in facts if isinstance(fact, Drill) and fact.live)
    named = {element for drill in drills for element in drill.elements}
    for element in sorted(named - session.rulebook.elements.keys()):
        session.warn(
            f'No rule pack in this database has the element "{element}", '
            "so it does not count toward any requirement."
        )


def _bundled_records(session: Session, office: str) -> Iterator[BundledRecord]:
    uids: dict[int | None, str] = {}
    # FACT_TYPES lists drills and plans before the records that belong to them.
    for kind in FACT_TYPES.values():
        for entry, revisions in session.journal.histories(office, kind):
            uids[entry.key] = entry.uid
            yield BundledRecord(office, entry.number, uids.get(entry.parent), revisions)


def _warn_of_other_packs(session: Session, bundle: Bundle) -> None:
    ours, theirs = fingerprints(session.rulebook), bundle.packs
    differing = sorted(pack for pack in ours | theirs if ours.get(pack) != theirs.get(pack))
    if differing:
        session.warn(
            f"The bundle was made with other rule packs ({', '.join(differing)}). This database "
            "uses its own packs, so the office that sent the bundle may see a different status."
        )
