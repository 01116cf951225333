from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from drilltrack.core.planning.shift_cover import smallest_cover, union


def test_it_beats_the_greedy_choice():
    assert sorted(smallest_cover([0b001111, 0b010011, 0b101100])) == [0b010011, 0b101100]


@given(st.lists(st.sets(st.integers(0, 9), max_size=4), max_size=12))
def test_it_is_as_small_as_trying_everything(teams):
    crews = [sum(1 << person for person in team) for team in teams]
    choices = (c for size in range(len(crews) + 1) for c in combinations(crews, size))
    fewest = next(choice for choice in choices if union(choice) == union(crews))
    cover = smallest_cover(crews)
    assert (len(cover), union(cover)) == (len(fewest), union(crews))
    assert set(cover) <= set(crews)
