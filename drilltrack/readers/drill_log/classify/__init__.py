"""The second stage: works out what each column of a block means, and freezes that as a layout."""

from drilltrack.readers.drill_log.captions import Caption
from drilltrack.readers.drill_log.classify import dates, elements, extras, grids, offices, people
from drilltrack.readers.drill_log.classify.answers import take_answers
from drilltrack.readers.drill_log.classify.column_draft import ColumnDraft, drafts_of
from drilltrack.readers.drill_log.classify.grid_details import find_grid_details
from drilltrack.readers.drill_log.classify.layout_draft import LayoutDraft
from drilltrack.readers.drill_log.classify.status_columns import find_statuses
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
    """Return a block's layout. `is_own` says whether drilltrack wrote the table."""
    records = [row for row in block.sample if not (is_label(row) or labeled(row, context))]
    records = [row for row in records if len(row.texts) > 1] or records
    width = max(len(row.cells) for row in (*block.head.rows, *block.sample))
    columns = drafts_of(block.head.headings(width), records)
    for column in columns:
        if is_own and column.heading in _OWN_EXTRAS:
            column.take(IGNORE, "sure")
    take_answers(columns, sheet, block.sample[0], context)
    _assign_fields(LayoutDraft(columns, caption, sheet.epoch, context))
    frozen = tuple(column.frozen() for column in columns)
    return Layout(frozen, is_own, _allowed_width(block, columns))


def _assign_fields(draft: LayoutDraft) -> None:
    """Run the steps, surest first, because each chooses among the columns that are still free."""
    grids.take_answered_columns(draft)
    offices.find_offices(draft)
    grids.find_elements_across(draft)
    if not draft.having(CELLS):
        elements.find_elements(draft)
        grids.find_others_across(draft)
    extras.set_aside_spare_columns(draft)
    people.find_people(draft)
    if not any(draft.has_dates(column) or "date" in column.facts for column in draft.having(CELLS)):
        dates.find_date(draft)
        dates.ask_about_later_days(draft)
    grids.ask_about_unknown_headings(draft)
    if draft.context.creates_drills:
        extras.ignore_positions(draft)
    extras.find_type_and_texts(draft)
    find_grid_details(draft)
    find_statuses(draft)
    people.ask_about_names_in_headings(draft)
    dates.ask_for_missing_date(draft)


def _allowed_width(block: Block, columns: list[ColumnDraft]) -> int:
    """Return the most cells that a text file's row may have. More suggest a stray separator."""
    if not block.head.rows:
        return len(columns)
    in_header = (len(row.cells) + row.padding for row in block.head.rows)
    return max(*in_header, *(column.index + 1 for column in columns if column.field), 1)
