"""The grid of people and drills, and the dates that a manager enters in it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.people.progress import PersonProgress
from drilltrack.core.people.staff import Member, Staff
from drilltrack.core.periods import Span
from drilltrack.core.planning.grid import (
    Column,
    Grid,
    build_grid,
    drill_column,
    element_column,
    nearest_day,
)
from drilltrack.service.drills.clearing import is_only_this_cell, remove_credit
from drilltrack.service.drills.consequences import after_drills_change
from drilltrack.service.drills.drill_input import DrillInput
from drilltrack.service.drills.logbook import record_drill
from drilltrack.service.drills.sign_offs import build_sign_off, entered_by_manager, open_early
from drilltrack.service.planning.fulfillment import Fulfillment
from drilltrack.service.planning.plans import drills_in, progress_with
from drilltrack.service.planning.years import read_year, year_on
from drilltrack.service.session import Session, reads, writes


class Place(NamedTuple):
    """Identifies a column of the grid."""

    office: str
    #: A `Column.key`. A drill's number alone is accepted too.
    key: str
    #: This matters only for an element's column. None is the current year.
    year: str | None = None


class Cell(NamedTuple):
    column: Column
    member: Member

    @property
    def progress(self) -> PersonProgress | None:
        return self.column.cells.get(self.member.uid)

    @property
    def day(self) -> date | None:
        return self.progress.day if self.progress else None


@reads
def show_grid(session: Session, office: str, year: str | None, as_of: str | None = None) -> Grid:
    evaluator = session.evaluator(office, as_of)
    shown = read_year(session, office, year) if year else year_on(session, office, evaluator.as_of)
    return build_grid(evaluator, shown, drills_in(session, evaluator, shown.span))


@reads
def find_column(session: Session, place: Place) -> tuple[Column, Staff]:
    evaluator = session.evaluator(place.office)
    day = nearest_day(read_year(session, place.office, place.year), evaluator.as_of)
    if requirement := evaluator.requirement_on(place.key, day):
        return element_column(evaluator, requirement, day), evaluator.staff
    number = place.key.removeprefix(Plan.id_letter)
    if not number.isdecimal():
        raise UserError("The grid has changed since you opened it. Reload it, and try again.")
    entry = session.find(Plan, f"{place.office}-P{number}")
    drill = progress_with(evaluator, Fulfillment(session, evaluator.profile), entry)
    return drill_column(evaluator, drill), evaluator.staff


@reads
def find_cell(session: Session, place: Place, person: str) -> Cell:
    column, staff = find_column(session, place)
    return Cell(column, _find_member(staff, person))


@writes
def mark_done(session: Session, place: Place, people: Sequence[str], on: str | None) -> list[Drill]:
    """Record a completion for each of these people, by uid, who has no date yet."""
    if not people:
        raise UserError("Choose at least one person.", field="person")
    column, staff = find_column(session, place)
    cells = [Cell(column, _find_member(staff, uid)) for uid in dict.fromkeys(people)]
    entries = _record(session, place.office, [cell for cell in cells if not cell.day], on)
    after_drills_change(session, entries)
    return [entry.fact for entry in entries]


@writes
def change_date(session: Session, place: Place, person: str, was: str, on: str | None) -> date:
    """Move a person's completion from one day to another, and return the new day."""
    cell, records = _cell_and_records(session, place, person, was)
    day = session.day(place.office, on, "date")
    if day == records[0].fact.date:
        raise UserError("That is the date it has now. Enter a different one.", field="date")
    if not all(is_only_this_cell(entry.fact, cell.column) for entry in records):
        changed = remove_credit(session, records, cell.member, cell.column)
        changed += _record(session, place.office, [cell], on)
    else:
        # The record itself is corrected, so that its remark and its history stay with it.
        [checked] = _build(session, place.office, [cell], on)
        changed = []
        for entry in records:
            moved = entered_by_manager(replace(entry.fact, date=checked.date, kept_from=None))
            changed.append(session.revise(entry, moved, "Date changed in the grid"))
    after_drills_change(session, changed, date_changed=True)
    return day


@writes
def clear_cell(session: Session, place: Place, person: str, was: str) -> Cell:
    """Remove a person's credit for one column on one day, and return the cell as it is now."""
    cell, records = _cell_and_records(session, place, person, was)
    after_drills_change(session, remove_credit(session, records, cell.member, cell.column))
    return find_cell(session, place, person)


def records_behind(session: Session, cell: Cell, day: date) -> list[Entry[Drill]]:
    """Return the records that give a cell its date. A real event gives none."""
    staff = session.staff(cell.member.latest.office)
    return [
        entry
        for entry in drills_of(session, staff, cell.member, Span(day, day))
        if entry.fact.type != "real-event" and set(entry.fact.elements) & set(cell.column.elements)
    ]


def drills_of(session: Session, staff: Staff, member: Member, span: Span) -> list[Entry[Drill]]:
    """Return the records within `span` that name this person."""
    drills = session.journal.entries(Drill, [staff.office], within=span)
    return [entry for entry in drills if member.uid in map(staff.identify, entry.fact.people)]


def _cell_and_records(
    session: Session, place: Place, person: str, was: str
) -> tuple[Cell, list[Entry[Drill]]]:
    cell, day = find_cell(session, place, person), session.day(place.office, was)
    if not (records := records_behind(session, cell, day)):
        raise NotFound(
            f"{cell.member.label} has no such record on {day}. It may have been changed."
        )
    return cell, records


def _record(
    session: Session, office: str, cells: Sequence[Cell], on: str | None
) -> list[Entry[Drill]]:
    """Save a completion for each cell of one column. A one-day drill's people share a record."""
    drills = _build(session, office, cells, on)
    scheduled = cells[0].column.drill if cells else None
    if scheduled and not scheduled.plan.until and len(drills) > 1:
        everyone = tuple(cell.member.participant for cell in cells)
        together = replace(drills[0], elements=scheduled.plan.elements, people=everyone)
        drills = [entered_by_manager(together)]
    return [record_drill(session, office, drill) for drill in drills]


def _build(session: Session, office: str, cells: Sequence[Cell], on: str | None) -> list[Drill]:
    if not cells:
        return []
    column, day, plan = cells[0].column, session.day(office, on, "date"), None
    if column.drill:
        plan = open_early(session, session.journal.get(Plan, column.drill.entry.key), day)
    elif not column.period.contains(day) and day <= column.as_of:
        session.confirm(f"{day} is in another period, so it will not show in this column.")
    typed = DrillInput(date=on)
    return [
        build_sign_off(
            session, office, column.elements, typed, person=cell.member.participant, plan=plan
        )
        for cell in cells
    ]


def _find_member(staff: Staff, uid: str) -> Member:
    if member := staff.with_uid(uid):
        return member
    raise NotFound(f"That person is not on {staff.office}'s staff list.")
