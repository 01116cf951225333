"""Calendar events. They contain no one's name, and no free text except a plan's title."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.compliance.status import DUE_SOON, RequirementStatus
from drilltrack.core.offices import Office
from drilltrack.core.people.participation import Gap
from drilltrack.core.people.progress import PersonProgress, Progress
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.text import count, one_line

DRILL_LENGTH = timedelta(hours=1)
#: A heads-up event appears this long before a season target.
TARGET_NOTICE = timedelta(days=14)

_OVERDUE = "OVERDUE"
_DUE = "Due"
_TARGET = "Season target"
_HELD = "Still needed by some people"

# An all-day event starts at midnight, so these two go off at 9 a.m.
_WEEK_BEFORE = timedelta(days=6, hours=15)
_DAY_BEFORE = timedelta(hours=15)
_DEADLINE_ALARMS = (_WEEK_BEFORE, _DAY_BEFORE)
_TIMED_DRILL_ALARMS = (timedelta(days=1), timedelta(hours=1))


class Event(NamedTuple):
    """One calendar event.

    A hash of its `repr` is saved to detect changes. Renaming this class or a field would make
    every event look changed to every subscriber.
    """

    uid: str
    #: A date for an all-day event, or a moment in UTC.
    start: date | datetime
    summary: str
    description: str
    #: How long before the start each alarm goes off.
    alarms: tuple[timedelta, ...] = ()
    cancelled: bool = False
    #: Set only for an all-day event that lasts more than one day.
    last_day: date | None = None


class Edition(NamedTuple):
    """A version of an event: its hash, how many times it has changed, and when it last did."""

    digest: str
    sequence: int
    changed_at: str


class Calendar(NamedTuple):
    name: str
    events: tuple[tuple[Event, Edition], ...]


def deadline_events(report: OfficeReport, rulebook: Rulebook) -> list[Event]:
    """Return one all-day event for each day with a due date, target, heads-up or overdue item."""
    days: dict[date, dict[str, list[RequirementStatus]]] = {}
    for status in report.statuses:
        for day, heading in _days_and_headings(report, status):
            days.setdefault(day, {}).setdefault(heading, []).append(status)
    return [_day_event(report, day, days[day], rulebook) for day in sorted(days)]


def _days_and_headings(
    report: OfficeReport, status: RequirementStatus
) -> Iterator[tuple[date, str]]:
    """Yield each day on which a requirement appears, with the heading that it goes under."""
    if status.state == "complete" and (people_due := report.people_due(status.element)):
        yield max(report.as_of, people_due), _HELD
    if status.due is None or status.due > status.requirement.span.end:
        return
    if status.state == "overdue":
        yield status.as_of, _OVERDUE
        return
    # Most clients drop the alarms of a subscribed calendar, so the warning is an event too.
    yield status.due, _DUE
    yield status.due - DUE_SOON, f"Heads-up, due {_month_and_day(status.due)}"
    if target := status.target:
        yield target, _TARGET
        yield target - TARGET_NOTICE, f"Heads-up, season target {_month_and_day(target)}"


def _day_event(
    report: OfficeReport,
    day: date,
    sections: dict[str, list[RequirementStatus]],
    rulebook: Rulebook,
) -> Event:
    office = report.office
    headings = sorted(sections, key=lambda heading: (heading != _OVERDUE, heading != _DUE, heading))
    summaries = []
    lines = [office.label]
    for heading in headings:
        statuses = sections[heading]
        summary = f"{heading}: {_names_or_count([each.element for each in statuses], rulebook)}"
        if heading == _HELD and len(statuses) == 1:
            summary += _held_suffix(report, statuses[0])
        summaries.append(summary)
        lines += ["", f"{heading}:"]
        for status in statuses:
            line = _element_line(status, rulebook)
            if heading == _HELD:
                line += _held_suffix(report, status)
            lines.append(line)
    # The overdue event has no date in its uid, so that it is one event that moves with today.
    name = "overdue" if headings == [_OVERDUE] else day.isoformat()
    return Event(
        f"{name}-{office.id}@drilltrack",
        day,
        f"{office.id} drills. {'; '.join(summaries)}",
        "\n".join(lines),
        _DEADLINE_ALARMS if _DUE in sections or _TARGET in sections else (),
    )


def _held_suffix(report: OfficeReport, status: RequirementStatus) -> str:
    participation = report.participations.get(status.element)
    return f". {participation.tally}" if participation and participation.behind else ""


def _element_line(status: RequirementStatus, rulebook: Rulebook) -> str:
    late = f", was due {status.due}" if status.state == "overdue" else ""
    name = rulebook.element(status.element).name
    return f"- {name} ({status.element}, {status.requirement.level}{late})"


def plan_event(viewer: str, progress: Progress, zone: tzinfo, rulebook: Rulebook) -> Event:
    """Return a plan's event for the calendar of `viewer`, an office's id or a person's uid.

    `zone` is the time zone of the office that planned the drill.
    """
    entry, plan = progress.entry, progress.plan
    start: date | datetime = plan.date
    alarms: tuple[timedelta, ...] = (_DAY_BEFORE,)
    if plan.time:
        start = datetime.combine(plan.date, time.fromisoformat(plan.time), zone).astimezone(UTC)
        alarms = _TIMED_DRILL_ALARMS
    partner = f" with {plan.partner}" if plan.partner else ""
    lines = [f"Planned drill {entry.id}{partner}"]
    if plan.shift:
        lines.append(f"Shift {plan.shift}")
    if plan.until:
        lines.append(f"Each person does it on their own shift, by {plan.until}.")
    lines += [f"- {rulebook.element(element).name} ({element})" for element in plan.elements]
    title = one_line(plan.title) or _names_or_count(plan.elements, rulebook, most=4)
    return Event(
        f"{entry.uid}-{viewer}@drilltrack",
        start,
        f"{_state_prefix(progress)}{entry.office} drill{partner}: {title}",
        "\n".join(lines),
        alarms if plan.live else (),
        cancelled=plan.state == "cancelled",
        last_day=plan.until,
    )


def _state_prefix(progress: Progress) -> str:
    plan = progress.plan
    if plan.state == "cancelled":
        # Outlook shows a canceled event like any other, so the title has to say so.
        return "CANCELED: "
    if progress.done and progress.outstanding:
        return f"{progress.tally}: " if plan.live else f"{progress.tally}, closed: "
    if plan.state == "done":
        return "Done: " if plan.drill or progress.done else "Closed: "
    return ""


def own_events(
    viewer: str,
    plans: Iterable[tuple[Progress, PersonProgress]],
    unassigned: Sequence[Gap],
    zone: tzinfo,
    rulebook: Rulebook,
) -> list[Event]:
    """Return the events for one person's plans and due dates, with nothing about anyone else."""
    events = []
    for progress, person in plans:
        plan = progress.plan
        if plan.live and person.state == "done":
            plan = replace(plan, state="done")
        own_progress = progress._replace(entry=progress.entry._replace(fact=plan), people=[person])
        event = plan_event(viewer, own_progress, zone, rulebook)
        if own_progress.is_late and plan.until and person.is_outstanding:
            # A late assignment moves with today, as the overdue event does.
            summary = f"LATE: {event.summary}"
            event = event._replace(start=progress.as_of, summary=summary, last_day=None)
        events.append(event)
    for due in sorted({row.due for row in unassigned}):
        elements = [row.element for row in unassigned if row.due == due]
        summary = f"Drills that you need: {_names_or_count(elements, rulebook)}"
        description = "\n".join(f"- {rulebook.element(element).name}" for element in elements)
        uid = f"{due}-{viewer}@drilltrack"
        events.append(Event(uid, due, summary, description, _DEADLINE_ALARMS))
    return events


def nothing_due(office: Office, viewer: str, since: date) -> Event:
    """Return a placeholder event. A calendar with no events is invalid, and clients reject it."""
    return Event(
        f"nothing-due-{viewer}@drilltrack",
        since,
        f"{office.id} drills: nothing is due",
        "There is no due date and no planned drill.",
    )


def _names_or_count(elements: Iterable[str], rulebook: Rulebook, most: int = 2) -> str:
    names = [rulebook.element(element).name for element in elements]
    return ", ".join(names) if len(names) <= most else count(len(names), "element")


def _month_and_day(day: date) -> str:
    return f"{day:%b} {day.day}"
