"""What goes in a calendar. No event holds a person's name or anyone's free text."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from drilltrack.core.compliance import DUE_SOON, Standing
from drilltrack.core.facts import Entry, Plan
from drilltrack.core.offices import Office
from drilltrack.core.rules import Rulebook
from drilltrack.core.text import count

DRILL_LENGTH = timedelta(hours=1)
TARGET_NOTICE = timedelta(days=14)

_OVERDUE, _DUE, _TARGET = "OVERDUE", "Due", "Season target"


class Event(NamedTuple):
    uid: str
    #: A date for an all-day event, or a moment in UTC.
    start: date | datetime
    summary: str
    description: str
    #: How long before the start each alarm goes off.
    alarms: tuple[timedelta, ...] = ()
    cancelled: bool = False


class Edition(NamedTuple):
    """How often an event has changed, and when it last did."""

    digest: str
    sequence: int
    changed_at: str


class Calendar(NamedTuple):
    name: str
    events: tuple[tuple[Event, Edition], ...]


def deadline_events(
    office: Office, standings: Sequence[Standing], rulebook: Rulebook
) -> list[Event]:
    """One all-day event for each day on which something is due, targeted, coming or overdue."""
    days: dict[date, dict[str, list[Standing]]] = {}
    for standing in standings:
        for day, heading in _marks(standing):
            days.setdefault(day, {}).setdefault(heading, []).append(standing)
    return [_day_event(office, day, days[day], rulebook) for day in sorted(days)]


def _marks(standing: Standing) -> Iterator[tuple[date, str]]:
    if standing.due is None or standing.due > standing.requirement.span.end:
        return
    if standing.status == "overdue":
        yield standing.as_of, _OVERDUE
        return
    # Most clients drop the alarms of a subscribed calendar, so the warning is an event too.
    yield standing.due, _DUE
    yield standing.due - DUE_SOON, f"Heads-up, due {_short(standing.due)}"
    if standing.target:
        yield standing.target, _TARGET
        yield standing.target - TARGET_NOTICE, f"Heads-up, season target {_short(standing.target)}"


def _day_event(
    office: Office, day: date, sections: dict[str, list[Standing]], rulebook: Rulebook
) -> Event:
    headings = sorted(sections, key=lambda heading: (heading != _OVERDUE, heading != _DUE, heading))
    summary = "; ".join(
        f"{heading}: {_listed([standing.element for standing in sections[heading]], rulebook)}"
        for heading in headings
    )
    lines = [office.label]
    for heading in headings:
        lines += ["", f"{heading}:", *(_line(standing, rulebook) for standing in sections[heading])]
    # What is overdue follows today, as one event that moves.
    name = "overdue" if headings == [_OVERDUE] else day.isoformat()
    # At 9 in the morning, a week and a day ahead.
    alarms = (timedelta(days=6, hours=15), timedelta(hours=15))
    return Event(
        f"{name}-{office.id}@drilltrack",
        day,
        f"{office.id} drills. {summary}",
        "\n".join(lines),
        alarms if _DUE in sections or _TARGET in sections else (),
    )


def _line(standing: Standing, rulebook: Rulebook) -> str:
    late = f", was due {standing.due}" if standing.status == "overdue" else ""
    name = rulebook.element(standing.element).name
    return f"- {name} ({standing.element}, {standing.requirement.level}{late})"


def plan_event(viewer: Office, entry: Entry[Plan], zone: tzinfo, rulebook: Rulebook) -> Event:
    """A planned drill in `viewer`'s calendar. `zone` is that of the office that planned it."""
    plan = entry.fact
    start: date | datetime = plan.date
    if plan.time:
        start = datetime.combine(plan.date, time.fromisoformat(plan.time), zone).astimezone(UTC)
    # Outlook shows a cancelled event like any other, so the title says it as well.
    state = {"planned": "", "done": "Done: ", "cancelled": "CANCELLED: "}[plan.state]
    partner = f" with {plan.partner}" if plan.partner else ""
    lines = [f"Planned drill {entry.id}{partner}", *([f"Shift {plan.shift}"] if plan.shift else [])]
    lines += [f"- {rulebook.element(element).name} ({element})" for element in plan.elements]
    alarms = (timedelta(days=1), timedelta(hours=1)) if plan.time else (timedelta(hours=15),)
    return Event(
        f"{entry.uid}-{viewer.id}@drilltrack",
        start,
        f"{state}{entry.office} drill{partner}: {_listed(plan.elements, rulebook, most=4)}",
        "\n".join(lines),
        alarms if plan.live else (),
        plan.state == "cancelled",
    )


def nothing_due(office: Office, since: date) -> Event:
    """A calendar without any event is invalid, and subscribers refuse it."""
    return Event(
        f"nothing-due-{office.id}@drilltrack",
        since,
        f"{office.id} drills: nothing is due",
        f"{office.label} has no due date and no planned drill.",
    )


def _listed(elements: Iterable[str], rulebook: Rulebook, most: int = 2) -> str:
    names = [rulebook.element(element).name for element in elements]
    return ", ".join(names) if len(names) <= most else count(len(names), "element")


def _short(day: date) -> str:
    return f"{day:%b} {day.day}"
