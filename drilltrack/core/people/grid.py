"""The grid: people down, this year's drills across, a date in each cell."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.status import RequirementStatus
from drilltrack.core.people.participation import ParticipationLookup, counting_window
from drilltrack.core.people.progress import PersonProgress, Progress
from drilltrack.core.people.staff import Member
from drilltrack.core.periods import Span


class Column(NamedTuple):
    """An assignment, or an element that no assignment sets for everyone this year."""

    #: The plan's number, or the element's id.
    key: str
    elements: tuple[str, ...]
    assignment: Progress | None
    #: By uid. Someone who is missing does not owe it.
    cells: Mapping[str, PersonProgress]

    @property
    def tally(self) -> str:
        """An assignment's guests have no row, and count all the same."""
        states = [
            p.state for p in (self.assignment.people if self.assignment else self.cells.values())
        ]
        done, needed = states.count("done"), states.count("owed")
        return f"{done} of {done + needed}" if done or needed else ""


class Grid(NamedTuple):
    as_of: date
    members: list[Member]
    columns: list[Column]


def grid_of(
    lookup: ParticipationLookup,
    statuses: Sequence[RequirementStatus],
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
    for status in statuses:
        if status.state != "exempt":
            column = _element_column(lookup, status)
            if not _is_shown_by(column, [each for each in columns if each.assignment]):
                columns.append(column)
    required_staff = lookup.required_staff(as_of)
    members = [
        member
        for member in lookup.staff.members
        if member.uid in required_staff.bound
        or any(member.uid in column.cells for column in columns)
    ]
    return Grid(as_of, members, columns)


def column_of(assignment: Progress) -> Column:
    cells = {part.person.person: part for part in assignment.people if part.person.person}
    return Column(str(assignment.entry.number), assignment.plan.elements, assignment, cells)


def _element_column(lookup: ParticipationLookup, status: RequirementStatus) -> Column:
    requirement, day = status.requirement, status.as_of
    latest = lookup.drilled(status.element, counting_window(requirement, day)).latest
    participation = lookup.participation(requirement, day)
    cells = {}
    for member in lookup.staff.on(day):
        state = participation.state_of(member.uid) if participation else None
        if state or (member.uid in latest and member.uid in lookup.required_staff(day).bound):
            missing = (status.element,) * (state == "owed")
            part = PersonProgress(
                member.participant, state or "done", latest.get(member.uid), missing
            )
            cells[member.uid] = part
    return Column(status.element, (status.element,), None, cells)


def _is_shown_by(element: Column, assignments: Sequence[Column]) -> bool:
    """Whether an assignment for everyone has the element, with all who owe it."""
    remaining = {uid for uid, part in element.cells.items() if part.state == "owed"}
    return any(
        remaining <= {uid for uid, part in column.cells.items() if element.key in part.missing}
        for column in assignments
        if element.key in column.elements
        and column.assignment
        and not column.assignment.plan.people
    )
