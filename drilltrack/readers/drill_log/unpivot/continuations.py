"""Handles rows that have only a name, which belong to the drill in the row above."""

from drilltrack.readers.drill_log.captions import Caption
from drilltrack.readers.drill_log.layout import PEOPLE, Column, Layout
from drilltrack.readers.drill_log.unpivot.texts import DITTO, getter
from drilltrack.readers.formats.sheets import Row, make_row
from drilltrack.readers.lexicon import word_set
from drilltrack.readers.table.blocks import Block
from drilltrack.readers.table.reading import Reading
from drilltrack.readers.values.status import (
    is_called_off,
    is_observer,
    is_plain_yes_or_no,
    mentions_absence,
    mentions_plans,
)

_UNSAID = DITTO | {""}
_PRESENT = word_set("status.present")


class Continuations:
    """Copies a drill's details down to the name-only rows under it, within one block."""

    def __init__(self, block: Block, layout: Layout, reading: Reading) -> None:
        self._layout, self._reading = layout, reading
        self._is_possible = bool(layout.of("date") and layout.of("elements"))
        self._keys = layout.indexes("date", "elements")
        self._people = getter(layout.of(*PEOPLE))
        # Where names come first, one alone is more likely someone with nothing done.
        self._unsaid = DITTO if layout.is_led_by_person else _UNSAID
        #: The columns that may tell of a row's drill, and not of its people.
        self._shared = layout.of("date", "elements", "office", "status", "void", "real-event")
        self._shared += layout.free_text
        further = list(filter(self._is_bare, block.sample))
        self._each_one_s = [c for c in layout.of("status") if any(r.cell(c.index) for r in further)]
        #: The drill's own row with its caption, and the number of the last row under it.
        self._first: tuple[Row, Caption] | None = None
        self._last_number = 0

    def whole(self, row: Row, caption: Caption) -> Row:
        """Return a row with what it shares with the one above. Call this for each row in turn."""
        follows, self._last_number = row.number == self._last_number + 1, row.number
        if not (self._first and self._first[1] is caption and follows and self._is_bare(row)):
            self._first = row, caption
            return row
        self._reading.remark("Rows with only a name were added to the drill above them.")
        first = self._first[0]
        width = max(len(row.cells), len(self._layout.columns))
        cells = [row.cell(n) for n in range(width)]
        sources = [row.addresses([n]) for n in range(width)]
        for column in self._shared:
            own, text = cells[column.index], first.cell(column.index)
            if own in _UNSAID and not self._is_personal(column, text):
                cells[column.index] = text
                sources[column.index] += first.addresses([column.index])
        made = make_row(row.number, cells) or row
        return made._replace(sources=sources)

    def _is_bare(self, row: Row) -> bool:
        has_no_drill = self._is_possible and self._unsaid.issuperset(map(row.cell, self._keys))
        return has_no_drill and bool(self._people(row))

    def _is_personal(self, column: Column, text: str) -> bool:
        if column in self._each_one_s:
            return not (is_called_off(text) or mentions_plans(text))
        is_attendance = column.field == "status" and self._layout.is_by_person
        is_tick = is_attendance and (is_plain_yes_or_no(text) or text.lower() in _PRESENT)
        return is_tick or mentions_absence(text) or is_observer(text)
