"""The follow-up actions that a rule requires after a drill, such as notifying the region."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta

from drilltrack.core.compliance.credit import counts
from drilltrack.core.compliance.profile import Profile, spans_of
from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.facts import Action, Drill, Entry
from drilltrack.core.periods import Span, span_containing
from drilltrack.service.session import Session

#: Sign-offs of the same elements this close together are treated as one drill.
_SAME_DRILL_WITHIN = timedelta(days=60)


def sync_follow_ups(session: Session, profile: Profile, drill: Entry[Drill]) -> list[Entry[Action]]:
    """Open the follow-ups that a drill now needs and withdraw the rest. Return those opened."""
    is_sign_off = drill.fact.part is not None
    needed = _required_follow_ups(drill.fact, profile, session.rulebook)
    if drill.fact.kept_from:
        # The drill that it was kept from has them.
        needed = []
    if is_sign_off and needed:
        # Twenty people's sign-offs share one set of follow-ups.
        shared = _opened_by_same_drill(session, drill)
        needed = [text for text in needed if text not in shared]

    existing = [e for e in session.journal.children(Action, drill.key) if e.fact.follow_up]
    unmatched, reopened = list(needed), []
    for action in existing:
        # A merge can leave two follow-ups with the same text. Only the first one is needed.
        is_needed = action.fact.text in unmatched
        if is_needed:
            unmatched.remove(action.fact.text)
        if action.fact.done or (is_needed and action.fact.declined):
            continue
        updated = replace(action.fact, withdrawn=not is_needed, declined=False)
        revised = session.revise(action, updated, f"{drill.id} changed")
        if is_needed and action.fact.withdrawn:
            reopened.append(revised)

    if is_sign_off and drill.fact.void and existing:
        # This sign-off held the shared follow-ups, so another one takes them over.
        others = _same_drill(session, drill)
        return sync_follow_ups(session, profile, others[0]) if others else []

    new = [Action(text, follow_up=True) for text in unmatched]
    return reopened + session.add_all(drill.office, new, drill)


def decline_follow_ups(session: Session, follow_ups: Iterable[Entry[Action]]) -> None:
    """Withdraw follow-ups, so that they stay withdrawn for as long as their drills need them."""
    for action in follow_ups:
        declined = replace(action.fact, withdrawn=True, declined=True)
        session.revise(action, declined, "Not opened for an imported drill")


def _required_follow_ups(drill: Drill, profile: Profile, rulebook: Rulebook) -> list[str]:
    texts: list[str] = []
    for rule, _ in rulebook.rules:
        if not (rule.follow_ups and rule.applies_to(profile.office)):
            continue
        if not rule.in_force.contains(drill.date):
            continue
        for element in rule.elements:
            is_tracked = span_containing(spans_of(profile.trackings, element), drill.date)
            if counts(drill, rulebook.element(element)) and (is_tracked or not rule.needs_tracking):
                texts += rule.follow_ups
    return list(dict.fromkeys(texts))


def _same_drill(session: Session, sign_off: Entry[Drill]) -> list[Entry[Drill]]:
    """Return the other records of the drill that a sign-off belongs to."""
    day = sign_off.fact.date
    near = Span(day - _SAME_DRILL_WITHIN, day + _SAME_DRILL_WITHIN)
    return [
        other
        for other in session.journal.entries(Drill, [sign_off.office], within=near)
        if other.key != sign_off.key and other.fact.elements == sign_off.fact.elements
    ]


def _opened_by_same_drill(session: Session, sign_off: Entry[Drill]) -> set[str]:
    return {
        action.fact.text
        for other in _same_drill(session, sign_off)
        for action in session.journal.children(Action, other.key)
        if action.fact.declined or not action.fact.withdrawn
    }
