"""A drill's master sequence of events, and how the real times compared."""

from collections.abc import Iterable
from itertools import pairwise

from drilltrack.core.facts import Cue, Entry, Plan

_DAY = 24 * 60


def in_sequence(cues: Iterable[Entry[Cue]], plan: Plan) -> list[Entry[Cue]]:
    """In order of time. A drill may run past midnight, and its first cues come before its start."""
    live = [cue for cue in cues if cue.fact.live]
    opens = _minutes(plan.time) - _DAY // 4 if plan.time else _first_after_the_lull(live)
    return sorted(live, key=lambda cue: ((_minutes(cue.fact.time) - opens) % _DAY, cue.number))


def delay(cue: Cue) -> int | None:
    """Minutes late, or early if negative, taking the shorter way round midnight."""
    if cue.actual is None:
        return None
    return (_minutes(cue.actual) - _minutes(cue.time) + _DAY // 2) % _DAY - _DAY // 2


def outcome(cue: Cue, is_over: bool) -> str:
    minutes = delay(cue)
    if minutes is None:
        return "never came" if is_over else ""
    return f"{abs(minutes)} min {'late' if minutes > 0 else 'early'}" if minutes else "on time"


def _first_after_the_lull(cues: list[Entry[Cue]]) -> int:
    """With no time to go by, a drill begins after the two thirds of a day in which nothing is."""
    times = sorted(_minutes(cue.fact.time) for cue in cues)
    return next((b for a, b in pairwise(times) if b - a >= _DAY * 2 // 3), 0)


def _minutes(time: str) -> int:
    return int(time[:2]) * 60 + int(time[3:])
