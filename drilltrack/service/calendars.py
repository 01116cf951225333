"""Calendars, as files and as feeds."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from pathlib import Path
from typing import TypeVar

from drilltrack.core.events import (
    Calendar,
    Edition,
    Event,
    deadline_events,
    nothing_due,
    plan_event,
)
from drilltrack.core.facts import Plan
from drilltrack.core.periods import Span
from drilltrack.core.reports import OfficeReport
from drilltrack.service.session import Caller, Selection, Session, opened
from drilltrack.service.status import Depth, office_reports
from drilltrack.store.connection import Mode
from drilltrack.store.outbox import Outbox
from drilltrack.writers.calendar import calendar_bytes
from drilltrack.writers.files import make_folder, write_files

R = TypeVar("R")

#: How long a planned drill stays in the calendar after its date.
PLANS_KEPT = timedelta(days=366)


def calendar(caller: Caller, selection: Selection) -> Calendar:
    return _published(caller, selection, split=False, deliver=lambda calendars: calendars[""])


def export_calendar(caller: Caller, selection: Selection, out: Path, as_folder: bool) -> list[Path]:
    """One file, or a folder with a file for each office and each region."""

    def deliver(calendars: dict[str, Calendar]) -> list[Path]:
        paths = {
            out / f"{name}.ics" if as_folder else out: each for name, each in calendars.items()
        }
        if as_folder:
            make_folder(out)
        write_files({path: calendar_bytes(each) for path, each in paths.items()})
        return list(paths)

    return _published(caller, selection, as_folder, deliver)


def _published(
    caller: Caller, selection: Selection, split: bool, deliver: Callable[[dict[str, Calendar]], R]
) -> R:
    """Take the write lock only if an event has changed, and so needs a higher SEQUENCE."""
    modes: tuple[Mode, ...] = ("read", "write")
    for mode in modes:
        with opened(caller, mode) as session:
            drafts = dict(_drafts(session, selection, split))
            events = {event.uid: event for _, some in drafts.values() for event in some}
            outbox = Outbox(session.db)
            editions = outbox.editions(events)
            changed = _new_editions(events, editions, session.timestamp)
            if changed and mode == "read":
                continue
            outbox.put_editions(changed)
            editions |= changed
            # Delivered inside the transaction, so that a failed write changes nothing.
            result = deliver(
                {
                    key: Calendar(name, tuple((event, editions[event.uid]) for event in some))
                    for key, (name, some) in drafts.items()
                }
            )
        break
    return result


def _new_editions(
    events: dict[str, Event], editions: dict[str, Edition], now: str
) -> dict[str, Edition]:
    changed = {}
    for uid, event in events.items():
        digest, last = hashlib.sha256(repr(event).encode()).hexdigest()[:16], editions.get(uid)
        if last is None or last.digest != digest:
            changed[uid] = Edition(digest, last.sequence + 1 if last else 0, now)
    return changed


def _drafts(
    session: Session, selection: Selection, split: bool
) -> Iterator[tuple[str, tuple[str, list[Event]]]]:
    reports = office_reports(session, session.select(selection), selection.as_of, Depth.STATUS)
    if not split:
        yield "", _draft(session, reports)
        return
    for report in reports:
        yield report.office.id, _draft(session, [report])
    for region in dict.fromkeys(report.office.region for report in reports):
        yield region, _draft(session, [r for r in reports if r.office.region == region])


def _draft(session: Session, reports: Sequence[OfficeReport]) -> tuple[str, list[Event]]:
    rulebook, journal = session.rulebook, session.journal
    offices = {report.office.id: report.office for report in reports}
    since = min(report.as_of for report in reports) - PLANS_KEPT
    events = [
        e for report in reports for e in deadline_events(report.office, report.standings, rulebook)
    ]
    plans = journal.entries(Plan, list(offices), only_live=False, within=Span(since))
    others = [office for office in session.tracked if office not in offices]
    plans += journal.where_field(Plan, others, "partner", list(offices), since)
    for entry in plans:
        viewer = offices.get(entry.office) or offices[entry.fact.partner or ""]
        events.append(plan_event(viewer, entry, session.zone(entry.office), rulebook))

    regions = dict.fromkeys(session.directory.regions[o.region].name for o in offices.values())
    name = reports[0].office.label if len(reports) == 1 else ", ".join(regions)
    made_up = " (made up)" if session.is_demo else ""
    return f"{name} drills{made_up}", events or [
        nothing_due(reports[0].office, reports[0].profile.since)
    ]
