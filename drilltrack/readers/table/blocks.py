"""Cuts a sheet of any kind into blocks. A block has titles, a header, and the rows under it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby, islice
from operator import itemgetter
from typing import Literal, NamedTuple

from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.lexicon import phrases
from drilltrack.readers.table.pointing import PointedAnswers
from drilltrack.readers.table.reading import CHANGES, DUE, HEADER, HELD
from drilltrack.readers.table.tables import has_date

#: How many rows are looked at to tell what a column holds.
SAMPLE = 200

_SUM = re.compile(rf"(?i)\b{phrases('tables.sums').pattern}\b|%|# ")
_Role = Literal["title", "header", "more header", "record"]


class Head:
    """The title rows and header rows above a block's records."""

    def __init__(self, titles: list[Row], rows: list[Row]) -> None:
        self.titles = titles
        self.rows = rows

    def headings(self, width: int) -> list[list[str]]:
        """Each column's heading, top row first. An upper one spans the blanks to its right."""
        parts: list[list[str]] = [[] for _ in range(width)]
        for row in self.rows:
            text = ""
            for column in range(width):
                own = "" if row is self.rows[-1] else self.rows[-1].cell(column)
                text = row.cell(column) or (text if own and not _SUM.search(own) else "")
                if text and text not in parts[column]:
                    parts[column].append(text)
        return parts


class Block(NamedTuple):
    """One table within a sheet."""

    head: Head
    sample: list[Row]
    #: All of them, the sample first.
    rows: Iterator[Row]


def make_block(head: Head, rows: Iterable[Row]) -> Block:
    rest = iter(rows)
    sample = list(islice(rest, SAMPLE))
    return Block(head, sample, chain(sample, rest))


class TableKind:
    """What the rows of one kind of table look like."""

    def is_header(self, row: Row, head: Head | None, titles: list[Row]) -> bool:
        """Return whether a row starts a header. `head` and then `titles` are above it."""
        raise NotImplementedError

    def continues(self, head: Head, row: Row) -> bool:
        """Return whether a row is one more line of the header directly above it."""
        return False

    def is_title(self, row: Row) -> bool:
        """Return whether a row under a header could be the title of the next one."""
        return len(row.texts) == 1 and not has_date(row)

    def is_record(self, row: Row) -> bool:
        """Return whether a row that follows a record is surely another one."""
        return False

    def head_above(self, row: Row, titles: list[Row]) -> Head | None:
        """Return the head for a row that is clearly a record, although no header was found."""
        return None


