"""The reminder digest for an office's manager or a region.

Each item has a key, which is saved in the database when the item is sent. An item whose key
changes is sent again. The key includes the item's `heading` and `when`, so never reword those.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from drilltrack.core.compliance.results import missed
from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.compliance.status import DUE_SOON, RequirementStatus
from drilltrack.core.dates import short_date
from drilltrack.core.drills.actions import ActionItem
from drilltrack.core.drills.partners import Disagreement
from drilltrack.core.people.progress import Progress
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.text import count, one_line

#: A drill is announced this long before its date.
PLAN_NOTICE = timedelta(days=14)
#: How often to repeat an item that is late, or that people are still working through.
REPEAT = timedelta(days=7)

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")

# These headings are part of the saved keys. To reword one, add it to `_PRINTED_HEADINGS`.
OVERDUE = "Overdue"
LATE = "Late assignments"
UNDER_WAY = "Assignments under way"
HELD = "Held, and still owed by some"
PAST_TARGET = "Past the season target"
TARGETS = "Season targets ahead"
DUE = "Due dates ahead"
PLANNED = "Planned drills"
MOVED = "Moved drills"
CANCELED = "Cancelled drills"
UNLOGGED = "Planned, and not logged"
DISAGREEMENTS = "The partner's record differs"
ACTIONS = "Open actions"

#: The order of a digest's sections.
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
    DISAGREEMENTS,
    ACTIONS,
)
_PRINTED_HEADINGS = {
    LATE: "Late drills",
    UNDER_WAY: "Drills under way",
    HELD: "Some people still need these",
    PLANNED: "Scheduled drills",
    CANCELED: "Canceled drills",
    UNLOGGED: "Scheduled, but not logged",
}


class ReminderItem(NamedTuple):
    """One thing to remind a reader of."""

    office: str
    heading: str
    subject: str
    when: str
    #: Identifies the element, plan or action. It is saved, so it contains no one's name.
    record: str
    #: Whether to send the item again after `REPEAT`.
    repeats: bool = False
    #: The uid of a plan. If set, only readers who were told about that plan get this item.
    follows: str = ""
    #: The people who still need to do the drill.
    names: tuple[str, ...] = ()
    #: Whether it is about an element that no rule requires. Those are listed last.
    is_optional: bool = False
    #: The person who runs the drill.
    lead: str | None = None

    @property
    def key(self) -> str:
        return f"{self.office}|{self.heading}|{self.record}|{self.when}"

    def concerns_reader(self, last_sent: Mapping[str, date]) -> bool:
        """Return False if the item follows up on a plan that the reader never heard about."""
        return not self.follows or any(self.follows in key for key in last_sent)

    def is_due(self, last_sent: Mapping[str, date], today: date) -> bool:
        """Return whether to send the item today, given when the reader last got each key."""
        if self.key in last_sent:
            return self.repeats and today - last_sent[self.key] >= REPEAT
        return self.concerns_reader(last_sent)


class Digest(NamedTuple):
    """A message's subject line and text."""

    title: str
    body: str


def reminder_items(
    report: OfficeReport, actions: Sequence[ActionItem], rulebook: Rulebook
) -> Iterator[ReminderItem]:
    """Yield the items about an office's requirements and open actions."""
    for status in report.statuses:
        for item in _requirement_items(report, status, rulebook.names_of([status.element])):
            yield item._replace(is_optional=status.is_optional)
    for action in actions:
        if action.entry.office == report.office.id:
            yield _action_item(action, report.as_of)


def plan_item(progress: Progress, revisions: int, rulebook: Rulebook) -> ReminderItem | None:
    """Return the item about a plan, or None if there is nothing to say about it.

    The key includes the number of revisions, so a drill that is moved back to its original date
    is announced again.
    """
    entry, plan, today = progress.entry, progress.plan, progress.as_of
    when = f"{plan.date} to {plan.until}" if plan.until else f"{plan.date} {plan.time or ''}"
    name, elements = rulebook.title_of(plan), rulebook.names_of(plan.elements)
    subject = f"{entry.id} {name}" + (f" ({elements})" if elements != name else "")
    record = f"{entry.uid}.{revisions}"
    item = ReminderItem(entry.office, PLANNED, subject, when.strip(), record, lead=plan.lead)
    is_far_off = plan.date > today + PLAN_NOTICE
    if plan.state == "cancelled" and plan.day >= today:
        return item._replace(heading=CANCELED, follows=entry.uid if is_far_off else "", lead=None)
    if not progress.is_open:
        return None
    if is_far_off:
        # One reminder of the new date is enough, so this key leaves out the revision count.
        return item._replace(heading=MOVED, record=entry.uid, follows=entry.uid)
    if plan.date > today or not (plan.until or progress.is_past_due):
        return item
    if not (plan.until or plan.people):
        # Whatever people did on other days, this one has no record. `_held_item` has the names.
        is_needed = progress.is_late or not progress.was_held
        return item._replace(heading=UNLOGGED, repeats=True) if is_needed else None
    return item._replace(
        heading=_heading_once_started(progress),
        subject=f"{subject}. {progress.tally}" if progress.tally else subject,
        repeats=True,
        names=tuple(each.person.name for each in progress.remaining),
    )


