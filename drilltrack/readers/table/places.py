"""Describes a cell, row or column so that it can be found again in the next copy of a sheet.

An address is not enough, because people insert rows and columns. An answer that landed on
someone else's cell could give wrong credit, so a place is found only if there is no doubt.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from drilltrack.readers.formats.sheets import Address, Appearance, Row

#: A column's heading is looked for in this many rows.
_TOP_ROWS = 20


class Spot(NamedTuple):
    """A cell. A whole row has no column, and a whole column has no row."""

    row: int | None
    column: int | None


class Description(NamedTuple):
    """What is at a spot. The texts are stored as digests."""

    #: The heading above it, or "" for a whole row.
    heading: str
    #: The row's texts, without the cell's own if the rest are enough. The row may gain more later.
    texts: list[str]
    #: Which of the rows with those texts it is, and how many of them there are.
    position: int
    matches: int
    #: The text and looks that the answer was about, or "" if it holds whatever they are.
    contents: str


class Places:
    """Describes and finds the spots of one sheet."""

    def __init__(self, rows: Sequence[Row], appearance: Appearance) -> None:
        self._rows, self._appearance = rows, appearance
        self._digest = cache(digest)
        self._by_number = {row.number: row for row in rows}
        self._headings = _headings(rows[:_TOP_ROWS], max((len(r.cells) for r in rows), default=0))

    def has(self, spot: Spot) -> bool:
        if spot.row is None:
            return (spot.column or 0) < len(self._headings)
        return spot.row in self._by_number

    def describe(self, spot: Spot, with_contents: bool) -> Description:
        heading = "" if spot.column is None else self._heading(spot.column)
        if spot.row is None:
            return Description(heading, [], 0, 0, "")
        cells = self._by_number[spot.row].cells
        texts = sorted({digest(text) for n, text in enumerate(cells) if text and n != spot.column})
        matches = self._rows_with(texts)
        if len(matches) > 1:
            # The cell's own text may be all that tells its row from the others.
            texts = sorted({digest(text) for text in cells if text})
            matches = self._rows_with(texts)
        contents = self.contents(spot) if with_contents else ""
        return Description(heading, texts, matches.index(spot.row), len(matches), contents)

    def find(self, description: Description) -> Spot | None:
        """Return the spot that fits a description, whether or not its contents have changed."""
        row, column = None, None
        if description.heading:
            widest = range(len(self._headings) + 1)
            column = next((n for n in widest if self._heading(n) == description.heading), None)
            if column is None:
                return None
        if description.matches:
            matches = self._rows_with(description.texts)
            if len(matches) != description.matches:
                return None
            row = matches[description.position]
        return Spot(row, column)

    def contents(self, spot: Spot) -> str:
        row = self._by_number[spot.row or 0]
        columns = range(len(row.cells)) if spot.column is None else [spot.column]
        cells = (
            [row.cell(n), *(Address(row.number, n).look_up(each) for each in self._appearance)]
            for n in columns
        )
        return digest([cell for cell in cells if cell[0]])

    def _heading(self, column: int) -> str:
        return self._headings[column] if column < len(self._headings) else digest(column)

    def _rows_with(self, texts: list[str]) -> list[int]:
        wanted = set(texts)
        return [row.number for row in self._rows if wanted.issubset(map(self._digest, row.cells))]


def digest(*contents: object) -> str:
    return hashlib.sha256(json.dumps(contents).encode()).hexdigest()[:12]


def _headings(top: Sequence[Row], width: int) -> list[str]:
    """Return a key for each column, from its first text that is not a title."""
    rows = [row for row in top if len(row.texts) > 1] or top
    columns = [[text for row in rows if (text := row.cell(n))] for n in range(width)]
    times = Counter(texts[0] for texts in columns if texts)
    # A heading that is missing or repeated does not tell columns apart, so more has to match.
    return [
        digest(texts[0]) if texts and times[texts[0]] == 1 else digest(texts[:2], position, width)
        for position, texts in enumerate(columns)
    ]
