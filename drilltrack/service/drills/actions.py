"""Follow-ups that a rule opens, and corrective actions that people add."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Literal

from drilltrack.core.compliance.credit import counts
from drilltrack.core.compliance.profile import Profile, spans_of
from drilltrack.core.drills.actions import ActionItem
from drilltrack.core.errors import UserError, in_field
from drilltrack.core.facts import Action, Drill, Entry
from drilltrack.core.names import read_name
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.periods import Span, span_holding
from drilltrack.core.text import required
from drilltrack.service.session import Selection, Session, reads, writes

#: `current` is what is open, and what was closed lately.
Listing = Literal["open", "current", "all"]
LATELY = timedelta(days=30)
_ONE_ROUND = timedelta(days=60)


@writes
def add_action(
    session: Session, drill_id: str, text: str, owner: str | None, due: str | None
) -> ActionItem:
    drill = session.find(Drill, drill_id)
    if drill.fact.void:
        raise UserError(f"{drill.id} is void. Add the action to the drill that replaced it.")
    session.check_kept(drill)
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
        raise UserError(f"{entry.id} {state}.", NextStep("See what is open", Task.LIST_ACTIONS))
    day = session.day(entry.office, on, "on")
    if day > session.today(entry.office):
        raise UserError(f"{day} is in the future. Close the action once it is done.")
    return _with_drill(session, session.revise(entry, replace(entry.fact, done=day)))


@reads
def list_actions(session: Session, selection: Selection, which: Listing) -> list[ActionItem]:
    """Open ones first, by due date."""
    offices = session.select(selection)
    days = {office: session.day(office, selection.as_of) for office in offices}
    only_live = which == "open" and selection.as_of is None
    items = []
    for entry in session.journal.entries(Action, offices, only_live=only_live):
        action, day = entry.fact, days[entry.office]
        if action.done and action.done > day:
            entry = entry._replace(fact=(action := replace(action, done=None)))
        lately = which == "current" and action.done is not None and action.done >= day - LATELY
        if not action.withdrawn and (action.live or lately or which == "all"):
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
        if rule.follow_ups and rule.applies_to(profile.office) and rule.in_force.holds(fact.date)
        for element in rule.elements
        if counts(fact, rulebook.element(element))
        if not rule.needs_tracking or span_holding(spans_of(profile.trackings, element), fact.date)
        for text in rule.follow_ups
    )
    if fact.part and wanted:
        # Twenty people's parts are one drill, with one set of follow-ups.
        near = session.journal.entries(Drill, [drill.office], within=_same_round(fact))
        others = (e for e in near if e.key != drill.key and e.fact.elements == fact.elements)
        for action in (a for e in others for a in session.journal.children(Action, e.key)):
            if not action.fact.withdrawn:
                wanted.pop(action.fact.text, None)
    existing = [e for e in session.journal.children(Action, drill.key) if e.fact.follow_up]
    for entry in existing:
        if not entry.fact.done:
            withdrawn = entry.fact.text not in wanted
            session.revise(entry, replace(entry.fact, withdrawn=withdrawn), f"{drill.id} changed")
        wanted.pop(entry.fact.text, None)
    if fact.part and fact.void and existing:
        near = session.journal.entries(Drill, [drill.office], within=_same_round(fact))
        for heir in [entry for entry in near if entry.fact.elements == fact.elements][:1]:
            return sync_follow_ups(session, profile, heir)
    return session.add_all(drill.office, [Action(text, follow_up=True) for text in wanted], drill)


def _same_round(drill: Drill) -> Span:
    return Span(drill.date - _ONE_ROUND, drill.date + _ONE_ROUND)


def _with_drill(session: Session, entry: Entry[Action]) -> ActionItem:
    assert entry.parent is not None
    return ActionItem(entry, session.journal.get(Drill, entry.parent))
