"""Finds the status, notes, type or names that belong to one column of a grid."""

import re

from drilltrack.core.text import words
from drilltrack.readers.drill_log.classify.column_draft import ColumnDraft
from drilltrack.readers.drill_log.classify.layout_draft import LayoutDraft
from drilltrack.readers.drill_log.headings import hint_of
from drilltrack.readers.drill_log.layout import CELLS
from drilltrack.readers.lexicon import phrases, word_set
from drilltrack.readers.values.status import is_number, read_status

_ENDS_AS_STATUS = re.compile(rf"(?i)\b{phrases('grids.status').pattern}\W*$")
_FILLER = word_set("grids.filler")


def find_grid_details(draft: LayoutDraft) -> None:
    """Link a column to a grid column if its heading names that one, or if each has one like it."""
    grid = draft.having(CELLS)
    others = draft.having("", "status", "notes", "type", "people", "person")
    fields = {column: detail_field(column) for column in others if column.parts}
    for column, field in fields.items():
        if field and len(grid) > 1 and not column.about:
            alike = [c for c in fields if c.parts[-1] == column.parts[-1] or fields[c] == field]
            column.about = _by_heading(draft, column, grid) or _by_position(column, alike, grid)
        if column.about and not column.field:
            column.take(field, "assumed")


def detail_field(column: ColumnDraft) -> str:
    """Return the field that a column would have if it belonged to a grid column, or else ""."""
    field = column.field or (hint_of(column.parts[-1]).field if column.parts else "")
    if field in ("type", "people", "person"):
        return field
    if _is_status(column):
        return "status"
    return field if field in ("notes", "status") else ""


def _is_status(column: ColumnDraft) -> bool:
    if not column.cells or column.mostly(is_number):
        return False
    return bool(_ENDS_AS_STATUS.search(column.heading)) or column.only(read_status)


def _by_heading(
    draft: LayoutDraft, column: ColumnDraft, grid: list[ColumnDraft]
) -> ColumnDraft | None:
    """Return the one grid column that a heading such as "Flood status" names."""
    elements = set(draft.context.elements.guess(column.heading))

    def is_named(other: ColumnDraft) -> bool:
        if elements == set(other.facts.get("elements", "").split(" + ")):
            return True
        name = set(words(other.heading)) - _FILLER
        return bool(name) and name < set(words(column.heading))

    named = list(filter(is_named, grid))
    return named[0] if len(named) == 1 else None


def _by_position(
    column: ColumnDraft, alike: list[ColumnDraft], grid: list[ColumnDraft]
) -> ColumnDraft | None:
    """Return the grid column next to a column, if those `alike` alternate with the grid's."""
    # For each of them, count the grid columns to its left.
    counts = [sum(other.index < each.index for other in grid) for each in alike]
    if len(alike) == 1 or len(set(counts)) < len(alike):
        return None
    position = counts[alike.index(column)]
    each_follows_its_own = counts[0] > 0
    if each_follows_its_own:
        return grid[position - 1]
    return grid[position] if counts == list(range(len(grid))) else None
