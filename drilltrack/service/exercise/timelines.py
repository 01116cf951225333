"""A planned drill's master sequence of events."""

from dataclasses import replace
from typing import NamedTuple

from drilltrack.core.errors import NotFound, in_field
from drilltrack.core.exercise.timeline import in_sequence
from drilltrack.core.facts import Cue, Drill, Entry, Plan
from drilltrack.core.text import required, tidy
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.formats.sheets import TableOptions
from drilltrack.readers.table.reading import Reading
from drilltrack.readers.timeline_sheet import read_cues
from drilltrack.readers.values.dates import read_time
from drilltrack.service.exchange.saved_answers import SavedAnswers
from drilltrack.service.planning.fulfillment import plan_of
from drilltrack.service.session import Session, reads, writes


class Timeline(NamedTuple):
    plan: Entry[Plan]
    cues: list[Entry[Cue]]
    #: Once it is, an event with no actual time never came.
    is_over: bool


@writes
def add_cue(session: Session, plan_id: str, time: str, what: str, where: str) -> Entry[Cue]:
    plan = _plan(session, plan_id)
    with in_field("time"):
        time = read_time(time)
    cue = Cue(time, required(what, "The event", "what"), tidy(where))
    return session.add(plan.office, cue, plan)


@writes
def import_cues(
    session: Session, plan_id: str, upload: Upload, options: TableOptions
) -> tuple[int, Reading]:
    """How many events were new, or have a new actual time."""
    plan = _plan(session, plan_id)
    held = {entry.fact.identity: entry for entry in session.journal.children(Cue, plan.key)}
    changed = 0
    saved_answers, zone = (
        SavedAnswers(session, plan.office, "timeline", options.answers),
        session.zone(plan.office),
    )
    for cue in read_cues(
        upload, options, saved_answers.reading, plan.fact.date, zone, session.warn
    ):
        entry = held.get(cue.identity)
        if entry is None:
            held[cue.identity] = session.add(plan.office, cue, plan)
        # A time that an earlier revision had was corrected here, and the sheet is behind.
        elif cue.actual and cue not in (r.fact for r in session.journal.revisions(entry.key)):
            held[cue.identity] = session.revise(entry, replace(entry.fact, actual=cue.actual))
        changed += held[cue.identity] != entry
    saved_answers.keep()
    return changed, saved_answers.reading


@writes
def record_cue(session: Session, cue_id: str, time: str | None) -> Entry[Cue]:
    """Note when an event happened: now, if no time is given; not at all, for an empty one."""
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
    plan = _plan(session, plan_id)
    cues = in_sequence(session.journal.children(Cue, plan.key), plan.fact)
    return Timeline(plan, cues, not plan.fact.live or plan.fact.date < session.today(plan.office))


def _plan(session: Session, record_id: str) -> Entry[Plan]:
    """A plan by its own id, or by that of the drill that fulfilled it."""
    try:
        return session.find(Plan, record_id)
    except NotFound as no_plan:
        try:
            plan = plan_of(session, session.find(Drill, record_id))
        except NotFound:
            raise no_plan from None
    if plan is None:
        raise NotFound(f"{record_id} fulfilled no plan, so it has no timeline.")
    return plan
