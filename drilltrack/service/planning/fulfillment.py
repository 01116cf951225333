"""Closing an ordinary plan when drills fulfil it, and reopening it when they no longer do."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.requirements import Requirement, requirements_of
from drilltrack.core.exchange.merge import said_by
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.people.progress import PersonProgress
from drilltrack.core.people.staff import Staff
from drilltrack.core.periods import Span
from drilltrack.core.planning.fulfillment import around, has_every_element, parts_from, serves
from drilltrack.core.text import some
from drilltrack.service.session import Session


def plan_of(session: Session, drill: Entry[Drill]) -> Entry[Plan] | None:
    """The plan that a drill closed, or the assignment that it is one person's part of."""
    if (closed := _closed_by(session, drill)) or not drill.fact.part:
        return closed
    plans = session.journal.entries(Plan, [drill.office], only_live=False)
    assigned = (p for p in plans if p.fact.until and p.fact.elements == drill.fact.elements)
    opened = (plan for plan in assigned if plan.fact.date <= drill.fact.date)
    return max(opened, key=lambda plan: plan.fact.date, default=None)


def _closed_by(session: Session, drill: Entry[Drill]) -> Entry[Plan] | None:
    uids = [revision.uid for revision in session.journal.revisions(drill.key)]
    return next(iter(session.journal.where_field(Plan, [drill.office], "drill", uids)), None)


