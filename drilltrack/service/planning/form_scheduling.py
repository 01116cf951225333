"""Schedule a drill from a page's form, which can ask before it saves."""

from collections.abc import Sequence
from dataclasses import replace

from drilltrack.core.errors import UserError, in_field
from drilltrack.core.facts import Plan
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.people.progress import Progress
from drilltrack.core.periods import DAY, Cadence, Span
from drilltrack.core.planning.assignments import period_of_plan, usual_opening
from drilltrack.readers.formats.files import Upload
from drilltrack.service.compliance.tracking import add_own_element
from drilltrack.service.drills.drill_input import DrillInput
from drilltrack.service.planning.plans import add_plan
from drilltrack.service.session import Session, writes


@writes
def completed_input(
    session: Session, office: str, details: DrillInput, new_element: tuple[str, Cadence] | None
) -> DrillInput:
    """Add the office's own element, if one was typed, and give a window its first day."""
    if new_element:
        with in_field("own_element"):
            element = add_own_element(session, office, *new_element).fact.element
        details = details._replace(elements=[*(details.elements or ()), element])
    if details.until and not details.date:
        due = session.day(office, details.until, "until")
        evaluator = session.evaluator(office)
        elements = tuple(
            filter(None, map(session.rulebook.for_offices(office).find, details.elements or ()))
        )
        period = period_of_plan(Plan(due, elements), evaluator)
        details = details._replace(date=str(usual_opening(due, period)))
    return details


@writes
def schedule_from_form(
    session: Session, office: str, details: DrillInput, files: Sequence[Upload], like: str | None
) -> Progress:
    """Add a drill, unless the office has it already. Ask about a similar one."""
    added = add_plan(session, office, details, files, like)
    entries = session.journal.entries(
        Plan, [office], only_live=False, within=Span(added.period.start)
    )
    others = [
        entry
        for entry in entries
        if entry.key != added.entry.key
        and entry.fact.state != "cancelled"
        and entry.fact.date <= added.period.end
    ]
    title_of, plan = session.rulebook.title_of, added.plan
    for entry in others:
        other = entry.fact
        if replace(other, state=plan.state, drill=plan.drill, again=plan.again) == plan:
            raise UserError(
                f"{title_of(other)} is already scheduled, so it was not saved again.",
                NextStep("Open that drill", Task.SHOW_PLAN, record=entry),
            )
        if title_of(other) == title_of(plan) or other.identity == plan.identity:
            session.confirm(
                f"{title_of(other)} is already scheduled, and is due on {other.day}. Saving adds "
                "a second drill."
            )
    if details.again is None:
        _ask_about_doing_it_again(session, added, [entry.fact for entry in others])
    return added


def _ask_about_doing_it_again(session: Session, added: Progress, others: Sequence[Plan]) -> None:
    """Raise if people could be shown as done because of an earlier drill of the same elements."""
    plan, evaluator = added.plan, session.evaluator(added.entry.office)
    if plan.people or not evaluator.staff:
        return
    before = Span(added.period.start, plan.date - DAY)
    earlier = [other for other in others if other.date < plan.date]
    scheduled = {element for other in earlier for element in other.elements}
    covered = [
        element
        for element in plan.elements
        if element in scheduled or evaluator.people.drilled(element, before).first
    ]
    if covered:
        names = [session.rulebook.title_of(e) for e in earlier if set(e.elements) & set(covered)]
        which = f"{names[0]} is already scheduled, and" if names else "An earlier drill"
        raise UserError(
            f"{which} covers {session.rulebook.names_of(covered)} in this period. Choose whether "
            "it counts for this one.",
            field="again",
        )
