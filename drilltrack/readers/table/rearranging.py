"""Tables that lie on their side, or beside each other, as rows one under another."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from drilltrack.readers.formats.sheets import Row, make_row


def turned(rows: Sequence[Row]) -> Iterator[Row]:
    """Each column as a row."""
    for column in range(max(len(row.cells) for row in rows)):
        if own := _row_of(column + 1, [(row, column) for row in rows]):
            yield own


def starts_of_tables(header: Row, is_heading: Callable[[str], bool]) -> list[int]:
    """The first column of each, if a run of headings is repeated along the row."""
    cells = header.cells
    repeated = [text for text in header.texts if cells.count(text) > 1]
    starts = [n for n, text in enumerate(cells) if repeated and text == repeated[0]]
    is_alike = len({cells.count(text) for text in repeated}) == 1
    return starts * (is_alike and len(repeated) > 1 and any(map(is_heading, repeated)))


def stacked(
    rows: Sequence[Row], header: int, starts: list[int], is_of_all: Callable[[str], object]
) -> Iterator[Row]:
    """The tables one under another, each with any columns that stand before or after them all.

    `is_of_all` tells a lone heading at the left that runs across them.
    """
    cells = rows[header].cells
    after = [n for n in range(starts[-1], len(cells)) if cells[n] and cells.count(cells[n]) == 1]
    for start, end in pairwise([*starts, max(len(row.cells) for row in rows)]):
        columns = list(dict.fromkeys([*range(starts[0]), *range(start, end), *after]))
        for position, row in enumerate(rows):
            has_own = position <= header or len(row.texts) == 1 or any(row.cells[start:end])
            if position > header and len(row.cells) == 1 and is_of_all(row.cells[0]):
                yield row
            elif has_own and (own := _row_of(row.number, [(row, column) for column in columns])):
                yield own


def _row_of(number: int, cells: Sequence[tuple[Row, int]]) -> Row | None:
    marks = {n: row.marks[column] for n, (row, column) in enumerate(cells) if column in row.marks}
    made = make_row(number, (row.cell(column) for row, column in cells))
    return made and made._replace(marks=marks)
