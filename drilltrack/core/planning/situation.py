"""What a planner is given, what it gives back, and the needs that it must meet."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.facts import Drill, Plan
from drilltrack.core.people.staff import Staff
from drilltrack.core.periods import Span
from drilltrack.core.planning.needs import Need, Window, combined, coverage_of, needs_of
from drilltrack.core.planning.shifts import Slot


class Situation(NamedTuple):
    """Everything that the plan depends on."""

    rulebook: Rulebook
    requirements: Sequence[Requirement]
    horizon: Span
    #: Each element's latest counting drill, however old.
    last_drills: Mapping[str, date | None]
    #: Recent drills, and the plans that are to stay.
    drills: Sequence[Drill]
    plans: Sequence[Plan]
    #: Holidays, blackouts and the days of a partner's drills.
    closed: frozenset[date]
    blackouts: frozenset[date]
    staff: Staff
    #: The labels of those on duty. Empty without a shift roster.
    crews: Mapping[Slot, set[str]]
    hours: Mapping[str, str]
    #: Plans that are giving way to this one because the roster now covers their days.
    replaced: Sequence[Plan]


class Unplaced(NamedTuple):
    element: str
    reason: str


class Unreachable(NamedTuple):
    person: str
    element: str
    reason: str


class Proposal(NamedTuple):
    plans: list[Plan]
    unplaced: list[Unplaced]
    unreachable: list[Unreachable]


def rounds_of_needs(
    situation: Situation, proposed: Sequence[Plan], with_people: bool
) -> Iterator[list[Need]]:
    """Each drill placed on the rolling basis sets the next due date, so go round until done.

    The caller adds to `proposed` between rounds.
    """
    tried: set[tuple[str, Window | None]] = set()
    while needs := [
        need
        for need in _needs(situation, proposed, with_people)
        if (need.elements[0], need.office) not in tried
    ]:
        tried.update((need.elements[0], need.office) for need in needs)
        yield combined(needs, situation.rulebook)
        with_people = False


def _needs(situation: Situation, proposed: Sequence[Plan], with_people: bool) -> Iterator[Need]:
    plans = [*situation.plans, *proposed]
    for requirement in situation.requirements:
        element = situation.rulebook.element(requirement.element)
        last = situation.last_drills[element.id]
        coverage = coverage_of(element, last, situation.drills, plans, situation.staff)
        yield from needs_of(requirement, coverage, situation.horizon, with_people)
