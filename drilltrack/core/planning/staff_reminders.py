"""The email that each person gets about their own drills."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import NamedTuple

from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.dates import short_date
from drilltrack.core.facts import Plan
from drilltrack.core.people.progress import PersonProgress, Progress
from drilltrack.core.people.staff import Member
from drilltrack.core.planning.attendance import is_expected, is_unlogged
from drilltrack.core.planning.digests import PLAN_NOTICE, REPEAT, Digest, ReminderItem
from drilltrack.core.text import count

#: People are reminded this long before a drill's last day.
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
    drill: Progress
    person: PersonProgress


def staff_reminders_for(
    member: Member, drills: Iterable[Progress], last_sent: Mapping[str, date], today: date
) -> list[StaffReminder]:
    """Return what to list in a person's email today, most urgent first.

    The list is empty if no reminder is due, or if the person has already had an email today.
    """
    if today in last_sent.values():
        return []
    reminders = []
    for drill in drills:
        person = drill.progress_of(member.uid)
        if person is None or not _is_worth_a_reminder(drill, person):
            continue
        item = _reminder_item(drill, person, today)
        # A move or a cancellation is announced once, and is not listed again.
        if not item.follows or item.is_due(last_sent, today):
            reminders.append(StaffReminder(item, drill, person))
    if not any(reminder.item.is_due(last_sent, today) for reminder in reminders):
        return []
    return sorted(reminders, key=_urgency)


def staff_email(
    member: Member, reminders: list[StaffReminder], link: str | None, rulebook: Rulebook
) -> Digest:
    """Write a person's email. `link` is the address of their own page, if there is one."""
    first, *others = reminders
    drill = rulebook.title_of(first.drill.plan)
    title = f"{_stage_label(first)}: {first.item.office} drill, {drill}"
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


def _is_worth_a_reminder(drill: Progress, person: PersonProgress) -> bool:
    plan = drill.plan
    if drill.has_ended or not is_expected(drill, person):
        return False
    if plan.state == "done":
        # Someone who missed a one-day drill has to make it up, unless the manager closed it.
        return bool(plan.drill)
    # A one-day drill may well have been held, so the manager gets some time to log it.
    return not (is_unlogged(drill) and drill.as_of - plan.date < REPEAT)


def _urgency(reminder: StaffReminder) -> tuple[int, date]:
    return _STAGES_BY_URGENCY.index(reminder.item.heading), reminder.drill.plan.day


def _reminder_item(drill: Progress, person: PersonProgress, today: date) -> ReminderItem:
    plan, uid = drill.plan, drill.entry.uid
    stage = _stage(plan, person, today)
    return ReminderItem(
        drill.entry.office,
        heading=stage,
        subject="",
        when=f"{plan.date} to {plan.day} {plan.time or ''}".strip(),
        record=uid,
        repeats=stage == _LATE,
        follows=uid if stage in (_MOVED, _CANCELED) else "",
    )


def _stage(plan: Plan, person: PersonProgress, today: date) -> str:
    if plan.state == "cancelled":
        return _CANCELED
    # People first hear of a window when it opens, and of a one-day drill some time ahead.
    announced = plan.date if plan.until else plan.date - PLAN_NOTICE
    if today < announced:
        return _MOVED
    if today > plan.day:
        return _LATE if person.is_outstanding else _OPEN
    if today >= plan.day - CLOSING and not plan.drill:
        return _CLOSING
    return _OPEN


def _stage_label(reminder: StaffReminder) -> str:
    stage, plan = reminder.item.heading, reminder.drill.plan
    if stage == _CLOSING and not plan.until:
        return "Coming up"
    return _PRINTED_STAGES.get(stage, stage)


def _reminder_lines(reminder: StaffReminder, rulebook: Rulebook) -> list[str]:
    item, drill, person = reminder
    plan = drill.plan
    title, elements = rulebook.title_of(plan), rulebook.names_of(plan.elements)
    lines = [f"{_stage_label(reminder)}: {title}", f"  {_deadline_sentence(item.heading, drill)}"]
    if item.follows:
        return lines
    if person.day:
        lines.append(f"  You already have credit for it, from {short_date(person.day)}.")
    if deadline := drill.earlier_deadline:
        lines.append(f"  To count for this period, do it by {short_date(deadline, deadline)}.")
    if elements != title:
        lines.append(f"  Covers {elements}.")
    if plan.lead:
        lines.append(f"  Lead: {plan.lead}")
    return lines + [f"  {line}" for line in plan.instructions.splitlines()]


def _deadline_sentence(stage: str, drill: Progress) -> str:
    plan = drill.plan
    if stage == _CANCELED:
        return "You don't need to do it."
    if not plan.until:
        return _one_day_sentence(stage, drill)
    if stage == _MOVED:
        return f"It now runs from {_long_date(plan.date)} to {_long_date(plan.day)}."
    if stage == _LATE:
        return f"It was due on {_long_date(plan.day)}."
    # Someone who joined after it was due has until the drill ends.
    return f"Do it by {_long_date(drill.ends if drill.is_past_due else plan.day)}."


def _one_day_sentence(stage: str, drill: Progress) -> str:
    plan = drill.plan
    if drill.is_past_due or plan.drill:
        return (
            f"It was scheduled for {_long_date(plan.date)}, and there is no record that you did "
            f"it. Make it up by {_long_date(drill.ends)}."
        )
    moment = _long_date(plan.date) + (f" at {plan.time}" if plan.time else "")
    return f"It is now on {moment}." if stage == _MOVED else f"It is on {moment}."


def _long_date(day: date) -> str:
    return f"{day:%a}, {short_date(day)}"
