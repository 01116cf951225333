"""The checks on a drill that has just been scheduled or changed."""

from datetime import date

from drilltrack.core.compliance.credit import covers
from drilltrack.core.errors import UserError
from drilltrack.core.facts import Entry, Plan
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.people.progress import Progress
from drilltrack.core.text import some
from drilltrack.service.drills.drill_input import warn_if_unlike
from drilltrack.service.exercise.partners import warn_if_unassigned
from drilltrack.service.session import Session


def name_of(session: Session, entry: Entry[Plan]) -> str:
    """Name a drill in a message, with the id that a command needs."""
    return f"{session.rulebook.title_of(entry.fact)} ({entry.id})"


def check_plan(session: Session, entry: Entry[Plan], result: Progress) -> None:
    """Raise if a drill could never be done, and warn of likely mistakes."""
    office, plan, name = entry.office, entry.fact, name_of(session, entry)
    _check_stand_alone_elements(session, plan)
    if result.is_past_due and not (plan.until or result.has_begun):
        session.warn(f"{plan.date} has passed. If the drill was held, log it.")
    warn_if_unassigned(session, office, plan.partner, plan.date, plan.elements)
    warn_if_unlike(session, office, plan.elements)
    _warn_if_after_due_date(session, entry, result.earlier_deadline)
    if result.earlier_deadline and result.remaining:
        session.warn(
            f"The window runs past {result.earlier_deadline}, when the reporting period ends. "
            "Anyone who completes it after that gets credit for the next period only."
        )
    if plan.until and result.has_ended:
        session.warn(f"{name} ended on {result.ends}, so no one will be reminded of it.")
    if plan.until and not result.assigned:
        _warn_if_for_no_one(session, entry)
    if earlier := [each.person.name for each in result.done if each.day and each.day < plan.date]:
        session.warn(
            f"These people are shown as done, because they did it earlier in the period: "
            f"{some(earlier)}.",
            NextStep("To have everyone do it again, change the drill", Task.DO_AGAIN, record=entry),
        )


def _check_stand_alone_elements(session: Session, plan: Plan) -> None:
    for element in map(session.rulebook.element, plan.elements):
        if not covers(plan, element):
            text = (
                f"{element.short_name} must be drilled alone, so it will not count in this drill."
            )
            if plan.until:
                raise UserError(f"{text} Schedule it by itself.", field="element")
            session.warn(text)


def _warn_if_after_due_date(session: Session, entry: Entry[Plan], period_end: date | None) -> None:
    """Warn about each element that is due before the plan ends and has no other plan in time.

    A window that runs past `period_end` gets a warning of its own, so that date is skipped.
    """
    office, plan, today = entry.office, entry.fact, session.today(entry.office)
    open_plans = session.journal.entries(Plan, [office])
    others = [other.fact for other in open_plans if other.key != entry.key]
    evaluator = session.evaluator(office)
    for requirement in evaluator.requirements:
        if requirement.element not in plan.elements or not requirement.span.contains(today):
            continue
        element = session.rulebook.element(requirement.element)
        due = evaluator.status(requirement).due
        if due is None or plan.day <= due or due == period_end:
            continue
        if not any(covers(other, element) and today <= other.day <= due for other in others):
            session.warn(f"{plan.day} is after the due date of {element.short_name}, {due}.")


def _warn_if_for_no_one(session: Session, entry: Entry[Plan]) -> None:
    name = name_of(session, entry)
    if session.staff(entry.office):
        session.warn(f"No one needs {name}. Everyone is excused or has left.")
    elif not session.directory.offices[entry.office].is_center:
        session.warn(
            f"{entry.office} has no staff list, so no one will be asked to do {name} yet.",
            NextStep("Import a staff list", Task.IMPORT_STAFF),
        )
