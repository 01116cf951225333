"""How an office's results change if one version of a record is used instead of another."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.credit import last_among
from drilltrack.core.compliance.profile import profile_from
from drilltrack.core.compliance.requirements import requirements_of
from drilltrack.core.compliance.results import missed, period_results
from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.compliance.status import status_of
from drilltrack.core.facts import Drill, Fact
from drilltrack.core.offices import Office
from drilltrack.core.periods import Span
from drilltrack.core.text import count

#: A message names up to this many elements, and counts them if there are more.
_MAX_NAMED = 3


class Results(NamedTuple):
    #: Today's status of each element.
    statuses: dict[str, str]
    #: The element and last day of each missed period.
    missed: set[tuple[str, date]]


def results_of(office: Office, facts: Iterable[Fact], rulebook: Rulebook, today: date) -> Results:
    """Return the statuses and missed periods that an office would have with these facts."""
    facts = [fact for fact in facts if fact.live]
    profile = profile_from(office, facts)
    drills = [fact for fact in facts if isinstance(fact, Drill)]
    results = Results({}, set())
    for requirement in requirements_of(profile, rulebook):
        element = requirement.element
        last_drill = last_among(drills, rulebook.element(element))
        if requirement.span.contains(today):
            results.statuses[element] = status_of(requirement, last_drill, today).state
        ends = missed(period_results(requirement, last_drill, today, Span(date.min, today)))
        results.missed.update((element, end) for end in ends)
    return results


def describe_effect(office: str, chosen: Results, alternative: Results) -> str:
    """Return a sentence on how the `chosen` results differ from the `alternative`."""
    changes: dict[tuple[str, str], list[str]] = {}
    for element in chosen.statuses | alternative.statuses:
        now = chosen.statuses.get(element, "not required")
        other = alternative.statuses.get(element, "not required")
        if now != other:
            changes.setdefault((now, other), []).append(element)
    clauses = [
        f"{_subject_and_verb(elements)} {now.replace('-', ' ')} "
        f"instead of {other.replace('-', ' ')}"
        for (now, other), elements in changes.items()
    ]
    if len(chosen.missed) != len(alternative.missed):
        periods = count(len(chosen.missed), "missed period")
        clauses.insert(0, f"it has {periods} instead of {len(alternative.missed):,}")
    elif chosen.missed != alternative.missed:
        clauses.insert(0, "it has the same number of missed periods, but different ones")
    if not clauses:
        return (
            f"{office}'s missed periods, and each element's status today, are the same either way."
        )
    return f"The effect on {office}: {'; '.join(clauses)}."


def _subject_and_verb(elements: list[str]) -> str:
    if len(elements) > _MAX_NAMED:
        return f"{len(elements)} elements are"
    verb = "is" if len(elements) == 1 else "are"
    return f"{', '.join(elements)} {verb}"
