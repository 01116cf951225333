"""One person's part of a drill: a cell of the grid, which the manager fills or clears."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from drilltrack.core.compliance.credit import covers
from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.people.grid import Column, Grid, column_of, grid_of
from drilltrack.core.people.staff import Member, Staff
from drilltrack.core.periods import Span, add_months, year_of
from drilltrack.service.compliance.status import Depth, office_reports
from drilltrack.service.drills.consequences import follow_drills
from drilltrack.service.drills.logbook import check_in_window, record_drill
from drilltrack.service.planning.plans import progress, progress_of_all
from drilltrack.service.session import Session, reads, writes


class Cell(NamedTuple):
    column: str
    #: The person's uid.
    person: str


@reads
def show_grid(session: Session, office: str, as_of: str | None = None) -> Grid:
    [report] = office_reports(session, [office], as_of, Depth.PEOPLE)
    day, basis = report.as_of, report.profile.basis
    year = (
        Span(add_months(day, -12), add_months(day, 12))
        if basis == "rolling"
        else year_of(day, basis)
    )
    entries = session.journal.entries(Plan, [office], only_live=False, within=Span(year.start))
    closed = [entry for entry in entries if entry.fact.until and entry.fact.state == "done"]
    assignments = [*report.assignments, *progress_of_all(session, office, closed, as_of)]
    assignments.sort(key=lambda each: each.plan.date)
    lookup = session.lookup(office)
    return grid_of(lookup, report.statuses, assignments, year, day)


@writes
def fill_cells(
    session: Session, office: str, cells: Sequence[Cell], on: str | None
) -> list[Entry[Drill]]:
    """A cell that has a date already is left as it is."""
    if not cells:
        raise UserError("No cell is ticked. Tick each person's drill, then save.")
    day, staff = session.day(office, on, "on"), session.staff(office)
    columns = _columns(session, office, cells)
    entries = []
    for cell in dict.fromkeys(cells):
        column, member = columns[cell.column], _member(staff, cell.person)
        if (part := column.cells.get(member.uid)) and part.state == "done":
            continue
        drill = Drill(day, column.elements, people=(member.participant,), part="recorded")
        if column.assignment:
            drill = as_part_of(column.assignment.entry, drill)
        entries.append(record_drill(session, office, drill))
    follow_drills(session, entries)
    return entries


@writes
def clear_cell(session: Session, office: str, cell: Cell, on: str) -> Member:
    """Take a person off that day's drills of the cell's elements. The rest of each stands."""
    column, staff = _columns(session, office, [cell])[cell.column], session.staff(office)
    member, day = _member(staff, cell.person), session.day(office, on, "on")
    reason = "Cleared from the grid"
    cleared, kept = [], []
    for entry in drills_of(session, staff, member, Span(day, day)):
        drill = entry.fact
        if drill.type == "real-event" or set(drill.elements).isdisjoint(column.elements):
            continue
        others = tuple(each for each in drill.people if staff.identify(each) != member.uid)
        counted = (e for e in drill.elements if covers(drill, session.rulebook.element(e)))
        rest = tuple(element for element in counted if element not in column.elements)
        if others:
            left = replace(drill, people=others)
            if rest:
                own = Drill(day, rest, drill.type, (member.participant,), part="recorded")
                kept.append(record_drill(session, office, own, f"Kept from {entry.id}"))
        elif rest:
            left = replace(drill, elements=rest)
        else:
            left = replace(drill, void=True, part=drill.part or "recorded")
        cleared.append(session.revise(entry, left, reason))
    if not cleared:
        raise NotFound(f"{member.label} has no such drill on {day}. It may have been cleared.")
    follow_drills(session, [*cleared, *kept])
    return member


def as_part_of(plan: Entry[Plan], drill: Drill) -> Drill:
    check_in_window(plan, drill.date)
    return replace(drill, type=plan.fact.type, partner=plan.fact.partner)


def _columns(session: Session, office: str, cells: Sequence[Cell]) -> dict[str, Column]:
    columns = {column.key: column for column in show_grid(session, office).columns}
    for key in {cell.column for cell in cells} - columns.keys():
        if not key.isdecimal():
            raise UserError("The grid has changed since it was opened, and nothing was saved.")
        # An assignment of another year has a page of its own, with the same cells.
        assignment = progress(session, session.find(Plan, f"{office}-P{key}"))
        columns[key] = column_of(assignment)
    return columns


def _member(staff: Staff, uid: str) -> Member:
    if member := staff.with_uid(uid):
        return member
    raise NotFound(f"That person is not on {staff.office}'s staff list.")


def drills_of(session: Session, staff: Staff, member: Member, span: Span) -> list[Entry[Drill]]:
    drills = session.journal.entries(Drill, [staff.office], within=span)
    return [entry for entry in drills if member.uid in map(staff.identify, entry.fact.people)]
