"""What a manager's digest has to say. A notice's key changes only when there is news."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from drilltrack.core.compliance.status import DUE_SOON, RequirementStatus, missed
from drilltrack.core.drills.actions import ActionItem
from drilltrack.core.people.progress import Progress
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.text import count, one_line

PLAN_NOTICE = timedelta(days=14)
#: How often something that is late, or that people are still working through, is told again.
REPEAT = timedelta(days=7)

#: Words a list of elements: as names in a mail, and as the ids that one would type in a terminal.
Naming = Callable[[Iterable[str]], str]

HEADINGS = (
    OVERDUE,
    LATE,
    UNDER_WAY,
    HELD,
    PAST_TARGET,
    TARGETS,
    DUE,
    PLANNED,
    MOVED,
    CANCELED,
    UNLOGGED,
    ACTIONS,
) = (
    "Overdue",
    "Late assignments",
    "Assignments under way",
    "Held, and still owed by some",
    "Past the season target",
    "Season targets ahead",
    "Due dates ahead",
    "Planned drills",
    "Moved drills",
    "Cancelled drills",
    "Planned, and not logged",
    "Open actions",
)


class ReminderItem(NamedTuple):
    office: str
    heading: str
    subject: str
    when: str
    #: Tells this notice's record from others, in words that hold no name.
    about: str
    repeats: bool = False
    #: The uid of a plan. The notice is only for a reader who has heard of that plan.
    follows: str = ""
    #: Who is outstanding.
    names: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        return f"{self.office}|{self.heading}|{self.about}|{self.when}"

    def is_for(self, told: Mapping[str, date]) -> bool:
        return not self.follows or any(self.follows in key for key in told)

    def is_due(self, told: Mapping[str, date], today: date) -> bool:
        """`told` has the day on which the reader last had each notice."""
        if self.key in told:
            return self.repeats and today - told[self.key] >= REPEAT
        return self.is_for(told)


class Digest(NamedTuple):
    title: str
    body: str


def reminder_items(
    report: OfficeReport, actions: Sequence[ActionItem], naming: Naming
) -> Iterator[ReminderItem]:
    office, today = report.office.id, report.as_of
    for status in report.statuses:
        element, due, target = status.element, status.due, status.target
        name = naming([element])
        if status.state == "overdue":
            yield ReminderItem(office, OVERDUE, name, _overdue_since(report, status), element, True)
        elif status.state == "due-soon":
            yield ReminderItem(office, DUE, name, f"due {due}", element)
        elif report.is_only_held(status):
            yield from _held_item(report, element, name)
        if status.past_target:
            yield ReminderItem(office, PAST_TARGET, name, f"target {target}", element)
        elif target and today <= target <= today + DUE_SOON and status.state != "exempt":
            yield ReminderItem(office, TARGETS, name, f"target {target}", element)
    for item in actions:
        action = item.entry.fact
        if item.entry.office == office:
            late = action.due is not None and action.due < today
            when = f"{'was ' if late else ''}due {action.due}" if action.due else "no due date"
            owner = f" ({action.owner})" if action.owner else ""
            subject = one_line(f"{item.entry.id} {action.text}{owner}")
            yield ReminderItem(office, ACTIONS, subject, when, item.entry.uid, late)


def plan_item(progress: Progress, revisions: int, naming: Naming) -> ReminderItem | None:
    """Each revision is news, so that a drill moved back to its first date is announced again."""
    entry, plan, today = progress.entry, progress.plan, progress.as_of
    when = f"{plan.date} to {plan.until}" if plan.until else f"{plan.date} {plan.time or ''}"
    subject = one_line(f"{entry.id} {plan.title} ({naming(plan.elements)})")
    item = ReminderItem(entry.office, PLANNED, subject, when.strip(), f"{entry.uid}.{revisions}")
    is_far_off = plan.date > today + PLAN_NOTICE
    if plan.state == "cancelled" and plan.day >= today:
        return item._replace(heading=CANCELED, follows=entry.uid * is_far_off)
    if not plan.live:
        return None
    if is_far_off:
        # However it is edited later, one notice of its new date is enough.
        return item._replace(heading=MOVED, about=entry.uid, follows=entry.uid)
    if plan.date > today or not (plan.until or progress.is_late):
        return item
    return item._replace(
        heading=UNLOGGED if not plan.until else LATE if progress.is_late else UNDER_WAY,
        subject=f"{subject}. {progress.tally}" if progress.tally else subject,
        repeats=True,
        names=tuple(part.person.name for part in progress.remaining),
    )


def digest(name: str, items: Sequence[ReminderItem], already_told: int) -> Digest:
    """Notices of one heading, office and date share a line, if they wait for the same people."""
    lines = []
    for heading in HEADINGS:
        groups: dict[tuple[str, str, tuple[str, ...]], list[str]] = {}
        for item in items:
            if item.heading == heading:
                group = item.office, item.when, item.names
                groups.setdefault(group, []).append(item.subject)
        if groups:
            lines += ["", heading]
        for (office, when, names), subjects in sorted(groups.items()):
            lines.append(f"  {office}, {when}: {'; '.join(subjects)}")
            lines += [f"    Outstanding: {'; '.join(names)}"] if names else []
    if already_told:
        lines += ["", f"Still standing from earlier reminders: {count(already_told, 'item')}."]
    overdue = sum(item.heading == OVERDUE for item in items)
    title = f"{name} drills: {count(len(items), 'reminder')}"
    return Digest(title + (f", {overdue} overdue" if overdue else ""), "\n".join(lines).strip())


def _overdue_since(report: OfficeReport, status: RequirementStatus) -> str:
    """Another period missed is news."""
    own = (each for each in report.outcomes if each.requirement == status.requirement)
    latest = max(missed(own), default=status.due)
    return f"due {status.due}" + (f", and again {latest}" if latest != status.due else "")


def _held_item(report: OfficeReport, element: str, name: str) -> Iterator[ReminderItem]:
    """Unless an assignment's own notice tells of it. It repeats as the period nears its end."""
    needed = report.remaining(element)
    assigned = {
        part.person.person
        for progress in report.open_assignments
        for part in progress.remaining
        if element in part.missing
    }
    if any(row.member.uid not in assigned for row in needed):
        due, names = min(row.due for row in needed), tuple(row.person for row in needed)
        subject = f"{name} (Held, {report.participations[element].tally})"
        is_near = due - report.as_of <= DUE_SOON
        yield ReminderItem(
            report.office.id, HELD, subject, f"due {due}", element, is_near, names=names
        )
