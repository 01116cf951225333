"""The first stage: cuts a sheet into blocks, some of which may be report forms."""

from collections.abc import Iterator

from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.headings import hint_of
from drilltrack.readers.drill_log.segment.forms import forms_in
from drilltrack.readers.drill_log.segment.headers import DrillLogKind
from drilltrack.readers.formats.sheets import Row, Sheet, make_row
from drilltrack.readers.table.blocks import Block, Cutter, Head, make_block
from drilltrack.readers.table.reading import NOT_HELD, NOT_WANTED, LeftOut


def blocks_of(sheet: Sheet, context: ImportContext) -> Iterator[Block]:
    """Yield a sheet's tables, and then any forms in the rows that are in no table."""
    cutter = Cutter(sheet, context.table.pointed, DrillLogKind(context))
    yield from cutter.blocks()
    if cutter.is_head_pointed:
        context.has_header = True
    elif forms := forms_in(_without_ruled_out_names(cutter.leftover, sheet, context), context):
        yield from (make_block(Head(form.titles, [form.labels]), [form.values]) for form in forms)
    elif block := cutter.pointed_block():
        yield block
    elif cutter.head and cutter.leftover:
        # A log's header with no rows under it is an empty log, not an unknown layout.
        fields = {hint_of(text).field for row in cutter.head.rows for text in row.texts}
        context.has_header |= {"date", "elements"} <= fields


def _without_ruled_out_names(rows: list[Row], sheet: Sheet, context: ImportContext) -> list[Row]:
    """A form's names are read together, so one that does not count has to be taken out first."""
    table, kept = context.table, []
    for row in rows:
        ruled_out = [
            column
            for column, text in enumerate(row.cells)
            for address in row.addresses([column])
            if table.pointed.verdict(sheet, address) == NOT_HELD and context.is_staff(text)
        ]
        if ruled_out:
            table.set_aside(sheet, row, ruled_out, "", LeftOut(NOT_WANTED))
        cells = ("" if column in ruled_out else text for column, text in enumerate(row.cells))
        if rest := make_row(row.number, cells):
            kept.append(rest._replace(sources=row.sources))
    return kept
