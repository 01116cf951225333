"""Reads a sheet's own key to its marks, initials and colors, such as "X = absent"."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from drilltrack.core.text import words
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.lexicon import lowercase, word_regex
from drilltrack.readers.table.reading import HELD, NOT_HELD
from drilltrack.readers.values.days import looks_dated
from drilltrack.readers.values.status import (
    cancellation_hint,
    mentions_absence,
    mentions_plans,
    read_status,
)

#: A mark and its meaning, as in "X = absent, O = excused".
_EQUATED = re.compile(r"(\S{1,3})\s*=\s*([^=,;|]+?)(?=\s*(?:[,;|]|\S{1,3}\s*=|$))")
#: The same with no equals signs, as in "P - Present, A - Absent".
_LISTED = re.compile(r"(?:^|\s\s|[,;|:] )([A-Z]{1,2}|[^\w\s])(?: [-–—]|:)? ([A-Za-z][a-z]+)")
_HEDGE = word_regex("captions.hedges")
#: How many of a row's filled cells are searched for a key.
_OPENING_CELLS = 3
_KEY_LENGTHS = range(5, 200)


class Legend(NamedTuple):
    """What a sheet says that its own marks and colors mean."""

    marks: Mapping[str, str]
    colors: Mapping[str, str]


def colors_in(rows: Iterable[Row], sheet: Sheet) -> dict[str, str]:
    """Return a status such as "Done" for each color that has one, in a cell or next to it."""
    found: dict[str, str] = {}
    for row in rows:
        fills = sheet.appearance.fills.get(row.number, {}) if row.sources is None else {}
        for column, color in fills.items():
            text = row.cell(column) or row.cell(column + 1)
            if len(text) > 1 and not looks_dated(text) and status_in_key("", text):
                found.setdefault(color, text)
    return found


def key_in(rows: Iterable[Row]) -> dict[str, str]:
    """Return what some rows say that each mark means."""
    lines = (text for row in rows for text in row.texts[:_OPENING_CELLS])
    return {
        mark: meaning.strip()
        for text in lines
        if len(text) in _KEY_LENGTHS
        for mark, meaning in _pairs_in(text)
    }


def status_in_key(mark: str, meaning: str) -> str | None:
    """Return `HELD` or `NOT_HELD` for a key's entry such as "X = absent", or None if unclear."""
    if mentions_absence(meaning) or cancellation_hint(meaning):
        return NOT_HELD
    if status := read_status(meaning):
        return status
    if _HEDGE.search(lowercase(meaning)) or mentions_plans(meaning):
        return None
    # A phrase such as "attended in person" goes by its words and its mark. An X could mean either.
    statuses = {read_status(text) for text in (*words(meaning), mark.strip("xX") or meaning)}
    return HELD if statuses - {None} == {HELD} else None


def _pairs_in(text: str) -> list[tuple[str, str]]:
    if "=" in text:
        return _EQUATED.findall(text)
    # Any sentence could look like this kind of key, so it takes more than one status.
    pairs = _LISTED.findall(text)
    return pairs if sum(bool(read_status(meaning)) for _, meaning in pairs) > 1 else []
