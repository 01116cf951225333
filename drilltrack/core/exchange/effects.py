"""What one version of a record, in place of another, does to an office's results."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.credit import last_among
from drilltrack.core.compliance.profile import profile_from
from drilltrack.core.compliance.requirements import requirements_of
from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.compliance.status import evaluate, missed, outcomes
from drilltrack.core.facts import Drill, Fact
from drilltrack.core.offices import Office
from drilltrack.core.text import count


class Results(NamedTuple):
    statuses: dict[str, str]
    missed: set[tuple[str, date]]


def results_of(office: Office, facts: Iterable[Fact], rulebook: Rulebook, today: date) -> Results:
    facts = [fact for fact in facts if fact.live]
    profile = profile_from(office, facts)
    drills = [fact for fact in facts if isinstance(fact, Drill)]
    results = Results({}, set())
    for requirement in requirements_of(profile, rulebook):
        element = requirement.element
        last_drill = last_among(drills, rulebook.element(element))
        if requirement.span.holds(today):
            results.statuses[element] = evaluate(requirement, last_drill, today).state
        ends = missed(outcomes(requirement, last_drill, today))
        results.missed.update((element, end) for end in ends)
    return results


def effect(office: str, taken: Results, otherwise: Results) -> str:
    """In words, how `taken` differs from what would otherwise be."""
    moves: dict[tuple[str, str], list[str]] = {}
    for element in taken.statuses | otherwise.statuses:
        now, other = (each.statuses.get(element, "not owed") for each in (taken, otherwise))
        if now != other:
            moves.setdefault((now, other), []).append(element)
    clauses = [
        f"{_subject(elements)} {now.replace('-', ' ')} instead of {other.replace('-', ' ')}"
        for (now, other), elements in moves.items()
    ]
    if len(taken.missed) != len(otherwise.missed):
        periods = count(len(taken.missed), "missed period")
        clauses.insert(0, f"it has {periods} instead of {len(otherwise.missed):,}")
    elif taken.missed != otherwise.missed:
        clauses.insert(0, "other periods are missed, and as many")
    if not clauses:
        return f"{office}'s statuses and missed periods are the same either way."
    return f"The effect on {office}: {'; '.join(clauses)}."


def _subject(elements: list[str]) -> str:
    if len(elements) > 3:
        return f"{len(elements)} elements are"
    return f"{', '.join(elements)} {'are' if elements[1:] else 'is'}"
