"""List and search past drills, and read their revisions and the audit trail."""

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
from drilltrack.core.periods import Span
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


@reads
def search_drills(session: Session, office: str, search: Search) -> list[Entry[Drill]]:
    """Return the matching drills, newest first.

    The words match a drill if they are its id, or if each begins a word in one of its fields.
    """
    staff, wanted = session.staff(office), words(search.words)
    member = staff.find(search.person, session.today(office)) if search.person else None

    def matches(entry: Entry[Drill]) -> bool:
        drill = entry.fact
        if member and member not in map(staff.member, drill.people):
            return False
        if not wanted or entry.id == search.words.strip().upper():
            return True
        texts = [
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

    drills = list_drills(
        session,
        Selection([office], as_of=search.until or None),
        with_void=not search.without_void,
        element=search.element,
        since=search.since,
    )
    return list(filter(matches, reversed(drills)))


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