class Fulfillment:
    """One office's ordinary plans against its drills."""

    def __init__(self, session: Session, profile: Profile) -> None:
        self._session = session
        self._office = profile.office.id
        self._profile = profile

    @cached_property
    def _requirements(self) -> Sequence[Requirement]:
        return requirements_of(self._profile, self._session.rulebook)

    @cached_property
    def _staff(self) -> Staff:
        return self._session.staff(self._office)

    def drill_from(self, plan: Plan) -> Drill:
        """The drill as planned, without anyone who has left, is excused or has already done it."""
        since = [entry.fact for entry in self._serving(plan) if entry.fact.date >= plan.date]
        parts = parts_from(plan, since, self._staff, self._session.rulebook)
        people = tuple(part.person for part in parts if part.state == "owed")
        return Drill(plan.date, plan.elements, plan.type, people, plan.partner, notes=plan.notes)

    def people(self, plan: Plan, also: Entry[Drill] | None = None) -> list[PersonProgress]:
        drills = [entry.fact for entry in self._serving(plan, also)] if plan.people else []
        return parts_from(plan, drills, self._staff, self._session.rulebook)

    def close_named(self, plan: Entry[Plan], drill: Entry[Drill]) -> Entry[Plan] | None:
        """Close the plan that the user named, unless something of it is still to do."""
        warn = self._session.warn
        if not self._serves(drill.fact, plan.fact):
            warn(f"{plan.id} stays open: the drill does not count for its elements and period.")
            return None
        if waiting := self._waiting(plan.fact, drill):
            warn(
                f"{plan.id} stays open for {some([part.person.name for part in waiting])}.",
                NextStep("If they need not drill, close it", Task.CLOSE_PLAN, record=plan),
            )
            return None
        if not (plan.fact.people or self._is_complete(plan.fact, drill)):
            warn(f"{plan.id} is closed, but the drill does not count for all that was planned.")
        return self._close(plan, drill)

    def sync(self, drill: Entry[Drill], redated: bool = False) -> Entry[Plan] | None:
        """Close the plan that a drill fulfils, or reopen one that it no longer does."""
        fact = drill.fact
        if closed := _closed_by(self._session, drill):
            in_reach = around(fact.date).holds(closed.fact.date) or not redated
            if not (in_reach and self._serves(fact, closed.fact)):
                return self._reopen(closed, drill)
        if reopened := self._reopen_for_dropped_names(drill, closed):
            return reopened
        if closed:
            return None
        plans = [
            plan
            for plan in self._plans(around(fact.date))
            if plan.fact.live and self._serves(fact, plan.fact)
            if self._shared(plan.fact, fact) or not plan.fact.people
            if self._is_complete(plan.fact, drill)
        ]
        nearest = min(
            plans,
            key=lambda p: (
                abs(p.fact.date - fact.date),
                -len(p.fact.elements),
                -self._shared(p.fact, fact),
            ),
            default=None,
        )
        return nearest and self._close(nearest, drill)

    def close_finished(self) -> None:
        """Close each plan that was waiting only for someone who has left or been excused."""
        for plan in self._session.journal.entries(Plan, [self._office]):
            if plan.fact.people and not plan.fact.until and not self._waiting(plan.fact):
                own = [d for d in self._serving(plan.fact) if self._shared(plan.fact, d.fact)]
                if own:
                    self._close(plan, own[-1])

    def _plans(self, within: Span) -> list[Entry[Plan]]:
        plans = self._session.journal.entries(Plan, [self._office], only_live=False, within=within)
        return [plan for plan in plans if not plan.fact.until]

    def _serves(self, drill: Drill, plan: Plan) -> bool:
        return serves(drill, plan, self._requirements, self._session.rulebook)

    def _shared(self, plan: Plan, drill: Drill) -> int:
        if not (plan.people and drill.people):
            return 0
        identify = self._staff.identify
        return len(set(map(identify, plan.people)) & set(map(identify, drill.people)))

    def _serving(self, plan: Plan, also: Entry[Drill] | None = None) -> list[Entry[Drill]]:
        """The drills near a plan, or up to `also`, that do something for it and closed no other."""
        journal, span = self._session.journal, around(plan.date)
        also = also or (journal.with_uid(Drill, plan.drill) if plan.drill else None)
        if also:
            span = Span(min(span.start, also.fact.date), max(span.end, also.fact.date))
        reach = Span(around(span.start).start, around(span.end).end)
        spent = {each.fact.drill for each in self._plans(reach)} - {plan.drill}
        drills = journal.entries(Drill, [self._office], within=span)
        return [d for d in drills if d.uid not in spent and self._serves(d.fact, plan)]

    def _waiting(self, plan: Plan, also: Entry[Drill] | None = None) -> list[PersonProgress]:
        return [part for part in self.people(plan, also) if part.state == "owed"]

    def _is_complete(self, plan: Plan, drill: Entry[Drill]) -> bool:
        if plan.people:
            return not self._waiting(plan, drill)
        day = Span(drill.fact.date, drill.fact.date)
        held = self._session.journal.entries(Drill, [self._office], within=day)
        return has_every_element(plan, [entry.fact for entry in held], self._session.rulebook)

    def _reopen_for_dropped_names(
        self, drill: Entry[Drill], closed: Entry[Plan] | None
    ) -> Entry[Plan] | None:
        versions = [said_by(each) for each in self._session.journal.revisions(drill.key)]
        if len(versions) == 1:
            return None
        days = [version.date for version in versions]
        near = self._plans(Span(around(min(days)).start, around(max(days)).end))
        for plan in dict.fromkeys([*near, *filter(None, [closed])]):
            if plan.fact.drill and plan.fact.people:
                once = [version for version in versions if self._serves(version, plan.fact)]
                named = {self._staff.identify(each) for version in once for each in version.people}
                if any(self._staff.identify(p.person) in named for p in self._waiting(plan.fact)):
                    return self._reopen(plan, drill)
        return None

    def _close(self, plan: Entry[Plan], drill: Entry[Drill]) -> Entry[Plan]:
        return self._session.revise(plan, replace(plan.fact, state="done", drill=drill.uid))

    def _reopen(self, plan: Entry[Plan], drill: Entry[Drill]) -> Entry[Plan]:
        reopened = replace(plan.fact, state="planned", drill=None)
        return self._session.revise(plan, reopened, f"{drill.id} no longer fulfils it")
