"""Taking an import back."""

from dataclasses import replace
from functools import cache

from drilltrack.core.errors import NotFound
from drilltrack.core.facts import Action, Attachment, Drill, Entry
from drilltrack.core.merging import without_news
from drilltrack.core.text import some
from drilltrack.service.actions import sync_follow_ups
from drilltrack.service.fulfilment import sync_plan
from drilltrack.service.session import Session, reads, writes
from drilltrack.store.imports import Import, Imports


@reads
def list_imports(session: Session) -> list[Import]:
    return Imports(session.db).all()


@writes
def undo_import(session: Session, import_id: int | None) -> tuple[Import, int]:
    """Undo an import, by default the last. Gives it, and the number of records put back."""
    from drilltrack.service.bundles import take_back

    imports = Imports(session.db)
    standing = [each for each in imports.all() if not each.undone and import_id in (None, each.id)]
    if not standing:
        raise NotFound("There is no such import to undo. `drilltrack imports` lists them.")
    chosen = standing[-1]
    imports.mark_undone(chosen.id)
    undo = take_back if chosen.kind == "bundle" else _undo_sheet
    records = undo(session, chosen.id, imports.brought(chosen.id))
    session.note(f"Undid import {chosen.id}")
    return chosen, records


def _undo_sheet(session: Session, import_id: int, brought: dict[int, set[str]]) -> int:
    """Withdraw each drill that nothing else vouches for, and take added names off the others."""
    imports, journal, profile = Imports(session.db), session.journal, cache(session.profile)
    undone, still_listed = imports.undone_revisions(), imports.still_listed()
    # The undoing is filed with the import, so that it does not later pass for someone's own work.
    journal.import_id = import_id
    changed, kept = 0, []
    for key in sorted(brought.keys() | imports.listed(import_id)):
        for entry in journal.keyed(Drill, key):
            revisions = journal.revisions(key)
            facts = {r.uid: r.fact for r in revisions if isinstance(r.fact, Drill)}
            own = [revision for revision in revisions if revision.uid in brought.get(key, ())]
            drill = entry.fact
            for revision in reversed(own):
                for parent in revision.parents[:1]:
                    drill = without_news(drill, facts[parent], facts[revision.uid])
            if (
                undone >= facts.keys()
                and key not in still_listed
                and not _has_additions(session, entry)
            ):
                drill = replace(drill, void=True, undone=True)
            elif drill.live and any(not revision.parents for revision in own):
                kept.append(entry.id)
            changed += drill != entry.fact
            entry = session.revise(entry, drill, f"Import {import_id} undone")
            if drill.undone:
                sync_follow_ups(session, profile(entry.office), entry)
                sync_plan(session, profile(entry.office), entry)
    if kept:
        session.warn(
            f"Kept, because another import lists it or someone has worked on it: {some(kept)}. "
            "Void any that is wrong."
        )
    return changed


def _has_additions(session: Session, drill: Entry[Drill]) -> bool:
    actions = session.journal.children(Action, drill.key)
    by_hand = any(action.fact.done or not action.fact.follow_up for action in actions)
    return by_hand or bool(session.journal.children(Attachment, drill.key))
