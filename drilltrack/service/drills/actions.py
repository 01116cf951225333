"""Add, close and list the actions that come out of a drill. See also `follow_ups`."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Literal

from drilltrack.core.drills.actions import ActionItem
from drilltrack.core.errors import UserError, in_field
from drilltrack.core.facts import Action, Drill, Entry
from drilltrack.core.names import read_name
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.text import required
from drilltrack.service.session import Selection, Session, reads, writes

#: Which actions or plans to list. `current` is the open ones plus those that were closed recently.
Listing = Literal["open", "current", "all"]
RECENTLY_CLOSED = timedelta(days=30)


@writes
def add_action(
    session: Session, drill_id: str, text: str, owner: str | None, due: str | None
) -> ActionItem:
    drill = session.find(Drill, drill_id)
    if drill.fact.void:
        raise UserError(f"{drill.id} is void. Add the action to the drill that replaced it.")
    session.check_not_purged(drill)
    staff, today = session.staff(drill.office), session.today(drill.office)
    with in_field("owner"):
        owner_name = staff.participant(read_name(owner), today).name if owner else None
    action = Action(
        required(text, "The action", "action"),
        owner_name,
        session.day(drill.office, due, "due") if due else None,
    )
    return ActionItem(session.add(drill.office, action, drill), drill)


@writes
def finish_action(session: Session, action_id: str, on: str | None = None) -> ActionItem:
    entry = session.find(Action, action_id)
    if not entry.fact.live:
        state = f"was done on {entry.fact.done}" if entry.fact.done else "has been withdrawn"
        raise UserError(f"{entry.id} {state}.", NextStep("List the actions", Task.LIST_ACTIONS))
    day = session.day(entry.office, on, "on")
    if day > session.today(entry.office):
        raise UserError(f"{day} is in the future. Close the action once it is done.")
    return _with_drill(session, session.revise(entry, replace(entry.fact, done=day)))


@reads
def list_actions(session: Session, selection: Selection, which: Listing) -> list[ActionItem]:
    """Return the actions as of the selection's date. Open ones come first, by due date."""
    offices = session.select(selection)
    days = {office: session.day(office, selection.as_of) for office in offices}
    only_live = which == "open" and selection.as_of is None
    items = []
    for entry in session.journal.entries(Action, offices, only_live=only_live):
        day = days[entry.office]
        if entry.fact.done and entry.fact.done > day:
            entry = entry._replace(fact=replace(entry.fact, done=None))
        if _is_listed(entry.fact, which, day):
            item = _with_drill(session, entry)
            if item.drill.fact.date <= day:
                items.append(item)
    return sorted(
        items, key=lambda item: (not item.entry.fact.live, item.entry.fact.due or date.max)
    )


def _is_listed(action: Action, which: Listing, day: date) -> bool:
    if action.withdrawn:
        return False
    if action.done is None or which == "all":
        return True
    return which == "current" and action.done >= day - RECENTLY_CLOSED


def _with_drill(session: Session, entry: Entry[Action]) -> ActionItem:
    assert entry.parent is not None
    return ActionItem(entry, session.journal.get(Drill, entry.parent))
