"""Calendars of due dates and scheduled drills, as exported files and as feeds."""

import hashlib
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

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

#: How long a drill stays in the calendar after its date.
PLANS_KEPT = timedelta(days=366)

# An event's saved hash has this many hex digits.
_HASH_LENGTH = 16
# The key of the only draft when a selection is not split by office and region.
_WHOLE = ""

#: For each database, the last edition of each event that this process has served.
_served: dict[Path, dict[str, Edition]] = {}
_served_lock = threading.Lock()


class Draft(NamedTuple):
    """A calendar whose events do not have their editions yet."""

    name: str
    events: list[Event]


def calendar(caller: Caller, selection: Selection) -> Calendar:
    """Return the feed for the selected offices."""
    return _feed(caller, lambda session: _drafts(session, selection, split=False)[_WHOLE])


def own_calendar(caller: Caller, link_owner: LinkOwner) -> Calendar:
    """Return the feed for one person."""
    return _feed(caller, lambda session: _own_draft(session, link_owner))


def export_calendar(caller: Caller, selection: Selection, out: Path, as_folder: bool) -> list[Path]:
    """Write one file, or a folder with a file for each office and region. Return the paths."""
    modes: tuple[Mode, ...] = ("read", "write")
    # Try it read-only first. Only a changed event, whose SEQUENCE goes up, needs the write lock.
    for mode in modes:
        with opened(caller, mode) as session:
            drafts = _drafts(session, selection, split=as_folder)
            events = {event.uid: event for draft in drafts.values() for event in draft.events}
            editions = Outbox(session.db).editions(events)
            changed = _new_editions(events, editions, session.timestamp)
            if changed and mode == "read":
                continue
            Outbox(session.db).put_editions(changed)
            editions |= changed
            # The files are written inside the transaction, so that a failure changes nothing.
            if as_folder:
                make_folder(out)
            files = {}
            for name, draft in drafts.items():
                path = out / f"{name}.ics" if as_folder else out
                files[path] = calendar_bytes(_with_editions(draft, editions))
            write_files(files)
        break
    return list(files)


def _feed(caller: Caller, make_draft: Callable[[Session], Draft]) -> Calendar:
    """Return a calendar without making the subscriber wait for a writer.

    If the database is busy, new editions are kept in memory and saved on a later request.
    """
    with opened(caller, "read") as session:
        draft, now = make_draft(session), session.timestamp
        events = {event.uid: event for event in draft.events}
        stored = Outbox(session.db).editions(events)
    with _served_lock:
        served = _served.setdefault(caller.database, {})
        editions = dict(stored)
        for uid in events.keys() & served.keys():
            if uid not in stored or served[uid].sequence > stored[uid].sequence:
                editions[uid] = served[uid]
        editions |= _new_editions(events, editions, now)
        served |= editions
    unsaved = {uid: edition for uid, edition in editions.items() if stored.get(uid) != edition}
    if unsaved:
        with suppress(DatabaseBusy), opened(caller, "write-if-free") as session:
            Outbox(session.db).put_editions(unsaved)
    return _with_editions(draft, editions)


def _with_editions(draft: Draft, editions: dict[str, Edition]) -> Calendar:
    return Calendar(draft.name, tuple((event, editions[event.uid]) for event in draft.events))


def _new_editions(
    events: dict[str, Event], editions: dict[str, Edition], now: str
) -> dict[str, Edition]:
    """Return a new edition for each event that is new or has changed."""
    changed = {}
    for uid, event in events.items():
        digest = hashlib.sha256(repr(event).encode()).hexdigest()[:_HASH_LENGTH]
        last = editions.get(uid)
        if last is None or last.digest != digest:
            changed[uid] = Edition(digest, last.sequence + 1 if last else 0, now)
    return changed


def _drafts(session: Session, selection: Selection, *, split: bool) -> dict[str, Draft]:
    """Return one draft of the whole selection or, if `split`, one for each office and region."""
    as_of = selection.as_of
    reports = office_reports(session, session.select(selection), as_of, Depth.PEOPLE)
    if not split:
        return {_WHOLE: _draft(session, reports, as_of)}
    drafts = {report.office.id: _draft(session, [report], as_of) for report in reports}
    for region in dict.fromkeys(report.office.region for report in reports):
        in_region = [report for report in reports if report.office.region == region]
        drafts[region] = _draft(session, in_region, as_of)
    return drafts


def _draft(session: Session, reports: Sequence[OfficeReport], as_of: str | None) -> Draft:
    offices = {report.office.id: report.office for report in reports}
    since = min(report.as_of for report in reports) - PLANS_KEPT
    events = []
    for report in reports:
        events += deadline_events(report, session.rulebook)
    events += _plan_events(session, list(offices), since, as_of)
    first = reports[0]
    if not events:
        events = [nothing_due(first.office, first.office.id, first.profile.since)]

    if len(reports) == 1:
        name = first.office.label
    else:
        regions = (session.directory.regions[office.region].name for office in offices.values())
        name = ", ".join(dict.fromkeys(regions))
    made_up = " (made up)" if session.is_demo else ""
    return Draft(f"{name} drills{made_up}", events)


def _plan_events(
    session: Session, offices: list[str], since: date, as_of: str | None
) -> Iterator[Event]:
    """Yield events for these offices' plans, and for other offices' plans with them as partner."""
    plans = session.journal.entries(Plan, offices, only_live=False, within=Span(since))
    others = [office for office in session.tracked if office not in offices]
    plans += session.journal.where_field(Plan, others, "partner", offices, since)
    for office in dict.fromkeys(entry.office for entry in plans):
        office_plans = [entry for entry in plans if entry.office == office]
        for progress in progress_of_all(session, office, office_plans, as_of):
            viewer = office
            if office not in offices:
                # The partner sees the drill, but not the title that the other office wrote.
                viewer = progress.plan.partner or ""
                untitled = replace(progress.plan, title="")
                progress = progress._replace(entry=progress.entry._replace(fact=untitled))
            yield plan_event(viewer, progress, session.zone(office), session.rulebook)


def _own_draft(session: Session, link_owner: LinkOwner) -> Draft:
    office, uid = link_owner.office, link_owner.member.uid
    [report] = office_reports(session, [office], None, Depth.PEOPLE)
    recent = Span(report.as_of - PLANS_KEPT)
    entries = session.journal.entries(Plan, [office], only_live=False, within=recent)
    drills = progress_of_all(session, office, entries)
    events = own_events(uid, drills, report.gaps, session.zone(office), session.rulebook)
    if not events:
        events = [nothing_due(report.office, uid, report.profile.since)]
    return Draft(f"My {office} drills", events)
