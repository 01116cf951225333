"""How a table's columns are labeled, and what the user has said that each one holds."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import TypeVar

from drilltrack.core.text import one_line
from drilltrack.readers.formats.sheets import Row, Sheet, column_letter
from drilltrack.readers.table.reading import Confidence, Meaning
from drilltrack.readers.table.tables import Table

T = TypeVar("T")

_LONGEST_LABEL = 70


def column_labels(headings: Sequence[str]) -> list[str]:
    """Return a unique label for each column. Answers are saved under these labels."""
    texts = [one_line(heading)[:_LONGEST_LABEL] for heading in headings]
    times, labels = Counter(texts), []
    for column, text in enumerate(texts):
        letter = f"column {column_letter(column)}"
        labels.append(f"{text} ({letter})" if text and times[text] > 1 else text or letter)
    return labels


def column_answer(
    table: Table,
    sheet: Sheet,
    row: Row | None,
    column: int,
    names: Sequence[str],
    read: Callable[[str], T],
) -> tuple[T, Confidence] | None:
    """Return the user's answer about a column, as converted by `read`.

    `names` are its heading and its label. An answer by label beats one by heading, and one by
    letter beats both. The letter is that of the cell in `row`, and is not tried without one.
    """
    reading, found = table.reading, None
    for name in filter(None, names):
        if (answer := reading.answer("column", name, read)) is not None:
            found = answer, reading.confidence_of("column", name)
    if row and (value := table.pointed.about_column(sheet, row, column)):
        subject = table.pointed.subject(sheet, None, row.addresses([column])[0].column)
        is_remembered = Meaning("means", subject, value, "remembered") in reading.meanings
        found = read(value), "remembered" if is_remembered else "answered"
    return found
