"""The grid: people down, this year's drills across, a date in each cell."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.status import Standing
from drilltrack.core.people.participation import Register, counting_window
from drilltrack.core.people.progress import Part, Progress
from drilltrack.core.people.staff import Member
from drilltrack.core.periods import Span


class Column(NamedTuple):
    """An assignment, or an element that no assignment sets for everyone this year."""

    #: The plan's number, or the element's id.
    key: str
    elements: tuple[str, ...]
    assignment: Progress | None
    #: By uid. Someone who is missing does not owe it.
    cells: Mapping[str, Part]

    @property
    def tally(self) -> str:
        """An assignment's guests have no row, and count all the same."""
        states = [
            p.state for p in (self.assignment.parts if self.assignment else self.cells.values())
        ]
        done, owed = states.count("done"), states.count("owed")
        return f"{done} of {done + owed}" if done or owed else ""


class Grid(NamedTuple):
    as_of: date
    members: list[Member]
    columns: list[Column]


def grid_of(
    register: Register,
    standings: Sequence[Standing],
    assignments: Sequence[Progress],
    year: Span,
    as_of: date,
) -> Grid:
    shown = [
        each
        for each in assignments
        if each.plan.date <= year.end and (each.plan.day >= year.start or each.plan.live)
    ]
    columns = list(map(column_of, shown))
    for standing in standings:
        if standing.status != "exempt":
            column = _element_column(register, standing)
            if not _is_shown_by(column, [each for each in columns if each.assignment]):
                columns.append(column)
    roll = register.roll(as_of)
    members = [
        member
        for member in register.staff.members
        if member.uid in roll.bound or any(member.uid in column.cells for column in columns)
    ]
    return Grid(as_of, members, columns)


def column_of(assignment: Progress) -> Column:
    cells = {part.person.person: part for part in assignment.parts if part.person.person}
    return Column(str(assignment.entry.number), assignment.plan.elements, assignment, cells)


def _element_column(register: Register, standing: Standing) -> Column:
    requirement, day = standing.requirement, standing.as_of
    latest = register.drilled(standing.element, counting_window(requirement, day)).latest
    turnout = register.turnout(requirement, day)
    cells = {}
    for member in register.staff.on(day):
        state = turnout.state_of(member.uid) if turnout else None
        if state or (member.uid in latest and member.uid in register.roll(day).bound):
            missing = (standing.element,) * (state == "owed")
            part = Part(member.participant, state or "done", latest.get(member.uid), missing)
            cells[member.uid] = part
    return Column(standing.element, (standing.element,), None, cells)


def _is_shown_by(element: Column, assignments: Sequence[Column]) -> bool:
    """Whether an assignment for everyone has the element, with all who owe it."""
    owing = {uid for uid, part in element.cells.items() if part.state == "owed"}
    return any(
        owing <= {uid for uid, part in column.cells.items() if element.key in part.missing}
        for column in assignments
        if element.key in column.elements
        and column.assignment
        and not column.assignment.plan.people
    )
