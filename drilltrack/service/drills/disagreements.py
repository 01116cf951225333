"""Backup drills that the partner office's own record contradicts.

Each office keeps its own record and its own credit, so a disagreement is only ever reported. It is
worked out from the two offices' records, and ends as soon as either of them is corrected.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date

from drilltrack.core.compliance.credit import is_exercise
from drilltrack.core.drills.partners import (
    Difference,
    Disagreement,
    Versions,
    days_near,
    difference_from,
)
from drilltrack.core.exchange.revisions import visible_history
from drilltrack.core.facts import Drill, Entry
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.periods import Span, add_months
from drilltrack.database.drill_lookups import DrillLookups
from drilltrack.service.session import Session

#: A drill stays on the to-do list this long, which covers the report on the year that it was in.
RECENT_MONTHS = 24
HOW_TO_SETTLE = "Correct or void it. If it is right, amend it with only a reason"


def recent_disagreements(session: Session, office: str, as_of: date) -> list[Disagreement]:
    """Return an office's recent drills that a partner's record contradicts, oldest first."""
    if len(session.tracked) == 1:
        return []
    lookups, backups = DrillLookups(session.db), _backups(session, session.rulebook.elements)
    recent = Span(add_months(as_of, -RECENT_MONTHS), as_of)
    keys = set(lookups.counting([office], backups, recent, partners=session.tracked))
    # Our record may name no partner, so also start from the corrected records that named us.
    for day in {day for _, day in lookups.once_naming(office, recent)}:
        keys.update(lookups.counting([office], backups, days_near(day).overlap(recent)))
    found = (disagreement_over(session, session.journal.get(Drill, key)) for key in sorted(keys))
    return sorted(filter(None, found), key=lambda each: each.ours.fact.date)


def disagreement_over(session: Session, ours: Entry[Drill]) -> Disagreement | None:
    """Return how the partner contradicts a drill, unless the office has confirmed it since."""
    difference = _difference(session, ours.office, ours.fact)
    if difference and difference.kind != ours.fact.despite_partner:
        return Disagreement(ours, difference)
    return None


def confirm_despite_partner(session: Session, entry: Entry[Drill], amended: Drill) -> Drill:
    """Return an amended drill, marked as confirmed if it leaves a disagreement as it was."""
    before = _difference(session, entry.office, entry.fact)
    if not (before and before == _difference(session, entry.office, amended)):
        return replace(amended, despite_partner=None)
    if before.kind != entry.fact.despite_partner:
        session.warn(f"{entry.id} is now confirmed and still counts, although {before}.")
    return replace(amended, despite_partner=before.kind)


def warn_of_disagreements(session: Session, drills: Iterable[Entry[Drill]]) -> None:
    """Tell whoever saved these drills of each record, ours or a partner's, that now disagrees."""
    for entry in drills:
        if ours := disagreement_over(session, entry):
            session.warn(str(ours), NextStep(HOW_TO_SETTLE, Task.AMEND_DRILL, record=entry))
        versions = _versions(session, entry.key).ever
        if len(versions) > 1 or not is_exercise(entry.fact):
            _warn_of_copies_here(session, entry, versions)
        if len(versions) > 1:
            _warn_of_copy_elsewhere(session, entry, before=versions[-2])


def _warn_of_copies_here(session: Session, entry: Entry[Drill], versions: Iterable[Drill]) -> None:
    for copy in _copies(session, entry.office, versions):
        theirs = disagreement_over(session, copy)
        if theirs and theirs.difference.partner == entry.office:
            session.warn(
                f"{copy.office}'s record {copy.id} still counts this backup as a drill on "
                f"{copy.fact.date}. Only {copy.office} can settle that, and it will see that "
                f"{theirs.difference}."
            )


def _copies(session: Session, office: str, versions: Iterable[Drill]) -> Iterator[Entry[Drill]]:
    """Yield the other offices' drills that may be their side of any of these versions."""
    lookups, keys = DrillLookups(session.db), set()
    for drill in versions:
        if backups := _backups(session, drill.elements):
            near = days_near(drill.date)
            if drill.partner:
                keys.update(lookups.counting([drill.partner], backups, near))
            else:
                keys.update(lookups.counting(session.tracked, backups, near, partners=[office]))
    return (session.journal.get(Drill, key) for key in sorted(keys))


def _warn_of_copy_elsewhere(session: Session, entry: Entry[Drill], before: Drill) -> None:
    """Warn if a change contradicts the record that a partner may keep in its own database."""
    partner = before.partner
    if partner not in session.directory.offices or partner in session.tracked:
        return
    their_side = replace(before, partner=entry.office)
    if difference := _difference(session, partner, their_side):
        session.warn(
            f"{partner} is not in this database, and may still count the backup on {before.date} "
            f"as a drill. Tell {partner} that {difference}."
        )


def _difference(session: Session, office: str, drill: Drill) -> Difference | None:
    """Return how the partner's records contradict a drill of `office`, if they do."""
    backups = _backups(session, drill.elements)
    if not (backups and is_exercise(drill)):
        return None
    lookups, near = DrillLookups(session.db), days_near(drill.date)
    if drill.partner:
        partners = [drill.partner]
    else:
        partners = sorted({partner for partner, _ in lookups.once_naming(office, near)})
    for partner in partners:
        for element in backups:
            keys = lookups.may_record(partner, element, near, office)
            records = [_versions(session, key) for key in keys]
            wanted = Drill(drill.date, (element,), partner=office)
            if difference := difference_from(wanted, partner, records):
                return difference
    return None


def _versions(session: Session, key: int) -> Versions:
    history = visible_history(session.journal.revisions(key))
    ever = [revision.fact for revision in history if isinstance(revision.fact, Drill)]
    return Versions(session.journal.get(Drill, key).fact, ever)


def _backups(session: Session, elements: Iterable[str]) -> list[str]:
    return [element for element in elements if session.rulebook.element(element).with_partner]
