"""A column while it is being classified, with a sample of its cells to judge it by."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from drilltrack.core.text import words
from drilltrack.readers.drill_log.headings import hint_of, is_heading
from drilltrack.readers.drill_log.layout import Column
from drilltrack.readers.formats.sheets import Row
from drilltrack.readers.lexicon import phrases
from drilltrack.readers.table.cell_states import CellState
from drilltrack.readers.table.column_answers import column_labels
from drilltrack.readers.table.reading import Confidence, Question
from drilltrack.readers.values.days import looks_dated, without_dates
from drilltrack.readers.values.status import (
    is_blank,
    is_called_off,
    is_check_mark,
    mentions_absence,
)

#: The share of a column's cells that must pass a test for the column to pass it.
MOST = 0.5

#: How many of a column's most common texts are tested.
_MOST_DISTINCT = 40
_LATER = re.compile(
    rf"(?i)\b{phrases('log_headings.later_days').pattern}\b"
    rf"(?! {phrases('notes.from_another_day').pattern})"
)
_DUE_NOTE = re.compile(rf"(?i)[\s(,–—-]*\b{phrases('grids.due_note').pattern}[\s:)]*$")


class ColumnDraft:
    """A column whose field is still being decided. `Column` describes the attributes of both."""

    def __init__(self, index: int, label: str, parts: list[str], cells: Sequence[str]) -> None:
        self.index = index
        self.label = label
        #: The heading's lines.
        self.parts = parts
        self.heading = " ".join(parts)
        #: The heading in lowercase, without its punctuation.
        self.plain_heading = " ".join(words(self.heading))
        hints = [hint_of(self.heading), *map(hint_of, reversed(parts))]
        self.hint = next((hint for hint in hints if hint.is_exact), hints[0])
        #: The sample's cells that are not blank.
        self.cells = [text for text in cells if not is_blank(text)]
        self.has_gaps = len(self.cells) < len(cells)
        self._starts_filled = bool(cells and cells[0])
        self._commonest = Counter(self.cells).most_common(_MOST_DISTINCT)
        self.field = ""
        self.confidence: Confidence = "sure"
        self.question: CellState | None = None
        self.facts: dict[str, str] = {}
        self.elements: tuple[str, ...] = ()
        self.due = ""
        self.date_part = ""
        self.about: ColumnDraft | None = None
        self.status_question: Question | None = None

    @property
    def is_of_later_days(self) -> bool:
        return _LATER.search(self.heading) is not None

    @property
    def title(self) -> str:
        names = (without_dates(part) for part in self.parts if not is_heading(part))
        return _DUE_NOTE.sub("", " ".join(filter(None, names)))

    def share(self, fits: Callable[[str], object]) -> float:
        """Return the share of the cells that pass a test, from 0 to 1."""
        total = sum(times for _, times in self._commonest)
        return sum(times for text, times in self._commonest if fits(text)) / total if total else 0

    def has_any(self, fits: Callable[[str], object]) -> bool:
        return self.share(fits) > 0

    def mostly(self, fits: Callable[[str], object]) -> bool:
        return self.share(fits) >= MOST

    def only(self, fits: Callable[[str], object]) -> bool:
        """Return whether the column has cells, and every one passes the test."""
        return self.share(fits) == 1

    def is_named(self, *fields: str) -> bool:
        """Return whether the heading is one of the usual ones for a field."""
        return self.hint.is_exact and self.hint.field in fields

    def is_sibling_of(self, other: "ColumnDraft") -> bool:
        """Return whether two headings differ only by a number, as "Name 1" and "Name 2" do."""
        own, its = ([w for w in words(each.heading) if not w.isdigit()] for each in (self, other))
        return self is other or (bool(own) and own == its)

    def take(self, field: str, confidence: Confidence | None = None) -> None:
        """Give the column a field. By default, that is sure only under a usual heading."""
        self.field = field
        self.confidence = confidence or ("sure" if self.hint.is_exact else "assumed")

    def frozen(self) -> Column:
        return Column(
            index=self.index,
            label=self.label,
            heading=self.heading,
            field=self.field,
            confidence=self.confidence,
            question=self.question,
            facts=dict(self.facts),
            elements=self.elements,
            title=self.title,
            due=self.due,
            about=self.about.index if self.about else None,
            date_part=self.date_part,
            is_of_later_days=self.is_of_later_days,
            has_known_heading=bool(self.hint.field),
            has_dates=self.mostly(looks_dated),
            is_written_once=self._starts_filled and len(set(self.cells)) == len(self.cells),
            is_check_boxes=self.only(is_check_mark),
            has_only_exceptions=self.only(lambda t: is_called_off(t) or mentions_absence(t)),
            status_question=self.status_question,
        )


def drafts_of(headings: list[list[str]], rows: Sequence[Row]) -> list[ColumnDraft]:
    labels = column_labels([" ".join(parts) for parts in headings])
    return [
        ColumnDraft(index, label, parts, [row.cell(index) for row in rows])
        for index, (label, parts) in enumerate(zip(labels, headings, strict=True))
    ]
