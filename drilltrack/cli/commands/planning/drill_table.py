"""The table of drills that the `plan` commands print."""

from collections.abc import Sequence

from drilltrack.cli.plumbing import terminal
from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.facts import Plan
from drilltrack.core.people.progress import Progress
from drilltrack.core.text import count
from drilltrack.writers.text.drill_labels import plan_mark


def print_drills(drills: Sequence[Progress], rulebook: Rulebook, with_state: bool = True) -> None:
    """Print a table of drills. Without their states, there is room for their elements."""
    rows = [
        [
            each.entry.id if each.entry.number else None,
            _name(each.plan, rulebook, with_elements=not with_state),
            _due(each.plan) if with_state else _when(each.plan),
            _shift(each.plan),
            each.plan.lead,
            plan_mark(each).text if with_state else None,
        ]
        for each in drills
    ]
    terminal.table(["ID", "Drill", "Due" if with_state else "When", "Shift", "Lead", "State"], rows)


def _name(plan: Plan, rulebook: Rulebook, with_elements: bool) -> str:
    name, elements = rulebook.title_of(plan), rulebook.names_of(plan.elements)
    if with_elements and elements != name:
        name += f" ({elements})"
    return f"{name} with {plan.partner}" if plan.partner else name


def _when(plan: Plan) -> str:
    if plan.until:
        return f"{plan.date} to {plan.until}"
    return f"{plan.date:%a} {plan.date} {plan.time or ''}"


def _due(plan: Plan) -> str:
    return str(plan.until) if plan.until else _when(plan)


def _shift(plan: Plan) -> str | None:
    return plan.shift and f"{plan.shift}, {count(len(plan.people), 'person', 'people')}"
