"""Taking back the drills, excusals and elements that a sheet's import added."""

from dataclasses import replace

from drilltrack.core.compliance.credit import counts
from drilltrack.core.facts import Drill, Duties, Entry, Excusal, Fact, Plan, Tracking
from drilltrack.core.periods import DAY, Span
from drilltrack.core.planning.assignments import without_people
from drilltrack.core.text import some
from drilltrack.database.imports import Imports
from drilltrack.service.planning.undo_automatic import was_worked_on
from drilltrack.service.session import Session


def undo_year(session: Session, import_id: int) -> int:
    """Take back what nothing else relies on, and return how many records that is.

    The import must already be marked as undone, and its rows withdrawn.
    """
    undone, kept = 0, []
    # Go from newest to oldest, so that an element comes after the records that use it.
    for key, added_by, is_listed in reversed(Imports(session.db).year_records(import_id)):
        entry = session.journal.get(Fact, key)
        if entry.fact.is_hidden:
            continue
        if not (is_listed or _was_changed(session, entry) or _is_in_use(session, entry)):
            session.revise(entry, _undone(entry.fact), f"Import {import_id} undone")
            undone += 1
        # No one expects this undo to remove what another import added and still lists.
        elif added_by == import_id or not is_listed:
            kept.append(entry)
    _warn_of_kept(session, kept[::-1])
    return undone


def _undone(fact: Fact) -> Fact:
    if isinstance(fact, Plan):
        return replace(fact, state="cancelled", undone=True)
    assert isinstance(fact, Excusal | Tracking)
    return replace(fact, until=fact.start - DAY, undone=True)


def _was_changed(session: Session, entry: Entry[Fact]) -> bool:
    """Return whether someone has edited a record, or has entered it in another database too."""
    first, *later = session.journal.revisions(entry.key)
    return entry.fact != first.fact or any(not revision.parents for revision in later)


def _is_in_use(session: Session, entry: Entry[Fact]) -> bool:
    if isinstance(entry.fact, Tracking):
        return _is_element_in_use(session, entry.office, entry.fact.element)
    plans = session.journal.keyed(Plan, entry.key)
    return any(
        was_worked_on(session, plan) or _has_typed_completion(session, plan) for plan in plans
    )


def _is_element_in_use(session: Session, office: str, element: str) -> bool:
    journal = session.journal
    users: list[Entry[Drill | Plan | Excusal | Duties]] = [
        *journal.entries(Plan, [office], only_live=False),
        *journal.entries(Excusal, [office]),
        *journal.entries(Duties, [office]),
        *journal.entries(Drill, [office]),
    ]
    return any(element in (entry.fact.elements or ()) for entry in users)


def _has_typed_completion(session: Session, plan: Entry[Plan]) -> bool:
    """Return whether someone has recorded or corrected a completion since the drill was added."""
    progress = without_people(plan, session.evaluator(plan.office))
    days = Span(progress.period.start, progress.ends)
    elements = [session.rulebook.element(element) for element in plan.fact.elements]
    return any(
        # Keys follow the order in which records were entered.
        record.key > plan.key
        and any(counts(record.fact, element) for element in elements)
        and any(revision.is_manual for revision in session.journal.revisions(record.key))
        for record in session.journal.entries(Drill, [plan.office], within=days)
    )


def _warn_of_kept(session: Session, kept: list[Entry[Fact]]) -> None:
    names: dict[str, list[str]] = {}
    for entry in kept:
        match entry.fact:
            case Plan() as plan:
                title = session.rulebook.title_of(plan)
                names.setdefault("scheduled drills", []).append(f"{title} ({entry.id})")
            case Excusal(live=True):
                names.setdefault("excusals", []).append(entry.id)
            case Tracking(name=str(name)):
                names.setdefault("elements", []).append(name)
    for kind, listed in names.items():
        session.warn(
            f"These {kind} were kept, because another import lists them or someone has worked on "
            f"them: {some(listed)}."
        )
