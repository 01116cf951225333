"""The first stage: cuts a sheet into blocks, some of which may be report forms."""

from collections.abc import Iterator

from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.headings import hint_of
from drilltrack.readers.drill_log.segment.forms import forms_in
from drilltrack.readers.drill_log.segment.headers import DrillLogKind
from drilltrack.readers.formats.sheets import Sheet
from drilltrack.readers.table.blocks import Block, Cutter, Head, make_block


def blocks_of(sheet: Sheet, context: ImportContext) -> Iterator[Block]:
    """Yield a sheet's tables, and then any forms in the rows that are in no table."""
    cutter = Cutter(sheet, context.table.pointed, DrillLogKind(context))
    yield from cutter.blocks()
    if cutter.is_head_pointed:
        context.has_header = True
    elif forms := forms_in(cutter.leftover, context):
        yield from (make_block(Head(form.titles, [form.labels]), [form.values]) for form in forms)
    elif block := cutter.pointed_block():
        yield block
    elif cutter.head and cutter.leftover:
        # A log's header with no rows under it is an empty log, not an unknown layout.
        fields = {hint_of(text).field for row in cutter.head.rows for text in row.texts}
        context.has_header |= {"date", "elements"} <= fields
