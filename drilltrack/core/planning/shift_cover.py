"""The fewest shifts that between them have everyone on duty.

A crew is a bit mask of people. A greedy cover is up to a tenth too long on irregular rosters, so
it is shortened by a depth-first search. The search is limited by work done, not by the clock,
so that the same input always gives the same plan.
"""

from collections.abc import Iterable
from functools import reduce
from operator import or_

SEARCH_BUDGET = 400_000


def smallest_cover(crews: Iterable[int]) -> list[int]:
    """Crews whose union is that of all `crews`."""
    candidates = _maximal(crews)
    everyone = union(candidates)
    best = _greedy(everyone, candidates)
    search = _Search()
    while best and (shorter := search.within(len(best) - 1, everyone, candidates)):
        best = shorter
    return best


def union(crews: Iterable[int]) -> int:
    return reduce(or_, crews, 0)


def _maximal(crews: Iterable[int]) -> list[int]:
    """Largest first, without any crew that is part of another."""
    kept: list[int] = []
    for crew in sorted(set(crews), key=lambda crew: (-crew.bit_count(), crew)):
        if crew and all(crew & other != crew for other in kept):
            kept.append(crew)
    return kept


def _greedy(left: int, crews: list[int]) -> list[int]:
    chosen = []
    while left:
        gains = [(crew & left).bit_count() for crew in crews]
        chosen.append(crews[gains.index(max(gains))])
        left &= ~chosen[-1]
    return chosen


class _Search:
    def __init__(self) -> None:
        self._work = 0
        self._hopeless: set[tuple[int, int]] = set()

    def within(self, limit: int, left: int, crews: list[int]) -> list[int] | None:
        """At most `limit` of `crews` that cover `left`, if they can be found within the budget."""
        if not left:
            return []
        if not limit or self._work > SEARCH_BUDGET or (limit, left) in self._hopeless:
            return None
        self._work += len(crews)
        # What each crew would add, largest first. Crews that would add the same are one choice.
        by_gain = {crew & left: crew for crew in crews}
        gains = sorted(by_gain, key=int.bit_count, reverse=True)
        # A crew must add what the others, at their best, cannot.
        least = left.bit_count() - sum(gain.bit_count() for gain in gains[: limit - 1])
        gains = [gain for gain in gains if gain.bit_count() >= max(least, 1)]
        useful = [by_gain[gain] for gain in gains]
        person = _hardest_to_reach(left, gains)
        for gain in gains:
            if gain & person and (rest := self.within(limit - 1, left ^ gain, useful)) is not None:
                return [by_gain[gain], *rest]
        self._hopeless.add((limit, left))
        return None


def _hardest_to_reach(people: int, crews: list[int]) -> int:
    """The bit of a person in the fewest crews."""
    # Everyone's count at once, in binary: digits[n] holds the nth bit of each person's count.
    digits = [0] * len(crews).bit_length()
    for carry in crews:
        place = 0
        while carry:
            digits[place], carry = digits[place] ^ carry, digits[place] & carry
            place += 1
    for digit in reversed(digits):
        people = people & ~digit or people
    return people & -people
