"""The grid of people and drills, and the dates that a manager enters in it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from typing import NamedTuple

from drilltrack.core.compliance.credit import covers
from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.facts import Drill, Entry, Plan
from drilltrack.core.people.progress import PersonProgress
from drilltrack.core.people.staff import Member, Staff
from drilltrack.core.periods import Span
from drilltrack.core.planning.assignments import other_period_warning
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
from drilltrack.service.drills.sign_offs import (
    build_sign_off,
    confirm_attendance,
    entered_by_manager,
    open_early,
)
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
    members = [cell.member for cell in cells if not cell.day]
    entries = _record(session, place, column, members, on) if members else []
    after_drills_change(session, entries)
    return [entry.fact for entry in entries]


@writes
def change_date(session: Session, place: Place, person: str, was: str, on: str | None) -> date:
    """Move a person's completion from one day to another, and return the new day."""
    cell, records = _cell_and_records(session, place, person, was)
    day = session.day(place.office, on, "date")
    if day == records[0].fact.date:
        raise UserError("That is the date it has now. Enter a different one.", field="date")
    _check_period(session, place, cell.column, day)
    changed = []
    for entry in records:
        moved = _on_day(entry.fact, day)
        if is_only_this_cell(session, entry, cell.column):
            # The record itself is corrected, so that its remark and its history stay with it.
            changed.append(session.revise(entry, moved, "Date changed in the grid"))
        else:
            changed += remove_credit(session, [entry], cell.member, cell.column)
            if own_part := _own_part(session, moved, cell):
                changed.append(record_drill(session, place.office, own_part))
    after_drills_change(session, changed, date_changed=True)
    return day


def _on_day(record: Drill, day: date) -> Drill:
    """Return a record as a manager's entry for another day. Its times move with it."""

    def moved(moment: str | None) -> str | None:
        return moment and f"{datetime.fromisoformat(moment) + (day - record.date):%Y-%m-%d %H:%M}"

    start, end = moved(record.start), moved(record.end)
    return entered_by_manager(replace(record, date=day, start=start, end=end, kept_from=None))


def _own_part(session: Session, record: Drill, cell: Cell) -> Drill | None:
    """Return just what a shared record gives one person in one column, and never more."""
    elements = tuple(
        element
        for element in cell.column.elements
        if covers(record, session.rulebook.element(element))
    )
    people = (cell.member.participant,)
    own = Drill(
        record.date, elements, record.type, people, record.partner, task_book=record.task_book
    )
    return entered_by_manager(own) if elements else None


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
    session: Session, place: Place, column: Column, members: Sequence[Member], on: str | None
) -> list[Entry[Drill]]:
    """Save a completion for each person. The people of a one-day drill share a record."""
    day = session.day(place.office, on, "date")
    _check_period(session, place, column, day)
    plan = session.journal.get(Plan, column.drill.entry.key) if column.drill else None
    typed, people = DrillInput(date=on), tuple(member.participant for member in members)
    drills = [
        build_sign_off(session, place.office, column.elements, typed, person=person, plan=plan)
        for person in people
    ]
    if len(people) > 1:
        together = replace(drills[0], elements=column.elements, people=people)
        confirm_attendance(session, place.office, together)
        if plan and not plan.fact.until:
            drills = [entered_by_manager(together)]
    return [record_drill(session, place.office, drill) for drill in drills]


def _check_period(session: Session, place: Place, column: Column, day: date) -> None:
    """Make sure that a date counts for its column, or else that the user knows it will not."""
    if drill := column.drill:
        open_early(session, session.journal.get(Plan, drill.entry.key), day)
        if not column.period.start <= day <= drill.period.end:
            session.confirm(other_period_warning(drill, column.name, day))
    # A program names no year, and so has no column in view.
    elif place.year and not column.period.contains(day):
        session.confirm(f"{day} is in another period, so it will not show in this column.")


def _find_member(staff: Staff, uid: str) -> Member:
    if member := staff.with_uid(uid):
        return member
    raise NotFound(f"That person is not on {staff.office}'s staff list.")