def disagreement_item(disagreement: Disagreement) -> ReminderItem:
    """Return the item about a drill that its partner contradicts. Each way is sent once."""
    ours, difference = disagreement
    subject = f"{ours.id} counts as a drill, but {difference}"
    record = f"{ours.uid}.{difference.kind}"
    return ReminderItem(ours.office, DISAGREEMENTS, subject, str(ours.fact.date), record)


def digest(name: str, items: Sequence[ReminderItem], already_sent: int) -> Digest:
    """Write the digest for the office or region called `name`.

    `already_sent` is the number of items that still apply but are not repeated this time.
    """
    lines = []
    required = [item for item in items if not item.is_optional]
    for heading in HEADINGS:
        if section := [item for item in required if item.heading == heading]:
            lines += ["", _PRINTED_HEADINGS.get(heading, heading), *_section_lines(section)]
    if optional := [item for item in items if item.is_optional]:
        lines += ["", "Optional", *_section_lines(optional)]
    if already_sent:
        lines += ["", f"Still open from earlier reminders: {count(already_sent, 'item')}."]
    title = f"{name} drills: {count(len(items), 'reminder')}"
    if overdue := [item for item in required if item.heading == OVERDUE]:
        title += f", {len(overdue)} overdue"
    return Digest(title, "\n".join(lines).strip())


def _section_lines(items: Sequence[ReminderItem]) -> Iterator[str]:
    """Yield one line for each group of items with the same office, date and people."""
    groups: dict[tuple[str, str, str, tuple[str, ...]], list[str]] = {}
    for item in items:
        key = (item.office, item.when, item.lead or "", item.names)
        groups.setdefault(key, []).append(item.subject)
    for (office, when, lead, names), subjects in sorted(groups.items()):
        yield f"  {office}, {_with_readable_dates(when)}: {'; '.join(subjects)}"
        if lead:
            yield f"    Lead: {lead}"
        if names:
            yield f"    Still needed by: {'; '.join(names)}"


def _with_readable_dates(when: str) -> str:
    """Reword the ISO dates in an item's `when`, which keeps them because it is part of the key."""
    return _ISO_DATE.sub(lambda match: short_date(date.fromisoformat(match[0])), when)


def _heading_once_started(progress: Progress) -> str:
    if not progress.plan.until:
        return UNLOGGED
    return LATE if progress.is_late else UNDER_WAY


def _requirement_items(
    report: OfficeReport, status: RequirementStatus, name: str
) -> Iterator[ReminderItem]:
    office, today = report.office.id, report.as_of
    element, target = status.element, status.target
    if status.state == "overdue":
        when = _overdue_since(report, status)
        yield ReminderItem(office, OVERDUE, name, when, element, repeats=True)
    elif status.state == "due-soon":
        yield ReminderItem(office, DUE, name, f"due {status.due}", element)
    elif report.is_still_needed(status):
        yield from _held_item(report, element, name)
    if status.past_target:
        yield ReminderItem(office, PAST_TARGET, name, f"target {target}", element)
    elif target and today <= target <= today + DUE_SOON and status.state != "exempt":
        yield ReminderItem(office, TARGETS, name, f"target {target}", element)


def _action_item(item: ActionItem, today: date) -> ReminderItem:
    entry, action = item.entry, item.entry.fact
    is_late = action.due is not None and action.due < today
    if is_late:
        when = f"was due {action.due}"
    elif action.due:
        when = f"due {action.due}"
    else:
        when = "no due date"
    owner = f" ({action.owner})" if action.owner else ""
    subject = one_line(f"{entry.id} {action.text}{owner}")
    return ReminderItem(entry.office, ACTIONS, subject, when, entry.uid, repeats=is_late)


def _overdue_since(report: OfficeReport, status: RequirementStatus) -> str:
    """Describe the missed due dates. Missing another changes the key, and so is sent at once."""
    results = (each for each in report.results if each.requirement == status.requirement)
    latest = max(missed(results), default=status.due)
    if latest == status.due:
        return f"due {status.due}"
    return f"due {status.due}, and again {latest}"


def _held_item(report: OfficeReport, element: str, name: str) -> Iterator[ReminderItem]:
    """Yield an item about who still needs an element, unless drills already list them all.

    The item starts to repeat when the reporting period is close to its end.
    """
    remaining = report.gaps_in(element)
    assigned = {
        each.person.person
        for progress in report.open_plans
        if progress.plan.until
        for each in progress.remaining
        if element in each.missing
    }
    if any(row.member.uid not in assigned for row in remaining):
        due = min(row.due for row in remaining)
        participation = report.participations[element]
        yield ReminderItem(
            report.office.id,
            HELD,
            f"{name} ({participation.tally})" if participation.behind else name,
            f"due {due}",
            element,
            repeats=due - report.as_of <= DUE_SOON,
            names=tuple(row.person for row in remaining),
        )
