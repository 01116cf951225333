"""What an office's manager needs to do. See "Home" in docs/rules.md."""

from collections.abc import Sequence, Set
from datetime import date, timedelta
from typing import NamedTuple

from drilltrack.core.compliance.credit import covers
from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.compliance.status import DUE_SOON, RequirementStatus
from drilltrack.core.people.progress import Progress
from drilltrack.core.reporting.office_report import OfficeReport

#: A one-day drill is listed this long before its date.
NEAR = timedelta(days=14)


class DrillToDo(NamedTuple):
    drill: Progress
    #: The elements that it covers and that cannot wait. Scheduling a drill clears nothing.
    urgent: list[RequirementStatus]

    @property
    def is_overdue(self) -> bool:
        return any(status.state == "overdue" for status in self.urgent)


class Agenda(NamedTuple):
    #: The drills that are late, under way or needed soon. Required ones come first.
    drills: list[DrillToDo]
    #: The rest are elements that no drill takes care of. These are overdue.
    overdue: list[RequirementStatus]
    #: These are due soon, or their season is near.
    due_soon: list[RequirementStatus]
    #: These have been drilled, but someone is behind on them.
    waiting: list[RequirementStatus]
    due_later: list[RequirementStatus]
    #: These are optional, and overdue or due soon.
    optional: list[RequirementStatus]
    #: The next drill that is not listed above.
    next_drill: Progress | None


def agenda_of(report: OfficeReport, rulebook: Rulebook) -> Agenda:
    """Sort out what needs doing. `report.plans` must have every drill that has not ended."""
    drills = [DrillToDo(drill, []) for drill in report.plans if drill.is_waiting]
    agenda = Agenda([], [], [], [], [], [], None)
    for status in report.by_urgency:
        if status.state not in ("complete", "exempt"):
            _place_undrilled(agenda, status, _covering(status, status.due, drills, rulebook))
        # On the rolling basis, people can be behind on an element that is also due again.
        if report.members_behind(status.element):
            covering = _covering(status, report.due(status), drills, rulebook)
            _place_waiting(agenda, status, report.participations[status.element].behind, covering)

    listed = [each for each in drills if each.urgent or _needs_attention(each.drill)]
    listed.sort(key=lambda each: (each.drill.is_optional, not each.is_overdue, each.drill.plan.day))
    later = (each.drill for each in drills if each not in listed and not each.drill.has_opened)
    next_drill = min(later, key=lambda drill: drill.plan.date, default=None)
    return agenda._replace(drills=listed, next_drill=next_drill)


def _is_urgent(status: RequirementStatus) -> bool:
    """Return whether the element's due date or season target is close, or has passed."""
    return any(day and day - status.as_of <= DUE_SOON for day in (status.target, status.due))


def _place_undrilled(agenda: Agenda, status: RequirementStatus, covering: list[DrillToDo]) -> None:
    is_urgent = _is_urgent(status)
    if status.is_optional:
        if is_urgent and not covering:
            agenda.optional.append(status)
    elif covering:
        if is_urgent:
            covering[0].urgent.append(status)
    elif status.state == "overdue":
        agenda.overdue.append(status)
    elif is_urgent:
        agenda.due_soon.append(status)
    else:
        agenda.due_later.append(status)


def _place_waiting(
    agenda: Agenda, status: RequirementStatus, behind: Set[str], covering: list[DrillToDo]
) -> None:
    """List the element, unless the rows of its drills name everyone who is behind on it."""
    naming = [each for each in covering if each.drill.has_begun and each.drill.outstanding]
    named = {who.person.person for each in naming for who in each.drill.outstanding}
    if named.issuperset(behind):
        for each in naming:
            each.urgent.append(status)
    else:
        agenda.waiting.append(status)


def _covering(
    status: RequirementStatus, due: date | None, drills: Sequence[DrillToDo], rulebook: Rulebook
) -> list[DrillToDo]:
    """Return the drills that cover an element and open by `due`. Once overdue, any will do."""
    element = rulebook.element(status.element)
    deadline = date.max if due is None or due < status.as_of else due
    return [
        each
        for each in drills
        if covers(each.drill.plan, element) and each.drill.plan.date <= deadline
    ]


def _needs_attention(drill: Progress) -> bool:
    plan = drill.plan
    if not plan.until and plan.live and not drill.is_past_due:
        return plan.date <= drill.as_of + NEAR
    return drill.has_opened and not drill.is_complete
