"""A drill's master sequence of events, and how the actual times compare with the plan."""

from collections.abc import Iterable
from itertools import pairwise

from drilltrack.core.facts import Cue, Entry, Plan

# All of these are in minutes.
_DAY = 24 * 60
_HALF_DAY = 12 * 60
#: How long before a drill's start time its first cue may come.
_LEAD_IN = 6 * 60
#: A gap between two cues that is too long to be inside one drill.
_LONG_GAP = 16 * 60


def in_sequence(cues: Iterable[Entry[Cue]], plan: Plan) -> list[Entry[Cue]]:
    """Return the cues in the order that they happen, without the removed ones.

    A drill may run past midnight, and its first cues may come before its start time.
    """
    live = [cue for cue in cues if cue.fact.live]
    start = _minutes(plan.time) - _LEAD_IN if plan.time else _guess_start(live)
    return sorted(live, key=lambda cue: ((_minutes(cue.fact.time) - start) % _DAY, cue.number))


def delay(cue: Cue) -> int | None:
    """Return the minutes late (negative if early), going the shorter way around midnight."""
    if cue.actual is None:
        return None
    return (_minutes(cue.actual) - _minutes(cue.time) + _HALF_DAY) % _DAY - _HALF_DAY


def outcome(cue: Cue, is_over: bool) -> str:
    """Describe how a cue went, such as "7 min late"."""
    minutes = delay(cue)
    if minutes is None:
        return "did not happen" if is_over else ""
    if minutes > 0:
        return f"{minutes} min late"
    if minutes < 0:
        return f"{-minutes} min early"
    return "on time"


def _guess_start(cues: list[Entry[Cue]]) -> int:
    """Return the time of the first cue after a long gap, or midnight if there is no such gap."""
    times = sorted(_minutes(cue.fact.time) for cue in cues)
    for earlier, later in pairwise(times):
        if later - earlier >= _LONG_GAP:
            return later
    return 0


def _minutes(time: str) -> int:
    return int(time[:2]) * 60 + int(time[3:])
