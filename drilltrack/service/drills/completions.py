"""The grid of people and drills, where a manager fills in or clears one person's completion."""

from collections.abc import Sequence
from typing import NamedTuple

from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.people.staff import Member, Staff
from drilltrack.core.periods import Span, period_of
from drilltrack.core.planning.assignments import with_people, without_people
from drilltrack.core.reporting.grid import Column, Grid, build_grid, column_of
from drilltrack.service.drills.clearing import remove_credit
from drilltrack.service.drills.consequences import after_drills_change
from drilltrack.service.drills.drill_input import DrillInput
from drilltrack.service.drills.logbook import record_drill
from drilltrack.service.drills.sign_offs import build_sign_off
from drilltrack.service.planning.plans import open_plan, progress
from drilltrack.service.session import Session, reads, writes


class Cell(NamedTuple):
    #: The column's key: an element's id, or an assignment's number.
    column: str
    #: The person's uid.
    person: str


@reads
def show_grid(session: Session, office: str, as_of: str | None = None) -> Grid:
    evaluator = session.evaluator(office, as_of)
    day, basis = evaluator.as_of, evaluator.profile.basis
    year = period_of(day, "annual", basis)
    entries = session.journal.entries(Plan, [office], only_live=False, within=Span(year.start))
    assignments = [
        with_people(without_people(entry, evaluator), evaluator)
        for entry in sorted(entries, key=lambda entry: entry.fact.date)
        if entry.fact.until and entry.fact.state != "cancelled" and entry.fact.date <= year.end
    ]
    return build_grid(evaluator, assignments)


@writes
def fill_cells(
    session: Session, office: str, cells: Sequence[Cell], on: str | None
) -> list[Entry[Drill]]:
    """Record a sign-off for each cell that has no date yet."""
    if not cells:
        raise UserError("No cells are selected. Check the box for each person's drill, then save.")
    staff = session.staff(office)
    columns = _find_columns(session, office, cells)
    entries = []
    for cell in dict.fromkeys(cells):
        column, member = columns[cell.column], _find_member(staff, cell.person)
        current = column.cells.get(member.uid)
        if current and current.day:
            continue
        assignment = None
        if column.assignment:
            assignment = open_plan(session, column.assignment.entry.id, for_completion=True)
        drill = build_sign_off(
            session,
            office,
            column.elements,
            DrillInput(date=on),
            person=member.participant,
            assignment=assignment,
        )
        entries.append(record_drill(session, office, drill))
    after_drills_change(session, entries)
    return entries


@writes
def clear_cell(session: Session, office: str, cell: Cell, on: str) -> Member:
    """Remove a person's credit for one column on one day. Real events are left alone."""
    column, staff = _find_columns(session, office, [cell])[cell.column], session.staff(office)
    member, day = _find_member(staff, cell.person), session.day(office, on, "on")
    drills = [
        entry
        for entry in drills_of(session, staff, member, Span(day, day))
        if entry.fact.type != "real-event" and set(entry.fact.elements) & set(column.elements)
    ]
    if not drills:
        raise NotFound(f"{member.label} has no such drill on {day}. It may already be cleared.")
    after_drills_change(session, remove_credit(session, drills, staff, member, column))
    return member


def _find_columns(session: Session, office: str, cells: Sequence[Cell]) -> dict[str, Column]:
    columns = {column.key: column for column in show_grid(session, office).columns}
    for key in {cell.column for cell in cells} - columns.keys():
        if not key.isdecimal():
            raise UserError(
                "The grid has changed since you opened it, so nothing was saved. Try again."
            )
        # An assignment from another year is not in the grid, but its own page has the same cells.
        assignment = progress(session, session.find(Plan, f"{office}-P{key}"))
        columns[key] = column_of(assignment)
    return columns


def _find_member(staff: Staff, uid: str) -> Member:
    if member := staff.with_uid(uid):
        return member
    raise NotFound(f"That person is not on {staff.office}'s staff list.")


def drills_of(session: Session, staff: Staff, member: Member, span: Span) -> list[Entry[Drill]]:
    """Return the drills within `span` that name this person."""
    drills = session.journal.entries(Drill, [staff.office], within=span)
    return [entry for entry in drills if member.uid in map(staff.identify, entry.fact.people)]
