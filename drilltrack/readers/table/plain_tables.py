"""Reads tables with one header row and a column per field, such as staff lists and timelines."""

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

from drilltrack.readers.formats.sheets import Row, Sheet, column_letter
from drilltrack.readers.formats.tables import (
    Table,
    Vocabulary,
    has_date,
    heading_key,
    heading_test,
    is_label,
    require_value,
)
from drilltrack.readers.table.reading import (
    IGNORE,
    ColumnReading,
    Confidence,
    Question,
    UnknownLayout,
)

Header = TypeVar("Header")
#: Given a row, some of the rows below it and the title above it, returns the header or None.
HeaderReader = Callable[[Sheet, Row, Sequence[Row], str], Header | None]
#: For each field, a test of whether a cell looks like one of its values.
CellTests = Mapping[str, Callable[[str], object]]

#: The field of each column that has one, and how sure that is.
_Fields = dict[int, tuple[str, Confidence]]

_SAMPLE_ROWS = 50
_MAX_TITLE_ROWS = 5


class Line(NamedTuple, Generic[Header]):
    """A row of data, with the header above it."""

    sheet: Sheet
    header: Header
    row: Row
    #: The text above the header.
    title: str

    @property
    def place(self) -> str:
        return self.sheet.place(self.row)


class Columns(NamedTuple):
    """A header row, and the column that each field is in."""

    row: Row
    #: The column of each field.
    positions: dict[str, int]
    ignored: frozenset[int] = frozenset()

    def cell(self, row: Row, field: str) -> str:
        return require_value(row.cell(self.positions.get(field)))

    def others(self, row: Row) -> list[tuple[str, str]]:
        """Return the heading and text of each filled cell that has no field and is not ignored."""
        return [
            (self.row.cell(column), text)
            for column, text in enumerate(row.cells)
            if text and column not in self.positions.values() and column not in self.ignored
        ]


def data_lines(
    table: Table, as_header: HeaderReader[Header], expected: str
) -> Iterator[Line[Header]]:
    """Yield the data rows of every sheet. `expected` tells the user what header is needed."""
    without_header = []
    for sheet in table.sheets:
        has_header = yield from _sheet_lines(table, sheet, as_header)
        if not has_header:
            without_header.append(sheet)
    if len(without_header) == len(table.sheets):
        raise UnknownLayout(table.name, expected, table.reading)
    for sheet in without_header:
        if sheet.length:
            table.warn(
                f'Sheet "{sheet.name}" was not read, because it has no header row. {expected}'
            )
    table.end_reading()


def _sheet_lines(
    table: Table, sheet: Sheet, as_header: HeaderReader[Header]
) -> Generator[Line[Header], None, bool]:
    """Yield the data rows of one sheet, and return whether it has a header."""
    header: Header | None = None
    title, rows = "", list(sheet.rows)
    # These rows are a title if a header follows them, and data if not.
    pending: list[Row] = []
    for position, row in enumerate(rows):
        text_above = _title_text(pending) or title
        new_header = as_header(sheet, row, rows[position + 1 : position + _SAMPLE_ROWS], text_above)
        if new_header is not None:
            table.check_titles(sheet, pending)
            header, pending, title = new_header, [], text_above
        elif header is None or (len(row.texts) == 1 and not has_date(row)):
            pending.append(row)
        else:
            yield from _lines_under(sheet, header, title, [*pending, row])
            pending = []
    if header is None:
        return False
    yield from _lines_under(sheet, header, title, pending)
    return True


def _title_text(rows: list[Row]) -> str:
    texts = (text for row in rows[-_MAX_TITLE_ROWS:] for text in row.texts)
    return " ".join(dict.fromkeys(texts))


def _lines_under(sheet: Sheet, header: Header, title: str, rows: list[Row]) -> list[Line[Header]]:
    return [Line(sheet, header, row, title) for row in rows if not is_label(row)]


def field_choices(vocabulary: Vocabulary) -> tuple[str, ...]:
    """Return the fields that a user can assign to a column."""
    return tuple(dict.fromkeys([*vocabulary, IGNORE]))


