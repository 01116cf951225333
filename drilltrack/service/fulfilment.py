"""Which drill fulfils which plan."""

from dataclasses import replace
from datetime import timedelta

from drilltrack.core.credit import counts, covers
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.periods import Span, period_of
from drilltrack.core.profile import Profile
from drilltrack.core.requirements import requirements_of
from drilltrack.service.session import Session

#: How far from its planned date a drill may be held and still close the plan by itself.
FULFILS_WITHIN = timedelta(days=30)


def drill_from(session: Session, plan: Entry[Plan]) -> Drill:
    """The drill as it was planned, without anyone who has since left."""
    fact, staff = plan.fact, session.people(plan.office)
    gone = {p.name for p in staff} - {p.name for p in staff if p.span.holds(fact.date)}
    people = tuple(name for name in fact.people if name not in gone)
    return Drill(fact.date, fact.elements, fact.type, people, fact.partner, notes=fact.notes)


def plan_of(session: Session, drill: Entry[Drill]) -> Entry[Plan] | None:
    uids = [revision.uid for revision in session.journal.revisions(drill.key)]
    return next(iter(session.journal.where_field(Plan, [drill.office], "drill", uids)), None)


def close_named_plan(
    session: Session, profile: Profile, drill: Entry[Drill], plan: Entry[Plan]
) -> Entry[Plan] | None:
    """Close the plan that the user named, unless the drill does nothing for it."""
    if not _serves(session, profile, drill.fact, plan.fact):
        session.warn(f"{plan.id} stays open: the drill does not count for its elements and period.")
        return None
    if not _completes(session, drill, plan.fact):
        session.warn(f"{plan.id} is closed, but the drill does not count for all that was planned.")
    return _close(session, plan, drill)


def sync_plan(
    session: Session, profile: Profile, drill: Entry[Drill], redated: bool = False
) -> Entry[Plan] | None:
    """Close the plan that a drill fulfils, or reopen the one that it no longer does."""
    fact = drill.fact
    near = Span(fact.date - FULFILS_WITHIN, fact.date + FULFILS_WITHIN)
    if closed := plan_of(session, drill):
        in_reach = near.holds(closed.fact.date) or not redated
        if in_reach and _serves(session, profile, fact, closed.fact):
            return None
        reopened = replace(closed.fact, state="planned", drill=None)
        return session.revise(closed, reopened, f"{drill.id} no longer fulfils it")

    def shared(plan: Plan) -> int:
        return len(set(plan.people) & set(fact.people))

    plans = [
        plan
        for plan in session.journal.entries(Plan, [drill.office], within=near)
        # A drill by other people leaves a crew's own plan still to be held.
        if shared(plan.fact) or not (plan.fact.people and fact.people)
        if _serves(session, profile, fact, plan.fact) and _completes(session, drill, plan.fact)
    ]
    nearest = min(
        plans,
        key=lambda p: (abs(p.fact.date - fact.date), -len(p.fact.elements), -shared(p.fact)),
        default=None,
    )
    return nearest and _close(session, nearest, drill)


def _close(session: Session, plan: Entry[Plan], drill: Entry[Drill]) -> Entry[Plan]:
    return session.revise(plan, replace(plan.fact, state="done", drill=drill.uid))


def _serves(session: Session, profile: Profile, drill: Drill, plan: Plan) -> bool:
    """Whether a drill counts for a planned element, and not for a period before the plan's."""
    counted = [e for e in plan.elements if counts(drill, session.rulebook.element(e))]
    too_early = profile.basis != "rolling" and any(
        plan.date > period_of(drill.date, requirement.cadence, profile.basis).end
        for requirement in requirements_of(profile, session.rulebook)
        if requirement.element in counted
    )
    return bool(counted) and not too_early


def _completes(session: Session, drill: Entry[Drill], plan: Plan) -> bool:
    """Whether the drills of that day, between them, count for all that the plan would have."""
    day = Span(drill.fact.date, drill.fact.date)
    held = [entry.fact for entry in session.journal.entries(Drill, [drill.office], within=day)]
    elements = (session.rulebook.element(element) for element in plan.elements)
    return all(
        any(counts(d, element) for d in held) for element in elements if covers(plan, element)
    )
