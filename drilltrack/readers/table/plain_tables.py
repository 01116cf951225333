"""Tables with one header row and a column for each field: staff lists, rosters and timelines."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Generic, NamedTuple, TypeVar

from drilltrack.core.errors import UserError
from drilltrack.readers.formats.sheets import Row, Sheet, column_letter
from drilltrack.readers.formats.tables import (
    Table,
    Vocabulary,
    computed,
    has_date,
    heading_key,
    is_label,
    recognizer,
)
from drilltrack.readers.table.reading import (
    IGNORE,
    BlockReading,
    ColumnReading,
    Confidence,
    Question,
)

Header = TypeVar("Header")
#: For a field, whether a cell looks like one of its values.
CellTests = Mapping[str, Callable[[str], object]]

_SAMPLE, _SHOWN_ROWS = 50, 8


class Line(NamedTuple, Generic[Header]):
    """A row of data, with the header that it stands under."""

    sheet: Sheet
    header: Header
    row: Row
    #: The text above the header.
    title: str

    @property
    def place(self) -> str:
        return self.sheet.place(self.row)


class Columns(NamedTuple):
    row: Row
    of: dict[str, int]
    ignored: frozenset[int] = frozenset()

    def cell(self, row: Row, field: str) -> str:
        return computed(row.cell(self.of.get(field)))

    def others(self, row: Row) -> list[tuple[str, str]]:
        """The heading and text of each filled cell of `row` that is no field's."""
        return [
            (self.row.cell(column), text)
            for column, text in enumerate(row.cells)
            if text and column not in self.of.values() and column not in self.ignored
        ]


def lines(
    table: Table,
    as_header: Callable[[Sheet, Row, Sequence[Row], str], Header | None],
    expected: str,
) -> Iterator[Line[Header]]:
    """The rows of data. `as_header` gets a row, some of those below it, and the title above."""
    headless = []
    for sheet in table.sheets:
        header: Header | None = None
        title, rows = "", list(sheet.rows)
        # Rows that are a title if a header follows them, and data if not.
        held: list[Row] = []
        for position, row in enumerate(rows):
            above = (
                " ".join(dict.fromkeys(text for each in held[-5:] for text in each.texts)) or title
            )
            found = as_header(sheet, row, rows[position + 1 : position + _SAMPLE], above)
            if found is not None:
                table.check_titles(sheet, held)
                header, held, title = found, [], above
            elif header is None or (len(row.texts) == 1 and not has_date(row)):
                held.append(row)
            else:
                yield from (Line(sheet, header, r, title) for r in (*held, row) if not is_label(r))
                held = []
        if header is None:
            headless.append(sheet)
        else:
            yield from (Line(sheet, header, r, title) for r in held if not is_label(r))
    if len(headless) == len(table.sheets):
        raise UserError(f"{table.name} has no header row that drilltrack knows. {expected}")
    for sheet in headless:
        if sheet.length:
            table.warn(f'Sheet "{sheet.name}" was not read: it has no header row. {expected}')
    table.dates.confirm_order()


def fields_of(vocabulary: Vocabulary) -> tuple[str, ...]:
    """What someone may say that a column is."""
    return tuple(dict.fromkeys([*vocabulary, IGNORE]))


def plain_lines(
    table: Table,
    vocabulary: Vocabulary,
    needed: Sequence[Sequence[str]],
    by_cells: CellTests,
    expected: str,
) -> Iterator[Line[Columns]]:
    """A header has every field of one of the `needed` sets."""
    latest: dict[str | None, Columns] = {}
    is_heading = recognizer(vocabulary)

    def as_header(sheet: Sheet, row: Row, below: Sequence[Row], title: str) -> Columns | None:
        if header := latest.get(sheet.name):
            # "Forecaster" is a heading, and a position too. A lone word changes no column.
            keys = [row.cell(header.of.get(field)) for fields in needed for field in fields]
            if not all(map(is_heading, filter(None, keys))) or len(row.texts) < len(
                header.row.texts[:2]
            ):
                return None
        found = plain_header(table, sheet, row, below, vocabulary, needed, by_cells)
        if found:
            latest[sheet.name] = found
        return found

    return lines(table, as_header, expected)


def plain_header(
    table: Table,
    sheet: Sheet,
    row: Row,
    below: Sequence[Row],
    vocabulary: Vocabulary,
    needed: Sequence[Sequence[str]],
    by_cells: CellTests,
) -> Columns | None:
    reading, options = table.reading, fields_of(vocabulary)
    labels = [text or f"column {column_letter(n)}" for n, text in enumerate(row.cells)]
    labels = [
        f"{text} (column {column_letter(n)})" if labels.count(text) > 1 else text
        for n, text in enumerate(labels)
    ]
    fields: dict[int, tuple[str, Confidence]] = {}
    for column, label in enumerate(labels):
        if answer := reading.choice("column", label, options):
            fields[column] = answer, reading.confidence_of("column", label)
    keys = [heading_key(text) if "#" not in text else "" for text in row.cells]
    rivals = []
    for field, headings in vocabulary.items():
        free = [
            n
            for heading in headings
            for n, key in enumerate(keys)
            if key == heading and n not in fields
        ]
        if field == IGNORE:
            fields |= dict.fromkeys(free, (IGNORE, "sure"))
        elif free and field not in dict(fields.values()):
            fields[free[0]] = field, "sure"
            rivals += [(free[0], field)] * (
                keys.count(keys[free[0]]) > 1 and free[1:2] != [] and keys[free[1]] == keys[free[0]]
            )
    for field, fits in by_cells.items() if fields else ():
        for column in range(len(row.cells)):
            cells = [text for each in below if len(each.texts) > 1 and (text := each.cell(column))]
            is_free = column not in fields and field not in dict(fields.values())
            if (
                is_free
                and cells
                and not fits(row.cells[column])
                and sum(map(bool, map(fits, cells))) > len(cells) / 2
            ):
                fields[column] = field, "assumed"
    if not any(dict(fields.values()).keys() >= set(each) for each in needed):
        return None
    for column, field in rivals:
        doubt = f'"{row.cells[column]}" heads two columns, and either could be meant.'
        reading.ask(Question("column", labels[column], doubt, field, options), sheet.place(row))
    shown = [ColumnReading(label, *fields.get(n, ("", "sure"))) for n, label in enumerate(labels)]
    sample = [(each.number, each.cells) for each in islice(below, _SHOWN_ROWS)]
    reading.blocks.append(BlockReading(sheet.name, "a plain list", shown, sample))
    ignored = frozenset(column for column, (field, _) in fields.items() if field == IGNORE)
    return Columns(row, {f: n for n, (f, _) in fields.items() if n not in ignored}, ignored)
