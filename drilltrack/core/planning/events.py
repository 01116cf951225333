"""Calendar events. An office's have no one's name, and no free text except a drill's name."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.compliance.status import DUE_SOON, RequirementStatus
from drilltrack.core.dates import short_date
from drilltrack.core.offices import Office
from drilltrack.core.people.participation import Gap
from drilltrack.core.people.progress import PersonProgress, Progress
from drilltrack.core.planning.attendance import is_expected, is_unlogged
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
    yield status.due - DUE_SOON, f"Heads-up, due {short_date(status.due, status.due)}"
    if target := status.target:
        yield target, _TARGET
        yield target - TARGET_NOTICE, f"Heads-up, season target {short_date(target, target)}"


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
    late = f", was due {short_date(status.due)}" if status.due and status.state == "overdue" else ""
    name = rulebook.element(status.element).name
    return f"- {name} ({'optional' if status.is_optional else 'required'}{late})"


def plan_event(viewer: str, progress: Progress, zone: tzinfo, rulebook: Rulebook) -> Event:
    """Return a drill's event for the calendar of `viewer`, an office's id or a person's uid.

    `zone` is the time zone of the office that scheduled the drill.
    """
    entry, plan = progress.entry, progress.plan
    start: date | datetime = plan.date
    alarms: tuple[timedelta, ...] = (_DAY_BEFORE,)
    if plan.time:
        start = datetime.combine(plan.date, time.fromisoformat(plan.time), zone).astimezone(UTC)
        alarms = _TIMED_DRILL_ALARMS
    partner = f" with {plan.partner}" if plan.partner else ""
    lines = [f"Drill {entry.id}{partner}"]
    if plan.shift:
        lines.append(f"Shift {plan.shift}")
    if plan.until:
        lines.append(f"Each person does it on their own shift, by {short_date(plan.until)}.")
    lines += [f"- {rulebook.element(element).name}" for element in plan.elements]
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
    # Until a one-day drill is held, its only dates are from other drills.
    is_under_way = plan.until or plan.people or plan.drill or progress.was_held
    if is_under_way and progress.done and progress.outstanding:
        return f"{progress.tally}, closed: " if progress.is_closed else f"{progress.tally}: "
    if plan.state == "done":
        return "Done: " if plan.drill or (is_under_way and progress.done) else "Closed: "
    return ""


def own_events(
    uid: str, drills: Iterable[Progress], gaps: Sequence[Gap], zone: tzinfo, rulebook: Rulebook
) -> list[Event]:
    """Return the events for one person's drills and due dates.

    They say nothing about anyone else, except who leads a drill.
    """
    events = []
    unassigned = [gap for gap in gaps if gap.member.uid == uid]
    for drill in drills:
        person = drill.progress_of(uid)
        if person is None or person.state not in ("done", "owed"):
            continue
        events.append(_own_event(uid, drill, person, zone, rulebook))
        if drill.is_waiting and not is_unlogged(drill):
            unassigned = [
                gap
                for gap in unassigned
                if gap.element not in person.missing or gap.due < drill.plan.date
            ]
    for due in sorted({row.due for row in unassigned}):
        elements = [row.element for row in unassigned if row.due == due]
        summary = f"Drills that you need: {_names_or_count(elements, rulebook)}"
        description = "\n".join(f"- {rulebook.element(element).name}" for element in elements)
        events.append(Event(f"{due}-{uid}@drilltrack", due, summary, description, _DEADLINE_ALARMS))
    return events


def _own_event(
    uid: str, drill: Progress, person: PersonProgress, zone: tzinfo, rulebook: Rulebook
) -> Event:
    """Return a drill's event as it stands for one person."""
    plan, is_done = drill.plan, not is_expected(drill, person)
    if not drill.is_closed:
        # The office may have held it without them, and they may finish before the others do.
        plan = replace(plan, state="done" if is_done else "planned", drill=None)
    own = drill._replace(entry=drill.entry._replace(fact=plan), people=[person], was_held=is_done)
    event = plan_event(uid, own, zone, rulebook)
    if plan.lead:
        event = event._replace(description=f"{event.description}\nLead: {plan.lead}")
    if drill.is_late and person.is_outstanding and not is_unlogged(drill):
        # A late drill moves with today, as the overdue event does.
        return event._replace(start=drill.as_of, summary=f"LATE: {event.summary}", last_day=None)
    return event


def nothing_due(office: Office, viewer: str, since: date) -> Event:
    """Return a placeholder event. A calendar with no events is invalid, and clients reject it."""
    return Event(
        f"nothing-due-{viewer}@drilltrack",
        since,
        f"{office.id} drills: nothing is due",
        "There is no due date and no scheduled drill.",
    )


def _names_or_count(elements: Iterable[str], rulebook: Rulebook, most: int = 2) -> str:
    names = [rulebook.element(element).name for element in elements]
    return ", ".join(names) if len(names) <= most else count(len(names), "element")
