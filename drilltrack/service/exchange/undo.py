"""Listing imports and undoing them."""

from collections.abc import Mapping, Set

from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.exchange.merge import sheet_revision, undo_revision, withdrawn_uids
from drilltrack.core.exchange.revisions import Revision, Stamp
from drilltrack.core.exchange.undo import is_corrected_since, without_bundle
from drilltrack.core.facts import FACT_TYPES, Action, Drill, Entry, Fact
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.settings import PERIOD_SETTINGS
from drilltrack.core.text import some
from drilltrack.database.imports import Import, Imports
from drilltrack.service.drills.consequences import after_drills_change
from drilltrack.service.exchange.handover import hand_over_rows, has_work_attached
from drilltrack.service.exchange.undo_year import undo_year
from drilltrack.service.session import Session, reads, writes

#: For each record that a bundle touched, by key: the revisions that remain, by their old uids.
_Remaining = dict[int, dict[str, Revision]]


@reads
def list_imports(session: Session) -> list[Import]:
    return Imports(session.db).all()


@reads
def imports_with_offices(session: Session) -> list[tuple[Import, list[str]]]:
    """Return each import with the offices that it affected, newest first."""
    imports = Imports(session.db)
    return [(item, imports.offices(item.id)) for item in reversed(imports.all())]


@writes
def undo_import(session: Session, import_id: int | None) -> tuple[Import, int]:
    """Undo an import, by default the latest. Return it and the number of records reverted."""
    imports = Imports(session.db)
    active = [item for item in imports.all() if not item.undone and import_id in (None, item.id)]
    if not active:
        raise NotFound(
            "There is no such import to undo.", NextStep("List the imports", Task.LIST_IMPORTS)
        )
    chosen = active[-1]
    imports.mark_undone(chosen.id)
    undo = _undo_bundle if chosen.kind == "bundle" else _undo_sheet
    offices = imports.offices(chosen.id)
    records = undo(session, chosen.id)
    hand_over_rows(session, offices)
    session.note(f"Undid import {chosen.id}")
    return chosen, records


def undo_sheet_revisions(
    session: Session,
    uids_by_drill: Mapping[int, set[str]],
    reason: str,
    still_listed: Set[str] = frozenset(),
    from_other_imports: Set[str] = frozenset(),
) -> int:
    """Withdraw sheet revisions, and return the number of drills that changed.

    `uids_by_drill` is keyed by the drill's key. Revisions in `still_listed` are not withdrawn. The
    user is warned about drills that survive, except those created by `from_other_imports`.
    """
    journal, stamp = session.journal, session.stamp(reason)
    changed, kept = [], []
    for key, uids in uids_by_drill.items():
        before, revisions = journal.get(Drill, key), journal.revisions(key)
        to_withdraw = sorted(uids - still_listed - withdrawn_uids(revisions))
        if to_withdraw:
            undo = undo_revision(revisions, to_withdraw, next(journal.new_uids), stamp)
            if undo.fact.live or not has_work_attached(session, before):
                journal.absorb(key, [undo])
        entry = journal.get(Drill, key)
        if entry != before:
            changed.append(entry)
        # No one expects this undo to remove a drill that an earlier copy of the sheet created.
        if entry.fact.live and entry.uid in uids - from_other_imports:
            kept.append(entry.id)
    after_drills_change(session, changed, in_bulk=True)
    _warn_of_kept(session, kept)
    return len(changed)


def _undo_sheet(session: Session, import_id: int) -> int:
    """Withdraw what a sheet's import added, unless another import repeats it."""
    imports = Imports(session.db)
    restored = _restore_withdrawn_rows(session, import_id)
    still_listed = {uid for sheet in imports.active_sheets() for uid in sheet.revisions}
    from_other_imports = still_listed.difference(*imports.revisions_added(import_id).values())
    session.journal.import_id = import_id
    changed = undo_sheet_revisions(
        session,
        imports.sheet_revisions(import_id),
        f"Import {import_id} undone",
        still_listed,
        from_other_imports,
    )
    return restored + changed + undo_year(session, import_id)


def _restore_withdrawn_rows(session: Session, import_id: int) -> int:
    """Put back the rows of earlier copies that were withdrawn to apply this import's changes."""
    imports, journal = Imports(session.db), session.journal
    stamp = session.stamp(f"Import {import_id} undone")
    restored = []
    for key, uids in imports.revisions_added(import_id).items():
        revisions = journal.revisions(key)
        withdrawn = withdrawn_uids([revision for revision in revisions if revision.uid in uids])
        if not withdrawn:
            continue
        for old in revisions:
            if old.uid in withdrawn:
                _restore_row(session, key, old, stamp)
        restored.append(journal.get(Drill, key))
    after_drills_change(session, restored, in_bulk=True)
    return len(restored)


