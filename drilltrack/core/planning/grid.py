"""The grid, which has a row for each person, a column for each drill, and a date in each cell."""

from collections.abc import Mapping, Sequence, Set
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.credit import covers
from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.evaluator import Evaluator
from drilltrack.core.facts import Plan
from drilltrack.core.people.progress import PersonProgress, Progress
from drilltrack.core.people.staff import Member
from drilltrack.core.periods import Span
from drilltrack.core.planning.assignments import counts_from, whole_period
from drilltrack.core.reporting.grid import cell_of
from drilltrack.core.reporting.reporting_periods import ReportingPeriod


class Column(NamedTuple):
    """A column for one of the office's drills, or for an element that no drill covers."""

    #: The drill's number after a P, or the element's id.
    key: str
    name: str
    elements: tuple[str, ...]
    drill: Progress | None
    #: Each person's progress, by uid. A person who has no cell is not part of this drill.
    cells: Mapping[str, PersonProgress]
    #: The people who count, including guests, who have no cell.
    counted: Sequence[PersonProgress]
    #: The uids of the people who have done some of its elements, but not all.
    partly_done: Set[str]
    due: date
    #: An excusal must cover all of these days to waive the drill.
    period: Span
    is_optional: bool
    as_of: date

    @property
    def done(self) -> int:
        return len([each for each in self.counted if each.state == "done"])

    @property
    def expected(self) -> int:
        return self.done + len([each for each in self.counted if each.is_outstanding])

    @property
    def is_past_due(self) -> bool:
        return self.due < self.as_of

    @property
    def has_started(self) -> bool:
        """Return whether its period has begun, so that a completion could count for it."""
        return self.period.start <= self.as_of

    @property
    def has_ended(self) -> bool:
        return self.period.end < self.as_of

    @property
    def likely_date(self) -> date | None:
        """Return the date to suggest for a completion. After the end, today would not count."""
        if self.drill:
            return self.drill.likely_date
        return None if self.has_ended else self.as_of

    @property
    def waiting_for(self) -> list[str]:
        """Return the uid of each person who needs it, or who is behind on it."""
        return [
            uid for uid, cell in self.cells.items() if cell.state == "owed" or cell.is_outstanding
        ]

    def is_behind(self, uid: str) -> bool:
        """Return whether a person has not done a drill that is past due, or that others have."""
        cell = self.cells.get(uid)
        return bool(cell and cell.is_outstanding and (self.done or self.is_past_due))


class Grid(NamedTuple):
    year: ReportingPeriod
    as_of: date
    #: The day whose staff list is shown: today, or the nearest day of another year.
    day: date
    members: list[Member]
    columns: list[Column]
    #: When the office's tracking starts.
    since: date

    @property
    def behind(self) -> list[Member]:
        return [
            member
            for member in self.members
            if any(column.is_behind(member.uid) for column in self.columns)
        ]


def build_grid(evaluator: Evaluator, year: ReportingPeriod, drills: Sequence[Progress]) -> Grid:
    """Build the grid for one year's drills, followed by the elements that they leave out."""
    day = nearest_day(year, evaluator.as_of)
    drill_columns = [drill_column(evaluator, drill) for drill in drills]
    columns = list(drill_columns)
    for requirement in evaluator.requirements:
        if requirement.span.contains(day) and not requirement.exemption_on(day):
            column = element_column(evaluator, requirement, day)
            # An optional element needs no drill, but the dates that it has must not be hidden.
            is_wanted = not requirement.is_optional or column.done
            if is_wanted and not _is_covered(evaluator, column, drill_columns, day):
                columns.append(column)
    required = evaluator.people.required_staff(day)
    members = [
        member
        for member in evaluator.staff.members
        if member.uid in required.must_drill or any(_has_news(each, member) for each in columns)
    ]
    members.sort(key=lambda member: member.uid not in required.present)
    return Grid(year, evaluator.as_of, day, members, columns, evaluator.profile.since)