class Cutter:
    """Cuts one sheet into blocks. What the user said about a row decides, and then its looks."""

    def __init__(self, sheet: Sheet, pointed: PointedAnswers, kind: TableKind) -> None:
        self._sheet, self._pointed, self._kind = sheet, pointed, kind
        #: The latest head.
        self.head: Head | None = None
        #: Rows that are titles if a header follows them, and the block's own if not.
        self._pending: list[Row] = []
        #: The latest record under `head`.
        self._last: Row | None = None
        self._has_blocks = False
        #: Whether the user has pointed at a header further down.
        self._awaits_header = False

    def blocks(self) -> Iterator[Block]:
        for head, group in groupby(self._records(), itemgetter(0)):
            self._has_blocks = True
            yield make_block(head, map(itemgetter(1), group))

    @property
    def leftover(self) -> list[Row]:
        """Return the rows at the end of the sheet that `blocks` put in no block."""
        if self.head is None:
            return self._pending
        return [] if self._last or self._pending else [*self.head.titles, *self.head.rows]

    @property
    def is_head_pointed(self) -> bool:
        return bool(self.head and self.head.rows and self._said(self.head.rows[0]) == HEADER)

    def pointed_block(self) -> Block | None:
        """Return a sheet that gave no blocks as one, if the user has pointed at a column of it."""
        rows = self.leftover
        widest = max(rows, key=lambda row: len(row.cells), default=None)
        if self._has_blocks or self.is_head_pointed or not widest:
            return None
        columns = range(len(widest.cells))
        if any(self._pointed.about_column(self._sheet, widest, column) for column in columns):
            return as_one_block(rows)
        return None

    def _said(self, row: Row) -> str | None:
        return self._pointed.about_row(self._sheet, row)

    def _records(self) -> Iterator[tuple[Head, Row]]:
        """Yield each record with the head above it."""
        rest = iter(self._sheet.rows)
        top = list(islice(rest, SAMPLE))
        self._awaits_header = HEADER in map(self._said, top)
        for row in chain(top, rest):
            role = self._role_of(row)
            if role == "record":
                head = self.head or self._start(Head(self._pending, []))
                if self._pending:
                    yield from ((head, each) for each in self._pending)
                    self._pending = []
                self._last = row
                yield head, row
            elif role == "title":
                self._pending.append(row)
            elif role == "more header" and self.head:
                self.head.rows.append(row)
            else:
                yield from self._end_block_at(row)
        if self.head:
            yield from ((self.head, each) for each in self._pending)

    def _role_of(self, row: Row) -> _Role:
        said = self._pointed.about_row(self._sheet, row)
        if said == HEADER:
            self._awaits_header = False
            is_under_header = not (self._last or self._pending)
            return "more header" if is_under_header and self.is_head_pointed else "header"
        if said in (DUE, CHANGES):
            return "record"
        role = self._role_by_looks(row)
        # A title stays one, since it may be a line of a form or the start of the next block.
        return "record" if said == HELD and role != "title" else role

    def _role_by_looks(self, row: Row) -> _Role:
        kind, head = self._kind, self.head
        is_under_header = not (self._last or self._pending)
        if head is None:
            return self._role_at_top(row)
        if self._last and not self._pending and kind.is_record(row):
            return "record"
        if is_under_header and kind.continues(head, row):
            return "more header"
        # A header with nothing under it would become a title, and the user's must not.
        may_be_header = not (self._awaits_header or (not self._last and self.is_head_pointed))
        is_repeated = head.rows and row.cells == head.rows[-1].cells
        if may_be_header and (is_repeated or kind.is_header(row, head, self._pending)):
            return "header"
        return "title" if kind.is_title(row) else "record"

    def _role_at_top(self, row: Row) -> _Role:
        if self._awaits_header:
            return "title"
        if self._kind.is_header(row, None, self._pending):
            return "header"
        if head := self._kind.head_above(row, self._pending):
            self._start(head)
            return "record"
        return "title"

    def _start(self, head: Head) -> Head:
        self.head, self._pending, self._last = head, [], None
        return head

    def _end_block_at(self, header: Row) -> Iterator[tuple[Head, Row]]:
        """Yield the last rows of the current block, and start the next one."""
        head, pending, own = self.head, self._pending, self._trailing(header)
        if head:
            yield from ((head, each) for each in pending[:own])
        # A header with nothing under it was a title.
        unused = [*head.titles, *head.rows] if head and not self._last else []
        self._start(Head([*unused, *pending[own:]], [header]))

    def _trailing(self, header: Row) -> int:
        """Count the pending rows that run straight on from the last record, up to a gap."""
        for position, row in enumerate(self._pending):
            if not self._last or row.number != self._last.number + position + 1:
                return position
        # A header that is further up in the file belongs to the table alongside.
        return len(self._pending) if self._last and header.number < self._last.number else 0


def as_one_block(rows: Sequence[Row]) -> Block | None:
    """Return rows as a block, whose header is the first row of several cells unless it is dated."""
    start = next((position for position, row in enumerate(rows) if len(row.texts) > 1), 0)
    end = start if not rows or has_date(rows[start]) else start + 1
    head = Head(list(rows[:start]), list(rows[start:end]))
    return make_block(head, rows[end:]) if rows[end:] else None
