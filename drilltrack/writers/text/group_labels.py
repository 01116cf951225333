"""Labels for a drill together with its records, shared by the printed record and the workbook."""

from datetime import date

from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.facts import Drill, names_on
from drilltrack.core.periods import Span
from drilltrack.core.reporting.records_by_drill import RecordGroup
from drilltrack.core.text import count, humanize
from drilltrack.writers.text.drill_labels import date_range, plan_mark
from drilltrack.writers.text.labels import Mark, reasons_not_counted


def name(group: RecordGroup, rulebook: Rulebook) -> str:
    return rulebook.title_of(group.drill.plan) if group.drill else rulebook.names_of(group.elements)


def state(group: RecordGroup) -> Mark:
    if group.drill:
        return plan_mark(group.drill)
    people = len(group.people)
    return Mark("open", f"Logged, {count(people, 'person', 'people')}" if people else "Logged")


def days(group: RecordGroup) -> Span:
    """Return the drill's day or window, or else the days of its first and last records."""
    return Span(group.drill.plan.date, group.drill.plan.day) if group.drill else group.dates


def days_text(group: RecordGroup) -> str:
    return date_range(days(group))


def types(group: RecordGroup) -> str:
    found = (humanize(record.type) for record in _records(group) if record.type)
    return ", ".join(dict.fromkeys(found))


def partners(group: RecordGroup) -> str:
    if group.drill and not group.records:
        return group.drill.plan.partner or ""
    return ", ".join(dict.fromkeys(record.partner for record in _records(group) if record.partner))


def not_done(group: RecordGroup) -> str:
    """Name who has yet to do a drill, unless that is still the whole staff."""
    drill = group.drill
    if not (drill and (drill.has_begun or drill.plan.people)):
        return ""
    return "; ".join(each.person.name for each in drill.outstanding)


def changes(group: RecordGroup) -> str:
    return "\n".join(dict.fromkeys(record.changes for record in _records(group) if record.changes))


def no_credit(group: RecordGroup, rulebook: Rulebook) -> list[str]:
    reasons = (each for record in _records(group) for each in reasons_not_counted(record, rulebook))
    return list(dict.fromkeys(reasons))


def completions(group: RecordGroup, rulebook: Rulebook) -> list[tuple[date, str]]:
    """Return each day that has a record, with the people on it.

    A record that does not have exactly the drill's elements says which ones it has.
    """
    names: dict[tuple[date, tuple[str, ...]], list[str]] = {}
    for record in _records(group):
        people = ["Names purged"] if record.purged else names_on(record)
        names.setdefault((record.date, record.elements), []).extend(people)
    lines = []
    for (day, elements), people in names.items():
        text = "; ".join(sorted(set(people)))
        if set(elements) != set(group.elements):
            text += f" ({rulebook.names_of(elements)})"
        lines.append((day, text))
    return lines


def _records(group: RecordGroup) -> list[Drill]:
    return [entry.fact for entry in group.records]