def _restore_row(session: Session, key: int, old: Revision, stamp: Stamp) -> None:
    """Add a withdrawn sheet revision again, on behalf of the imports that still list it."""
    imports, journal = Imports(session.db), session.journal
    import_ids = imports.ids_that_list(old.uid)
    if not (old.listed and import_ids):
        return
    journal.import_id = import_ids[0]
    uid = next(journal.new_uids)
    revision = sheet_revision(journal.revisions(key), old.listed, uid, stamp, old.from_export)
    journal.absorb(key, [revision])
    for other in import_ids[1:]:
        imports.add_repeats(other, [revision.uid])


def _undo_bundle(session: Session, import_id: int) -> int:
    """Delete a bundle's revisions. They are not lost: the database that wrote it still has them."""
    imports, journal = Imports(session.db), session.journal
    if later := imports.later_delivery(import_id):
        raise UserError(
            f"Import {later} is a later bundle from the same office.",
            NextStep("Undo that one first", Task.UNDO_IMPORT, import_id=later),
        )
    new_offices = imports.offices_added(import_id)
    remaining: _Remaining = {}
    for key, uids in imports.revisions_added(import_id).items():
        revisions = journal.revisions(key)
        if is_corrected_since(revisions, uids):
            raise _would_lose_work(journal.get(Fact, key))
        remaining[key] = without_bundle(revisions, uids, journal.new_uids)
    offices_kept = _offices_with_sheets(session, new_offices, remaining)

    imports.drop_deliveries(import_id)
    drills = _roll_back_records(session, remaining, offices_kept)
    for office in set(new_offices) - offices_kept:
        journal.drop_office(office)
    session.meta.drop_unused_files()
    after_drills_change(session, drills, in_bulk=True)
    kept = [
        entry.id
        for entry in drills
        if entry.fact.live and any(revision.is_row for revision in remaining[entry.key].values())
    ]
    _warn_of_kept(session, kept)
    return len(remaining)


def _roll_back_records(
    session: Session, remaining: _Remaining, offices_kept: set[str]
) -> list[Entry[Drill]]:
    """Cut each record back to its remaining revisions, or remove it. Return the drills left."""
    journal = session.journal
    drills = []
    # Go from newest to oldest, so that a record is removed before the one that it belongs to.
    for key in sorted(remaining, reverse=True):
        entry = journal.get(Fact, key)
        # An office that stays needs its start date and year basis.
        is_needed = entry.office in offices_kept and entry.fact.identity in PERIOD_SETTINGS
        if remaining[key]:
            journal.replace_revisions(key, remaining[key])
            drills += journal.keyed(Drill, key)
        elif not is_needed:
            _remove_record(session, entry)
    return drills


def _remove_record(session: Session, entry: Entry[Fact]) -> None:
    """Remove a bundle's record. Raise if anything that belongs to it would be lost."""
    journal = session.journal
    children = [each for kind in FACT_TYPES.values() for each in journal.children(kind, entry.key)]
    if not all(child.fact.is_hidden for child in children):
        raise _would_lose_work(entry)
    for each in (*children, entry):
        journal.remove(each.key)


def _offices_with_sheets(session: Session, offices: list[str], remaining: _Remaining) -> set[str]:
    """Return the offices, of those that a bundle added, that have since had a sheet imported.

    Raise if anything has been entered by hand for one of them.
    """
    return {office for office in offices if _has_sheets(session, office, remaining)}


def _has_sheets(session: Session, office: str, remaining: _Remaining) -> bool:
    from_sheets = Imports(session.db).made_by_sheets(office)
    has_sheets = False
    for kind in FACT_TYPES.values():
        for entry, revisions in session.journal.histories(office, kind):
            if entry.key in remaining:
                revisions = list(remaining[entry.key].values())
            is_follow_up = isinstance(entry.fact, Action) and entry.fact.follow_up
            is_typed = any(each.is_manual and each.uid not in from_sheets for each in revisions)
            if is_typed and not is_follow_up:
                raise _would_lose_work(entry)
            if revisions:
                has_sheets = True
    return has_sheets


def _would_lose_work(entry: Entry[Fact]) -> UserError:
    return UserError(
        f"{entry.id} was entered or changed here after that bundle was imported, so undoing the "
        "import would lose that work. Void or amend the wrong records instead."
    )


def _warn_of_kept(session: Session, kept: list[str]) -> None:
    if kept:
        session.warn(
            "These drills were kept, because another import lists them or someone has worked on "
            f"them: {some(kept)}. Void any that are wrong."
        )
