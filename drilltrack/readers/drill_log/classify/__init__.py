"""The second stage: works out what each column of a block means, and freezes that as a layout."""

from drilltrack.readers.drill_log.captions import Caption
from drilltrack.readers.drill_log.classify.answers import take_answers
from drilltrack.readers.drill_log.classify.classifier import ColumnClassifier
from drilltrack.readers.drill_log.classify.drafts import ColumnDraft, drafts_of
from drilltrack.readers.drill_log.classify.grids import GridFinder
from drilltrack.readers.drill_log.classify.status_columns import StatusFinder
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.layout import CELLS, Layout
from drilltrack.readers.drill_log.segment.forms import labeled
from drilltrack.readers.formats.sheets import Sheet
from drilltrack.readers.table.blocks import Block
from drilltrack.readers.table.reading import IGNORE
from drilltrack.readers.table.tables import is_label

#: Columns of drilltrack's own files that are no part of the drill.
_OWN_EXTRAS = ("id", "uid", "own", "start", "end", "Ran", "Drill", "Does not count, because")


def classify(
    block: Block, sheet: Sheet, caption: Caption, context: ImportContext, is_own: bool
) -> Layout:
    records = [row for row in block.sample if not (is_label(row) or labeled(row, context))]
    records = [row for row in records if len(row.texts) > 1] or records
    width = max(len(row.cells) for row in (*block.head.rows, *block.sample))
    columns = drafts_of(block.head.headings(width), records)
    for column in columns:
        if is_own and column.heading in _OWN_EXTRAS:
            column.take(IGNORE, "sure")
    take_answers(columns, sheet, block.sample[0], context)
    _assign_fields(ColumnClassifier(columns, context, sheet.epoch, caption.office), caption)
    frozen = tuple(column.frozen() for column in columns)
    return Layout(frozen, is_own, _allowed_width(block, columns))


def _assign_fields(classifier: ColumnClassifier, caption: Caption) -> None:
    """Each step chooses among the columns that are still free, so the surest steps come first."""
    grid = GridFinder(classifier, bool(caption.elements))
    grid.take_answered()
    classifier.find_offices()
    grid.find_elements_across()
    if not classifier.having(CELLS):
        classifier.find_elements(caption.elements)
        grid.find_others_across()
    classifier.set_aside_spare_columns()
    classifier.find_people()
    if not any(classifier.dated(c) or "date" in c.facts for c in classifier.having(CELLS)):
        classifier.find_date()
        classifier.ask_about_later_days()
    grid.ask_about_unknown_headings()
    if classifier.context.creates_drills:
        classifier.ignore_positions()
    classifier.find_type_and_texts()
    grid.find_what_each_has_beside_it()
    StatusFinder(classifier).find()
    classifier.ask_about_names_in_headings()
    is_undated = not (classifier.having("date", CELLS) or caption.day)
    if is_undated and (classifier.having("elements") or caption.elements):
        classifier.ask_for_date()


def _allowed_width(block: Block, columns: list[ColumnDraft]) -> int:
    """In a text file, a cell past the end of the header has probably been split off another."""
    if not block.head.rows:
        return len(columns)
    in_header = (len(row.cells) + row.padding for row in block.head.rows)
    return max(*in_header, *(column.index + 1 for column in columns if column.field), 1)
