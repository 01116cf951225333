"""The input and output of the two planners, and the loop over needs that they share."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.facts import Drill, Plan
from drilltrack.core.people.staff import Staff
from drilltrack.core.periods import Span
from drilltrack.core.planning.needs import Need, Window, combine_needs, coverage_of, needs_of
from drilltrack.core.planning.shifts import Slot


class Situation(NamedTuple):
    """Everything that a proposal depends on."""

    rulebook: Rulebook
    requirements: Sequence[Requirement]
    #: The days to plan.
    horizon: Span
    #: The date of the latest drill that counts for each element, however old it is.
    last_drills: Mapping[str, date | None]
    #: Recent drills.
    drills: Sequence[Drill]
    #: Existing plans that are being kept.
    plans: Sequence[Plan]
    #: The existing drills that everyone can still complete, so that no one needs another.
    for_everyone: Sequence[Plan]
    #: The days to avoid: holidays, blackouts, and the days of a partner's drills.
    closed: frozenset[date]
    blackouts: frozenset[date]
    staff: Staff
    #: The labels of the people on duty in each slot. It is empty without a shift roster.
    crews: Mapping[Slot, set[str]]
    #: The hours of each shift code.
    hours: Mapping[str, str]
    #: Existing plans that are being replaced because the roster now covers their days.
    replaced: Sequence[Plan]


class Unplaced(NamedTuple):
    """An element for which the planner found no day."""

    element: str
    reason: str


class Unreachable(NamedTuple):
    """A person who needs an element but has no shift in which to drill it."""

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
    """Yield lists of needs until no new ones are left.

    The caller adds to `proposed` between rounds. It can take several rounds, because on the
    rolling basis each drill that is placed sets the next due date.
    """
    tried: set[tuple[str, Window | None]] = set()
    while True:
        needs = [
            need
            for need in _needs(situation, proposed, with_people)
            if (need.elements[0], need.office) not in tried
        ]
        if not needs:
            return
        tried.update((need.elements[0], need.office) for need in needs)
        yield combine_needs(needs, situation.rulebook)
        with_people = False


def _needs(situation: Situation, proposed: Sequence[Plan], with_people: bool) -> Iterator[Need]:
    plans = [*situation.plans, *proposed]
    for requirement in situation.requirements:
        element = situation.rulebook.element(requirement.element)
        last = situation.last_drills[element.id]
        coverage = coverage_of(
            element, last, situation.drills, plans, situation.for_everyone, situation.staff
        )
        yield from needs_of(requirement, coverage, situation.horizon, with_people)
