"""Taking an import back."""

from collections.abc import Mapping, Set

from drilltrack.core.compliance.profile import PERIOD_SETTINGS
from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.exchange.merge import sheet_revision, undo_revision, withdrawn
from drilltrack.core.exchange.revisions import Revision
from drilltrack.core.exchange.undo import is_corrected_since, without_bundle
from drilltrack.core.facts import FACT_TYPES, Action, Attachment, Debrief, Drill, Entry, Fact
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.text import some
from drilltrack.database.imports import Import, Imports
from drilltrack.service.drills.consequences import follow_drills
from drilltrack.service.session import Session, reads, writes


@reads
def list_imports(session: Session) -> list[Import]:
    return Imports(session.db).all()


@reads
def imports_with_offices(session: Session) -> list[tuple[Import, list[str]]]:
    """Newest first."""
    imports = Imports(session.db)
    return [(each, imports.offices(each.id)) for each in reversed(imports.all())]


@writes
def undo_import(session: Session, import_id: int | None) -> tuple[Import, int]:
    """Undo an import, by default the last. Gives it, and the number of records put back."""
    imports = Imports(session.db)
    active = [each for each in imports.all() if not each.undone and import_id in (None, each.id)]
    if not active:
        raise NotFound("There is no such import to undo.", NextStep("List them", Task.LIST_IMPORTS))
    chosen = active[-1]
    imports.mark_undone(chosen.id)
    undo = _undo_bundle if chosen.kind == "bundle" else _undo_sheet
    records = undo(session, chosen.id)
    session.note(f"Undid import {chosen.id}")
    return chosen, records


def undo_sheet_revisions(
    session: Session,
    sheet_revisions: Mapping[int, set[str]],
    reason: str,
    but: Set[str] = frozenset(),
    earlier: Set[str] = frozenset(),
) -> int:
    """They are by the key of their drill. Gives the number of drills that it changes."""
    journal, stamp = session.journal, session.stamp(reason)
    changed, kept = [], []
    for key, uids in sheet_revisions.items():
        before, revisions = journal.get(Drill, key), journal.revisions(key)
        if own := sorted(uids - but - withdrawn(revisions)):
            step = undo_revision(revisions, own, next(journal.new_uids), stamp)
            if step.fact.live or not _has_additions(session, before):
                journal.absorb(key, [step])
        entry = journal.get(Drill, key)
        if entry != before:
            changed.append(entry)
        # A drill that an earlier copy of the sheet brought is not this import's to take back.
        if entry.fact.live and entry.uid in uids - earlier:
            kept.append(entry.id)
    follow_drills(session, changed)
    _warn_of_kept(session, kept)
    return len(changed)


def _undo_sheet(session: Session, import_id: int) -> int:
    """Withdraw each of its listings that no other sheet repeats."""
    imports = Imports(session.db)
    restored = _list_again(session, import_id)
    still_listed = {uid for own in imports.active_sheet_revisions().values() for uid in own}
    session.journal.import_id = import_id
    sheet_revisions, reason = imports.sheet_revisions(import_id), f"Import {import_id} undone"
    earlier = still_listed.difference(*imports.brought(import_id).values())
    return restored + undo_sheet_revisions(session, sheet_revisions, reason, still_listed, earlier)


def _list_again(session: Session, import_id: int) -> int:
    """Put back what a changed sheet took from its earlier copies."""
    imports, journal = Imports(session.db), session.journal
    stamp, restored = session.stamp(f"Import {import_id} undone"), []
    for key, own in imports.brought(import_id).items():
        revisions = journal.revisions(key)
        if not (taken := withdrawn([revision for revision in revisions if revision.uid in own])):
            continue
        for old in (revision for revision in revisions if revision.uid in taken):
            if old.listed and (makers := imports.makers(old.uid)):
                journal.import_id, *others = makers
                step = sheet_revision(
                    journal.revisions(key), old.listed, next(journal.new_uids), stamp
                )
                journal.absorb(key, [step])
                for other in others:
                    imports.repeat(other, [step.uid])
        restored.append(journal.get(Drill, key))
    follow_drills(session, restored)
    return len(restored)


def _undo_bundle(session: Session, import_id: int) -> int:
    """Remove its revisions, which the store that wrote it still holds."""
    imports, journal = Imports(session.db), session.journal
    if later := imports.later_delivery(import_id):
        raise UserError(
            f"Import {later} is a later bundle from the same office.",
            NextStep("Undo that one first", Task.UNDO_IMPORT, import_id=later),
        )
    brought, new_offices = imports.brought(import_id), imports.offices_added(import_id)
    left = {}
    for key, uids in brought.items():
        revisions = journal.revisions(key)
        if is_corrected_since(revisions, uids):
            raise _built_on(journal.get(Fact, key))
        left[key] = without_bundle(revisions, uids, journal.new_uids)
    relisted = {key for key in left if any(revision.listed for revision in left[key].values())}
    staying = _offices_with_sheets(session, new_offices, left)
    imports.drop_deliveries(import_id)
    drills = []
    for key in sorted(brought, reverse=True):
        entry = journal.get(Fact, key)
        if left[key]:
            journal.rewrite(key, left[key])
            drills += journal.keyed(Drill, key)
        elif any(journal.children(kind, key) for kind in FACT_TYPES.values()):
            raise _built_on(entry)
        elif not (entry.office in staying and entry.fact.identity in PERIOD_SETTINGS):
            journal.remove(key)
    for office in set(new_offices) - staying:
        journal.drop_office(office)
    session.meta.drop_unused_files()
    follow_drills(session, drills)
    _warn_of_kept(
        session, [entry.id for entry in drills if entry.fact.live and entry.key in relisted]
    )
    return len(brought)


def _offices_with_sheets(
    session: Session, offices: list[str], left: dict[int, dict[str, Revision]]
) -> set[str]:
    """Of the offices that a bundle added, those that sheets have listed drills for since."""
    staying = set()
    for kind in FACT_TYPES.values():
        for entry in session.journal.entries(kind, offices, only_live=False):
            key = entry.key
            own = list(left[key].values()) if key in left else session.journal.revisions(key)
            is_follow_up = isinstance(entry.fact, Action) and entry.fact.follow_up
            if not is_follow_up and any(revision.is_by_hand for revision in own):
                raise _built_on(entry)
            if own:
                staying.add(entry.office)
    return staying


def _built_on(entry: Entry[Fact]) -> UserError:
    return UserError(
        f"{entry.id} has been entered or changed here since that bundle came, and undoing it "
        "would lose that work. Void or amend the wrong records instead."
    )


def _warn_of_kept(session: Session, kept: list[str]) -> None:
    if kept:
        session.warn(
            f"Kept, because another import lists it or someone has worked on it: {some(kept)}. "
            "Void any that is wrong."
        )


def _has_additions(session: Session, drill: Entry[Drill]) -> bool:
    actions = session.journal.children(Action, drill.key)
    by_hand = any(action.fact.done or not action.fact.follow_up for action in actions)
    return by_hand or any(session.journal.children(k, drill.key) for k in (Attachment, Debrief))
