"""What a reminder has to say. A notice's key changes only when there is something new to tell."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from drilltrack.core.compliance import DUE_SOON
from drilltrack.core.facts import Entry, Plan
from drilltrack.core.reports import ActionItem, OfficeReport
from drilltrack.core.text import count, one_line

PLAN_NOTICE = timedelta(days=14)

HEADINGS = OVERDUE, PAST_TARGET, TARGETS, DUE, PLANNED, CANCELLED, UNLOGGED, ACTIONS = (
    "Overdue",
    "Past the season target",
    "Season targets ahead",
    "Due dates ahead",
    "Planned drills",
    "Cancelled drills",
    "Planned, and not logged",
    "Open actions",
)


class Notice(NamedTuple):
    office: str
    heading: str
    subject: str
    when: str
    #: Tells this notice's record from others, in words that hold no name.
    about: str

    @property
    def key(self) -> str:
        return f"{self.office}|{self.heading}|{self.about}|{self.when}"


class Digest(NamedTuple):
    title: str
    body: str


def notices_for(report: OfficeReport, actions: Sequence[ActionItem]) -> Iterator[Notice]:
    office, today = report.office.id, report.as_of
    for standing in report.standings:
        element, due, target = standing.element, standing.due, standing.target
        if standing.status == "overdue":
            yield Notice(office, OVERDUE, element, f"due {due}", element)
        elif standing.status == "due-soon":
            yield Notice(office, DUE, element, f"due {due}", element)
        if standing.past_target:
            yield Notice(office, PAST_TARGET, element, f"target {target}", element)
        elif target and today <= target <= today + DUE_SOON and standing.status != "exempt":
            yield Notice(office, TARGETS, element, f"target {target}", element)
    for item in actions:
        action = item.entry.fact
        if item.entry.office == office:
            late = action.due is not None and action.due < today
            when = f"{'was ' if late else ''}due {action.due}" if action.due else "no due date"
            owner = f" ({action.owner})" if action.owner else ""
            subject = one_line(f"{item.entry.id} {action.text}{owner}")
            yield Notice(office, ACTIONS, subject, when, item.entry.uid)


def plan_notice(entry: Entry[Plan], revisions: int, today: date) -> Notice | None:
    """Each revision is news, so that a drill moved back to its first date is announced again."""
    plan = entry.fact
    if plan.date < today:
        heading = UNLOGGED if plan.live else None
    else:
        heading = {"planned": PLANNED, "cancelled": CANCELLED}.get(plan.state)
    when = f"{plan.date} {plan.time or ''}".strip()
    subject = f"{entry.id} ({', '.join(plan.elements)})"
    return (
        Notice(entry.office, heading, subject, when, f"{entry.uid}.{revisions}")
        if heading
        else None
    )


def digest(name: str, notices: Sequence[Notice], already_told: int) -> Digest:
    """Notices of one heading, office and date share a line."""
    lines = []
    for heading in HEADINGS:
        groups: dict[tuple[str, str], list[str]] = {}
        for notice in notices:
            if notice.heading == heading:
                groups.setdefault((notice.office, notice.when), []).append(notice.subject)
        if groups:
            lines += ["", heading]
        for (office, when), subjects in sorted(groups.items()):
            lines.append(f"  {office}, {when}: {'; '.join(subjects)}")
    if already_told:
        lines += ["", f"Still standing from earlier reminders: {count(already_told, 'item')}."]
    overdue = sum(notice.heading == OVERDUE for notice in notices)
    title = f"{name} drills: {count(len(notices), 'reminder')}"
    return Digest(title + (f", {overdue} overdue" if overdue else ""), "\n".join(lines).strip())
