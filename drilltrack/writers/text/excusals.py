"""The sentences about a person's excusals that the terminal and the pages share."""

from datetime import date

from drilltrack.core.facts import Entry, Excusal
from drilltrack.writers.text.labels import excusal_text


def is_excused(person: str, entry: Entry[Excusal], names: str = "") -> str:
    """Describe an excusal. `names` are the names of its elements, to show in place of their ids."""
    return (
        f"{person} is excused {excusal_text(entry.fact, names)} ({entry.id}): {entry.fact.reason}"
    )


def was_ended(person: str, entry: Entry[Excusal], day: date, names: str = "") -> str:
    """Say that an excusal no longer applies as of `day`, and what it was."""
    excusal = entry.fact
    change = f"Ended {entry.id} as of {day}" if excusal.start < day else f"Canceled {entry.id}"
    return f"{change}. It excused {person} {excusal_text(excusal, names)}: {excusal.reason}"
