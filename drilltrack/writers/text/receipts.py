"""What the terminal and the pages say when a drill has been logged or corrected."""

from collections.abc import Iterator, Sequence
from datetime import date

from drilltrack.core.drills.receipts import Effect, Receipt
from drilltrack.core.exchange.sheet_changes import Change
from drilltrack.core.facts import Drill, Entry
from drilltrack.core.periods import period_of
from drilltrack.writers.text.labels import differences

_MOST_SHOWN = 12


def receipt_lines(verb: str, receipt: Receipt) -> Iterator[str]:
    entry = receipt.entry
    yield f"{verb} {entry.id}, held {entry.fact.date}."
    for effect in receipt.effects:
        yield f"{effect.element}: {_effect(effect, entry.fact.date)}"
    waiting = dict.fromkeys(
        name for e in receipt.effects if not e.why_not for name in e.yet_to_drill
    )
    if waiting:
        yield f"Yet to take part: {'; '.join(waiting)}."
    for action in receipt.follow_ups:
        yield f"To do ({action.id}): {action.fact.text}."
    for each in receipt.assignments:
        state = f"{each.tally}." if each.tally else "open." if each.plan.live else "done."
        yield f"Assignment {each.entry.id}: {state}"
    if receipt.plan:
        yield f"Plan {receipt.plan.id} is {'open again' if receipt.plan.fact.live else 'done'}."


def _effect(effect: Effect, held: date) -> str:
    status = effect.status
    if status is None:
        return "recorded; the office does not owe it today, so no status changes."
    due = "next due" if status.state == "complete" else "due"
    state = status.state.replace("-", " ") + (f", {due} {status.due}" if status.due else "")
    if status.state == "complete" and effect.participation and effect.participation.remaining:
        state = f"held, {effect.participation.tally}"
    if effect.why_not:
        return f"does not count: {effect.why_not}. It is {state}."
    requirement = status.requirement
    current = period_of(status.as_of, requirement.cadence, requirement.basis)
    if requirement.basis != "rolling" and not current.holds(held):
        return f"counts for an earlier period only. It is {state}."
    return f"counts. It is {state}."


def change_lines(changes: Sequence[Change], added: Sequence[Entry[Drill]]) -> Iterator[str]:
    successors = [change.after for change in changes]
    new = [entry.fact for entry in added if entry.fact not in successors]
    yield from (f"Added: {_drill(drill)}" for drill in new[:_MOST_SHOWN])
    if len(new) > _MOST_SHOWN:
        yield f"Added: {len(new) - _MOST_SHOWN:,} more"
    for kind, entry, before, after, _ in changes:
        if after:
            yield f"Changed: {entry.id}, {_drill(before)}; {'; '.join(differences(before, after))}"
        else:
            what = "Removed" if kind == "removed" else "Now not held"
            yield f"{what}: {entry.id}, {_drill(before)}"


def _drill(drill: Drill) -> str:
    return f"{', '.join(drill.elements)} on {drill.date}"
