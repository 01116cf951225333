"""How a table was read, in words."""

from collections.abc import Iterator

from drilltrack.core.text import some
from drilltrack.readers.table.reading import IGNORE, NOT_HELD, Reading, quoted

_MOST_SHOWN = 12


def layouts(reading: Reading) -> list[str]:
    return list(dict.fromkeys(block.layout for block in reading.blocks))


def sheets(reading: Reading) -> list[str]:
    return list(dict.fromkeys(block.sheet for block in reading.blocks if block.sheet))


def understood(reading: Reading) -> list[str]:
    columns = (column for block in reading.blocks for column in block.columns)
    meanings = ((c.label, c.detail or c.field) for c in columns if c.field not in ("", IGNORE))
    return list(
        dict.fromkeys(
            label if label.casefold() == meaning.casefold() else f"{label} as {meaning}"
            for label, meaning in meanings
        )
    )


def not_understood(reading: Reading) -> list[str]:
    """Of the columns that have something in them."""
    return list(
        dict.fromkeys(
            column.label
            for block in reading.blocks
            for number, column in enumerate(block.columns)
            if not column.field and any(any(cells[number : number + 1]) for _, cells in block.rows)
        )
    )


def reading_lines(reading: Reading) -> Iterator[str]:
    """All that is not plain from the table itself."""
    yield from reading.remarks
    said = {"assumed": "Taken", "answered": "As answered", "remembered": "As answered before"}
    for confidence, opening in said.items():
        meanings = [
            f"{'the column ' * (each.kind == 'column')}{quoted(each.subject)} "
            f"is {_in_words(each.value)}"
            for each in reading.meanings
            if each.confidence == confidence
        ]
        if meanings:
            most = _MOST_SHOWN if confidence == "assumed" else len(meanings)
            yield f"{opening}: {some(meanings, most)}."
    yield from left_out_lines(reading)


def _in_words(value: str) -> str:
    return {IGNORE: "left out", NOT_HELD: "not held"}.get(value, value)


def left_out_lines(reading: Reading) -> Iterator[str]:
    for reason, places in reading.left_out.items():
        yield f"Left out: {some(list(dict.fromkeys(places)), 5)}. {reason}."
