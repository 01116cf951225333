"""Reads the lines of a table that has one header row, such as a staff list or a roster."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.table.blocks import Block, Cutter, Head, TableKind, as_one_block, make_block
from drilltrack.readers.table.cell_states import CellState
from drilltrack.readers.table.plain_columns import ColumnField, Header, Schema, field_choices
from drilltrack.readers.table.reading import (
    HELD,
    IGNORE,
    ColumnReading,
    LeftOut,
    Question,
    UnknownLayout,
)
from drilltrack.readers.table.tables import Table, heading_test, is_label, require_value

COUNTED = CellState("counted")

_SAMPLE_ROWS = 50
_MAX_TITLE_ROWS = 5
_NO_FIELD = ColumnField("", "sure")
_NOT_A_RECORD = LeftOut("It is a key, a total or a footer", is_routine=True)


class Line(NamedTuple):
    """A row of data, with the header above it."""

    table: Table
    header: Header
    row: Row
    #: Whether it is among the table's last rows, with a blank row above them, as a footer is.
    is_set_apart: bool

    @property
    def sheet(self) -> Sheet:
        return self.header.sheet

    @property
    def place(self) -> str:
        return self.sheet.place(self.row)

    @property
    def is_confirmed(self) -> bool:
        """Return whether the user said that the row counts, whatever it looks like."""
        return self.table.pointed.about_row(self.sheet, self.row) == HELD

    @property
    def others(self) -> dict[int, str]:
        """Return the filled cells that have no field and are not ignored, by column."""
        cells = enumerate(self.row.cells)
        return {column: text for column, text in cells if text and column not in self.header.fields}

    def cell(self, field: str) -> str:
        return require_value(self.row.cell(self.header.positions.get(field)))

    def check_cells(self, *more: int) -> None:
        """Raise unless the cells of the row's fields, and of `more` columns, should be read."""
        self.table.check_cells(self.sheet, self.row, self._columns(more))

    def mark(self, state: CellState, *more: int) -> None:
        self.table.reading.mark(self.sheet, self.row.addresses(self._columns(more)), state)

    @contextmanager
    def entry(self, *more: int) -> Iterator[None]:
        """Count the row's fields and `more` columns, or set them aside if reading them raises."""
        try:
            yield
        except LeftOut as why:
            self.table.set_aside(self.sheet, self.row, more or None, "", why)
        except (UserError, ExceptionGroup) as why:
            self.table.set_aside(self.sheet, self.row, self._columns(more), "", why)
        else:
            self.mark(COUNTED, *more)

    def _columns(self, more: Iterable[int]) -> list[int]:
        return [*self.header.positions.values(), *more]


def plain_lines(table: Table, schema: Schema) -> Iterator[Line]:
    """Yield the data rows of every sheet."""
    sheets = [_PlainSheet(table, sheet, schema) for sheet in table.sheets]
    if not any(sheet.has_header for sheet in sheets):
        for sheet in sheets:
            sheet.guess_header()
    if not any(sheet.has_header for sheet in sheets):
        raise UnknownLayout(table.name, schema.expected, table.reading)
    for sheet in sheets:
        yield from sheet.lines()
    table.dates.confirm_order()


def warn_about_unread_columns(table: Table, lines: Iterable[Line]) -> None:
    labels = (line.header.label(column) for line in lines for column in line.others)
    if unread := ", ".join(dict.fromkeys(labels)):
        table.warn(f"These columns were not recognized, so they were left out: {unread}.")


