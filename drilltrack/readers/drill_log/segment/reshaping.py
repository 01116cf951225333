"""Rearranges sideways sheets and side-by-side logs so that each row is one record."""

from itertools import chain, islice

from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.headings import hint_of, is_heading
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.table.reading import HEADER
from drilltrack.readers.table.rearranging import stack_tables, table_starts, transpose
from drilltrack.readers.values.days import looks_dated
from drilltrack.readers.values.status import cancellation_hint, mentions_completion, mentions_plans

_TOP_ROWS = 40


def reshaped(sheet: Sheet, context: ImportContext) -> Sheet:
    rest = iter(sheet.rows)
    top = list(islice(rest, _TOP_ROWS + 1))
    fields = [row for row in top if row.cells[0] and len(row.texts) > 1]
    has_header = any(context.table.pointed.about_row(sheet, row) == HEADER for row in top)
    if len(top) <= _TOP_ROWS and not has_header and _are_fields(fields, context):
        titles = [row for row in top if row.number < fields[0].number and len(row.texts) == 1]
        # A row with no label still speaks of its columns' drills.
        own = [r for r in top if r in fields or (r.number > fields[0].number and not r.cells[0])]
        return sheet._replace(rows=[*titles, *transpose(own)], is_transposed=True)
    for position, row in enumerate(top):
        if _heads_several_logs(row) and (starts := table_starts(row, is_heading)):
            return sheet._replace(rows=stack_tables([*top, *rest], position, starts, _is_of_all))
    return sheet._replace(rows=chain(top, rest))


def _heads_several_logs(row: Row) -> bool:
    fields = [hint_of(text).field for text in row.cells if is_heading(text)]
    return any(
        fields.count(f) == fields.count("date") > 1 for f in ("elements", "person", "people")
    )


def _is_of_all(heading: str) -> bool:
    return bool(
        mentions_plans(heading) or mentions_completion(heading) or cancellation_hint(heading)
    )


def _are_fields(rows: list[Row], context: ImportContext) -> bool:
    """In a grid, the first column has people or drills under the two rows of its header."""
    fields = [hint_of(row.cells[0]).field for row in rows]
    dated = [
        row
        for row, field in zip(rows, fields, strict=True)
        if field == "date" and sum(map(looks_dated, row.cells)) > 1
    ]
    has_people = any(
        sum(map(context.is_staff, row.cells[1:])) > len(row.cells) / 2 for row in rows[1:]
    ) and any(sum(map(bool, map(context.find_elements, row.cells))) > 1 for row in rows)
    return (
        bool(dated)
        and fields.count("date") < 4
        and (has_people or sum(map(bool, fields)) > max(len(rows) / 2, 2))
        and not any(context.is_staff(r.cells[0]) or context.find_elements(r.cells[0]) for r in rows)
    )
