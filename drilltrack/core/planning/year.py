"""A wall calendar that shows drills, season targets and blackouts, month by month."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.facts import Drill
from drilltrack.core.people.progress import Progress
from drilltrack.core.periods import DAY, Span, add_months, month_day_in


class Month(NamedTuple):
    span: Span
    #: The drills that start in this month.
    plans: list[Progress]
    #: The drills that other offices logged with this one, and that it has not logged.
    partner_drills: list[Drill]
    #: The elements whose season target falls on each day.
    targets: dict[date, list[str]]
    #: Each blackout that touches this month, with its reason.
    blackouts: dict[Span, str]
    #: What is on each day: "drill", "window", "target" or "blackout".
    marks: dict[date, list[str]]


def months_of(
    span: Span,
    plans: Sequence[Progress],
    partner_drills: Sequence[Drill],
    requirements: Sequence[Requirement],
    blackouts: Mapping[Span, str],
) -> list[Month]:
    months, start = [], span.start.replace(day=1)
    while start <= span.end:
        month = Span(start, add_months(start, 1) - DAY)
        targets = _targets(month, requirements)
        avoided = {days: why for days, why in blackouts.items() if not days.overlap(month).is_empty}
        with_partners = [drill for drill in partner_drills if month.contains(drill.date)]
        marks = _marks(month, plans, with_partners, targets, avoided)
        # A drill that started before `span` is listed in the first month.
        starting = [each for each in plans if month.contains(max(each.plan.date, span.start))]
        months.append(Month(month, starting, with_partners, targets, avoided, marks))
        start = month.end + DAY
    return months


def _marks(
    month: Span,
    plans: Sequence[Progress],
    partner_drills: Iterable[Drill],
    targets: Iterable[date],
    blackouts: Iterable[Span],
) -> dict[date, list[str]]:
    marked = []
    for progress in plans:
        plan = progress.plan
        marked.append(("window" if plan.until else "drill", Span(plan.date, plan.day)))
    marked += [("drill", Span(drill.date, drill.date)) for drill in partner_drills]
    marked += [("target", Span(day, day)) for day in targets]
    marked += [("blackout", days) for days in blackouts]
    return {
        day: sorted({kind for kind, days in marked if days.contains(day)}) for day in month.days()
    }


def _targets(month: Span, requirements: Sequence[Requirement]) -> dict[date, list[str]]:
    targets: dict[date, list[str]] = {}
    for requirement in requirements:
        season = requirement.season_on(month.end)
        day = month_day_in(month, season) if season else None
        if day and requirement.span.contains(day) and not requirement.exemption_on(day):
            targets.setdefault(day, []).append(requirement.element)
    return dict(sorted(targets.items()))
