from dataclasses import fields, replace
from datetime import date, timedelta

import pytest

from drilltrack.core.bulk_dataclasses import from_columns
from drilltrack.core.checks import check, fatal_problems, tolerated_problems
from drilltrack.core.errors import UserError
from drilltrack.core.facts import Drill, Participant
from drilltrack.core.text import MAX_TEXT

TODAY = date(2026, 3, 4)
LEE = Participant("Lee Park", "a1")
SOUND = Drill(TODAY, ("flood",), "procedural", (LEE, Participant("Ana Cho")), "OAX", notes="Fine")


@pytest.mark.parametrize(
    "change",
    [
        {"date": TODAY + timedelta(1)},
        {"date": date(1026, 3, 4)},
        {"elements": ()},
        {"elements": ("flood", "flood")},
        {"partner": "DMX"},
        {"people": (LEE, Participant("lee  park"))},
        {"people": (Participant("Lee; Ana"),)},
        {"people": (Participant(" "),)},
        {"people": (Participant("Lee Park", "a\t1"),)},
        {"start": "2026-03-03 10:00"},
        {"end": "2026-03-04 10:00"},
        *({name: "x" * (MAX_TEXT + 1)} for name in Drill.texts),
    ],
    ids=lambda change: str(change)[:60],
)
def test_the_short_cut_passes_nothing_that_the_rules_refuse(change):
    drill = replace(SOUND, **change)
    [cause, *_] = [*fatal_problems(drill, "DMX", TODAY), *tolerated_problems(drill, "DMX")]
    with pytest.raises(UserError) as refused:
        check(drill, "DMX", TODAY)
    assert str(refused.value) == str(cause)


def test_drills_made_by_column_are_as_those_made_one_by_one():
    given = {field.name: [getattr(SOUND, field.name)] * 2 for field in fields(Drill)[:5]}
    made = from_columns(Drill, 2, given | {"notes": ["Fine", ""]})
    assert made == [SOUND, replace(SOUND, notes="")]
