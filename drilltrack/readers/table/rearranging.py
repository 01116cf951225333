"""Rearranges sideways and side-by-side tables so that each record is a row of its own."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from drilltrack.readers.formats.sheets import Row, make_row


def transpose(rows: Sequence[Row]) -> Iterator[Row]:
    """Yield each column as a row."""
    for column in range(max(len(row.cells) for row in rows)):
        if new_row := _row_from_cells(column + 1, [(row, column) for row in rows]):
            yield new_row


def table_starts(header: Row, is_heading: Callable[[str], bool]) -> list[int]:
    """Return the first column of each side-by-side table, if a set of headings repeats."""
    cells = header.cells
    repeated = [text for text in header.texts if cells.count(text) > 1]
    repeat_equally = len({cells.count(text) for text in repeated}) == 1
    if not (repeat_equally and len(repeated) > 1 and any(map(is_heading, repeated))):
        return []
    return [column for column, text in enumerate(cells) if text == repeated[0]]


def stack_tables(
    rows: Sequence[Row], header: int, starts: list[int], spans_tables: Callable[[str], object]
) -> Iterator[Row]:
    """Yield the rows of side-by-side tables, one table after another.

    `header` is the index of the header row. Every table gets the shared columns to the left and
    right of all the tables. `spans_tables` says whether a lone heading in the first column applies
    to all of them.
    """
    headings = rows[header].cells
    shared_left = range(starts[0])
    shared_right = [
        column
        for column in range(starts[-1], len(headings))
        if headings[column] and headings.count(headings[column]) == 1
    ]
    for start, end in pairwise([*starts, max(len(row.cells) for row in rows)]):
        columns = list(dict.fromkeys([*shared_left, *range(start, end), *shared_right]))
        for position, row in enumerate(rows):
            if position > header and len(row.cells) == 1 and spans_tables(row.cells[0]):
                yield row
            elif position <= header or len(row.texts) == 1 or any(row.cells[start:end]):
                new_row = _row_from_cells(row.number, [(row, column) for column in columns])
                if new_row:
                    yield new_row


def _row_from_cells(number: int, cells: Sequence[tuple[Row, int]]) -> Row | None:
    """Build a row from cells of other rows, or return None if they are all blank."""
    new_row = make_row(number, (row.cell(column) for row, column in cells))
    if new_row is None:
        return None
    return new_row._replace(sources=[row.addresses([column]) for row, column in cells])
