"""The wording of an office's Home page."""

from collections import Counter
from collections.abc import Sequence
from datetime import date

from drilltrack.core.compliance.status import DUE_SOON, RequirementStatus
from drilltrack.core.dates import short_date
from drilltrack.core.people.progress import Progress
from drilltrack.core.planning.agenda import DrillToDo
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.reporting.office_status import ElementProgress, Finding, OfficeStatus
from drilltrack.core.text import count
from drilltrack.writers.text.labels import Mark, due_text, mark
from drilltrack.writers.text.period_labels import result_mark

#: What to say of one element, and of several, in each state that is not complete.
_PROGRESS: dict[ElementProgress, tuple[str, str]] = {
    "waiting": ("has people who are behind", "have people who are behind"),
    "not-drilled": ("still needs a drill", "still need a drill"),
    "missed": ("was missed", "were missed"),
}


def progress_detail(office: OfficeStatus) -> str:
    """Account for the elements that are not complete, as in "3 still need a drill."."""
    found = Counter(office.element_progress.values())
    return " ".join(f"{count(found[key], *says)}." for key, says in _PROGRESS.items() if found[key])


def element_mark(
    report: OfficeReport,
    status: RequirementStatus,
    findings: Sequence[Finding],
    unfinished: Progress | None,
) -> Mark:
    """Return an element's state for the year. On the rolling basis, today's alone can hide one."""
    if status.state == "complete":
        for finding in findings:
            if finding.progress in ("missed", "not-drilled"):
                return result_mark(finding, report.as_of)
        # No rule counts people for an optional element, but its drill does.
        if status.is_optional and unfinished:
            return Mark("open", unfinished.tally)
    tone, text = mark(report, status)
    return Mark("complete" if tone == "after-season" else tone, text)


def period_detail(finding: Finding, today: date, noun: str) -> str:
    """Say when a period's drill was held, or else what its dates are."""
    result = finding.period_result
    if result.drilled:
        return short_date(result.drilled, today)
    days = f"{short_date(result.period.start, today)} to {short_date(result.period.end, today)}"
    return f"No {noun} from {days}" if result.result == "missed" else days


def to_do_mark(item: DrillToDo) -> Mark:
    drill = item.drill
    if item.is_overdue:
        return Mark("overdue", "Overdue")
    if drill.is_late:
        return Mark("open" if drill.is_optional else "overdue", "Late")
    deadlines = [status.due for status in item.urgent if status.due]
    if not drill.is_past_due:
        deadlines.append(drill.earlier_deadline or drill.plan.day)
    due = min(deadlines, default=drill.ends)
    is_pressing = not drill.is_optional and (item.urgent or due - drill.as_of <= DUE_SOON)
    return Mark("due-soon" if is_pressing else "open", due_text(due, drill.as_of))


def to_do_text(item: DrillToDo) -> str:
    """Say what is left of a drill, to follow its name."""
    drill = item.drill
    if drill.has_begun and drill.outstanding:
        return f"{count(len(drill.outstanding), 'person has', 'people have')} not done it"
    if not (drill.has_opened or drill.has_begun):
        return "coming up"
    if not drill.outstanding:
        return "not logged yet"
    is_partly_done = any(
        0 < len(each.missing) < len(drill.plan.elements) for each in drill.outstanding
    )
    return "nobody has done all of it yet" if is_partly_done else "nobody has done it yet"
