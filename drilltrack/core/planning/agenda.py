"""The to-do list for an office's manager, with the most urgent items first."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from drilltrack.core.compliance.credit import covers
from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.compliance.status import DUE_SOON, RequirementStatus
from drilltrack.core.drills.actions import ActionItem
from drilltrack.core.facts import Plan
from drilltrack.core.people.progress import Progress
from drilltrack.core.reporting.office_report import OfficeReport

#: A planned drill or an action appears on the agenda this long before its date.
NEAR = timedelta(days=14)


class Agenda(NamedTuple):
    #: These three list the elements that no plan covers in time. They are overdue, due soon and
    #: due later, in that order.
    overdue: list[RequirementStatus]
    pressing: list[RequirementStatus]
    unplanned: list[RequirementStatus]
    #: Elements that are overdue or due soon, and whose plan is not listed below.
    planned_later: list[RequirementStatus]
    #: Optional elements that are overdue or due soon, with nothing planned.
    optional: list[RequirementStatus]
    #: Open plans that someone is late for.
    late: list[Progress]
    #: Plans that are under way or start soon.
    current: list[Progress]
    actions: list[ActionItem]


def agenda_of(report: OfficeReport, actions: Sequence[ActionItem], rulebook: Rulebook) -> Agenda:
    today = report.as_of
    near_plans = [
        progress
        for progress in report.open_plans
        if _is_near(progress.plan, today) and (progress.is_late or not progress.is_past_due)
    ]
    agenda = Agenda(
        overdue=[],
        pressing=[],
        unplanned=[],
        planned_later=[],
        optional=[],
        late=[progress for progress in near_plans if progress.is_late],
        current=[progress for progress in near_plans if not progress.is_late],
        actions=[item for item in actions if _needs_attention(item, today)],
    )
    _sort_elements_into(agenda, report, near_plans, rulebook)
    return agenda


def _sort_elements_into(
    agenda: Agenda, report: OfficeReport, near_plans: Sequence[Progress], rulebook: Rulebook
) -> None:
    for status in report.to_do:
        is_urgent = status.state == "overdue" or _is_pressing(report, status)
        is_planned = _is_planned(report, status, report.open_plans, rulebook)
        if status.is_optional:
            if is_urgent and not is_planned:
                agenda.optional.append(status)
        elif is_planned:
            # Scheduling a drill clears nothing, so something must stand for it on the list.
            if is_urgent and not _is_planned(report, status, near_plans, rulebook):
                agenda.planned_later.append(status)
        elif status.state == "overdue":
            agenda.overdue.append(status)
        elif is_urgent:
            agenda.pressing.append(status)
        else:
            agenda.unplanned.append(status)


def _is_near(plan: Plan, today: date) -> bool:
    """Return whether an assignment has opened, or a one-day drill is at most `NEAR` away."""
    if plan.until:
        return plan.date <= today
    return plan.date <= today + NEAR


def _needs_attention(action: ActionItem, today: date) -> bool:
    due = action.entry.fact.due
    return due is None or due <= today + NEAR


def _is_planned(
    report: OfficeReport, status: RequirementStatus, plans: Sequence[Progress], rulebook: Rulebook
) -> bool:
    """Return whether a plan covers the element by its due date. Once overdue, any date will do."""
    due = report.due(status)
    deadline = date.max if due is None or due < report.as_of else due
    element = rulebook.element(status.element)
    return any(covers(each.plan, element) and each.plan.date <= deadline for each in plans)


def _is_pressing(report: OfficeReport, status: RequirementStatus) -> bool:
    """Return whether the element's season target or due date is close, or has passed."""
    if report.is_partial(status) and _is_late(report, status):
        return True
    target = None if status.state == "complete" else status.target
    return any(day and day - report.as_of <= DUE_SOON for day in (target, report.due(status)))


def _is_late(report: OfficeReport, status: RequirementStatus) -> bool:
    """Return whether someone is late for a drill of the element, even while on leave."""
    return any(
        each.is_past_due and each.outstanding and status.element in each.plan.elements
        for each in report.plans
    )
