"""A span of days as a wall calendar: plans, season targets and blackouts, month by month."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.people.progress import Progress
from drilltrack.core.periods import DAY, Span, add_months, season_in


class Month(NamedTuple):
    span: Span
    #: Those that open in it.
    plans: list[Progress]
    #: By day, the elements that should have been drilled before their season.
    targets: dict[date, list[str]]
    blackouts: dict[Span, str]
    #: What each day holds: "drill", "window", "target" or "blackout".
    marks: dict[date, list[str]]


def months_of(
    span: Span,
    plans: Sequence[Progress],
    requirements: Sequence[Requirement],
    blackouts: Mapping[Span, str],
) -> list[Month]:
    months, start = [], span.start.replace(day=1)
    while start <= span.end:
        month = Span(start, add_months(start, 1) - DAY)
        targets = _targets(month, requirements)
        avoided = {days: why for days, why in blackouts.items() if not days.overlap(month).is_empty}
        spans = [
            *(
                ("window" if p.plan.until else "drill", Span(p.plan.date, p.plan.day))
                for p in plans
            ),
            *(("target", Span(day, day)) for day in targets),
            *(("blackout", days) for days in avoided),
        ]
        marks = {day: sorted({k for k, days in spans if days.holds(day)}) for day in month.days()}
        # One that opened before the span is listed in its first month.
        own = [each for each in plans if month.holds(max(each.plan.date, span.start))]
        months.append(Month(month, own, targets, avoided, marks))
        start = month.end + DAY
    return months


def _targets(month: Span, requirements: Sequence[Requirement]) -> dict[date, list[str]]:
    targets: dict[date, list[str]] = {}
    for requirement in requirements:
        season = requirement.season_on(month.end)
        day = season_in(month, season) if season else None
        if day and requirement.span.holds(day) and not requirement.exemption_on(day):
            targets.setdefault(day, []).append(requirement.element)
    return dict(sorted(targets.items()))
