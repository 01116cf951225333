from dataclasses import replace
from datetime import date, timedelta

import pytest

from drilltrack.core.checks import check
from drilltrack.core.errors import UserError
from drilltrack.core.facts import Drill, Participant
from drilltrack.core.text import MAX_TEXT

TODAY = date(2026, 3, 4)
LEE = Participant("Lee Park", "a1")
SOUND = Drill(TODAY, ("flood",), "procedural", (LEE, Participant("Ana Cho")), "OAX", notes="Fine")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"date": TODAY + timedelta(1)}, "in the future"),
        ({"date": date(1026, 3, 4)}, "Check the year"),
        ({"elements": ()}, "at least one element"),
        ({"elements": ("flood", "flood")}, "any element twice"),
        ({"partner": "DMX"}, "its own partner"),
        ({"people": (LEE, Participant("lee  park"))}, "listed twice"),
        ({"people": (Participant("Lee; Ana"),)}, "not a valid name"),
        ({"people": (Participant(" "),)}, "not a valid name"),
        ({"people": (Participant("Lee Park", "a\t1"),)}, "invalid staff record id"),
        ({"start": "2026-03-03 10:00"}, "but starts at"),
        ({"end": "2026-03-04 10:00"}, "no start time"),
        *(({name: "x" * (MAX_TEXT + 1)}, "over the limit") for name in Drill.texts),
    ],
    ids=lambda value: str(value)[:60],
)
def test_a_bad_drill_is_refused_with_the_cause(change, cause):
    check(SOUND, "DMX", TODAY)
    with pytest.raises(UserError, match=cause):
        check(replace(SOUND, **change), "DMX", TODAY)
