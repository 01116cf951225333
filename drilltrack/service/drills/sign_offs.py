"""Build a sign-off: the record that one person did a drill on their own shift.

A sign-off is an ordinary `Drill` with one name on it. Its `part` field says who entered it: "own"
for the person themselves, or "recorded" for a manager.
"""

from collections.abc import Sequence
from dataclasses import replace

from drilltrack.core.errors import UserError
from drilltrack.core.facts import Drill, Entry, Participant, Plan, names_on
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.core.planning.assignments import (
    elements_not_done,
    other_period_warning,
    without_people,
)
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
    assignment: Entry[Plan] | None = None,
    by_self: bool = False,
) -> Drill:
    """Return the drill to record. Without `person`, the names come from `typed`."""
    drill = Drill(session.today(office), tuple(elements), people=(person,) if person else ())
    if assignment:
        drill = replace(drill, type=assignment.fact.type, partner=assignment.fact.partner)
    drill = with_details(session, office, drill, typed)
    if assignment:
        _check_fits(drill, assignment)
        drill = _for_assignment(session, drill, assignment, typed)
    return replace(drill, part="own") if by_self else entered_by_manager(drill)


def entered_by_manager(drill: Drill) -> Drill:
    """Mark a sign-off as a manager's entry. With several names, it is an ordinary drill."""
    return replace(drill, part="recorded" if len(drill.people) == 1 else None)


def _for_assignment(
    session: Session, drill: Drill, assignment: Entry[Plan], typed: DrillInput
) -> Drill:
    """Leave out what the people have already done, or say that the date is in another period."""
    evaluator = session.evaluator(assignment.office)
    progress = without_people(assignment, evaluator)
    if drill.date > progress.period.end:
        session.confirm(other_period_warning(progress, drill.date))
        return drill
    rest = elements_not_done(progress, evaluator, drill.people, drill.date)
    if typed.elements or not rest or rest == drill.elements:
        return drill
    already = [element for element in drill.elements if element not in rest]
    session.warn(
        f"{some(names_on(drill))} had already done {', '.join(already)}, so this records only "
        f"{', '.join(rest)}."
    )
    return replace(drill, elements=rest)


def _check_fits(drill: Drill, assignment: Entry[Plan]) -> None:
    if not drill.people:
        raise UserError(
            f"{assignment.id} is an assignment, so each person does it separately.",
            retry_with("Say who did it", "--people"),
        )
    opens = assignment.fact.date
    if drill.date < opens:
        raise UserError(
            f"{drill.date} is before {opens}, when {assignment.id} opens. An earlier drill does "
            "not count toward it.",
            NextStep("Log that drill by itself", Task.LOG_DRILL),
            field="date",
        )
