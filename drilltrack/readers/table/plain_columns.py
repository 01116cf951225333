"""Works out the columns of a table that has one header row, such as a staff list or a roster."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from types import MappingProxyType
from typing import NamedTuple

from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.table.column_answers import column_answer, column_labels
from drilltrack.readers.table.pointing import place_subject
from drilltrack.readers.table.reading import IGNORE, Confidence, as_word, read_choice
from drilltrack.readers.table.tables import Table, Vocabulary, heading_key

#: For each field, a test of whether a cell looks like one of its values.
CellTests = Mapping[str, Callable[[str], object]]

#: Fields that were released under another name, which still works as an answer.
_RENAMED = {"bound": "must-drill"}


class ColumnField(NamedTuple):
    """The field that a column holds, and how sure that is."""

    field: str
    confidence: Confidence


class Schema(NamedTuple):
    """A description of one kind of table."""

    vocabulary: Vocabulary
    #: A header has every field in one of these sets, unless it is a grid's.
    needed: Sequence[Sequence[str]]
    #: Tells the user what header is needed.
    expected: str
    #: How to guess at the first set of needed fields. The user is asked about each guess.
    guesses: CellTests
    #: The fields that can be assumed from their cells, when their headings are not known ones.
    by_cells: CellTests = MappingProxyType({})
    #: Fills in a header's `series`, if it is a grid's.
    find_grid: "Callable[[Header], None] | None" = None


def field_choices(vocabulary: Vocabulary) -> tuple[str, ...]:
    """Return the fields that a user can assign to a column."""
    return tuple(dict.fromkeys([*vocabulary, IGNORE]))


class Header:
    """A row as a header, and what each of its columns holds."""

    def __init__(
        self, sheet: Sheet, row: Row, below: Sequence[Row], title: str, previous: "Header | None"
    ) -> None:
        self.sheet, self.row, self.below = sheet, row, below
        #: The text above the header.
        self.title = title
        #: The header before this one.
        self.previous = previous
        self.labels = column_labels(row.cells)
        self.fields: dict[int, ColumnField] = {}
        #: In a grid, the person, shift or day that each column is for.
        self.series: dict[int, str] = {}
        #: What to ask about each column whose field is only a guess.
        self.doubts: dict[int, str] = {}

    @property
    def positions(self) -> dict[str, int]:
        """Return the column of each field."""
        return {
            field: column
            for column, (field, _) in sorted(self.fields.items(), reverse=True)
            if field != IGNORE and column not in self.series
        }

    @property
    def answers(self) -> dict[int, ColumnField]:
        """Return the fields that the user chose."""
        return {
            column: found
            for column, found in self.fields.items()
            if found.confidence in ("answered", "remembered")
        }

    def label(self, column: int) -> str:
        return (
            self.labels[column] if column < len(self.labels) else place_subject(None, None, column)
        )

    def suits(self, schema: Schema) -> bool:
        positions = self.positions.keys()
        return bool(self.series) or any(positions >= set(fields) for fields in schema.needed)

    def classify(self, table: Table, schema: Schema, is_certain: bool) -> None:
        """Assign the columns by the user's answers first, then the headings, and then the cells.

        An answer by letter fits any row, so it counts only if this `is_certain` to be the header.
        """
        read = partial(_read_field, field_choices(schema.vocabulary))
        if is_certain:
            width = max(len(row.cells) for row in (self.row, *self.below))
            self.labels = column_labels([self.row.cell(column) for column in range(width)])
        for column, label in enumerate(self.labels):
            row, names = self.row if is_certain else None, (self.row.cell(column), label)
            if answer := column_answer(table, self.sheet, row, column, names, read):
                self.fields[column] = ColumnField(*answer)
        self._assign_by_heading(schema.vocabulary)
        if self.fields:
            self._assign_by_cells(schema.by_cells)
        if schema.find_grid and not self.suits(schema):
            schema.find_grid(self)
        if is_certain and not self.suits(schema):
            self._guess_missing(schema.guesses)

    def _guess_missing(self, guesses: CellTests) -> None:
        """Give each missing field the free column with the most different values that fit it."""
        for field, fits in guesses.items():
            if field not in self.positions and (found := self._columns_that_fit(fits)):
                column = max(found, key=found.__getitem__)
                self.fields[column] = ColumnField(field, "unsure")
                label = self.labels[column]
                self.doubts[column] = f'Which column has the {field} on each row? Is it "{label}"?'

    def _assign_by_heading(self, vocabulary: Vocabulary) -> None:
        """Give each missing field the free column with its best heading."""
        keys = [heading_key(text) if "#" not in text else "" for text in self.row.cells]
        for field, headings in vocabulary.items():
            matches = [
                column
                for heading in headings
                for column, key in enumerate(keys)
                if key == heading and column not in self.fields
            ]
            if field == IGNORE:
                self.fields |= dict.fromkeys(matches, ColumnField(IGNORE, "sure"))
            elif matches and field not in self.positions:
                best, *others = matches
                self.fields[best] = ColumnField(field, "sure")
                if any(column != best and keys[column] == keys[best] for column in others):
                    heading = self.row.cells[best]
                    self.doubts[best] = f'Two columns are named "{heading}". What is in this one?'

    def _assign_by_cells(self, by_cells: CellTests) -> None:
        """Give each missing field the first free column whose cells fit it, unlike its heading."""
        for field, fits in by_cells.items():
            if field in self.positions:
                continue
            for column in self._columns_that_fit(fits):
                if column < len(self.row.cells) and not fits(self.row.cells[column]):
                    self.fields[column] = ColumnField(field, "assumed")
                    break

    def _columns_that_fit(self, fits: Callable[[str], object]) -> dict[int, int]:
        """Return the free columns in which most cells fit, each with how many different ones do."""
        records = [row for row in self.below if len(row.texts) > 1] or self.below
        found = {}
        for column in range(len(self.labels)):
            cells = [row.cell(column) for row in records if row.cell(column)]
            fitting = [] if column in self.fields else list(filter(fits, cells))
            if len(fitting) > len(cells) / 2:
                found[column] = len(set(fitting))
        return found


def _read_field(choices: Sequence[str], answer: str) -> str:
    renamed = _RENAMED.get(as_word(answer))
    return renamed if renamed and renamed in choices else read_choice(choices, answer)
