"""Undo what one form saved. Like any correction, it adds revisions and erases nothing."""

from dataclasses import replace

from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.exchange.merge import resolve, undo_revision
from drilltrack.core.exchange.revisions import History, tip_uids
from drilltrack.core.facts import Action, Attachment, Cue, Drill, Excusal, Fact, Plan
from drilltrack.core.periods import DAY
from drilltrack.service.drills.consequences import after_drills_change
from drilltrack.service.session import Session, writes

#: The kinds of record that the forms with an Undo button change.
_KINDS = (Drill, Plan, Excusal, Action, Attachment, Cue)
_REASON = "Undone"


@writes
def undo_change(session: Session, office: str, change_id: str) -> None:
    """Put back each record that the caller changed in the transaction with this id."""
    histories = list(session.journal.changed_by(change_id))
    if not histories or not all(_is_ours(session, office, change_id, each) for each in histories):
        raise NotFound("There is no such change of yours to undo.")
    for history in histories:
        if not all(uid.startswith(change_id) for uid in tip_uids(history.revisions)):
            raise UserError(f"{history.entry.id} has been changed since, so nothing was undone.")
        _revert(session, history, change_id)
    keys = [entry.key for entry, _ in histories if isinstance(entry.fact, Drill)]
    after_drills_change(session, [session.journal.get(Drill, key) for key in keys])


def _revert(session: Session, history: History[Fact], change_id: str) -> None:
    entry, revisions = history
    ours = [each.uid for each in revisions if each.uid.startswith(change_id)]
    earlier = [each for each in revisions if each.uid not in ours]
    if any(each.is_row for each in earlier):
        # A correction would overrule the record's sheet from now on, so withdraw ours instead.
        uid, stamp = next(session.journal.new_uids), session.stamp(_REASON)
        session.journal.absorb(entry.key, [undo_revision(revisions, ours, uid, stamp)])
    else:
        session.revise(entry, resolve(earlier).fact if earlier else _withdrawn(entry.fact), _REASON)


def _is_ours(session: Session, office: str, change_id: str, history: History[Fact]) -> bool:
    entry, revisions = history
    made = [each for each in revisions if each.uid.startswith(change_id)]
    by_hand = all(each.is_manual and each.stamp.by == session.caller.actor for each in made)
    return by_hand and entry.office == office and isinstance(entry.fact, _KINDS)


def _withdrawn(fact: Fact) -> Fact:
    """Return what a new record becomes when it is taken back."""
    match fact:
        case Drill():
            return replace(fact, void=True, kept_from=None)
        case Excusal():
            return replace(fact, until=fact.start - DAY)
        case Action():
            return replace(fact, withdrawn=True)
        case Plan():
            return replace(fact, state="cancelled")
    # Material and a timeline stay with their canceled drill.
    return fact
