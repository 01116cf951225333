"""Update whatever depends on drills, after they are added, changed or voided.

Every function that writes a drill ends by calling `after_drills_change`, with two exceptions. A
bundle brings its own follow-ups and plans, so it calls `after_bundle`. A purge erases only names
and text.
"""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.credit import is_exercise
from drilltrack.core.compliance.profile import Profile
from drilltrack.core.facts import Action, Drill, Entry, Plan
from drilltrack.core.periods import Span, add_months
from drilltrack.core.planning.fulfillment import FULFILLS_WITHIN
from drilltrack.database.drill_lookups import DrillLookups
from drilltrack.service.drills.disagreements import RECENT_MONTHS, warn_of_disagreements
from drilltrack.service.drills.follow_ups import sync_follow_ups
from drilltrack.service.drills.kept_credit import follow_sources
from drilltrack.service.planning.fulfillment import Fulfillment
from drilltrack.service.session import Session


class Consequences(NamedTuple):
    new_follow_ups: list[Entry[Action]]
    #: The plans that were closed or reopened.
    plans: list[Entry[Plan]]


def after_drills_change(
    session: Session,
    drills: Iterable[Entry[Drill]],
    *,
    in_bulk: bool = False,
    date_changed: bool = False,
) -> Consequences:
    """Update the credit kept from each drill, its follow-ups and its plan, and check its partner.

    Pass `in_bulk` for imports and other changes that can touch years of drills at once.
    """
    by_office: dict[str, list[Entry[Drill]]] = {}
    for drill in drills:
        by_office.setdefault(drill.office, []).append(drill)

    result = Consequences([], [])
    for profile in session.profiles(list(by_office)):
        office_drills = by_office[profile.office.id]
        is_many = in_bulk and len(office_drills) > 1
        warn_of_disagreements(
            session, _not_counting(session, office_drills) if is_many else office_drills
        )
        office_drills += follow_sources(session, profile.office.id)
        if in_bulk:
            office_drills = _worth_following_up(session, profile, office_drills)
        fulfillment = Fulfillment(session, profile)
        for drill in office_drills:
            result.new_follow_ups.extend(sync_follow_ups(session, profile, drill))
            if plan := fulfillment.sync(drill, date_changed):
                result.plans.append(plan)
    return result


def after_bundle(session: Session, import_id: int, offices: Iterable[str]) -> None:
    """Update what the bundle's database could not, because it did not have all of our records."""
    followed = [entry for office in offices for entry in follow_sources(session, office)]
    after_drills_change(session, followed, in_bulk=True)
    keys = DrillLookups(session.db).corrections_and_real_events(import_id, _recent_since(session))
    warn_of_disagreements(session, (session.journal.get(Drill, key) for key in keys))


def _not_counting(session: Session, drills: list[Entry[Drill]]) -> list[Entry[Drill]]:
    """Keep the recent voids and real events, which are how a sheet can contradict a partner."""
    since = _recent_since(session)
    return [entry for entry in drills if entry.fact.date >= since and not is_exercise(entry.fact)]


def _recent_since(session: Session) -> date:
    return add_months(session.now.date(), -RECENT_MONTHS)


def _worth_following_up(
    session: Session, profile: Profile, drills: list[Entry[Drill]]
) -> list[Entry[Drill]]:
    """Keep the void drills, and the past year's drills of elements with follow-ups or plans.

    Follow-ups for years of old drills would bury the current ones.
    """
    office = profile.office.id
    cutoff = add_months(session.today(office), -12)
    elements: set[str] = set()
    for rule, _ in session.rulebook.rules:
        if rule.follow_ups and rule.applies_to(profile.office):
            elements.update(rule.elements)
    within = Span(cutoff - FULFILLS_WITHIN)
    for plan in session.journal.entries(Plan, [office], only_live=False, within=within):
        if not plan.fact.until:
            elements.update(plan.fact.elements)
    return [
        drill
        for drill in drills
        if drill.fact.void or (drill.fact.date >= cutoff and elements & set(drill.fact.elements))
    ]
