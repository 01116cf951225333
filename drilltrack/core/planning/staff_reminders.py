"""The mail that each person gets about their own assignments."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import NamedTuple

from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.people.progress import Progress
from drilltrack.core.people.staff import Member
from drilltrack.core.planning.digests import Digest, ReminderItem
from drilltrack.core.text import count

#: How long before its last day a person hears that a window is closing.
CLOSING = timedelta(days=3)

# Most pressing first.
_STAGES = _LATE, _CLOSING, _OPEN, _MOVED, _CANCELED = (
    *("Late", "Closing soon", "To do", "Moved", "Cancelled"),
)


class StaffReminder(NamedTuple):
    item: ReminderItem
    assignment: Progress


def staff_reminders_for(
    member: Member, assignments: Iterable[Progress], told: Mapping[str, date], today: date
) -> list[StaffReminder]:
    """What today's message lists. Empty unless something is due, and none has gone today."""
    reminders = [
        StaffReminder(item, each)
        for each in assignments
        if (part := each.progress_of(member.uid)) and part.state == "owed"
        if (item := _notice(each, today))
        # A move or a cancellation is told once, and is not listed again.
        if not item.follows or item.is_due(told, today)
    ]
    if today in told.values() or not any(each.item.is_due(told, today) for each in reminders):
        return []
    return sorted(reminders, key=lambda n: (_STAGES.index(n.item.heading), n.assignment.plan.day))


def message(
    member: Member, reminders: list[StaffReminder], address: str | None, rulebook: Rulebook
) -> Digest:
    first = reminders[0]
    title = (
        f"{first.item.heading}: {first.item.office} drill, "
        f"{rulebook.title_of(first.assignment.plan)}"
    )
    lines = [f"{member.name},"]
    for item, assignment in reminders:
        plan = assignment.plan
        lines += [
            "",
            f"{item.heading}: {rulebook.title_of(plan)}",
            f"  {_dates(item, plan.date, plan.day)}",
        ]
        if not item.follows:
            if sooner := assignment.earlier_deadline:
                lines.append(f"  To count for this period, do it by {sooner:%b} {sooner.day}.")
            names = rulebook.names_of(plan.elements)
            lines += [f"  Covers {names}."] if names != rulebook.title_of(plan) else []
            lines += [f"  {line}" for line in plan.instructions.splitlines()]
    if address:
        lines += [
            "",
            "Your page has the instructions and material, and a button to say that you did it:",
            address,
            "",
            "The link is yours alone, and whoever has it can sign off as you. Do not forward it.",
        ]
    else:
        lines += ["", "When you have done it, tell your manager."]
    more = f" (and {count(len(reminders) - 1, 'other')})" if reminders[1:] else ""
    return Digest(title + more, "\n".join(lines))


def _notice(assignment: Progress, today: date) -> ReminderItem | None:
    plan, uid = assignment.plan, assignment.entry.uid
    if plan.state == "done":
        return None
    if plan.state == "cancelled":
        stage = _CANCELED
    elif today < plan.date:
        stage = _MOVED
    else:
        stage = _LATE if today > plan.day else _CLOSING if today >= plan.day - CLOSING else _OPEN
    follows = uid if stage in (_MOVED, _CANCELED) else ""
    when = f"{plan.date} to {plan.day}"
    return ReminderItem(assignment.entry.office, stage, "", when, uid, stage == _LATE, follows)


def _dates(item: ReminderItem, first: date, last: date) -> str:
    opens, ends = (f"{day:%a} {day.day} {day:%b %Y}" for day in (first, last))
    return {
        _LATE: f"It was due on {ends}.",
        _MOVED: f"It now runs from {opens} to {ends}.",
        _CANCELED: "You need not do it.",
    }.get(item.heading, f"Do it by {ends}.")