def nearest_day(year: ReportingPeriod, today: date) -> date:
    return min(max(today, year.span.start), year.span.end)


def drill_column(evaluator: Evaluator, drill: Progress) -> Column:
    plan = drill.plan
    cells = {uid: each for each in drill.people if (uid := each.person.person)}
    days = Span(counts_from(drill, evaluator), min(drill.as_of, drill.ends))
    cells = _dates_of_others(evaluator, plan.elements, days) | cells
    if not plan.people:
        cells = _not_applicable(evaluator, plan.elements, drill.judged_on) | cells
    did_any = {uid for each in plan.elements for uid in evaluator.people.drilled(each, days).latest}
    return Column(
        key=f"{Plan.id_letter}{drill.entry.number}",
        name=evaluator.rulebook.title_of(plan),
        elements=plan.elements,
        drill=drill,
        cells=cells,
        counted=drill.people,
        partly_done={uid for uid in did_any if uid in cells and not cells[uid].day},
        due=plan.day,
        period=whole_period(drill, evaluator),
        is_optional=drill.is_optional,
        as_of=drill.as_of,
    )


def element_column(evaluator: Evaluator, requirement: Requirement, day: date) -> Column:
    element, counting = requirement.element, requirement.counting_window(day)
    cells = _not_applicable(evaluator, (element,), day)
    cells |= _dates_of_others(evaluator, (element,), counting)
    counted = list(cells.values())
    due = requirement.period_of(day).end
    # In a year to come, leave that runs a few weeks into it does not excuse anyone.
    judged_on = due if day > evaluator.as_of and not requirement.is_rolling else day
    if participation := evaluator.participation(requirement, judged_on):
        members = evaluator.staff.members
        judged = {m.uid: cell for m in members if (cell := cell_of(m, element, participation))}
        cells, counted = cells | judged, list(judged.values())
    return Column(
        key=element,
        name=evaluator.rulebook.element(element).short_name,
        elements=(element,),
        drill=None,
        cells=cells,
        counted=counted,
        partly_done=frozenset(),
        due=due,
        period=Span(counting.start, due),
        is_optional=requirement.is_optional,
        as_of=evaluator.as_of,
    )


def _dates_of_others(
    evaluator: Evaluator, elements: Sequence[str], days: Span
) -> dict[str, PersonProgress]:
    """Return a date for anyone who did the elements, since it shows even if it wasn't asked for."""
    drilled = [evaluator.people.drilled(element, days).latest for element in elements]
    return {
        member.uid: PersonProgress(
            member.participant, "done", max(dates[member.uid] for dates in drilled)
        )
        for member in evaluator.staff.members
        if all(member.uid in dates for dates in drilled)
    }


def _not_applicable(
    evaluator: Evaluator, elements: Sequence[str], day: date
) -> dict[str, PersonProgress]:
    """Return an N/A for each person whose position needs none of the elements."""
    required = evaluator.people.required_staff(day)
    uids = required.must_drill.difference(*map(required.with_duty, elements))
    return {
        member.uid: PersonProgress(member.participant, "excused", is_not_applicable=True)
        for member in evaluator.staff.members
        if member.uid in uids
    }


def _has_news(column: Column, member: Member) -> bool:
    cell = column.cells.get(member.uid)
    return bool(cell and (cell.day or cell.state == "owed" or cell.is_outstanding))


def _is_covered(evaluator: Evaluator, column: Column, drills: Sequence[Column], day: date) -> bool:
    """Return whether the drills of this period include the element, and everyone who needs it."""
    element = evaluator.rulebook.element(column.key)
    covering = [
        each
        for each in drills
        if each.drill and covers(each.drill.plan, element) and each.period.contains(day)
    ]
    listed = {uid for each in covering for uid in each.waiting_for}
    return bool(covering) and listed.issuperset(column.waiting_for)
