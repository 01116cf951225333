"""What an office's manager should do now, most pressing first."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from drilltrack.core.compliance.credit import covers
from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.compliance.status import DUE_SOON, RequirementStatus
from drilltrack.core.drills.actions import ActionItem
from drilltrack.core.people.progress import Progress
from drilltrack.core.reporting.office_report import OfficeReport

#: How far ahead a planned drill or an action's date calls for attention.
NEAR = timedelta(days=14)


class Agenda(NamedTuple):
    #: These three are of elements that no plan covers in time.
    overdue: list[RequirementStatus]
    pressing: list[RequirementStatus]
    unplanned: list[RequirementStatus]
    #: Overdue, with a plan that is not near.
    put_off: list[RequirementStatus]
    #: Plans whose day has passed, and those under way or near.
    late: list[Progress]
    current: list[Progress]
    actions: list[ActionItem]


def agenda_of(report: OfficeReport, actions: Sequence[ActionItem], rulebook: Rulebook) -> Agenda:
    today, plans = report.as_of, report.open_plans

    def is_planned(status: RequirementStatus, among: Sequence[Progress]) -> bool:
        due = report.due(status)
        in_time = date.max if due is None or due < today else due
        element = rulebook.element(status.element)
        return any(covers(each.plan, element) and each.plan.date <= in_time for each in among)

    def is_pressing(status: RequirementStatus) -> bool:
        target = None if status.state == "complete" else status.target
        return any(day and day - today <= DUE_SOON for day in (target, report.due(status)))

    near = [each for each in plans if each.plan.date <= today + NEAR * (not each.plan.until)]
    loose = [status for status in report.to_do if not is_planned(status, plans)]
    overdue = [status for status in report.to_do if status.state == "overdue"]
    ahead = [status for status in loose if status.state != "overdue"]
    return Agenda(
        [status for status in overdue if status in loose],
        [status for status in ahead if is_pressing(status)],
        [status for status in ahead if not is_pressing(status)],
        [each for each in overdue if each not in loose and not is_planned(each, near)],
        [each for each in near if each.is_late],
        [each for each in near if not each.is_late],
        [item for item in actions if (item.entry.fact.due or today) <= today + NEAR],
    )