def plain_lines(
    table: Table,
    vocabulary: Vocabulary,
    needed: Sequence[Sequence[str]],
    by_cells: CellTests,
    expected: str,
) -> Iterator[Line[Columns]]:
    """Yield the data rows. A header must have every field in one of the `needed` sets."""
    latest: dict[str | None, Columns] = {}
    is_heading = heading_test(vocabulary)

    def as_header(sheet: Sheet, row: Row, below: Sequence[Row], title: str) -> Columns | None:
        if header := latest.get(sheet.name):
            # "Forecaster" is both a heading and a position, so one word cannot start a new header.
            is_lone_word = len(row.texts) == 1 and len(header.row.texts) > 1
            key_cells = [
                row.cell(header.positions.get(field)) for fields in needed for field in fields
            ]
            if is_lone_word or not all(is_heading(text) for text in key_cells if text):
                return None
        found = plain_header(table, sheet, row, below, vocabulary, needed, by_cells)
        if found:
            latest[sheet.name] = found
        return found

    return data_lines(table, as_header, expected)


def plain_header(
    table: Table,
    sheet: Sheet,
    row: Row,
    below: Sequence[Row],
    vocabulary: Vocabulary,
    needed: Sequence[Sequence[str]],
    by_cells: CellTests,
) -> Columns | None:
    """Read `row` as a header. Return None unless it has every field in one of the `needed` sets.

    The user's answers decide first, then the headings, and then the cells below.
    """
    reading, options = table.reading, field_choices(vocabulary)
    labels = _column_labels(row)
    fields: _Fields = {}
    for column, label in enumerate(labels):
        if answer := reading.choice("column", label, options):
            fields[column] = answer, reading.confidence_of("column", label)
    duplicated = _assign_by_heading(fields, row, vocabulary)
    if fields:
        _assign_by_cells(fields, row, below, by_cells)
    if not any(_assigned(fields).issuperset(required) for required in needed):
        return None

    for column, field in duplicated:
        doubt = f'Two columns are named "{row.cells[column]}". What is in this one?'
        reading.ask(Question("column", labels[column], doubt, field, options), sheet.place(row))
    shown = [
        ColumnReading(label, *fields.get(column, ("", "sure")))
        for column, label in enumerate(labels)
    ]
    table.describe(sheet, "a plain list", [row], below, shown)
    positions = {field: column for column, (field, _) in fields.items() if field != IGNORE}
    ignored = frozenset(column for column, (field, _) in fields.items() if field == IGNORE)
    return Columns(row, positions, ignored)


def _column_labels(row: Row) -> list[str]:
    """Return a unique label for each column. Answers are saved under these labels."""
    labels = [text or f"column {column_letter(column)}" for column, text in enumerate(row.cells)]
    return [
        f"{text} (column {column_letter(column)})" if labels.count(text) > 1 else text
        for column, text in enumerate(labels)
    ]


def _assigned(fields: _Fields) -> set[str]:
    return {field for field, _ in fields.values()}


def _assign_by_heading(fields: _Fields, row: Row, vocabulary: Vocabulary) -> list[tuple[int, str]]:
    """Give each missing field the free column with its best heading.

    Return the column and field of each choice where another free column has the same heading.
    """
    keys = [heading_key(text) if "#" not in text else "" for text in row.cells]
    duplicated = []
    for field, headings in vocabulary.items():
        matches = [
            column
            for heading in headings
            for column, key in enumerate(keys)
            if key == heading and column not in fields
        ]
        if field == IGNORE:
            fields |= dict.fromkeys(matches, (IGNORE, "sure"))
        elif matches and field not in _assigned(fields):
            best, *others = matches
            fields[best] = field, "sure"
            if any(column != best and keys[column] == keys[best] for column in others):
                duplicated.append((best, field))
    return duplicated


def _assign_by_cells(fields: _Fields, row: Row, below: Sequence[Row], by_cells: CellTests) -> None:
    """Give each missing field the first free column in which most cells pass the field's test."""
    records = [data_row for data_row in below if len(data_row.texts) > 1]
    for field, fits in by_cells.items():
        if field in _assigned(fields):
            continue
        for column, heading in enumerate(row.cells):
            if column in fields or fits(heading):
                continue
            cells = [record.cell(column) for record in records if record.cell(column)]
            if sum(1 for text in cells if fits(text)) > len(cells) / 2:
                fields[column] = field, "assumed"
                break
