"""A planned drill's master sequence of events."""

from dataclasses import replace
from typing import NamedTuple

from drilltrack.core.errors import NotFound, in_field
from drilltrack.core.exercise.timeline import in_sequence
from drilltrack.core.facts import Cue, Drill, Entry, Plan
from drilltrack.core.text import required, tidy
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.reading import Reading
from drilltrack.readers.timeline_sheet import read_cues
from drilltrack.readers.values.dates import read_time
from drilltrack.service.exchange.saved_answers import SavedAnswers
from drilltrack.service.planning.fulfillment import plan_of
from drilltrack.service.session import Session, reads, writes


class Timeline(NamedTuple):
    plan: Entry[Plan]
    cues: list[Entry[Cue]]
    #: Once the drill is over, an event with no actual time is shown as not having happened.
    is_over: bool


@writes
def add_cue(session: Session, plan_id: str, time: str, what: str, where: str) -> Entry[Cue]:
    plan = _find_plan(session, plan_id)
    session.check_not_purged(plan)
    with in_field("time"):
        time = read_time(time)
    cue = Cue(time, required(what, "The event", "what"), tidy(where))
    return session.add(plan.office, cue, plan)


@writes
def import_cues(
    session: Session, plan_id: str, upload: Upload, options: TableOptions
) -> tuple[int, Reading]:
    """Import a sheet of events. Return how many were added or updated, and how it was read."""
    plan = _find_plan(session, plan_id)
    session.check_not_purged(plan)
    existing = {entry.fact.identity: entry for entry in session.journal.children(Cue, plan.key)}
    saved_answers = SavedAnswers(session, plan.office, "timeline", options.answers)
    zone = session.zone(plan.office)
    cues = read_cues(upload, options, saved_answers.reading, plan.fact.date, zone, session.warn)
    changed = 0
    for cue in cues:
        entry = existing.get(cue.identity)
        if entry is None:
            existing[cue.identity] = session.add(plan.office, cue, plan)
        elif _has_new_actual_time(session, cue, entry):
            existing[cue.identity] = session.revise(entry, replace(entry.fact, actual=cue.actual))
        if existing[cue.identity] != entry:
            changed += 1
    saved_answers.keep()
    return changed, saved_answers.reading


def _has_new_actual_time(session: Session, imported: Cue, entry: Entry[Cue]) -> bool:
    if not imported.actual:
        return False
    # If an earlier revision had this time, it was corrected here and the sheet is out of date.
    return all(revision.fact != imported for revision in session.journal.revisions(entry.key))


@writes
def record_cue(session: Session, cue_id: str, time: str | None) -> Entry[Cue]:
    """Record when an event happened. None means now, and an empty string clears the time."""
    entry = session.find(Cue, cue_id)
    if time is None:
        time = f"{session.now.astimezone(session.zone(entry.office)):%H:%M}"
    return session.revise(entry, replace(entry.fact, actual=read_time(time) if time else None))


@writes
def remove_cue(session: Session, cue_id: str) -> Entry[Cue]:
    entry = session.find(Cue, cue_id)
    return session.revise(entry, replace(entry.fact, removed=True))


@reads
def show_timeline(session: Session, plan_id: str) -> Timeline:
    plan = _find_plan(session, plan_id)
    cues = in_sequence(session.journal.children(Cue, plan.key), plan.fact)
    is_over = not plan.fact.live or plan.fact.date < session.today(plan.office)
    return Timeline(plan, cues, is_over)


def _find_plan(session: Session, record_id: str) -> Entry[Plan]:
    """Find a plan by its own id, or by the id of the drill that fulfilled it."""
    try:
        return session.find(Plan, record_id)
    except NotFound as no_plan:
        try:
            plan = plan_of(session, session.find(Drill, record_id))
        except NotFound:
            raise no_plan from None
    if plan is None:
        raise NotFound(f"{record_id} was not logged from a plan, so it has no timeline.")
    return plan
