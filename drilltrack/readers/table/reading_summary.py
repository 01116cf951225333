"""Describes to the user how a table was read."""

from collections.abc import Iterator

from drilltrack.core.text import some
from drilltrack.readers.table.reading import (
    ABOVE,
    IGNORE,
    NOT_HELD,
    NOT_MOVED,
    Meaning,
    Reading,
    quoted,
)

_MAX_ASSUMPTIONS_SHOWN = 12
_MAX_PLACES_SHOWN = 5
_OPENINGS = {"assumed": "Assumed", "answered": "You answered", "remembered": "From earlier answers"}
_VALUE_WORDS = {NOT_HELD: "not held", NOT_MOVED: "not moved", ABOVE: "the one above"}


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
    yield from reading.remarks
    for confidence, opening in _OPENINGS.items():
        meanings = [
            _describe(meaning) for meaning in reading.meanings if meaning.confidence == confidence
        ]
        if meanings:
            limit = _MAX_ASSUMPTIONS_SHOWN if confidence == "assumed" else len(meanings)
            yield f"{opening}: {some(meanings, limit)}."
    yield from left_out_lines(reading)


def _describe(meaning: Meaning) -> str:
    subject, verb = quoted(meaning.subject), "means"
    if meaning.kind == "column":
        subject, verb = f"the {subject} column", "is read as"
    if meaning.value == IGNORE:
        return f"{subject} is ignored"
    return f"{subject} {verb} {_VALUE_WORDS.get(meaning.value, meaning.value)}"


def left_out_lines(reading: Reading) -> Iterator[str]:
    for reason, places in reading.left_out.items():
        yield f"Left out: {some(list(dict.fromkeys(places)), _MAX_PLACES_SHOWN)}. {reason}."
