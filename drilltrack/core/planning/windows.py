"""A year of assignments: a window for each need, spread evenly and ahead of its season."""

from collections.abc import Sequence
from datetime import date, timedelta

from drilltrack.core.facts import Plan
from drilltrack.core.periods import Span
from drilltrack.core.planning.needs import Need
from drilltrack.core.planning.situation import Proposal, Situation, Unplaced, rounds_of_needs

_PASSES = 25


def propose_assignments(situation: Situation, days: int) -> Proposal:
    proposal = Proposal([], [], [])
    for needs in rounds_of_needs(situation, proposal.plans, with_people=True):
        placeable = []
        for need in needs:
            if windows := _possible_windows(situation, need, timedelta(days - 1)):
                placeable.append((need, windows))
            else:
                start, end = (need.office or need.repeats).limit
                reason = f"every day from {start} to {end} is a holiday or a blackout"
                proposal.unplaced.extend(Unplaced(element, reason) for element in need.elements)
        fixed = [Span(plan.date, plan.day) for plan in (*situation.plans, *proposal.plans)]
        chosen = _spread([windows for _, windows in placeable], fixed, situation.horizon)
        proposal.plans.extend(
            Plan(window.start, need.elements, until=window.end, automatic=True)
            for (need, _), window in zip(placeable, chosen, strict=True)
        )
    proposal.plans.sort(key=lambda plan: plan.date)
    return proposal


def _possible_windows(situation: Situation, need: Need, length: timedelta) -> list[Span]:
    """Those that end in good time, or failing that in time; as clear of blackouts as can be."""
    best, limit = need.office or need.repeats
    if need.urgent:
        preferred = best
    else:
        last_start = max(limit.start, best.end - length)
        preferred = Span(min(best.start, last_start), last_start)
    options = []
    for start in limit.days():
        window = Span(start, min(start + length, limit.end))
        if start not in situation.closed:
            lost = length.days + 1 - sum(day not in situation.blackouts for day in window.days())
            is_mostly_lost = lost * 2 > length.days + 1
            tolerated_problems = (
                is_mostly_lost,
                not preferred.holds(start),
                lost,
                start.weekday() > 4,
            )
            options.append((tolerated_problems, window))
    least = min((tolerated_problems for tolerated_problems, _ in options), default=None)
    windows = [window for tolerated_problems, window in options if tolerated_problems == least]
    return windows[:1] if need.urgent else windows


def _spread(choices: Sequence[Sequence[Span]], fixed: Sequence[Span], horizon: Span) -> list[Span]:
    """A window from each list. They repel each other, and take turns to move until none will."""
    chosen: dict[int, Span] = {}
    for _ in range(_PASSES):
        before = dict(chosen)
        for n in sorted(range(len(choices)), key=lambda n: len(choices[n])):
            others = [*fixed, *(window for m, window in chosen.items() if m != n)]
            middles = [_middle(window) for window in others]
            chosen[n] = min(choices[n], key=lambda w: _crowding(_middle(w), middles, horizon))
        if chosen == before:
            break
    return [chosen[n] for n in range(len(choices))]


def _crowding(day: float, others: Sequence[float], horizon: Span) -> float:
    # Each end of the horizon is a mirror, so that nothing is pushed up against it.
    mirrored = (2 * end.toordinal() - day for end in horizon)
    pushes = [1 / (abs(day - other) + 1) ** 2 for other in others]
    return sum(pushes) + sum(1 / (abs(day - image) + 1) ** 2 for image in mirrored) / 2


def _middle(window: Span) -> float:
    return sum(map(date.toordinal, window)) / 2
