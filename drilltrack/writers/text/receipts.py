"""What the terminal and the pages say when a drill has been logged or corrected."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from drilltrack.core.drills.receipts import Effect, Receipt
from drilltrack.core.exchange.sheet_changes import Change
from drilltrack.core.facts import Drill, Entry, names_on
from drilltrack.core.people.progress import Progress
from drilltrack.core.text import count, some
from drilltrack.writers.text.drill_labels import plan_mark
from drilltrack.writers.text.record_text import RecordText

_MAX_SHOWN = 12


def receipt_lines(verb: str, receipt: Receipt) -> Iterator[str]:
    entry, rulebook = receipt.entry, receipt.rulebook
    yield f"{verb} {entry.id}, dated {entry.fact.date}."
    for effect in receipt.effects:
        yield f"{rulebook.names_of([effect.element])}: {_effect_text(effect, entry.fact.date)}"
    remaining = dict.fromkeys(
        name for e in receipt.effects if not e.why_not for name in e.yet_to_drill
    )
    if remaining:
        yield f"Still needed by: {'; '.join(remaining)}."
    for action in receipt.follow_ups:
        yield f"To do ({action.id}): {action.fact.text}."
    for assignment in receipt.assignments:
        name = rulebook.title_of(assignment.plan)
        yield f"{name} ({assignment.entry.id}): {_assignment_state(assignment)}."
    if plan := receipt.plan:
        state = "open again" if plan.fact.live else "done"
        yield f"{rulebook.title_of(plan.fact)} ({plan.id}) is {state}."


def short_receipt(verb: str, receipt: Receipt, name: str | None = None) -> Iterator[str]:
    """Say what was saved, and only what is surprising about it. The page shows the rest."""
    record, rulebook = receipt.entry.fact, receipt.rulebook
    names = names_on(record)
    who = names[0] if len(names) == 1 else count(len(names), "person", "people")
    what = name or rulebook.names_of(record.elements)
    yield f"{verb} {what}{f' for {who}' if names else ''} on {record.date}."
    for effect in receipt.effects if record.live else ():
        element = rulebook.names_of([effect.element])
        if effect.why_not:
            yield f"It does not count for {element}, because {effect.why_not}."
        elif effect.status is None:
            yield f"The office does not need {element} now, so no status changes."
        elif not _counts_now(effect, record.date):
            yield f"For {element}, it counts for the period that it was held in, and not this one."
    for action in receipt.follow_ups:
        yield f"To do: {action.fact.text}."


def _counts_now(effect: Effect, held: date) -> bool:
    status = effect.status
    if status is None or effect.why_not:
        return False
    return status.requirement.is_rolling or status.requirement.period_of(status.as_of).contains(
        held
    )


def _assignment_state(assignment: Progress) -> str:
    text = plan_mark(assignment).text
    return text[0].lower() + text[1:]


def _effect_text(effect: Effect, held: date) -> str:
    status = effect.status
    if status is None:
        return "recorded. The office does not need it now, so no status changes."
    due = "next due" if status.state == "complete" else "due"
    state = status.state.replace("-", " ")
    if status.due:
        state += f" ({status.due})" if status.state == "due-soon" else f", {due} {status.due}"
    if status.state == "complete" and effect.participation and effect.participation.behind:
        state = f"done by {effect.participation.tally}"
    if effect.why_not:
        return f"does not count, because {effect.why_not}. It is {state}."
    if not _counts_now(effect, held):
        return f"counts for an earlier period only. It is {state}."
    return f"counts. It is {state}."


def change_lines(changes: Sequence[Change], added: Sequence[Entry[Drill]]) -> Iterator[str]:
    """Say how an imported sheet differs from its earlier copies."""
    successors = [change.after for change in changes]
    new = [entry.fact for entry in added if entry.fact not in successors]
    yield from (f"Added: {_drill_text(drill)}" for drill in new[:_MAX_SHOWN])
    if len(new) > _MAX_SHOWN:
        yield f"Added: {len(new) - _MAX_SHOWN:,} more"
    for kind, entry, before, after, _ in changes:
        if after:
            differences = "; ".join(_differences(before, after))
            yield f"Changed: {entry.id}, {_drill_text(before)}; {differences}"
        else:
            what = "Removed" if kind == "removed" else "No longer marked as held"
            people = f", for {some(names_on(before))}" if before.people else ""
            yield f"{what}: {entry.id}, {_drill_text(before)}{people}"


def _differences(before: Drill, after: Drill) -> Iterator[str]:
    """Name only the people who differ, since they are hard to spot in two long lists."""
    yield from RecordText().differences(before, replace(after, people=before.people))
    was, now = names_on(before), names_on(after)
    for label, names, others in (("No longer lists", was, now), ("Now lists", now, was)):
        if differing := [name for name in names if name not in others]:
            yield f"{label} {', '.join(differing)}"


def _drill_text(drill: Drill) -> str:
    return f"{', '.join(drill.elements)} on {drill.date}"
