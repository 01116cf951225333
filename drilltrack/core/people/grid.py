"""The grid, which has a row for each person, a column for each drill, and a date in each cell."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.status import RequirementStatus
from drilltrack.core.facts import Plan
from drilltrack.core.people.participation import ParticipationLookup, counting_window
from drilltrack.core.people.progress import PersonProgress, Progress
from drilltrack.core.people.staff import Member
from drilltrack.core.periods import Span


class Column(NamedTuple):
    """A column for an assignment, or for an element that no all-staff assignment covers."""

    #: The plan's number, or the element's id.
    key: str
    elements: tuple[str, ...]
    assignment: Progress | None
    #: Each person's progress, by uid. A person who has no cell does not need this drill.
    cells: Mapping[str, PersonProgress]

    @property
    def tally(self) -> str:
        """Return a count such as "2 of 21". An assignment's guests count, but have no row."""
        people = self.assignment.people if self.assignment else self.cells.values()
        states = [progress.state for progress in people]
        done = states.count("done")
        expected = done + states.count("owed")
        return f"{done} of {expected}" if expected else ""


class Grid(NamedTuple):
    as_of: date
    members: list[Member]
    columns: list[Column]


def build_grid(
    lookup: ParticipationLookup,
    statuses: Sequence[RequirementStatus],
    assignments: Sequence[Progress],
    year: Span,
    as_of: date,
) -> Grid:
    """Build the grid for one year. Assignments come first, then the elements they leave out."""
    assignment_columns = [
        column_of(assignment) for assignment in assignments if _belongs_in(assignment.plan, year)
    ]
    columns = list(assignment_columns)
    for status in statuses:
        if status.state == "exempt":
            continue
        column = _element_column(lookup, status)
        if not any(_covers(other, column) for other in assignment_columns):
            columns.append(column)
    must_drill = lookup.required_staff(as_of).must_drill
    members = [
        member
        for member in lookup.staff.members
        if member.uid in must_drill or any(member.uid in column.cells for column in columns)
    ]
    return Grid(as_of, members, columns)


def column_of(assignment: Progress) -> Column:
    """Build an assignment's column. Guests have no uid, so they get no cell."""
    cells = {}
    for progress in assignment.people:
        if uid := progress.person.person:
            cells[uid] = progress
    return Column(str(assignment.entry.number), assignment.plan.elements, assignment, cells)


def _belongs_in(plan: Plan, year: Span) -> bool:
    """Return whether the plan overlaps the year, or is still open from an earlier year."""
    return plan.date <= year.end and (plan.day >= year.start or plan.live)


def _element_column(lookup: ParticipationLookup, status: RequirementStatus) -> Column:
    requirement, day = status.requirement, status.as_of
    last_drilled = lookup.drilled(status.element, counting_window(requirement, day)).latest
    participation = lookup.participation(requirement, day)
    must_drill = lookup.required_staff(day).must_drill
    cells = {}
    for member in lookup.staff.on(day):
        state = participation.state_of(member.uid) if participation else None
        if state is None and member.uid in last_drilled and member.uid in must_drill:
            # The rule does not ask this of each person, but the grid still shows who did it.
            state = "done"
        if state:
            missing = (status.element,) if state == "owed" else ()
            cells[member.uid] = PersonProgress(
                member.participant, state, last_drilled.get(member.uid), missing
            )
    return Column(status.element, (status.element,), None, cells)


def _covers(column: Column, element_column: Column) -> bool:
    """Return whether `column` is an all-staff assignment that lists all who need the element."""
    element = element_column.key
    is_for_everyone = column.assignment is not None and not column.assignment.plan.people
    if not is_for_everyone or element not in column.elements:
        return False
    still_need_it = {uid for uid, cell in element_column.cells.items() if cell.state == "owed"}
    assigned = {uid for uid, cell in column.cells.items() if element in cell.missing}
    return still_need_it <= assigned
