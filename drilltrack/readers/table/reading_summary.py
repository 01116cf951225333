"""Describes to the user how a table was read."""

import re
from collections.abc import Iterable, Iterator

from drilltrack.core.text import some
from drilltrack.readers.table.pointing import is_place
from drilltrack.readers.table.reading import (
    ABOVE,
    DUE,
    EVERYONE,
    EXCUSED,
    HEADER,
    HELD,
    IGNORE,
    MOVED,
    NEW,
    NOT_HELD,
    NOT_MOVED,
    Meaning,
    Reading,
    quoted,
)

_MAX_ASSUMPTIONS_SHOWN = 12
_MAX_PLACES_SHOWN = 5
_OPENINGS = {"assumed": "Assumed", "answered": "You answered", "remembered": "From earlier answers"}
_PREDICATES = {
    IGNORE: "is ignored",
    HELD: "counts",
    NOT_HELD: "does not count",
    NOT_MOVED: "means not moved",
    ABOVE: "means the one above",
    NEW: "is a new element of the office's own",
    EXCUSED: "means excused",
    HEADER: "has the headings",
    DUE: "has due dates",
}
_FIELD_NAMES = {
    "": "Not recognized",
    IGNORE: "Nothing to import",
    "date": "The date",
    "elements": "The name of the drill",
    "people": "Who took part",
    "status": "Whether it was done",
    "absent": "Who was absent",
    "make-up": "A make-up date for the absent",
    "changes": "Changes to operations",
    "task_book": "Task Book credit",
}
_ANSWER_NAMES = {
    HELD: "Yes, count it",
    NOT_HELD: "No, don't count it",
    IGNORE: "Ignore it",
    ABOVE: "Use the one above",
    EVERYONE: "Everyone on the staff list that day",
    NEW: "Add it as an optional element of our own",
    EXCUSED: "Yes, excuse them",
    MOVED: "They moved",
    NOT_MOVED: "It is someone else, or they work at both",
    "notes": "Keep it as a note",
    "checked": "Yes, I have checked",
}


def layouts(reading: Reading) -> list[str]:
    return list(dict.fromkeys(block.layout for block in reading.blocks))


def sheets(reading: Reading) -> list[str]:
    return list(dict.fromkeys(block.sheet for block in reading.blocks if block.sheet))


def understood(reading: Reading) -> list[str]:
    """Describe each column that was read, such as "Crew as people". Scripts rely on this form."""
    descriptions = []
    for block in reading.blocks:
        for column in block.columns:
            if column.field in ("", IGNORE):
                continue
            meaning = column.detail or column.field
            if column.label.casefold() == meaning.casefold():
                descriptions.append(column.label)
            else:
                descriptions.append(f"{column.label} as {meaning}")
    return list(dict.fromkeys(descriptions))


def not_understood(reading: Reading) -> list[str]:
    """Return the labels of the columns that contain something but match no field."""
    columns = (column for block in reading.blocks for column in block.columns)
    return list(dict.fromkeys(c.label for c in columns if c.is_filled and not c.field))


def reading_lines(reading: Reading) -> Iterator[str]:
    """Yield sentences about what was assumed, what was answered, and what was left out."""
    return _lines(reading, _OPENINGS)


def assumption_lines(reading: Reading) -> Iterator[str]:
    """Yield the same sentences, except for those about the user's own answers."""
    return _lines(reading, ["assumed"])


def _lines(reading: Reading, confidences: Iterable[str]) -> Iterator[str]:
    yield from reading.remarks
    for confidence in confidences:
        meanings = [describe(each) for each in reading.meanings if each.confidence == confidence]
        if meanings:
            limit = _MAX_ASSUMPTIONS_SHOWN if confidence == "assumed" else len(meanings)
            yield f"{_OPENINGS[confidence]}: {some(meanings, limit)}."
    yield from left_out_lines(reading)


def describe(meaning: Meaning) -> str:
    """Describe an answer or an assumption, as in '"TOR" means tornado'."""
    subject, verb = quoted(meaning.subject), "means"
    if is_place(meaning.subject):
        subject, verb = meaning.subject, "is read as"
    elif meaning.kind == "column":
        subject, verb = f"the {subject} column", "is read as"
    if predicate := _PREDICATES.get(meaning.value):
        return f"{subject} {predicate}"
    return f"{subject} {verb} {re.sub(r',(?! )', ', ', meaning.value)}"


def field_name(field: str) -> str:
    """Return what to call a column's field on a page."""
    return _FIELD_NAMES.get(field) or field.replace("-", " ").replace("_", " ").capitalize()


def answer_name(answer: str) -> str:
    """Return what to call one of a question's choices on a page."""
    return _ANSWER_NAMES.get(answer) or field_name(answer)


def left_out_lines(reading: Reading) -> Iterator[str]:
    for reason, places in reading.left_out.items():
        yield f"Left out: {some(list(dict.fromkeys(places)), _MAX_PLACES_SHOWN)}. {reason}."
