"""Gets a row's date, elements, office and people as text, from its cells and its caption."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from drilltrack.readers.drill_log.captions import Caption
from drilltrack.readers.drill_log.layout import DATE_PARTS, PEOPLE, Column, Layout
from drilltrack.readers.formats.sheets import Row
from drilltrack.readers.lexicon import verbatim
from drilltrack.readers.values.status import is_blank

DITTO = verbatim("verbatim.ditto")

Getter = Callable[[Row], str]


class Texts(NamedTuple):
    """Who did what, where and when, as the sheet spells it."""

    date: str = ""
    elements: str = ""
    office: str = ""
    people: str = ""


class RowTexts:
    """Reads the rows of one block in order, so that it knows what a ditto mark repeats."""

    def __init__(self, layout: Layout) -> None:
        self._date = _date_getter(layout.of("date")) if layout.of("date") else None
        self._elements, self._office = getter(layout.of("elements")), getter(layout.of("office"))
        halves = [*layout.of("first-name"), *layout.of("last-name")]
        self._people = getter(halves, " ") if halves else getter(layout.of("people", "person"))
        self._names_people = layout.gives("people") or bool(layout.of(*PEOPLE))
        self._caption = Caption()
        self._previous_people = ""
        #: The last text in each field, since the last section heading.
        self.above = Texts()

    def start_over(self) -> None:
        self.above, self._previous_people = Texts(), ""

    def read(self, row: Row, caption: Caption) -> Texts:
        if caption is not self._caption:
            self._caption = caption
            self.start_over()
        texts = Texts(
            self._date(row) if self._date else caption.day,
            self._elements(row) or caption.elements,
            self._office(row) or caption.office,
            self._people(row) if self._names_people else caption.people,
        )
        if not DITTO.isdisjoint(texts):
            # A drill may well have no names, and a ditto mark under it repeats that.
            repeated = self.above._replace(people=self._previous_people)
            pairs = zip(texts, repeated, strict=True)
            texts = Texts._make(above if text in DITTO else text for text, above in pairs)
        above, self._previous_people = self.above, texts.people
        self.above = Texts(
            texts.date or above.date,
            texts.elements or above.elements,
            texts.office or above.office,
            texts.people or above.people,
        )
        return texts


def getter(columns: Sequence[Column], between: str = "\n") -> Getter:
    """Return a function that gives a row's text in some columns. A merged cell appears once."""
    indexes = [column.index for column in columns]
    if not indexes:
        return lambda row: ""
    if len(indexes) == 1:
        [index] = indexes
        return lambda row: row.cells[index] if index < len(row.cells) else ""
    return lambda row: between.join(dict.fromkeys(filter(None, map(row.cell, indexes))))


def _date_getter(columns: list[Column]) -> Getter:
    if parts := {column.date_part: column.index for column in columns if column.date_part}:
        return lambda row: _date_from(*(row.cell(parts.get(part)) for part in DATE_PARTS))
    if later := [column for column in columns if column.is_of_later_days]:
        first, moved = getter([c for c in columns if c not in later]), getter(later)
        return lambda row: first(row) if is_blank(moved(row)) else moved(row)
    return getter(columns)


def _date_from(month: str, day: str, year: str) -> str:
    between = "/" if month.isdigit() else " "
    return between.join(filter(None, (month, day, year))) if day else ""
