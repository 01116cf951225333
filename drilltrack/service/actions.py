"""Follow-ups that a rule opens, and corrective actions that people add."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Literal

from drilltrack.core.credit import counts
from drilltrack.core.errors import Refusal
from drilltrack.core.facts import Action, Drill, Entry
from drilltrack.core.names import read_name
from drilltrack.core.periods import span_holding
from drilltrack.core.profile import Profile, spans_of
from drilltrack.core.reports import ActionItem
from drilltrack.core.text import required
from drilltrack.service.session import Selection, Session, reads, writes

#: `current` is what is open, and what was closed lately.
Listing = Literal["open", "current", "all"]
LATELY = timedelta(days=30)


@writes
def add_action(
    session: Session, drill_id: str, text: str, owner: str | None, due: str | None
) -> ActionItem:
    drill = session.find(Drill, drill_id)
    if drill.fact.void:
        raise Refusal(f"{drill.id} is void. Add the action to the drill that replaced it.")
    action = Action(
        required(text, "The action"),
        session.roster(drill.office).spell(read_name(owner)) if owner else None,
        session.day(drill.office, due) if due else None,
    )
    return ActionItem(session.add(drill.office, action, drill), drill)


@writes
def finish_action(session: Session, action_id: str, on: str | None = None) -> ActionItem:
    entry = session.find(Action, action_id)
    if not entry.fact.live:
        state = f"was done on {entry.fact.done}" if entry.fact.done else "has been withdrawn"
        raise Refusal(f"{entry.id} {state}. `drilltrack action list` shows what is open.")
    day = session.day(entry.office, on)
    if day > session.today(entry.office):
        raise Refusal(f"{day} is in the future. Close the action once it is done.")
    return _with_drill(session, session.revise(entry, replace(entry.fact, done=day)))


@reads
def list_actions(session: Session, selection: Selection, listing: Listing) -> list[ActionItem]:
    """Open ones first, by due date."""
    offices = session.select(selection)
    days = {office: session.day(office, selection.as_of) for office in offices}
    only_live = listing == "open" and selection.as_of is None
    items = []
    for entry in session.journal.entries(Action, offices, only_live=only_live):
        action, day = entry.fact, days[entry.office]
        if action.done and action.done > day:
            entry = entry._replace(fact=(action := replace(action, done=None)))
        lately = listing == "current" and action.done is not None and action.done >= day - LATELY
        if not action.withdrawn and (action.live or lately or listing == "all"):
            items.append(_with_drill(session, entry))
    return sorted(
        (item for item in items if item.drill.fact.date <= days[item.drill.office]),
        key=lambda item: (not item.entry.fact.live, item.entry.fact.due or date.max),
    )


def sync_follow_ups(session: Session, profile: Profile, drill: Entry[Drill]) -> list[Entry[Action]]:
    """Open the follow-ups that the drill now calls for, and withdraw those it no longer does."""
    fact, rulebook = drill.fact, session.rulebook
    wanted = dict.fromkeys(
        text
        for rule, _ in rulebook.rules
        if rule.follow_ups and rule.binds(profile.office) and rule.in_force.holds(fact.date)
        for element in rule.elements
        if counts(fact, rulebook.element(element))
        if not rule.needs_tracking or span_holding(spans_of(profile.trackings, element), fact.date)
        for text in rule.follow_ups
    )
    existing = [e for e in session.journal.children(Action, drill.key) if e.fact.follow_up]
    for entry in existing:
        if not entry.fact.done:
            withdrawn = entry.fact.text not in wanted
            session.revise(entry, replace(entry.fact, withdrawn=withdrawn), f"{drill.id} changed")
        wanted.pop(entry.fact.text, None)
    return [session.add(drill.office, Action(text, follow_up=True), drill) for text in wanted]


def _with_drill(session: Session, entry: Entry[Action]) -> ActionItem:
    assert entry.parent is not None
    return ActionItem(entry, session.journal.get(Drill, entry.parent))
