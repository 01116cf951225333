"""A shortcut for long lists: rows with nothing unusual are read a whole column at a time."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from itertools import zip_longest
from typing import Any, NamedTuple

from drilltrack.core.bulk_dataclasses import from_columns
from drilltrack.core.checks import check
from drilltrack.core.errors import UserError
from drilltrack.core.facts import Drill
from drilltrack.readers.drill_log.captions import Caption
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.details import RowDetails
from drilltrack.readers.drill_log.filling import DITTO
from drilltrack.readers.drill_log.layout import Layout
from drilltrack.readers.drill_log.row_filter import may_matter
from drilltrack.readers.formats.sheets import UNCOMPUTED, Row
from drilltrack.readers.formats.tables import is_date_cell
from drilltrack.readers.table.reading import IGNORE, NOT_HELD
from drilltrack.readers.values.elements import NamedElements
from drilltrack.readers.values.status import read_status

#: The fields that a plain list has at most one column of, and no others but remarks.
_FIELDS = ("date", "elements", "office", "people", "type", "partner", *Drill.texts)


class CellReaders(NamedTuple):
    """The cell readers of the row-by-row path. Sharing them keeps both paths' results the same."""

    days: Callable[[str, Row], tuple[date, ...]]
    elements: Callable[[str], NamedElements]
    office: Callable[[str], str]
    details: RowDetails


class PlainList:
    """Reads runs of ordinary rows in one block."""

    def __init__(self, layout: Layout, readers: CellReaders, import_context: ImportContext) -> None:
        self._readers, self._import_context = readers, import_context
        taken = [column for column in layout.columns if column.field not in ("", IGNORE)]
        self._index = {column.field: column.index for column in taken}
        self._is_one = layout.is_by_person and None
        if "person" in self._index and "people" not in self._index:
            self._index["people"] = self._index.pop("person")
        self._free_text = [c.index for c in layout.free_text if c.index < layout.width]
        self._undecided = [c.index for c in layout.columns[: layout.width] if c.may_be_status]
        self._is_led_by_person = layout.is_led_by_person
        self._width = layout.width
        self._dates: dict[str, date] = {}
        self._fits = (
            not layout.is_own
            and len(self._index) == len(taken)
            and {"date", "elements"} <= self._index.keys() <= set(_FIELDS)
        )

    def drills(self, rows: Sequence[Row], caption: Caption) -> list[tuple[str, Drill]] | None:
        """None if any row needs the long way. What was learned meanwhile must not alter that."""
        is_qualified = caption.against or caption.unknown or caption.is_left_out or caption.people
        if not self._fits or is_qualified or self._import_context.table.sheets:
            return None
        columns = list(zip_longest(*(row.cells for row in rows), fillvalue=""))
        blank = ("",) * len(rows)
        columns += [blank] * (self._width - len(columns))
        texts = {
            name: columns[self._index[name]] if name in self._index else blank for name in _FIELDS
        }
        if len(columns) > self._width or not self._are_plain(texts, columns):
            return None
        try:
            return self._read(rows, texts, caption)
        except (UserError, ExceptionGroup):
            return None

    def _are_plain(
        self, texts: Mapping[str, Sequence[str]], columns: Sequence[Sequence[str]]
    ) -> bool:
        crediting = {*texts["elements"], *texts["office"], *texts["people"]}
        free_text = "\n".join({text for n in self._free_text for text in columns[n]})
        return (
            all(map(is_date_cell, set(texts["date"]).difference(self._dates)))
            and all(texts["elements"])
            and (all(texts["office"]) or "office" not in self._index)
            and (all(texts["people"]) or not self._is_led_by_person)
            and DITTO.isdisjoint(crediting)
            and UNCOMPUTED not in free_text + "".join(crediting)
            and not may_matter(free_text)
            and not any(NOT_HELD in map(read_status, set(columns[n])) for n in self._undecided)
        )

    def _read(
        self, rows: Sequence[Row], texts: Mapping[str, Sequence[str]], caption: Caption
    ) -> list[tuple[str, Drill]] | None:
        readers, import_context = self._readers, self._import_context
        for text, row in zip(texts["date"], rows, strict=True):
            if text not in self._dates:
                if len(days := readers.days(text, row)) != 1:
                    return None
                self._dates[text] = days[0]
        named = list(map(readers.elements, texts["elements"]))
        if not all(each.elements for each in named):
            return None
        offices = [readers.office(text or caption.office) for text in texts["office"]]
        dates = [self._dates[text] for text in texts["date"]]
        people = [
            import_context.people(office).read(text, day, self._is_one) if text else ()
            for text, office, day in zip(texts["people"], offices, dates, strict=True)
        ]
        if people.count(()) > texts["people"].count(""):
            return None
        values: dict[str, Sequence[Any]] = {
            "date": dates,
            "elements": [each.elements for each in named],
            "people": people,
        }
        values |= readers.details.of_all(rows, texts, offices, named, caption.is_real)
        drills = from_columns(Drill, len(rows), values)
        for office, drill in zip(offices, drills, strict=True):
            check(drill, office, import_context.known.today(office))
        return list(zip(offices, drills, strict=True))
