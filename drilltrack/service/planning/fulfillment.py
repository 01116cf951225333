"""Closes a one-day plan when drills fulfill it, and reopens it when they no longer do."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import cached_property

from drilltrack.core.compliance.profile import Profile
from drilltrack.core.evaluator import Evaluator
from drilltrack.core.exchange.merge import source_version
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.people.progress import PersonProgress
from drilltrack.core.people.staff import Staff
from drilltrack.core.periods import Span
from drilltrack.core.planning.assignments import other_period_warning, without_people
from drilltrack.core.planning.fulfillment import (
    counts_toward,
    days_around,
    has_every_element,
    progress_from_drills,
)
from drilltrack.core.text import some
from drilltrack.service.session import Session


def plan_of(session: Session, drill: Entry[Drill]) -> Entry[Plan] | None:
    """Return the plan that a drill closed, or the assignment that it is a completion of."""
    closed = _plan_closed_by(session, drill)
    if closed or not drill.fact.part:
        return closed
    assignments = [
        plan
        for plan in session.journal.entries(Plan, [drill.office], only_live=False)
        if plan.fact.until
        and set(plan.fact.elements) >= set(drill.fact.elements)
        and plan.fact.date <= drill.fact.date
    ]
    return max(assignments, key=lambda plan: plan.fact.date, default=None)


def _plan_closed_by(session: Session, drill: Entry[Drill]) -> Entry[Plan] | None:
    uids = [revision.uid for revision in session.journal.revisions(drill.key)]
    return next(iter(session.journal.where_field(Plan, [drill.office], "drill", uids)), None)


class Fulfillment:
    """Matches one office's logged drills to its one-day plans."""

    def __init__(self, session: Session, profile: Profile) -> None:
        self._session = session
        self._office = profile.office.id
        self._profile = profile

    @cached_property
    def _evaluator(self) -> Evaluator:
        return self._session.evaluator_for(self._profile)

    @property
    def _staff(self) -> Staff:
        return self._evaluator.staff

    def drill_from(self, plan: Plan) -> Drill:
        """Return the drill as planned, without anyone who left, is excused or already did it."""
        drills = [entry.fact for entry in self._drills_toward(plan) if entry.fact.date >= plan.date]
        progress = progress_from_drills(plan, drills, self._staff, self._session.rulebook)
        people = tuple(each.person for each in progress if each.state == "owed")
        return Drill(plan.date, plan.elements, plan.type, people, plan.partner, notes=plan.notes)

    def people(self, plan: Plan, also: Entry[Drill] | None = None) -> list[PersonProgress]:
        """Return the progress of each person that a plan names."""
        drills = [entry.fact for entry in self._drills_toward(plan, also)] if plan.people else []
        return progress_from_drills(plan, drills, self._staff, self._session.rulebook)

    def close_named(self, plan: Entry[Plan], drill: Entry[Drill]) -> Entry[Plan] | None:
        """Close the plan that the user logged a drill for, or warn about why it stays open."""
        warn = self._session.warn
        if not self._counts_toward(drill.fact, plan.fact):
            dated = without_people(plan, self._evaluator)
            if dated.period.contains(drill.fact.date):
                warn(f"{plan.id} stays open, because this drill does not count for its elements.")
            else:
                name = self._session.rulebook.title_of(plan.fact)
                self._session.confirm(other_period_warning(dated, name, drill.fact.date))
            return None
        if remaining := self._remaining(plan.fact, drill):
            warn(
                f"{plan.id} stays open for {some([each.person.name for each in remaining])}.",
                NextStep("If they don't need to drill, close it", Task.CLOSE_PLAN, record=plan),
            )
            return None
        if not (plan.fact.people or self._is_complete(plan.fact, drill)):
            warn(f"{plan.id} is closed, but the drill does not count for every planned element.")
        return self._close(plan, drill)

    def sync(self, drill: Entry[Drill], date_changed: bool = False) -> Entry[Plan] | None:
        """Close the plan that a drill fulfills, or reopen one that it no longer fulfills.

        `date_changed` means that the drill's date was just changed. Return the plan that changed.
        """
        closed = _plan_closed_by(self._session, drill)
        if closed:
            moved_away = date_changed and not days_around(drill.fact.date).contains(
                closed.fact.date
            )
            if moved_away or not self._counts_toward(drill.fact, closed.fact):
                return self._reopen(closed, drill)
        if reopened := self._reopen_for_dropped_names(drill, closed):
            return reopened
        if closed:
            return None
        plan = self._best_match(drill)
        return self._close(plan, drill) if plan else None

    def close_if_held(self, plan: Entry[Plan]) -> Entry[Plan]:
        """Close a one-day plan that is added after its drill was logged, on that very day."""
        day = plan.fact.date
        if plan.fact.until or day > self._evaluator.as_of:
            return plan
        on_the_day = (each for each in self._drills_toward(plan.fact) if each.fact.date == day)
        held = next((each for each in on_the_day if self._fulfills(each, plan.fact)), None)
        return self._close(plan, held) if held else plan

    def close_finished(self) -> None:
        """Close each plan that was waiting only for someone who has left or been excused."""
        for entry in self._session.journal.entries(Plan, [self._office]):
            plan = entry.fact
            if plan.people and not plan.until and not self._remaining(plan):
                drills = self._drills_toward(plan)
                attended = [drill for drill in drills if self._people_in_common(plan, drill.fact)]
                if attended:
                    self._close(entry, attended[-1])

    def _best_match(self, drill: Entry[Drill]) -> Entry[Plan] | None:
        """Return the nearest open plan that a drill fulfills.

        A tie goes to the plan with more elements, and then to the one with more of its people.
        """

        def rank(entry: Entry[Plan]) -> tuple[timedelta, int, int]:
            plan = entry.fact
            distance = abs(plan.date - drill.fact.date)
            return distance, -len(plan.elements), -self._people_in_common(plan, drill.fact)

        nearby = self._one_day_plans(days_around(drill.fact.date))
        fulfilled = [plan for plan in nearby if self._fulfills(drill, plan.fact)]
        return min(fulfilled, key=rank, default=None)

    def _fulfills(self, drill: Entry[Drill], plan: Plan) -> bool:
        if not (plan.live and self._counts_toward(drill.fact, plan)):
            return False
        if plan.people and not self._people_in_common(plan, drill.fact):
            return False
        return self._is_complete(plan, drill)

    def _one_day_plans(self, within: Span) -> list[Entry[Plan]]:
        plans = self._session.journal.entries(Plan, [self._office], only_live=False, within=within)
        return [plan for plan in plans if not plan.fact.until]

    def _counts_toward(self, drill: Drill, plan: Plan) -> bool:
        return counts_toward(drill, plan, self._evaluator)

    def _people_in_common(self, plan: Plan, drill: Drill) -> int:
        if not (plan.people and drill.people):
            return 0
        identify = self._staff.identify
        return len(set(map(identify, plan.people)) & set(map(identify, drill.people)))

    def _drills_toward(self, plan: Plan, also: Entry[Drill] | None = None) -> list[Entry[Drill]]:
        """Return the drills near a plan that count toward it and did not close another plan.

        The search extends to the date of `also`, or else of the drill that closed the plan.
        """
        journal, span = self._session.journal, days_around(plan.date)
        if also is None and plan.drill:
            also = journal.with_uid(Drill, plan.drill)
        if also:
            span = Span(min(span.start, also.fact.date), max(span.end, also.fact.date))
        nearby = Span(days_around(span.start).start, days_around(span.end).end)
        used = {each.fact.drill for each in self._one_day_plans(nearby)} - {plan.drill}
        drills = journal.entries(Drill, [self._office], within=span)
        return [
            drill
            for drill in drills
            if drill.uid not in used and self._counts_toward(drill.fact, plan)
        ]

    def _remaining(self, plan: Plan, also: Entry[Drill] | None = None) -> list[PersonProgress]:
        return [each for each in self.people(plan, also) if each.state == "owed"]

    def _is_complete(self, plan: Plan, drill: Entry[Drill]) -> bool:
        """Return whether everyone named has drilled.

        If the plan names no one, return whether that day's drills cover all of its elements.
        """
        if plan.people:
            return not self._remaining(plan, drill)
        day = Span(drill.fact.date, drill.fact.date)
        drills = self._session.journal.entries(Drill, [self._office], within=day)
        return has_every_element(plan, [entry.fact for entry in drills], self._session.rulebook)

    def _reopen_for_dropped_names(
        self, drill: Entry[Drill], closed: Entry[Plan] | None
    ) -> Entry[Plan] | None:
        """Reopen a plan that now lacks someone who was on an earlier version of this drill."""
        versions = [source_version(each) for each in self._session.journal.revisions(drill.key)]
        if len(versions) == 1:
            return None
        days = [version.date for version in versions]
        plans = self._one_day_plans(Span(days_around(min(days)).start, days_around(max(days)).end))
        if closed and closed not in plans:
            plans.append(closed)
        for plan in plans:
            if plan.fact.drill and plan.fact.people and self._lost_someone(plan.fact, versions):
                return self._reopen(plan, drill)
        return None

    def _lost_someone(self, plan: Plan, versions: Sequence[Drill]) -> bool:
        identify = self._staff.identify
        counting = [version for version in versions if self._counts_toward(version, plan)]
        once_named = {identify(person) for version in counting for person in version.people}
        return any(identify(each.person) in once_named for each in self._remaining(plan))

    def _close(self, plan: Entry[Plan], drill: Entry[Drill]) -> Entry[Plan]:
        return self._session.revise(plan, replace(plan.fact, state="done", drill=drill.uid))

    def _reopen(self, plan: Entry[Plan], drill: Entry[Drill]) -> Entry[Plan]:
        reopened = replace(plan.fact, state="planned", drill=None)
        return self._session.revise(plan, reopened, f"{drill.id} no longer fulfills it")
