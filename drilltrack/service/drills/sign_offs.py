"""Build a sign-off: the record that one person did a drill on their own shift.

A sign-off is an ordinary `Drill` with one name on it. Its `part` field says who entered it: "own"
for the person themselves, or "recorded" for a manager.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from drilltrack.core.compliance.credit import is_exercise
from drilltrack.core.errors import UserError
from drilltrack.core.evaluator import Evaluator
from drilltrack.core.facts import Drill, Entry, Participant, Plan
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.people.progress import Progress
from drilltrack.core.people.required_staff import required_staff_on
from drilltrack.core.planning.assignments import (
    counts_from,
    elements_not_done,
    other_period_warning,
    without_people,
)
from drilltrack.core.planning.fulfillment import days_around
from drilltrack.core.text import some
from drilltrack.service.drills.drill_input import DrillInput, with_details
from drilltrack.service.session import Session


def build_sign_off(
    session: Session,
    office: str,
    elements: Sequence[str],
    typed: DrillInput,
    *,
    person: Participant | None = None,
    plan: Entry[Plan] | None = None,
    by_self: bool = False,
) -> Drill:
    """Return the drill to record. Without `person`, the names come from `typed`."""
    drill = Drill(session.today(office), tuple(elements), people=(person,) if person else ())
    if plan:
        drill = replace(drill, type=plan.fact.type, partner=plan.fact.partner)
    drill = with_details(session, office, drill, typed)
    if plan:
        drill = _for_plan(session, drill, plan, typed, by_self)
    return replace(drill, part="own") if by_self else entered_by_manager(drill)


def entered_by_manager(drill: Drill) -> Drill:
    """Mark a sign-off as a manager's entry. With several names, it is an ordinary drill."""
    return replace(drill, part="recorded" if len(drill.people) == 1 else None)


def open_early(session: Session, entry: Entry[Plan], day: date) -> None:
    """Move a drill's first day back to `day`, if that is the only way for `day` to count for it."""
    evaluator, plan = session.evaluator(entry.office), entry.fact
    progress = without_people(entry, evaluator)
    if not progress.period.start <= day < _first_day_to_count(progress, evaluator):
        return
    session.confirm(
        f"{day} is before {session.rulebook.title_of(plan)} starts, on {plan.date}. Saving moves "
        f"its start to {day}, so that this counts for it."
    )
    session.revise(entry, replace(plan, date=day, automatic=False))


def confirm_attendance(session: Session, office: str, record: Drill) -> None:
    """Ask before giving credit to someone who was away that day, as selecting everyone can."""
    staff = session.staff(office)
    required = required_staff_on(staff, record.date)
    excused = set.intersection(*map(required.excused_from, record.elements))
    away = [
        member.label
        for member in filter(None, map(staff.member, record.people))
        if member.uid not in required.present or member.uid in excused
    ]
    if away and is_exercise(record):
        session.confirm(
            f"These people were excused or not on the staff list on {record.date}, but will get "
            f"credit: {some(away)}."
        )


def _for_plan(
    session: Session, drill: Drill, entry: Entry[Plan], typed: DrillInput, by_self: bool
) -> Drill:
    """Leave out what the people have already done, or say that the date is in another period."""
    evaluator, name = session.evaluator(entry.office), session.rulebook.title_of(entry.fact)
    progress = without_people(entry, evaluator)
    if entry.fact.state == "cancelled":
        raise UserError(
            f"{name} is canceled.", NextStep("Reopen it", Task.REOPEN_PLAN, record=entry)
        )
    if evaluator.staff and not drill.people:
        raise UserError(
            f"Each person does {name} on their own shift, so its record needs a name.",
            retry_with("Say who did it", "--people"),
            field="person",
        )
    first_day = entry.fact.date if by_self else _first_day_to_count(progress, evaluator)
    if drill.date < first_day and (by_self or drill.date >= progress.period.start):
        raise UserError(
            f"{drill.date} is before {entry.fact.date}, when {name} starts, so it does not count "
            "for this drill.",
            NextStep("Log it by itself", Task.LOG_DRILL),
            field="date",
        )
    if drill.date < first_day or drill.date > progress.period.end:
        session.confirm(other_period_warning(progress, name, drill.date))
        return drill
    rest = elements_not_done(progress, evaluator, drill.people, drill.date)
    if typed.elements or not rest or rest == drill.elements:
        return drill
    already = [element for element in drill.elements if element not in rest]
    names_of = session.rulebook.names_of
    session.warn(
        f"For anyone who had already done {names_of(already)}, this records only {names_of(rest)}."
    )
    return replace(drill, elements=rest)


def _first_day_to_count(progress: Progress, evaluator: Evaluator) -> date:
    plan = progress.plan
    if plan.people and not plan.until:
        return max(days_around(plan.date).start, progress.period.start)
    return counts_from(progress, evaluator)
