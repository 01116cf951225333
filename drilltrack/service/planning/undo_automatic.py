"""Undoing the automatic plan."""

from dataclasses import replace
from typing import NamedTuple

from drilltrack.core.compliance.credit import counts
from drilltrack.core.facts import Attachment, Cue, Debrief, Drill, Entry, Plan
from drilltrack.core.people.progress import Progress
from drilltrack.core.periods import EARLIEST, FOREVER, Span
from drilltrack.core.planning.assignments import without_people
from drilltrack.service.planning.plans import progress_of_all
from drilltrack.service.planning.years import drills_opening_in
from drilltrack.service.session import Session, reads, writes


class Undo(NamedTuple):
    """The automatic drills that have not ended, split by whether an undo cancels them."""

    canceled: list[Progress]
    #: Someone has worked on these or done them. A drill that was edited is no longer automatic.
    kept: list[Progress]


@reads
def preview_undo(session: Session, office: str, span: Span) -> Undo:
    """Return what undoing would do to the automatic drills that open in `span`."""
    evaluator = session.evaluator(office)
    automatic = [each for each in drills_opening_in(session, office, span) if each.fact.automatic]
    undo = Undo([], [])
    for progress in (without_people(entry, evaluator) for entry in automatic):
        if not progress.has_ended:
            (undo.canceled if _is_untouched(session, progress) else undo.kept).append(progress)
    return undo


@writes
def undo_automatic(
    session: Session, office: str | None, start: str | None = None, through: str | None = None
) -> Undo:
    """Cancel the automatic drills that no one has changed, worked on or completed."""
    office = session.office(office).id
    span = Span(
        session.day(office, start, "from") if start else EARLIEST,
        session.day(office, through, "through") if through else FOREVER,
    )
    undo = preview_undo(session, office, span)
    canceled = [
        session.revise(each.entry, replace(each.plan, state="cancelled"), "Automatic plan undone")
        for each in undo.canceled
    ]
    return undo._replace(canceled=progress_of_all(session, office, canceled))


def was_worked_on(session: Session, entry: Entry[Plan]) -> bool:
    """Return whether someone added a timeline, material or a debrief, which must not be lost."""
    return any(session.journal.children(kind, entry.key) for kind in (Cue, Attachment, Debrief))


def _is_untouched(session: Session, progress: Progress) -> bool:
    entry = progress.entry
    was_revised = len(session.journal.revisions(entry.key)) > 1
    return not (was_revised or was_worked_on(session, entry) or _has_completion(session, progress))


def _has_completion(session: Session, progress: Progress) -> bool:
    """Return whether any of a drill's elements was logged for its period since it was proposed."""
    entry, days = progress.entry, Span(progress.period.start, progress.ends)
    elements = [session.rulebook.element(element) for element in progress.plan.elements]
    return any(
        # Keys follow the order in which records were entered.
        (record.key > entry.key or record.fact.date > progress.plan.date)
        and any(counts(record.fact, element) for element in elements)
        for record in session.journal.entries(Drill, [entry.office], within=days)
    )
