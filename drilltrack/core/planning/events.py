"""What goes in a calendar. An event holds no person's name, and no free text but a plan's title."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.compliance.status import DUE_SOON, RequirementStatus
from drilltrack.core.offices import Office
from drilltrack.core.people.participation import Attendance
from drilltrack.core.people.progress import PersonProgress, Progress
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.text import count, one_line

DRILL_LENGTH = timedelta(hours=1)
TARGET_NOTICE = timedelta(days=14)

_OVERDUE, _DUE, _TARGET, _HELD = "OVERDUE", "Due", "Season target", "Still owed by some"
# At 9 in the morning, a week and a day ahead.
_AHEAD = (timedelta(days=6, hours=15), timedelta(hours=15))


class Event(NamedTuple):
    uid: str
    #: A date for an all-day event, or a moment in UTC.
    start: date | datetime
    summary: str
    description: str
    #: How long before the start each alarm goes off.
    alarms: tuple[timedelta, ...] = ()
    cancelled: bool = False
    #: For an all-day event that runs on past its first day.
    last_day: date | None = None


class Edition(NamedTuple):
    """How often an event has changed, and when it last did."""

    digest: str
    sequence: int
    changed_at: str


class Calendar(NamedTuple):
    name: str
    events: tuple[tuple[Event, Edition], ...]


def deadline_events(report: OfficeReport, rulebook: Rulebook) -> list[Event]:
    """One all-day event for each day on which something is due, targeted, coming or overdue."""
    days: dict[date, dict[str, list[RequirementStatus]]] = {}
    for status in report.statuses:
        for day, heading in _marks(report, status):
            days.setdefault(day, {}).setdefault(heading, []).append(status)
    return [_day_event(report, day, days[day], rulebook) for day in sorted(days)]


def _marks(report: OfficeReport, status: RequirementStatus) -> Iterator[tuple[date, str]]:
    if report.is_only_held(status):
        yield max(report.as_of, report.due(status) or report.as_of), _HELD
    if status.due is None or status.due > status.requirement.span.end:
        return
    if status.state == "overdue":
        yield status.as_of, _OVERDUE
        return
    # Most clients drop the alarms of a subscribed calendar, so the warning is an event too.
    yield status.due, _DUE
    yield status.due - DUE_SOON, f"Heads-up, due {_short(status.due)}"
    if status.target:
        yield status.target, _TARGET
        yield status.target - TARGET_NOTICE, f"Heads-up, season target {_short(status.target)}"


def _day_event(
    report: OfficeReport,
    day: date,
    sections: dict[str, list[RequirementStatus]],
    rulebook: Rulebook,
) -> Event:
    office = report.office
    headings = sorted(sections, key=lambda heading: (heading != _OVERDUE, heading != _DUE, heading))
    summary = "; ".join(
        f"{heading}: {_listed([status.element for status in sections[heading]], rulebook)}"
        + _held(report, sections[heading][0]) * (heading == _HELD and len(sections[heading]) == 1)
        for heading in headings
    )
    lines = [office.label]
    for heading in headings:
        lines += [
            "",
            f"{heading}:",
            *(
                _line(s, rulebook) + _held(report, s) * (heading == _HELD)
                for s in sections[heading]
            ),
        ]
    # What is overdue follows today, as one event that moves.
    name = "overdue" if headings == [_OVERDUE] else day.isoformat()
    return Event(
        f"{name}-{office.id}@drilltrack",
        day,
        f"{office.id} drills. {summary}",
        "\n".join(lines),
        _AHEAD if _DUE in sections or _TARGET in sections else (),
    )


def _held(report: OfficeReport, status: RequirementStatus) -> str:
    participation = report.participations.get(status.element)
    return f". Held, {participation.tally}" if participation else ""


def _line(status: RequirementStatus, rulebook: Rulebook) -> str:
    late = f", was due {status.due}" if status.state == "overdue" else ""
    name = rulebook.element(status.element).name
    return f"- {name} ({status.element}, {status.requirement.level}{late})"


def plan_event(viewer: str, progress: Progress, zone: tzinfo, rulebook: Rulebook) -> Event:
    """A plan in the calendar of `viewer`. `zone` is that of the office that planned it."""
    entry, plan = progress.entry, progress.plan
    start: date | datetime = plan.date
    if plan.time:
        start = datetime.combine(plan.date, time.fromisoformat(plan.time), zone).astimezone(UTC)
    # Outlook shows a cancelled event like any other, so the title says it as well.
    state = {"planned": "", "done": "Done: ", "cancelled": "CANCELLED: "}[plan.state]
    if progress.done and progress.remaining and plan.state != "cancelled":
        state = f"{progress.tally}{'' if plan.live else ', closed'}: "
    elif plan.state == "done" and not (plan.drill or (progress.done and not progress.remaining)):
        state = "Closed: "
    partner = f" with {plan.partner}" if plan.partner else ""
    lines = [f"Planned drill {entry.id}{partner}", *([f"Shift {plan.shift}"] if plan.shift else [])]
    lines += [f"Each person does it in their own time, by {plan.until}."] if plan.until else []
    lines += [f"- {rulebook.element(element).name} ({element})" for element in plan.elements]
    alarms = (timedelta(days=1), timedelta(hours=1)) if plan.time else (timedelta(hours=15),)
    what = one_line(plan.title) or _listed(plan.elements, rulebook, most=4)
    return Event(
        f"{entry.uid}-{viewer}@drilltrack",
        start,
        f"{state}{entry.office} drill{partner}: {what}",
        "\n".join(lines),
        alarms if plan.live else (),
        plan.state == "cancelled",
        plan.until,
    )


def own_events(
    viewer: str,
    parts: Iterable[tuple[Progress, PersonProgress]],
    unassigned: Sequence[Attendance],
    zone: tzinfo,
    rulebook: Rulebook,
) -> list[Event]:
    """One person's parts and due dates. It says nothing of anyone else's."""
    events = []
    for progress, part in parts:
        plan = progress.plan
        if plan.live and part.state == "done":
            plan = replace(plan, state="done")
        alone = Progress(progress.entry._replace(fact=plan), progress.as_of, [part])
        event = plan_event(viewer, alone, zone, rulebook)
        if alone.is_late and plan.until:
            # What is late follows today, like what is overdue.
            summary = f"LATE: {event.summary}"
            event = event._replace(start=progress.as_of, summary=summary, last_day=None)
        events.append(event)
    for due in sorted({row.due for row in unassigned}):
        elements = [row.element for row in unassigned if row.due == due]
        summary = f"Drills that you owe: {_listed(elements, rulebook)}"
        description = "\n".join(f"- {rulebook.element(element).name}" for element in elements)
        events.append(Event(f"{due}-{viewer}@drilltrack", due, summary, description, _AHEAD))
    return events


def nothing_due(office: Office, viewer: str, since: date) -> Event:
    """A calendar without any event is invalid, and subscribers refuse it."""
    return Event(
        f"nothing-due-{viewer}@drilltrack",
        since,
        f"{office.id} drills: nothing is due",
        "There is no due date and no planned drill.",
    )


def _listed(elements: Iterable[str], rulebook: Rulebook, most: int = 2) -> str:
    names = [rulebook.element(element).name for element in elements]
    return ", ".join(names) if len(names) <= most else count(len(names), "element")


def _short(day: date) -> str:
    return f"{day:%b} {day.day}"
