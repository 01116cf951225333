"""Rearranges sideways sheets and side-by-side logs so that each row is one record."""

from itertools import chain, islice

from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.headings import hint_of, is_heading
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.table.reading import HEADER
from drilltrack.readers.table.rearranging import stack_tables, table_starts, transpose
from drilltrack.readers.values.days import looks_dated
from drilltrack.readers.values.status import cancellation_hint, mentions_completion, mentions_plans

#: How many rows are searched for a header. A sideways log has no more rows than this in all.
_TOP_ROWS = 40
#: More rows than this that are labeled as dates suggest a stack of forms.
_MOST_DATE_ROWS = 3
_FEWEST_KNOWN_LABELS = 3


def reshaped(sheet: Sheet, context: ImportContext) -> Sheet:
    rest = iter(sheet.rows)
    top = list(islice(rest, _TOP_ROWS + 1))
    labeled = [row for row in top if row.cells[0] and len(row.texts) > 1]
    has_header = any(context.table.pointed.about_row(sheet, row) == HEADER for row in top)
    if len(top) <= _TOP_ROWS and not has_header and _is_sideways(labeled, context):
        return sheet._replace(rows=_turned_upright(top, labeled), is_transposed=True)
    for position, row in enumerate(top):
        if _heads_several_logs(row) and (starts := table_starts(row, is_heading)):
            return sheet._replace(rows=stack_tables([*top, *rest], position, starts, _spans_logs))
    return sheet._replace(rows=chain(top, rest))


def _is_sideways(rows: list[Row], context: ImportContext) -> bool:
    """Return whether the rows' first cells are a log's headings, with a drill in each column."""
    fields = [hint_of(row.cells[0]).field for row in rows]
    date_rows = [row for row, field in zip(rows, fields, strict=True) if field == "date"]
    has_dates_across = any(sum(map(looks_dated, row.cells)) > 1 for row in date_rows)
    if not has_dates_across or len(date_rows) > _MOST_DATE_ROWS:
        return False
    # People or drills down the first column make it a grid.
    if any(context.is_staff(row.cells[0]) or context.find_elements(row.cells[0]) for row in rows):
        return False
    known = sum(map(bool, fields))
    has_known_labels = known >= _FEWEST_KNOWN_LABELS and known > len(rows) / 2
    return has_known_labels or _has_people_and_drills_across(rows, context)


def _has_people_and_drills_across(rows: list[Row], context: ImportContext) -> bool:
    has_people = any(
        sum(map(context.is_staff, row.cells[1:])) > len(row.cells) / 2 for row in rows[1:]
    )
    drills_by_row = (list(filter(context.find_elements, row.cells)) for row in rows)
    return has_people and any(len(drills) > 1 for drills in drills_by_row)


def _turned_upright(rows: list[Row], labeled: list[Row]) -> list[Row]:
    """Return a sideways log's titles, and then each of its columns as a row."""
    start = labeled[0].number
    titles = [row for row in rows if row.number < start and len(row.texts) == 1]
    # A row with no label is still about the drills in its columns.
    body = [row for row in rows if row in labeled or (row.number > start and not row.cells[0])]
    return [*titles, *transpose(body)]


def _heads_several_logs(row: Row) -> bool:
    """Return whether a row has several date headings, each with one for drills or for people."""
    fields = [hint_of(text).field for text in row.cells if is_heading(text)]
    dates = fields.count("date")
    return dates > 1 and dates in map(fields.count, ("elements", "person", "people"))


def _spans_logs(heading: str) -> bool:
    """Return whether a section heading, such as "Planned", is for all the side-by-side logs."""
    return bool(
        mentions_plans(heading) or mentions_completion(heading) or cancellation_hint(heading)
    )
