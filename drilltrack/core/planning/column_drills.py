"""The drill that a sheet's column stands for, and whether the office already has it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from drilltrack.core.evaluator import Evaluator
from drilltrack.core.exchange.sheet_year import SheetDrill
from drilltrack.core.facts import Drill, Plan
from drilltrack.core.periods import DAY, Span
from drilltrack.core.planning.assignments import period_of_plan, usual_opening
from drilltrack.core.text import lookup_key, one_line


class ColumnDrill(NamedTuple):
    plan: Plan
    #: The period that it is for. It is the whole year if the column has no dates to tell by.
    period: Span
    #: The days in that period on which people completed it, in order.
    days: tuple[date, ...]

    @property
    def begins(self) -> date:
        """Return the day that puts it in order with other drills of the same elements."""
        return self.days[0] if self.days else self.plan.day


def drill_from(column: SheetDrill, rows: Sequence[Drill], evaluator: Evaluator) -> ColumnDrill:
    """Return a column's drill, with its window. `rows` are the records that the sheet lists."""
    year = period_of_plan(Plan(column.in_year, ()), evaluator)
    # A date from the year before, such as an early start in December, must not move the drill.
    own_day = column.due or next(filter(year.contains, column.days), min(column.days, default=None))
    day = own_day or min(max(evaluator.as_of, year.start), year.end)
    period = period_of_plan(Plan(day, column.elements), evaluator)
    days = tuple(filter(period.contains, column.days))
    due = column.due or _day_held(column, rows) or period.end
    opens = days[0] if days and days[0] <= due else usual_opening(due, period)
    plan = Plan(opens, column.elements, until=due, title=one_line(column.title), again=False)
    return ColumnDrill(plan, period if own_day else year, days)


def _day_held(column: SheetDrill, rows: Sequence[Drill]) -> date | None:
    """Return the column's only date, unless that is just the first person to finish."""
    if len(column.days) != 1:
        return None
    [day] = column.days
    on_the_day = (
        row for row in rows if row.date == day and set(column.elements) <= set(row.elements)
    )
    people = {person for row in on_the_day for person in row.people}
    return None if len(people) == 1 else day


def after_earlier(drill: ColumnDrill, earlier: Sequence[ColumnDrill]) -> Plan:
    """Return the drill's plan, to be done again if earlier drills cover all of its elements."""
    plan = drill.plan
    similar = [
        each
        for each in earlier
        if drill.period.contains(each.plan.date) and set(each.plan.elements) & set(plan.elements)
    ]
    if not set(plan.elements) <= {element for each in similar for element in each.plan.elements}:
        return plan
    # It opens after the completions that came before its own, or they would count for it too.
    before = [day + DAY for each in similar for day in each.days if day < drill.begins]
    return replace(plan, date=min(max([plan.date, *before]), plan.day), again=True)


def match_drills(
    drills: Sequence[ColumnDrill], existing: Mapping[int, Sequence[Plan]]
) -> dict[int, int]:
    """Pair each column's position with the key of the office's plan for it, if there is one.

    `existing` has every version of each plan, so that one is still known after it is edited.
    """
    matches: dict[int, int] = {}
    tests: list[Callable[[ColumnDrill, Plan], bool]] = [_has_same_title, _has_same_elements]
    for is_same in tests:
        pairs = sorted(
            (_distance(drill.plan, version), position, key)
            for position, drill in enumerate(drills)
            for key, versions in existing.items()
            for version in versions
            if drill.period.contains(version.date) and is_same(drill, version)
        )
        for _, position, key in pairs:
            if position not in matches and key not in matches.values():
                matches[position] = key
    return matches


def _has_same_title(drill: ColumnDrill, plan: Plan) -> bool:
    return lookup_key(plan.title) == lookup_key(drill.plan.title)


def _has_same_elements(drill: ColumnDrill, plan: Plan) -> bool:
    """Return whether a plan is for everyone to do the column's elements, at about the same time."""
    if plan.people or set(plan.elements) != set(drill.plan.elements):
        return False
    days = Span(drill.plan.date, max([drill.plan.day, *drill.days]))
    return not days.overlap(Span(plan.date, plan.day)).is_empty


def _distance(one: Plan, other: Plan) -> tuple[bool, int, int]:
    """Return a sort key that puts the most alike of two drills with one name first."""
    elements_differ = set(one.elements) != set(other.elements)
    return elements_differ, abs(one.day - other.day).days, abs(one.date - other.date).days