class _PlainSheet(TableKind):
    """One sheet, cut into blocks at each row that has the fields that its schema needs."""

    def __init__(self, table: Table, sheet: Sheet, schema: Schema) -> None:
        self._table, self._schema = table, schema
        self._is_heading = heading_test(schema.vocabulary)
        self._rows = list(sheet.rows)
        self._sheet = sheet._replace(rows=self._rows)
        # Side-by-side tables repeat their row numbers, so a row is known by its identity.
        self._positions = {id(row): position for position, row in enumerate(self._rows)}
        self._headers: dict[Head, Header] = {}
        self._header_rows: set[int] = set()
        #: Each block's head and rows.
        self._blocks: dict[Head, list[Row]] = {}
        cutter = Cutter(self._sheet, table.pointed, self)
        for block in cutter.blocks():
            self._add(block)
        if only_block := cutter.pointed_block():
            self._add_only_block(only_block)
        elif cutter.head and cutter.leftover:
            self._add(make_block(cutter.head, []))

    @property
    def has_header(self) -> bool:
        return any(self._headers[head].suits(self._schema) for head in self._blocks)

    def is_header(self, row: Row, head: Head | None, titles: list[Row]) -> bool:
        if head and self._is_record_under(self._header_of(head), row):
            return False
        header = self._new_header(row, titles, self._positions[id(row)] + 1)
        header.classify(self._table, self._schema, is_certain=False)
        return header.suits(self._schema)

    def guess_header(self) -> None:
        if not self._blocks and (block := as_one_block(self._rows)):
            self._add_only_block(block)

    def lines(self) -> Iterator[Line]:
        table, sheet, expected = self._table, self._sheet, self._schema.expected
        if sheet.length and not self._blocks:
            table.warn(
                f'Sheet "{sheet.name}" was not read, because it has no header row. {expected}'
            )
        for head, rows in self._blocks.items():
            header = self._headers[head]
            if not header.suits(self._schema):
                table.warn(f"The table at {sheet.place(header.row)} was not read. {expected}")
                continue
            self._report(head, header, rows)
            gaps = (below.number for row, below in pairwise(rows) if below.number > row.number + 1)
            last_gap = max(gaps, default=None)
            for row in rows:
                line = Line(table, header, row, last_gap is not None and row.number >= last_gap)
                if is_label(row) and not line.is_confirmed:
                    table.set_aside(sheet, row, None, "", _NOT_A_RECORD)
                else:
                    yield line

    def _add(self, block: Block) -> None:
        self._header_of(block.head)
        self._blocks[block.head] = list(block.rows)

    def _add_only_block(self, block: Block) -> None:
        """Add a block whose header was not recognized. That row may be its first record."""
        head, header = block.head, self._header_of(block.head)
        guesses, positions = self._schema.guesses, header.positions
        if all(fits(header.row.cell(positions.get(field))) for field, fits in guesses.items()):
            block = make_block(Head(head.titles, []), [*head.rows, *block.rows])
        self._add(block)

    def _is_record_under(self, header: Header, row: Row) -> bool:
        if header.series:
            return False
        # "Forecaster" is both a heading and a position, so one word cannot start a new header.
        is_lone_word = len(row.texts) == 1 and len(header.row.texts) > 1
        positions = header.positions
        key_cells = [
            row.cell(positions.get(field)) for fields in self._schema.needed for field in fields
        ]
        return is_lone_word or not all(self._is_heading(text) for text in key_cells if text)

    def _header_of(self, head: Head) -> Header:
        if head not in self._headers:
            above = head.rows or head.titles
            start = self._positions[id(above[-1])] + 1 if above else 0
            width = max((len(row.cells) for row in head.rows), default=0)
            headings = [" ".join(parts) for parts in head.headings(width)]
            row = head.rows[-1] if head.rows else self._rows[start]
            header = self._new_header(row._replace(cells=headings), head.titles, start)
            header.classify(self._table, self._schema, is_certain=True)
            self._headers[head] = header
            self._header_rows.update(map(id, head.rows))
        return self._headers[head]

    def _new_header(self, row: Row, titles: list[Row], start: int) -> Header:
        """Return a header whose rows begin at `start`. With no title, it has the last one's."""
        previous = next(reversed(self._headers.values()), None)
        own = [title for title in titles[-_MAX_TITLE_ROWS:] if id(title) not in self._header_rows]
        text = " ".join(dict.fromkeys(text for title in own for text in title.texts))
        if previous and not text:
            text = previous.title
        return Header(self._sheet, row, self._rows[start : start + _SAMPLE_ROWS], text, previous)

    def _report(self, head: Head, header: Header, rows: Sequence[Row]) -> None:
        """Record how a block's titles and columns were read, and ask about the doubtful ones."""
        reading, sheet = self._table.reading, self._sheet
        self._table.check_titles(sheet, [r for r in head.titles if id(r) not in self._header_rows])
        for row in head.titles:
            reading.mark(sheet, row.addresses(), CellState("used", "A title"))
        columns = []
        for column, label in enumerate(header.labels):
            field, confidence = header.fields.get(column, _NO_FIELD)
            state = None
            if doubt := header.doubts.get(column):
                options = field_choices(self._schema.vocabulary)
                question = Question("column", label, doubt, field, options)
                state = reading.ask(question, sheet.place(header.row))
            elif field != IGNORE:
                note = f"Read as {field}" if field else "This heading was not recognized"
                for row in head.rows:
                    reading.mark(sheet, row.addresses([column]), CellState("used", note))
            columns.append(ColumnReading(label, field, confidence, question=state))
        layout = "a grid" if header.series else "a plain list"
        self._table.describe(sheet, layout, head.rows, rows[:_SAMPLE_ROWS], columns)
