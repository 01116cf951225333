"""The email that each person gets about their own assignments."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import NamedTuple

from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.facts import Plan
from drilltrack.core.people.progress import PersonProgress, Progress
from drilltrack.core.people.staff import Member
from drilltrack.core.planning.digests import Digest, ReminderItem
from drilltrack.core.text import count

#: People are reminded this long before an assignment's last day.
CLOSING = timedelta(days=3)

# A stage is part of the key that is saved when a reminder is sent, so changing one would send
# old reminders again. To reword one, add it to `_PRINTED_STAGES`.
_LATE = "Late"
_CLOSING = "Closing soon"
_OPEN = "To do"
_MOVED = "Moved"
_CANCELED = "Cancelled"

_STAGES_BY_URGENCY = (_LATE, _CLOSING, _OPEN, _MOVED, _CANCELED)
_PRINTED_STAGES = {_CANCELED: "Canceled"}


class StaffReminder(NamedTuple):
    item: ReminderItem
    assignment: Progress


def staff_reminders_for(
    member: Member, assignments: Iterable[Progress], last_sent: Mapping[str, date], today: date
) -> list[StaffReminder]:
    """Return what to list in a person's email today, most urgent first.

    The list is empty if no reminder is due, or if the person has already had an email today.
    """
    if today in last_sent.values():
        return []
    reminders = []
    for assignment in assignments:
        person = assignment.progress_of(member.uid)
        if person is None or person.state != "owed" or assignment.plan.state == "done":
            continue
        if assignment.has_ended:
            continue
        item = _reminder_item(assignment, person, today)
        # A move or a cancellation is announced once, and is not listed again.
        if not item.follows or item.is_due(last_sent, today):
            reminders.append(StaffReminder(item, assignment))
    if not any(reminder.item.is_due(last_sent, today) for reminder in reminders):
        return []
    return sorted(reminders, key=_urgency)


def staff_email(
    member: Member, reminders: list[StaffReminder], link: str | None, rulebook: Rulebook
) -> Digest:
    """Write a person's email. `link` is the address of their own page, if there is one."""
    first, *others = reminders
    drill = rulebook.title_of(first.assignment.plan)
    title = f"{_stage_label(first.item)}: {first.item.office} drill, {drill}"
    if others:
        title += f" (and {count(len(others), 'other')})"
    lines = [f"{member.name},"]
    for reminder in reminders:
        lines += ["", *_reminder_lines(reminder, rulebook)]
    if link:
        lines += [
            "",
            "Your page has the instructions, the material, and a button to sign off:",
            link,
            "",
            "This is your own link. Anyone who has it can sign off as you, so don't forward it.",
        ]
    else:
        lines += ["", "Tell your manager when you have done it."]
    return Digest(title, "\n".join(lines))


def _urgency(reminder: StaffReminder) -> tuple[int, date]:
    return _STAGES_BY_URGENCY.index(reminder.item.heading), reminder.assignment.plan.day


def _reminder_item(assignment: Progress, person: PersonProgress, today: date) -> ReminderItem:
    plan, uid = assignment.plan, assignment.entry.uid
    stage = _stage(plan, person, today)
    return ReminderItem(
        assignment.entry.office,
        heading=stage,
        subject="",
        when=f"{plan.date} to {plan.day}",
        record=uid,
        repeats=stage == _LATE,
        follows=uid if stage in (_MOVED, _CANCELED) else "",
    )


def _stage(plan: Plan, person: PersonProgress, today: date) -> str:
    if plan.state == "cancelled":
        return _CANCELED
    if today < plan.date:
        # People first hear of an assignment when it opens, so before then only a move is news.
        return _MOVED
    if today > plan.day:
        return _LATE if person.is_outstanding else _OPEN
    if today >= plan.day - CLOSING:
        return _CLOSING
    return _OPEN


def _stage_label(item: ReminderItem) -> str:
    return _PRINTED_STAGES.get(item.heading, item.heading)


def _reminder_lines(reminder: StaffReminder, rulebook: Rulebook) -> list[str]:
    item, plan = reminder.item, reminder.assignment.plan
    title, elements = rulebook.title_of(plan), rulebook.names_of(plan.elements)
    lines = [
        f"{_stage_label(item)}: {title}",
        f"  {_deadline_sentence(item.heading, reminder.assignment)}",
    ]
    if item.follows:
        return lines
    if deadline := reminder.assignment.earlier_deadline:
        lines.append(f"  To count for this period, do it by {deadline:%b} {deadline.day}.")
    if elements != title:
        lines.append(f"  Covers {elements}.")
    return lines + [f"  {line}" for line in plan.instructions.splitlines()]


def _deadline_sentence(stage: str, assignment: Progress) -> str:
    plan = assignment.plan
    if stage == _CANCELED:
        return "You don't need to do it."
    if stage == _MOVED:
        return f"It now runs from {_long_date(plan.date)} to {_long_date(plan.day)}."
    if stage == _LATE:
        return f"It was due on {_long_date(plan.day)}."
    # Someone who joined after it was due has until the drill ends.
    return f"Do it by {_long_date(assignment.ends if assignment.is_past_due else plan.day)}."


def _long_date(day: date) -> str:
    return f"{day:%a}, {day:%b} {day.day}, {day.year}"
