"""The columns of a block."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from drilltrack.core.facts import Drill
from drilltrack.core.text import one_line, words
from drilltrack.readers.drill_log.headings import hint_of
from drilltrack.readers.formats.sheets import Row, column_letter
from drilltrack.readers.table.reading import IGNORE, Confidence
from drilltrack.readers.values.status import is_blank

#: The fields that a user can assign to a column.
FIELDS = (
    *("date", "elements", "people", "office", "type", "partner", *Drill.texts, "status", IGNORE),
    *("first-name", "last-name", "email", "absent"),
)
#: The field of a grid's column, whose cells are dates or check marks.
CELLS = "cells"
#: The fields that say who took part. `person` is for one to a row.
PEOPLE = ("people", "person", "first-name", "last-name", "email")
DATE_PARTS = ("month", "day", "year")

_MOST_DISTINCT = 40
_LATER = re.compile(
    r"(?i)\b(ma[kd]e.?up|rescheduled|moved|postponed|new date|rain date)\b(?! from)"
)


class Column:
    """A column's heading, a sample of its cells, and the field that it has been assigned."""

    def __init__(self, index: int, label: str, parts: list[str], cells: Sequence[str]) -> None:
        self.index = index
        #: The heading as it is shown and answered. Never empty, and no other column's.
        self.label = label
        #: The heading's lines.
        self.parts = parts
        self.heading = " ".join(parts)
        hints = [hint_of(self.heading), *map(hint_of, reversed(parts))]
        self.hint = next((hint for hint in hints if hint.is_exact), hints[0])
        #: The sample's cells that are not blank.
        self.cells = [text for text in cells if not is_blank(text)]
        self.has_gaps = len(self.cells) < len(cells)
        self._commonest = Counter(self.cells).most_common(_MOST_DISTINCT)
        #: Empty for a column that goes to the notes under its heading.
        self.field = ""
        self.confidence: Confidence = "sure"
        #: In a grid: whom or what the column is for, by field, as text still to be read.
        self.facts: dict[str, str] = {}
        #: One of `DATE_PARTS`, where a date is spread over columns.
        self.date_part = ""
        #: For a status or a remark that is of one of a grid's columns, and not of the whole row.
        self.about: Column | None = None
        #: The sample has no "No", and a later row may.
        self.may_be_status = False

    @property
    def is_of_later_days(self) -> bool:
        """Whether a date in it would take the place of the row's first."""
        return _LATER.search(self.heading) is not None

    def share(self, fits: Callable[[str], object]) -> float:
        total = sum(times for _, times in self._commonest)
        return sum(times for text, times in self._commonest if fits(text)) / total if total else 0

    def mostly(self, fits: Callable[[str], object]) -> bool:
        return self.share(fits) >= 0.5

    def is_named(self, *fields: str) -> bool:
        """Whether its heading is one of the usual ones for a field."""
        return self.hint.is_exact and self.hint.field in fields

    def is_sibling_of(self, other: "Column") -> bool:
        """As under a merged heading, or "Participant 1" and "Participant 2"."""
        own, its = ([w for w in words(each.heading) if not w.isdigit()] for each in (self, other))
        return self is other or (bool(own) and own == its)

    def take(self, field: str, confidence: Confidence | None = None) -> None:
        self.field = field
        self.confidence = confidence or ("sure" if self.hint.is_exact else "assumed")


def columns_of(headings: list[list[str]], rows: Sequence[Row]) -> list[Column]:
    labels = [one_line(" ".join(parts))[:70] for parts in headings]
    columns = []
    for index, (label, parts) in enumerate(zip(labels, headings, strict=True)):
        letter = f"column {column_letter(index)}"
        label = f"{label} ({letter})" if label and labels.count(label) > 1 else label or letter
        columns.append(Column(index, label, parts, [row.cell(index) for row in rows]))
    return columns
