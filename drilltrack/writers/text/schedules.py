"""Sentences about proposed drills, which the terminal and the pages share."""

from collections.abc import Iterable

from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.facts import Plan
from drilltrack.core.planning.repeating import Uncovered
from drilltrack.core.text import count, some

_MAX_NAMES = 3


def drill_details(plan: Plan, rulebook: Rulebook) -> str:
    """Describe what a drill's name and dates leave out: its elements, people and lead."""
    elements = rulebook.names_of(plan.elements)
    details = [elements] if elements != rulebook.title_of(plan) else []
    if plan.partner:
        details.append(f"With {plan.partner}")
    if plan.shift:
        details.append(f"Shift {plan.shift}, {count(len(plan.people), 'person', 'people')}")
    elif plan.people:
        details.append(f"For {some([person.name for person in plan.people], _MAX_NAMES)}")
    if plan.again:
        details.append("Everyone does it again")
    if plan.lead:
        details.append(f"Lead: {plan.lead}")
    return ". ".join(details)


def uncovered_list(uncovered: Iterable[Uncovered], rulebook: Rulebook) -> str:
    """List elements, as in "Tornado, Service Backup (Q1, Q4)"."""
    names = []
    for element, parts in uncovered:
        name = rulebook.names_of([element])
        names.append(f"{name} ({', '.join(parts)})" if parts else name)
    return ", ".join(names)
