"""What `office set --basis` says about the year that is running."""

import pytest

from tests.support import flat


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("calendar", "fiscal", "Drills held from Jan 1, 2026 to Sep 30, 2026 now belong to the"),
        ("fiscal", "calendar", "becomes Jan 1, 2026 to Dec 31, 2026, so annual drills are due"),
        ("fiscal", "rolling", "no longer due when the year ends on Sep 30, 2027"),
        ("rolling", "fiscal", "A drill from before Oct 1, 2026 does not count"),
    ],
)
def test_it_says_what_happens_to_the_current_year(cli, old, new, expected):
    cli(f"init --office DMX --since 2026-01-01 --basis {old}")
    assert expected in flat(cli(f"office set DMX --basis {new}").stderr)
    assert cli(f"office set DMX --basis {new}").stderr == ""
