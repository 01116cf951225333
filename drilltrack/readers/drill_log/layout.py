"""Works out a block's layout."""

from typing import NamedTuple

from drilltrack.core.facts import Drill
from drilltrack.readers.drill_log.blocks import Block
from drilltrack.readers.drill_log.captions import Caption
from drilltrack.readers.drill_log.column_classifier import ColumnClassifier
from drilltrack.readers.drill_log.columns import CELLS, PEOPLE, Column, columns_of
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.forms import labeled
from drilltrack.readers.drill_log.grids import GridFinder
from drilltrack.readers.drill_log.status_columns import StatusFinder
from drilltrack.readers.formats.sheets import Sheet
from drilltrack.readers.formats.tables import is_label
from drilltrack.readers.table.reading import IGNORE, BlockReading, ColumnReading

_SHOWN_ROWS = 8
_SHOWN_AS = {
    **{CELLS: "date", "person": "people", "real-event": "type"},
    **dict.fromkeys(("signature", "void"), "status"),
}
#: Columns of drilltrack's own files that are no part of the drill.
_OWN_EXTRAS = ("id", "uid", "own", "start", "end", "Ran", "Drill", "Does not count, because")


class Layout(NamedTuple):
    """What each column of a block means."""

    columns: list[Column]
    #: Whether drilltrack wrote the table, so that its names and notes need no second look.
    is_own: bool
    #: The most cells that a row may have.
    width: int
    #: One of a grid's columns, for the layout as its cells see it.
    cell: Column | None = None

    @property
    def name(self) -> str:
        if self.of(CELLS):
            return "a sign-off grid"
        if not self.of("date"):
            return "a sign-in sheet"
        return "a row per person" if self.is_by_person else "a row per drill"

    @property
    def is_by_person(self) -> bool:
        return bool(self.of("person", "last-name", "email")) and not self.of("people")

    @property
    def is_led_by_person(self) -> bool:
        [first, *_] = [c.field for c in self.of("date", "elements", CELLS, *PEOPLE)] or [""]
        return self.is_by_person and first in PEOPLE

    @property
    def free_text(self) -> list[Column]:
        """The columns whose words may bear on whether a row counts."""
        return [] if self.is_own else self.of("", *Drill.texts, "type", "partner")

    def of(self, *fields: str) -> list[Column]:
        return [c for c in self.columns if c.field in fields and c.about in (None, self.cell)]

    def gives(self, field: str) -> bool:
        return bool(self.of(field)) or any(field in column.facts for column in self.of(CELLS))


def layout_of(
    block: Block, sheet: Sheet, caption: Caption, import_context: ImportContext, is_own: bool
) -> Layout:
    records = [row for row in block.sample if not (is_label(row) or labeled(row, import_context))]
    records = [row for row in records if len(row.texts) > 1] or records
    width = max(len(row.cells) for row in (*block.head.rows, *block.sample))
    columns = columns_of(block.head.headings(width), records)
    for column in columns:
        if is_own and column.heading in _OWN_EXTRAS:
            column.take(IGNORE, "sure")
    classifier = ColumnClassifier(columns, import_context, sheet.epoch, caption.office)
    grid = GridFinder(classifier, bool(caption.elements))
    classifier.take_answers()
    classifier.find_offices()
    grid.find_elements_across()
    if not classifier.having(CELLS):
        classifier.find_elements(caption.elements)
        grid.find_others_across()
    classifier.find_people()
    if not any(
        classifier.dated(column) or "date" in column.facts for column in classifier.having(CELLS)
    ):
        classifier.find_date()
        classifier.ask_about_later_days()
    grid.ask_about_strangers()
    classifier.find_type_and_texts()
    grid.find_what_each_has_beside_it()
    StatusFinder(classifier).find()
    classifier.ask_about_names_in_headings()
    is_undated = not (classifier.having("date", CELLS) or caption.day)
    if is_undated and (classifier.having("elements") or caption.elements):
        classifier.ask_for_date()
    if sheet.name is None and not sheet.is_transposed:
        # In a text file, a cell with no heading has more likely been split off another.
        headed = (c.index for c in columns if c.parts or c.field or not block.head.rows)
        width = max(headed, default=0) + 1
    return Layout(columns, is_own, width)


def reading_of(layout: Layout, block: Block, sheet: Sheet) -> BlockReading:
    columns = [
        ColumnReading(
            column.label,
            _SHOWN_AS.get(column.field, column.field),
            column.confidence,
            (", ".join(column.facts.values()) or "drills") if column.field == CELLS else "",
        )
        for column in layout.columns
    ]
    rows = [(row.number, row.cells) for row in block.sample[:_SHOWN_ROWS]]
    return BlockReading(sheet.name, layout.name, columns, rows)
