"""What clearing one person's cell does to the records that its date comes from."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from drilltrack.core.compliance.credit import covers
from drilltrack.core.facts import Drill, Entry
from drilltrack.core.people.staff import Member, Staff
from drilltrack.core.planning.grid import Column
from drilltrack.service.drills.history import listed_under
from drilltrack.service.drills.kept_credit import kept_from, source_of
from drilltrack.service.session import Session

_REASON = "Cleared from the grid"


class _Change(NamedTuple):
    entry: Entry[Drill]
    sentence: str


def remove_credit(
    session: Session, drills: Sequence[Entry[Drill]], member: Member, column: Column
) -> list[Entry[Drill]]:
    """Take a person's credit for a column off these records, and return those that changed."""
    is_ours = all(_belongs_to(session, entry, column) for entry in drills)
    staff, changes = session.staff(member.latest.office), []
    for entry in drills:
        changes += _remove_from(session, entry, staff, member, column.elements)
        source = source_of(session, entry) or entry
        changes += _drop_what_no_one_did(session, source, column.elements)
    if len(changes) > len(drills) or not is_ours:
        sentences = " ".join(change.sentence for change in changes)
        session.confirm(f"This changes another drill's record. {sentences}")
    return list({change.entry.key: change.entry for change in changes}.values())


def is_only_this_cell(session: Session, entry: Entry[Drill], column: Column) -> bool:
    """Return whether a record says nothing more than one person's cell of this column does."""
    return len(entry.fact.people) == 1 and _belongs_to(session, entry, column)


def _belongs_to(session: Session, entry: Entry[Drill], column: Column) -> bool:
    """Return whether a record is this column's own, and not also another drill's."""
    record, drill, owner = entry.fact, column.drill, listed_under(session, entry)
    if owner and not (drill and drill.entry.key == owner.entry.key):
        return False
    # A drill that was held before this one opened is a different drill, even if it has no name.
    if drill and record.date < drill.plan.date and not record.part:
        return False
    return set(record.elements) <= set(column.elements)


def _remove_from(
    session: Session, entry: Entry[Drill], staff: Staff, member: Member, elements: Sequence[str]
) -> list[_Change]:
    drill = entry.fact
    other_people = tuple(each for each in drill.people if staff.identify(each) != member.uid)
    if not other_people and _elements_kept_from(session, entry).isdisjoint(elements):
        return [_drop_elements(session, entry, elements)]

    revised = session.revise(entry, replace(drill, people=other_people), _REASON)
    changes = [_Change(revised, f"{member.label} is taken off {_label(session, entry)}.")]
    if remaining := _other_elements(session, drill, elements):
        people = (member.participant,)
        kept = Drill(
            drill.date, remaining, drill.type, people, part="recorded", kept_from=entry.uid
        )
        sentence = (
            f"{member.label} keeps credit for {session.rulebook.names_of(remaining)}, in a record "
            f"that follows any later change to {entry.id}."
        )
        added = session.add(entry.office, kept, reason=f"Kept from {entry.id}")
        changes.append(_Change(added, sentence))
    return changes


def _drop_what_no_one_did(
    session: Session, source: Entry[Drill], elements: Sequence[str]
) -> list[_Change]:
    """Take cleared elements off a drill whose people all have their credit in kept records.

    Otherwise it would go on counting for the office after its last cell was cleared.
    """
    source = session.journal.get(Drill, source.key)
    if source.fact.people or source.fact.void:
        return []
    unused = (set(elements) & set(source.fact.elements)) - _elements_kept_from(session, source)
    return [_drop_elements(session, source, unused)] if unused else []


def _drop_elements(session: Session, entry: Entry[Drill], elements: Collection[str]) -> _Change:
    """Take elements off a record, or void it if that leaves none."""
    drill = entry.fact
    if remaining := _other_elements(session, drill, elements):
        dropped = session.rulebook.names_of(e for e in drill.elements if e not in remaining)
        after, what = replace(drill, elements=remaining), f"no longer covers {dropped}"
    else:
        after = replace(drill, void=True, part=drill.part or "recorded", kept_from=None)
        what = "is voided"
    return _Change(session.revise(entry, after, _REASON), f"{_label(session, entry)} {what}.")


def _other_elements(session: Session, drill: Drill, elements: Collection[str]) -> tuple[str, ...]:
    """Return the drill's other elements, except any that gave no credit because it was combined."""
    return tuple(
        element
        for element in drill.elements
        if element not in elements and covers(drill, session.rulebook.element(element))
    )


def _elements_kept_from(session: Session, source: Entry[Drill]) -> set[str]:
    return {element for kept in kept_from(session, source) for element in kept.fact.elements}


def _label(session: Session, entry: Entry[Drill]) -> str:
    return f"{entry.id} ({session.rulebook.names_of(entry.fact.elements)}, {entry.fact.date})"
