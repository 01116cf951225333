"""Keeping follow-ups and plans in step with drills that came, changed or went."""

from collections.abc import Iterable

from drilltrack.core.compliance.profile import Profile
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.periods import Span, add_months
from drilltrack.core.planning.fulfillment import FULFILLS_WITHIN
from drilltrack.service.drills.actions import sync_follow_ups
from drilltrack.service.planning.fulfillment import Fulfillment
from drilltrack.service.session import Session


def follow_drills(session: Session, drills: Iterable[Entry[Drill]]) -> None:
    by_office: dict[str, list[Entry[Drill]]] = {}
    for entry in drills:
        by_office.setdefault(entry.office, []).append(entry)
    for profile in session.profiles(list(by_office)):
        follow_office_drills(session, profile, by_office[profile.office.id])


def follow_office_drills(
    session: Session, profile: Profile, drills: Iterable[Entry[Drill]]
) -> None:
    office = profile.office.id
    # Follow-ups for years of old drills would bury the live ones.
    cutoff = add_months(session.today(office), -12)
    watched = {
        element
        for rule, _ in session.rulebook.rules
        if rule.follow_ups and rule.applies_to(profile.office)
        for element in rule.elements
    }
    plans = session.journal.entries(
        Plan, [office], only_live=False, within=Span(cutoff - FULFILLS_WITHIN)
    )
    planned = {element for p in plans if not p.fact.until for element in p.fact.elements}
    fulfillment = Fulfillment(session, profile)
    for entry in drills:
        drill = entry.fact
        if drill.void or (drill.date >= cutoff and watched.intersection(drill.elements)):
            sync_follow_ups(session, profile, entry)
        if drill.void or (drill.date >= cutoff and planned.intersection(drill.elements)):
            fulfillment.sync(entry)
