"""Excuse a person from one column of the grid, mark it N/A for them, or take either one back."""

from drilltrack.core.errors import UserError
from drilltrack.core.facts import Entry, Excusal
from drilltrack.service.drills.completions import Cell, Place, find_cell
from drilltrack.service.people import duties
from drilltrack.service.session import Session, writes

#: The reason that an N/A is saved with.
NOT_APPLICABLE = "Does not apply"


@writes
def excuse(session: Session, place: Place, person: str, reason: str) -> None:
    """Waive the drill for one person, by excusing them from it for the whole period."""
    cell = find_cell(session, place, person)
    column, (start, end) = cell.column, map(str, cell.column.period)
    duties.excuse(session, place.office, cell.member.id, column.elements, reason, start, end)


@writes
def mark_not_applicable(session: Session, place: Place, person: str) -> None:
    """Excuse a person from the drill's elements from the period's first day, with no end."""
    cell = find_cell(session, place, person)
    column, start = cell.column, str(cell.column.period.start)
    duties.excuse(session, place.office, cell.member.id, column.elements, NOT_APPLICABLE, start)


@writes
def require_again(session: Session, place: Place, person: str) -> None:
    """End the cell's own excusals from the period's first day.

    Earlier periods keep them, and so do the other drills that they cover.
    """
    cell = find_cell(session, place, person)
    if not (excusals := own_excusals(cell)):
        raise UserError(f"{cell.member.label} has no excusal for just this drill.")
    for entry in excusals:
        start = str(cell.column.period.start)
        duties.end_excusals(session, place.office, cell.member.id, start, entry.id)
        excusal = entry.fact
        if others := [each for each in excusal.elements if each not in cell.column.elements]:
            until = str(excusal.until) if excusal.until else None
            duties.excuse(
                session, place.office, cell.member.id, others, excusal.reason, start, until
            )


def excusals_in(cell: Cell) -> list[Entry[Excusal]]:
    """Return the person's excusals that cover any of the column's elements in its period."""
    return [
        entry
        for entry in cell.member.excusals
        if any(map(entry.fact.covers, cell.column.elements))
        and not entry.fact.span.overlap(cell.column.period).is_empty
    ]


def own_excusals(cell: Cell) -> list[Entry[Excusal]]:
    """Return the cell's excusals that are for just this drill, or that waive a list of drills.

    Leave is neither, because it is for every drill or for only part of the period.
    """
    period, elements = cell.column.period, set(cell.column.elements)
    return [
        entry
        for entry in excusals_in(cell)
        if entry.fact.elements
        and (elements.issuperset(entry.fact.elements) or entry.fact.span.overlap(period) == period)
    ]
