"""The third stage: turns a block's rows into plain lines, whatever the layout."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from drilltrack.readers.drill_log.captions import Caption
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.layout import CELLS, Column, Layout
from drilltrack.readers.drill_log.unpivot.continuations import Continuations
from drilltrack.readers.drill_log.unpivot.texts import RowTexts, Texts
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.table.blocks import Block
from drilltrack.readers.table.reading import EXCUSED
from drilltrack.readers.values.status import is_blank, is_not_applicable


class Line(NamedTuple):
    """A row that may record drills: one in a list, or one for each of its `cells` in a grid."""

    row: Row
    caption: Caption
    texts: Texts
    #: The last text in each field, for filling in this row's blanks.
    above: Texts
    #: The grid columns in which the row says something.
    cells: list[Column]

    def texts_of(self, cell: Column) -> Texts:
        """Return the row's texts, together with what a grid column's heading says."""
        return self.texts._replace(**cell.facts)


def unpivot(
    records: Iterable[tuple[Row, Caption]],
    block: Block,
    sheet: Sheet,
    layout: Layout,
    context: ImportContext,
) -> Iterator[Line]:
    continuations, row_texts = Continuations(block, layout, context.reading), RowTexts(layout)
    grid = layout.of(CELLS)
    for record, caption in records:
        row = continuations.whole(record, caption)
        if context.table.pointed.follows_ignored_row(sheet, row):
            # A ditto mark or a blank here must not repeat a row from further up.
            row_texts.start_over()
        texts = row_texts.read(row, caption)
        cells = [column for column in grid if _says_something(row, column, sheet, context)]
        if cells or not grid:
            context.count_entries(len(cells) or 1)
            yield Line(row, caption, texts, row_texts.above, cells)


def _says_something(row: Row, column: Column, sheet: Sheet, context: ImportContext) -> bool:
    """Return whether a grid's cell is more than a blank. "N/A" is, if it may become an excusal."""
    text = row.cell(column.index)
    if not is_blank(text):
        return True
    if EXCUSED in context.table.answers_about(sheet, row, [column.index]):
        return True
    is_wanted = context.creates_drills or context.reading.has_answer("means", text)
    return is_wanted and is_not_applicable(text)
