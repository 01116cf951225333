"""Calendars, as files and as feeds."""

import hashlib
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from drilltrack.core.facts import Plan
from drilltrack.core.periods import Span
from drilltrack.core.planning.events import (
    Calendar,
    Edition,
    Event,
    deadline_events,
    nothing_due,
    own_events,
    plan_event,
)
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.database.connection import DatabaseBusy, Mode
from drilltrack.database.outbox import Outbox
from drilltrack.service.compliance.status import Depth, office_reports
from drilltrack.service.people.links import LinkOwner
from drilltrack.service.planning.plans import progress_of_all
from drilltrack.service.session import Caller, Selection, Session, opened
from drilltrack.writers.data.calendar import calendar_bytes
from drilltrack.writers.files import make_folder, write_files

#: A calendar's name and events.
Draft = tuple[str, list[Event]]

#: How long a planned drill stays in the calendar after its date.
PLANS_KEPT = timedelta(days=366)

#: By store, the last edition of each event that this process has served.
_served: dict[Path, dict[str, Edition]] = {}
_served_lock = threading.Lock()


def calendar(caller: Caller, selection: Selection) -> Calendar:
    return _feed(caller, lambda session: dict(_drafts(session, selection, False))[""])


def own_calendar(caller: Caller, link_owner: LinkOwner) -> Calendar:
    return _feed(caller, lambda session: _own_draft(session, link_owner))


def export_calendar(caller: Caller, selection: Selection, out: Path, as_folder: bool) -> list[Path]:
    """One file, or a folder with a file for each office and each region."""
    modes: tuple[Mode, ...] = ("read", "write")
    # The write lock is taken only if an event has changed, and so needs a higher SEQUENCE.
    for mode in modes:
        with opened(caller, mode) as session:
            drafts = dict(_drafts(session, selection, as_folder))
            events = {event.uid: event for _, some in drafts.values() for event in some}
            editions = Outbox(session.db).editions(events)
            changed = _new_editions(events, editions, session.timestamp)
            if changed and mode == "read":
                continue
            Outbox(session.db).put_editions(changed)
            editions |= changed
            # Written inside the transaction, so that a failed write changes nothing.
            if as_folder:
                make_folder(out)
            files = {
                out / f"{name}.ics" if as_folder else out: calendar_bytes(_edited(draft, editions))
                for name, draft in drafts.items()
            }
            write_files(files)
        break
    return list(files)


def _feed(caller: Caller, draw_up: Callable[[Session], Draft]) -> Calendar:
    """A subscriber waits for no writer. Editions that cannot be stored now are stored next time."""
    with opened(caller, "read") as session:
        draft, now = draw_up(session), session.timestamp
        events = {event.uid: event for event in draft[1]}
        stored = Outbox(session.db).editions(events)
    with _served_lock:
        served = _served.setdefault(caller.database, {})
        editions = dict(stored)
        for uid in events.keys() & served.keys():
            if uid not in stored or served[uid].sequence > stored[uid].sequence:
                editions[uid] = served[uid]
        editions |= _new_editions(events, editions, now)
        served |= editions
    if unsaved := {uid: each for uid, each in editions.items() if stored.get(uid) != each}:
        with suppress(DatabaseBusy), opened(caller, "write-if-free") as session:
            Outbox(session.db).put_editions(unsaved)
    return _edited(draft, editions)


def _edited(draft: Draft, editions: dict[str, Edition]) -> Calendar:
    name, events = draft
    return Calendar(name, tuple((event, editions[event.uid]) for event in events))


def _new_editions(
    events: dict[str, Event], editions: dict[str, Edition], now: str
) -> dict[str, Edition]:
    changed = {}
    for uid, event in events.items():
        digest, last = hashlib.sha256(repr(event).encode()).hexdigest()[:16], editions.get(uid)
        if last is None or last.digest != digest:
            changed[uid] = Edition(digest, last.sequence + 1 if last else 0, now)
    return changed


def _drafts(session: Session, selection: Selection, split: bool) -> Iterator[tuple[str, Draft]]:
    reports = office_reports(session, session.select(selection), selection.as_of, Depth.PEOPLE)
    if not split:
        yield "", _draft(session, reports, selection.as_of)
        return
    for report in reports:
        yield report.office.id, _draft(session, [report], selection.as_of)
    for region in dict.fromkeys(report.office.region for report in reports):
        yield (
            region,
            _draft(session, [r for r in reports if r.office.region == region], selection.as_of),
        )


def _draft(session: Session, reports: Sequence[OfficeReport], as_of: str | None) -> Draft:
    rulebook, journal = session.rulebook, session.journal
    offices = {report.office.id: report.office for report in reports}
    since = min(report.as_of for report in reports) - PLANS_KEPT
    events = [e for report in reports for e in deadline_events(report, rulebook)]
    plans = journal.entries(Plan, list(offices), only_live=False, within=Span(since))
    others = [office for office in session.tracked if office not in offices]
    plans += journal.where_field(Plan, others, "partner", list(offices), since)
    for office in dict.fromkeys(entry.office for entry in plans):
        own = [entry for entry in plans if entry.office == office]
        for progress in progress_of_all(session, office, own, as_of):
            viewer = office if office in offices else progress.plan.partner or ""
            if office not in offices:
                untitled = replace(progress.plan, title="")
                progress = progress._replace(entry=progress.entry._replace(fact=untitled))
            events.append(plan_event(viewer, progress, session.zone(office), rulebook))

    regions = dict.fromkeys(session.directory.regions[o.region].name for o in offices.values())
    name = reports[0].office.label if len(reports) == 1 else ", ".join(regions)
    made_up = " (made up)" if session.is_demo else ""
    return f"{name} drills{made_up}", events or [
        nothing_due(reports[0].office, reports[0].office.id, reports[0].profile.since)
    ]


def _own_draft(session: Session, link_owner: LinkOwner) -> Draft:
    office, uid = link_owner.office, link_owner.member.uid
    [report] = office_reports(session, [office], None, Depth.PEOPLE)
    recent = Span(report.as_of - PLANS_KEPT)
    plans = session.journal.entries(Plan, [office], only_live=False, within=recent)
    parts = [
        (progress, part)
        for progress in progress_of_all(session, office, plans)
        if (part := progress.progress_of(uid)) and part.state in ("done", "owed")
    ]
    events = own_events(uid, parts, report.unassigned(uid), session.zone(office), session.rulebook)
    return f"My {office} drills", events or [nothing_due(report.office, uid, report.profile.since)]
