"""The iCalendar writer.

It writes only all-day dates and UTC times, because clients misread time zone blocks.
"""

from datetime import datetime, timedelta
from functools import lru_cache

import icalendar

from drilltrack import __version__
from drilltrack.core.periods import DAY
from drilltrack.core.planning.events import DRILL_LENGTH, Calendar, Edition, Event
from drilltrack.core.text import printable

_REFRESH = timedelta(hours=1)


# A feed is requested far more often than it changes.
@lru_cache(maxsize=256)
def calendar_bytes(source: Calendar) -> bytes:
    calendar = icalendar.Calendar()
    calendar.add("prodid", f"-//drilltrack//drilltrack {__version__}//EN")
    calendar.add("version", "2.0")
    calendar.add("calscale", "GREGORIAN")
    calendar.add("name", _safe_text(source.name))
    calendar.add("x-wr-calname", _safe_text(source.name))
    calendar.add("refresh-interval", icalendar.vDuration(_REFRESH), {"VALUE": "DURATION"})
    calendar.add("x-published-ttl", "PT1H")
    for event, edition in source.events:
        calendar.add_component(_component(event, edition))
    return bytes(calendar.to_ical())


def _component(event: Event, edition: Edition) -> icalendar.Event:
    is_timed = isinstance(event.start, datetime)
    changed_at = datetime.fromisoformat(edition.changed_at)
    component = icalendar.Event()
    component.add("uid", event.uid)
    component.add("sequence", edition.sequence)
    component.add("dtstamp", changed_at)
    component.add("last-modified", changed_at)
    component.add("dtstart", event.start)
    if is_timed:
        component.add("dtend", event.start + DRILL_LENGTH)
    else:
        # An all-day event ends on the day after its last day.
        component.add("dtend", (event.last_day or event.start) + DAY)
    component.add("summary", _safe_text(event.summary))
    component.add("description", _safe_text(event.description))
    component.add("status", "CANCELLED" if event.cancelled else "CONFIRMED")
    component.add("transp", "OPAQUE" if is_timed and not event.cancelled else "TRANSPARENT")
    for lead_time in event.alarms:
        alarm = icalendar.Alarm()
        alarm.add("action", "DISPLAY")
        alarm.add("description", _safe_text(event.summary))
        alarm.add("trigger", -lead_time)
        component.add_component(alarm)
    return component


def _safe_text(text: str) -> str:
    # icalendar turns a backslash and N into a line break. A zero-width space keeps them apart.
    return printable(text).replace("\\N", "\\\u200bN")
