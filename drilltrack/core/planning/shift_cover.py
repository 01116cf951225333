"""A set-cover search for the fewest shifts that together have everyone on duty.

A crew is a bit mask of people. On irregular rosters a greedy cover is up to a tenth too long, so
a depth-first search shortens it. The search is limited by the work done and not by the clock, so
that the same input always gives the same plan.
"""

from collections.abc import Iterable
from functools import reduce
from operator import or_

#: The search stops after it has looked at this many crews.
SEARCH_BUDGET = 400_000


def smallest_cover(crews: Iterable[int]) -> list[int]:
    """Return as few of the crews as possible that together include everyone in `crews`."""
    candidates = _without_subsets(crews)
    everyone = union(candidates)
    best = _greedy_cover(everyone, candidates)
    search = _Search()
    while best and (shorter := search.within(len(best) - 1, everyone, candidates)):
        best = shorter
    return best


def union(crews: Iterable[int]) -> int:
    return reduce(or_, crews, 0)


def _without_subsets(crews: Iterable[int]) -> list[int]:
    """Return the crews, largest first, except those that are contained in another."""
    kept: list[int] = []
    for crew in sorted(set(crews), key=lambda crew: (-crew.bit_count(), crew)):
        if crew and all(crew & other != crew for other in kept):
            kept.append(crew)
    return kept


def _greedy_cover(uncovered: int, crews: list[int]) -> list[int]:
    chosen = []
    while uncovered:
        gains = [(crew & uncovered).bit_count() for crew in crews]
        chosen.append(crews[gains.index(max(gains))])
        uncovered &= ~chosen[-1]
    return chosen


class _Search:
    def __init__(self) -> None:
        self._work = 0
        self._dead_ends: set[tuple[int, int]] = set()

    def within(self, limit: int, uncovered: int, crews: list[int]) -> list[int] | None:
        """Return at most `limit` crews that cover `uncovered`, or None if none are found."""
        if not uncovered:
            return []
        if not limit or self._work > SEARCH_BUDGET or (limit, uncovered) in self._dead_ends:
            return None
        self._work += len(crews)
        # A crew's gain is the people it would add. Crews with the same gain are a single choice.
        by_gain = {crew & uncovered: crew for crew in crews}
        gains = sorted(by_gain, key=int.bit_count, reverse=True)
        # A useful crew must add at least as many people as the best of the others would leave.
        least = uncovered.bit_count() - sum(gain.bit_count() for gain in gains[: limit - 1])
        gains = [gain for gain in gains if gain.bit_count() >= max(least, 1)]
        useful = [by_gain[gain] for gain in gains]
        person = _hardest_to_reach(uncovered, gains)
        for gain in gains:
            if gain & person:
                rest = self.within(limit - 1, uncovered ^ gain, useful)
                if rest is not None:
                    return [by_gain[gain], *rest]
        self._dead_ends.add((limit, uncovered))
        return None


def _hardest_to_reach(people: int, crews: list[int]) -> int:
    """Return the bit of a person who is in the fewest crews."""
    # Count everyone's crews at once, in binary. digits[n] has the nth bit of each person's count.
    digits = [0] * len(crews).bit_length()
    for carry in crews:
        place = 0
        while carry:
            digits[place], carry = digits[place] ^ carry, digits[place] & carry
            place += 1
    # From the highest digit down, keep the people who have a 0 there, if anyone does.
    for digit in reversed(digits):
        if people & ~digit:
            people &= ~digit
    return people & -people  # This is the lowest bit that is set.
