"""Letting an office's own records take over from an export that was imported as a sheet."""

from collections.abc import Iterable
from functools import partial

from drilltrack.core.exchange.handover import find_handovers
from drilltrack.core.exchange.merge import undo_revision
from drilltrack.core.facts import Action, Attachment, Debrief, Drill, Entry
from drilltrack.database.imports import Imports
from drilltrack.service.drills.consequences import after_drills_change
from drilltrack.service.session import Session

_REASON = "The office's own records replace the sheet's row"


def hand_over_rows(session: Session, offices: Iterable[str]) -> dict[int, Entry[Drill]]:
    """Withdraw what exports only repeat from these offices' records. Return the drills, by key."""
    journal, imports = session.journal, Imports(session.db)
    current_import = journal.import_id
    drills: dict[int, Entry[Drill]] = {}
    for office in offices:
        # This is a result of the bundle, so undoing the bundle must give the sheet its rows back.
        journal.import_id = imports.latest_delivery(office)
        if journal.import_id and imports.has_export_rows(office):
            drills |= _hand_over(session, office)
    journal.import_id = current_import
    return drills


def has_work_attached(session: Session, drill: Entry[Drill]) -> bool:
    """Return whether someone has added a file, a debrief or an action, or finished a follow-up."""
    actions = session.journal.children(Action, drill.key)
    if any(action.fact.done or not action.fact.follow_up for action in actions):
        return True
    return any(session.journal.children(kind, drill.key) for kind in (Attachment, Debrief))


def _hand_over(session: Session, office: str) -> dict[int, Entry[Drill]]:
    journal, staff, stamp = session.journal, session.staff(office), session.stamp(_REASON)
    has_work = partial(has_work_attached, session)
    drills = {}
    # One handover can void a drill, which may be all that another row was waiting for.
    while found := list(find_handovers(list(journal.histories(office, Drill)), staff, has_work)):
        for key, row_uid, part in found:
            uid = next(journal.new_uids)
            journal.absorb(
                key, [undo_revision(journal.revisions(key), [row_uid], uid, stamp, part)]
            )
            drills[key] = journal.get(Drill, key)
    after_drills_change(session, [e for e in drills.values() if e.fact.void], in_bulk=True)
    return drills
