from datetime import date

import pytest

from drilltrack.core.compliance.profile import Profile
from drilltrack.core.compliance.requirements import requirements_of
from drilltrack.core.compliance.results import period_results
from drilltrack.core.compliance.rules import Pack, Rule, Rulebook
from drilltrack.core.facts import Tracking
from drilltrack.core.periods import Span
from drilltrack.rulebook.loader import directory


def rule(level="required", cadence="annual", **more):
    return Rule(elements=("flood",), section="1", level=level, cadence=cadence, **more)


def requirements(*rules, trackings=(), basis="calendar"):
    settings = {"since": "2024-01-01", "basis": basis}
    profile = Profile(directory().offices["DMX"], settings, (), trackings)
    return requirements_of(profile, Rulebook([Pack(id="p", title="", directive="", rule=rules)]))


@pytest.mark.parametrize(
    ("stricter", "weaker"),
    [
        (rule("required", "annual"), rule("recommended", "quarterly")),
        (rule("required", "quarterly"), rule("required", "semi-annual")),
        (rule(in_force_from=date(2020, 1, 1), note="newer"), rule(note="older")),
    ],
)
def test_the_stricter_level_wins_then_the_shorter_cadence_then_the_newer_rule(stricter, weaker):
    for rules in ((stricter, weaker), (weaker, stricter)):
        [requirement] = requirements(*rules)
        assert requirement.version_on(date(2025, 1, 1)).rule == stricter


def test_nothing_is_required_in_the_gap_between_two_trackings():
    first = Tracking("flood", date(2024, 1, 1), date(2024, 12, 31))
    second = Tracking("flood", date(2025, 1, 2))
    assert [requirement.span for requirement in requirements(trackings=(first, second))] == [
        first.span,
        second.span,
    ]
    touching = Tracking("flood", date(2025, 1, 1))
    assert [requirement.span for requirement in requirements(trackings=(first, touching))] == [
        Span(first.start)
    ]


@pytest.mark.parametrize(
    ("basis", "last_day", "results"),
    [
        ("calendar", date(2025, 12, 30), ["missed"]),
        ("calendar", date(2025, 12, 31), ["missed", "missed"]),
        ("rolling", date(2024, 12, 31), []),
        ("rolling", date(2025, 1, 1), ["missed"]),
    ],
)
def test_a_period_is_not_required_if_the_requirement_ends_before_it_does(basis, last_day, results):
    [requirement] = requirements(rule(in_force_until=last_day), basis=basis)
    periods = period_results(
        requirement, lambda day: None, date(2026, 6, 1), Span(date.min, date(2026, 6, 1))
    )
    assert [outcome.result for outcome in periods] == results
