"""The grid, which has a row for each person, a column for each drill, and a date in each cell."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.evaluator import Evaluator
from drilltrack.core.people.participation import Participation
from drilltrack.core.people.progress import PersonProgress, Progress, tally_of
from drilltrack.core.people.staff import Member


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
        """Return a count such as "14 of 16 people". Guests count, but have no row."""
        return self.assignment.tally if self.assignment else tally_of(list(self.cells.values()))


class Grid(NamedTuple):
    as_of: date
    members: list[Member]
    columns: list[Column]


def build_grid(evaluator: Evaluator, assignments: Sequence[Progress]) -> Grid:
    """Build the grid for one year's assignments, followed by the elements that they leave out."""
    day = evaluator.as_of
    assignment_columns = list(map(column_of, assignments))
    columns = list(assignment_columns)
    for requirement in evaluator.requirements:
        if requirement.span.contains(day) and not requirement.exemption_on(day):
            column = _element_column(evaluator, requirement)
            if not any(_covers(other, column) for other in assignment_columns):
                columns.append(column)
    must_drill = evaluator.people.required_staff(day).must_drill
    members = [
        member
        for member in evaluator.staff.members
        if member.uid in must_drill or any(member.uid in column.cells for column in columns)
    ]
    return Grid(day, members, columns)


def column_of(assignment: Progress) -> Column:
    """Build an assignment's column. Guests have no uid, so they get no cell."""
    cells = {}
    for progress in assignment.people:
        if uid := progress.person.person:
            cells[uid] = progress
    return Column(str(assignment.entry.number), assignment.plan.elements, assignment, cells)


def cell_of(member: Member, element: str, participation: Participation) -> PersonProgress | None:
    """Return where one person stands on an element, or None if it is not asked of them."""
    uid = member.uid
    reason, drilled = participation.not_counted.get(uid), participation.drilled.latest.get(uid)
    if reason == "left" and drilled:
        return PersonProgress(member.participant, "left", drilled)
    if not (state := participation.state_of(uid)):
        return None
    return PersonProgress(
        member.participant,
        state,
        participation.done.get(uid),
        missing=(element,) if state == "owed" else (),
        is_outstanding=uid in participation.outstanding,
        is_not_applicable=reason == "not-applicable",
    )


def cells_of(
    member: Member, participations: Mapping[str, Participation]
) -> dict[str, PersonProgress]:
    """Return one person's row, by element."""
    cells = {element: cell_of(member, element, each) for element, each in participations.items()}
    return {element: cell for element, cell in cells.items() if cell}


def _element_column(evaluator: Evaluator, requirement: Requirement) -> Column:
    element, day, lookup = requirement.element, evaluator.as_of, evaluator.people
    participation = evaluator.participation(requirement, day)
    drilled = lookup.drilled(element, requirement.counting_window(day)).latest
    required = lookup.required_staff(day)
    cells = {}
    for member in evaluator.staff.members:
        uid = member.uid
        if participation and (cell := cell_of(member, element, participation)):
            cells[uid] = cell
        # The rule may not ask this of each person, but the grid still shows who did it.
        elif uid in drilled and uid in required.must_drill:
            cells[uid] = PersonProgress(member.participant, "done", drilled[uid])
        elif uid in drilled and uid not in required.present:
            cells[uid] = PersonProgress(member.participant, "left", drilled[uid])
    return Column(element, (element,), None, cells)


def _covers(column: Column, element_column: Column) -> bool:
    """Return whether `column` is an all-staff assignment that lists all who need the element."""
    element, assignment = element_column.key, column.assignment
    if not assignment or assignment.plan.people or assignment.has_ended:
        return False
    still_need_it = {uid for uid, cell in element_column.cells.items() if cell.state == "owed"}
    assigned = {uid for uid, cell in column.cells.items() if element in cell.missing}
    return element in column.elements and still_need_it <= assigned
