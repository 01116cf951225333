"""Reads a sheet's own key to its marks, initials and colors, such as "X = absent"."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from drilltrack.core.text import words
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.table.reading import HELD, NOT_HELD
from drilltrack.readers.values.days import looks_dated
from drilltrack.readers.values.status import (
    cancellation_hint,
    mentions_absence,
    mentions_plans,
    read_status,
)

_EQUATED = re.compile(r"(\S{1,3})\s*=\s*([^=,;|]+?)(?=\s*(?:[,;|]|\S{1,3}\s*=|$))")
_HEDGE = re.compile(
    r"(?i)\bnot\b|n['’]t\b|\b(to be|needs?|must|still|yet)\b|\bpart(ly|ial\w*| of)\b"
)
_LISTED = re.compile(r"(?:^|\s\s|[,;|:] )([A-Z]{1,2}|[^\w\s])(?: [-–—]|:)? ([A-Za-z][a-z]+)")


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
    lines = (text for row in rows for text in row.texts[:3])
    return {
        mark: meaning.strip()
        for text in lines
        if 4 < len(text) < 200
        for mark, meaning in _pairs_in(text)
    }


def status_in_key(mark: str, meaning: str) -> str | None:
    """By "absent", "did not do" or "attended in person". An X alone could mean either."""
    if mentions_absence(meaning) or cancellation_hint(meaning):
        return NOT_HELD
    answers = {read_status(word) for word in (*words(meaning), mark.strip("xX") or meaning)}
    is_yes = answers - {None} == {HELD} and not _HEDGE.search(meaning)
    return read_status(meaning) or (HELD if is_yes and not mentions_plans(meaning) else None)


def _pairs_in(text: str) -> list[tuple[str, str]]:
    if "=" in text:
        return _EQUATED.findall(text)
    pairs = _LISTED.findall(text)
    return pairs if sum(bool(read_status(meaning)) for _, meaning in pairs) > 1 else []
