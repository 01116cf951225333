"""Undo what one form saved. Like any correction, it adds revisions and erases nothing."""

from dataclasses import replace

from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.exchange.merge import resolve
from drilltrack.core.exchange.revisions import History, tip_uids
from drilltrack.core.facts import Action, Drill, Excusal, Fact, Plan
from drilltrack.core.periods import DAY
from drilltrack.service.drills.consequences import after_drills_change
from drilltrack.service.session import Session, writes

#: The kinds of record that the grid changes.
_KINDS = (Drill, Plan, Excusal, Action)


@writes
def undo_change(session: Session, office: str, change_id: str) -> None:
    """Put back each record that the caller changed in the transaction with this id."""
    histories = list(session.journal.changed_by(change_id))
    if not histories or not all(_is_ours(session, office, change_id, each) for each in histories):
        raise NotFound("There is no such change of yours to undo.")
    reverted = []
    for entry, revisions in histories:
        earlier = [each for each in revisions if not each.uid.startswith(change_id)]
        if not all(uid.startswith(change_id) for uid in tip_uids(revisions)):
            raise UserError(f"{entry.id} has been changed since then, so nothing was undone.")
        fact = resolve(earlier).fact if earlier else _withdrawn(entry.fact)
        reverted.append(session.revise(entry, fact, "Undone"))
    drills = [session.journal.get(Drill, e.key) for e in reverted if isinstance(e.fact, Drill)]
    after_drills_change(session, drills)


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
    raise UserError("That cannot be undone here.")
