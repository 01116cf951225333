"""List and search past drills, and read their revisions and the audit trail."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.drills.partners import Disagreement
from drilltrack.core.exchange.merge import resolve
from drilltrack.core.exchange.revisions import History, Revision, visible_history
from drilltrack.core.exercise.timeline import in_sequence
from drilltrack.core.facts import (
    Action,
    Attachment,
    Cue,
    Drill,
    Duties,
    Entry,
    Excusal,
    Exemption,
    Fact,
    Person,
    Plan,
    Setting,
    Tracking,
    names_on,
)
from drilltrack.core.people.progress import Progress
from drilltrack.core.periods import Span, add_months
from drilltrack.core.planning.assignments import without_people
from drilltrack.core.reporting.records_by_drill import RecordGroup, drill_of, group_by_drill
from drilltrack.core.text import words
from drilltrack.database.imports import Import, Imports
from drilltrack.database.meta import LogLine
from drilltrack.service.drills.attachments import files_of
from drilltrack.service.drills.disagreements import disagreement_over
from drilltrack.service.planning.fulfillment import plan_of
from drilltrack.service.session import Selection, Session, reads


class DrillRecord(NamedTuple):
    entry: Entry[Drill]
    attachments: list[Entry[Attachment]]
    actions: list[Entry[Action]]
    revisions: list[Revision]
    conflicting: tuple[Revision, ...]
    plan: Entry[Plan] | None
    cues: list[Entry[Cue]]
    #: The imported sheets that list this drill.
    sheets: list[Import]
    disagreement: Disagreement | None
    #: The drill that it is listed under, even if it did not close that drill.
    listed_under: Progress | None


@reads
def list_drills(
    session: Session,
    selection: Selection,
    *,
    with_void: bool = False,
    element: str | None = None,
    since: str | None = None,
) -> list[Entry[Drill]]:
    """Return the drills, oldest first."""
    wanted = session.rulebook.resolve(element) if element else None
    drills = []
    for office in session.select(selection):
        start = session.day(office, since, "since") if since else date.min
        span = (
            Span(start, session.day(office, selection.as_of, "until"))
            if selection.as_of
            else Span(start)
        )
        drills += session.journal.entries(Drill, [office], only_live=not with_void, within=span)
    return sorted(
        (entry for entry in drills if wanted is None or wanted in entry.fact.elements),
        key=lambda entry: (entry.fact.date, entry.office, entry.number),
    )


class Search(NamedTuple):
    """The search form. Each field that is not empty narrows the search."""

    words: str = ""
    element: str = ""
    person: str = ""
    since: str = ""
    until: str = ""
    without_void: str = ""


def _search_records(
    session: Session, office: str, search: Search, drills: list[Progress]
) -> list[Entry[Drill]]:
    """Return the records that match.

    The words match if they are its id, or if each begins a word in its fields or its drill's name.
    """
    staff, wanted = session.staff(office), words(search.words)
    member = staff.find(search.person, session.today(office)) if search.person else None

    def matches(entry: Entry[Drill]) -> bool:
        drill = entry.fact
        if member and member not in map(staff.member, drill.people):
            return False
        if not wanted or entry.id == search.words.strip().upper():
            return True
        scheduled = drill_of(entry, drills)
        texts = [
            scheduled.plan.title if scheduled else "",
            str(drill.date),
            drill.type or "",
            drill.partner or "",
            *names_on(drill),
            *drill.elements,
            session.rulebook.names_of(drill.elements),
            *(getattr(drill, name) for name in Drill.texts),
        ]
        found = words(" ".join(texts))
        return all(any(each.startswith(word) for each in found) for word in wanted)

    records = list_drills(
        session,
        Selection([office], as_of=search.until or None),
        with_void=not search.without_void,
        element=search.element,
        since=search.since,
    )
    return list(filter(matches, records))


@reads
def search_by_drill(session: Session, office: str, search: Search) -> list[RecordGroup]:
    """Return the matching records under their drills, with the most recent first."""
    drills = all_drills(session, office)
    groups = group_by_drill(drills, _search_records(session, office, search, drills))
    return sorted(groups, key=lambda group: group.dates.end, reverse=True)


@reads
def records_of(session: Session, drill: Progress) -> list[Entry[Drill]]:
    """Return the records that are listed under a drill, oldest first."""
    office, drills = drill.entry.office, all_drills(session, drill.entry.office)
    records = session.journal.entries(Drill, [office], within=Span(drill.period.start, drill.ends))
    owners = ((record, drill_of(record, drills)) for record in records)
    return [record for record, owner in owners if owner and owner.entry.key == drill.entry.key]


def listed_under(session: Session, record: Entry[Drill]) -> Progress | None:
    # A drill ends within a year of its last day.
    return drill_of(record, all_drills(session, record.office, add_months(record.fact.date, -12)))


def drill_names(session: Session, records: Sequence[Entry[Drill]]) -> dict[int, str]:
    """Return the name of each record's drill, by the record's key, if the office gave it one."""
    drills = all_drills(session, records[0].office) if records else []
    owners = ((record, drill_of(record, drills)) for record in records)
    return {record.key: owner.plan.title for record, owner in owners if owner and owner.plan.title}


def all_drills(session: Session, office: str, since: date = date.min) -> list[Progress]:
    """Return the office's drills from `since` on, closed ones too, without counting people."""
    evaluator = session.evaluator(office)
    entries = session.journal.entries(Plan, [office], only_live=False, within=Span(since))
    return [without_people(entry, evaluator) for entry in entries]


@reads
def show_drill(session: Session, drill_id: str) -> DrillRecord:
    entry, journal = session.find(Drill, drill_id), session.journal
    revisions, plan = journal.revisions(entry.key), plan_of(session, entry)
    return DrillRecord(
        entry,
        files_of(session, entry),
        [action for action in journal.children(Action, entry.key) if not action.fact.withdrawn],
        visible_history(revisions),
        resolve(revisions).conflicting,
        plan,
        in_sequence(journal.children(Cue, plan.key), plan.fact) if plan else [],
        Imports(session.db).sheets_with(entry.key),
        disagreement_over(session, entry),
        listed_under(session, entry),
    )


@reads
def audit_trail(
    session: Session, selection: Selection
) -> tuple[list[History[Fact]], list[LogLine]]:
    """Return the history of settings, exemptions and staff lists, and the database's own log."""
    histories: list[History[Fact]] = [
        history
        for office in session.select(selection)
        for kind in (Setting, Tracking, Exemption, Duties, Person, Excusal)
        for history in session.journal.histories(office, kind)
    ]
    return histories, session.meta.log()
