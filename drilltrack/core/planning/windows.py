"""The planner for assignments, which spreads their windows evenly and ahead of each season."""

from calendar import SATURDAY
from collections.abc import Sequence
from datetime import timedelta

from drilltrack.core.facts import Plan
from drilltrack.core.periods import Span
from drilltrack.core.planning.needs import Need
from drilltrack.core.planning.situation import Proposal, Situation, Unplaced, rounds_of_needs

# `_spread` gives up after this many passes, even if the windows are still moving.
_MAX_PASSES = 25


def propose_assignments(situation: Situation, days: int) -> Proposal:
    """Propose an assignment for each need. Each is `days` long, unless it is due sooner."""
    proposal = Proposal([], [], [])
    for needs in rounds_of_needs(situation, proposal.plans, with_people=True):
        placeable = []
        for need in needs:
            if windows := _possible_windows(situation, need, timedelta(days - 1)):
                placeable.append((need, windows))
            else:
                start, end = need.window.limit
                reason = f"every day from {start} to {end} is a holiday or a blackout"
                proposal.unplaced.extend(Unplaced(element, reason) for element in need.elements)
        fixed = [Span(plan.date, plan.day) for plan in (*situation.plans, *proposal.plans)]
        chosen = _spread([windows for _, windows in placeable], fixed, situation.horizon)
        proposal.plans.extend(
            Plan(window.start, need.elements, until=window.end, automatic=True, again=False)
            for (need, _), window in zip(placeable, chosen, strict=True)
        )
    proposal.plans.sort(key=lambda plan: plan.date)
    return proposal


def _possible_windows(situation: Situation, need: Need, length: timedelta) -> list[Span]:
    """Return the windows that tie for the fewest drawbacks. An urgent need gets the earliest."""
    best, limit = need.window
    if need.urgent:
        preferred_starts = best
    else:
        last_start = max(limit.start, best.end - length)
        preferred_starts = Span(min(best.start, last_start), last_start)
    full_days = length.days + 1
    options = []
    for start in limit.days():
        if start in situation.closed:
            continue
        window = Span(start, min(start + length, limit.end))
        usable_days = [day for day in window.days() if day not in situation.blackouts]
        lost_days = full_days - len(usable_days)
        # The worst drawback is first, because tuples compare from the left.
        drawbacks = (
            lost_days > full_days / 2,
            not preferred_starts.contains(start),
            lost_days,
            start.weekday() >= SATURDAY,
        )
        options.append((drawbacks, window))
    fewest = min((drawbacks for drawbacks, _ in options), default=None)
    windows = [window for drawbacks, window in options if drawbacks == fewest]
    return windows[:1] if need.urgent else windows


def _spread(choices: Sequence[Sequence[Span]], fixed: Sequence[Span], horizon: Span) -> list[Span]:
    """Choose one window from each list, as far from each other and from `fixed` as possible.

    The windows take turns moving to their least crowded choice, until none of them moves.
    """
    positions = range(len(choices))
    fewest_choices_first = sorted(positions, key=lambda position: len(choices[position]))
    chosen: dict[int, Span] = {}
    for _ in range(_MAX_PASSES):
        before = dict(chosen)
        for position in fewest_choices_first:
            others = [window for other, window in chosen.items() if other != position]
            middles = [_middle(window) for window in (*fixed, *others)]
            chosen[position] = min(
                choices[position], key=lambda window: _crowding(_middle(window), middles, horizon)
            )
        if chosen == before:
            break
    return [chosen[position] for position in positions]


def _crowding(day: float, others: Sequence[float], horizon: Span) -> float:
    """Return how hard the other days push on `day`. A push fades with the square of distance."""
    # Each end of the horizon acts as a mirror, so that no window is pushed up against it.
    mirrored = (2 * end.toordinal() - day for end in horizon)
    pushes = [1 / (abs(day - other) + 1) ** 2 for other in others]
    return sum(pushes) + sum(1 / (abs(day - image) + 1) ** 2 for image in mirrored) / 2


def _middle(window: Span) -> float:
    return (window.start.toordinal() + window.end.toordinal()) / 2
