"""The frozen description of a block. Its rows are read from this, with no more guessing."""

from collections.abc import Mapping
from dataclasses import dataclass

from drilltrack.core.facts import Drill
from drilltrack.readers.table.cell_states import CellState
from drilltrack.readers.table.reading import IGNORE, Confidence, Question

#: The field of a column that has the date on which the absent people made up the drill.
MAKE_UP = "make-up"
#: The fields that a user can assign to a column.
FIELDS = (
    *("date", "elements", "people", "office", "type", "partner", *Drill.texts, "status", IGNORE),
    *("first-name", "last-name", "email", "absent", MAKE_UP),
)
#: The field of a grid's column, whose cells are dates or check marks.
CELLS = "cells"
#: The fields that say who took part. `person` is for one to a row.
PEOPLE = ("people", "person", "first-name", "last-name", "email")
#: The fields that say who gets credit for what.
CREDIT = ("date", "elements", "office", *PEOPLE)
DATE_PARTS = ("month", "day", "year")


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    #: The heading as it is shown and answered. It is never empty, and no other column has it.
    label: str
    heading: str
    #: Empty for a column that goes to the notes under its heading.
    field: str
    confidence: Confidence
    #: The state of its cells, if there is a question about what the column is.
    question: CellState | None

    #: In a grid, the element, person, office or day that the column is for, as text by field.
    facts: Mapping[str, str]
    #: In a grid, the elements that the user gave for the column.
    elements: tuple[str, ...]
    #: In a grid, the name and the due date in the heading, as in "Tornado (due 3/1)".
    title: str
    due: str
    #: For a status or a note that is about one grid column and not the whole row, that one's index.
    about: int | None

    #: One of `DATE_PARTS`, where a date is spread over several columns.
    date_part: str
    #: Whether a date in it takes the place of the row's first date.
    is_of_later_days: bool
    #: Whether its heading suggests any field.
    has_known_heading: bool
    has_dates: bool
    #: Whether no text in it repeats, as when an office is written only on its first row.
    is_written_once: bool
    #: Whether it has only check marks, so that a blank is a box left empty.
    is_check_boxes: bool
    #: Whether it names only absences and cancellations, so that a blank probably means done.
    has_only_exceptions: bool
    #: What to ask if a later row has a "No" in it, which would make it look like a status.
    status_question: Question | None


@dataclass(frozen=True)
class Layout:
    columns: tuple[Column, ...]
    #: Whether drilltrack wrote the table, so that its names and notes need no second look.
    is_own: bool
    #: The most cells that a row of a text file may have.
    width: int
    #: The index of one grid column, for the layout as its cells see it.
    seen_from: int | None = None

    @property
    def name(self) -> str:
        if self.of(CELLS):
            return "a sign-off grid"
        if not self.of("date"):
            return "a sign-in sheet"
        return "a row per person" if self.is_by_person else "a row per drill"

    @property
    def is_by_person(self) -> bool:
        return bool(self.of("person", "last-name", "email")) and not self.of("people")

    @property
    def is_led_by_person(self) -> bool:
        [first, *_] = [c.field for c in self.of("date", "elements", CELLS, *PEOPLE)] or [""]
        return self.is_by_person and first in PEOPLE

    @property
    def free_text(self) -> list[Column]:
        """Return the columns whose words may bear on whether a row counts."""
        return [] if self.is_own else self.of("", *Drill.texts, "type", "partner")

    def of(self, *fields: str) -> list[Column]:
        return [c for c in self.columns if c.field in fields and c.about in (None, self.seen_from)]

    def indexes(self, *fields: str) -> list[int]:
        return [column.index for column in self.of(*fields)]

    def gives(self, field: str) -> bool:
        return bool(self.of(field)) or any(field in column.facts for column in self.of(CELLS))
