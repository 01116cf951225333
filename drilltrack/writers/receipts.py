"""What the terminal and the pages say when a drill has been logged or corrected."""

from collections.abc import Iterator
from datetime import date

from drilltrack.core.periods import period_of
from drilltrack.core.reports import Effect, Receipt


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
    if receipt.plan:
        yield f"Plan {receipt.plan.id} is {'open again' if receipt.plan.fact.live else 'done'}."


def _effect(effect: Effect, held: date) -> str:
    standing = effect.standing
    if standing is None:
        return "recorded; the office does not owe it today, so no status changes."
    due = "next due" if standing.status == "complete" else "due"
    state = standing.status.replace("-", " ") + (f", {due} {standing.due}" if standing.due else "")
    if effect.why_not:
        return f"does not count: {effect.why_not}. It is {state}."
    requirement = standing.requirement
    current = period_of(standing.as_of, requirement.cadence, requirement.basis)
    if requirement.basis != "rolling" and not current.holds(held):
        return f"counts for an earlier period only. It is {state}."
    return f"counts. It is {state}."
