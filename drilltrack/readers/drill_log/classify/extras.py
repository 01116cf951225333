"""Classifies the columns that give no credit: the type, free text, and what is not used."""

from drilltrack.core.facts import Drill
from drilltrack.readers.drill_log.classify.column_draft import ColumnDraft
from drilltrack.readers.drill_log.classify.layout_draft import LayoutDraft, with_best_heading
from drilltrack.readers.drill_log.layout import CELLS
from drilltrack.readers.table.reading import IGNORE, NOT_HELD
from drilltrack.readers.values.names import is_job
from drilltrack.readers.values.status import read_status


def find_type_and_texts(draft: LayoutDraft) -> None:
    if not draft.having("type"):
        for column in with_best_heading([c for c in draft.free if c.is_named("type")])[:1]:
            column.take("type")
    for field in Drill.texts:
        headed = [column for column in draft.free if column.hint.field == field]
        # Only the changes may go by a heading that is not one of the usual ones.
        fitting = [column for column in headed if column.hint.is_exact or field == "changes"]
        for column in with_best_heading(fitting):
            column.take(field)


def set_aside_spare_columns(draft: LayoutDraft) -> None:
    """Ignore or ask about what stands apart from a table, such as a drop-down menu's list."""
    gap = _first_gap_after_header(draft.columns)
    for column in (column for column in draft.free if column.index > gap and column.cells):
        if draft.having(CELLS):
            column.take(IGNORE, "assumed")
            draft.context.reading.remark(
                f"The text in {column.label} was not used, because it is outside the grid."
            )
        elif column.has_any(lambda text: read_status(text) == NOT_HELD):
            doubt = "is set apart from the table. Does it say whether each row was done?"
            draft.ask(column, doubt, IGNORE, ("status", "notes", IGNORE))


def ignore_positions(draft: LayoutDraft) -> None:
    """Keep each person's job title out of the notes on a grid's drills."""
    if draft.having(CELLS) and draft.having("person"):
        for column in draft.free:
            if column.mostly(is_job):
                column.take(IGNORE, "assumed")


def _first_gap_after_header(columns: list[ColumnDraft]) -> int:
    """Return the index of the first empty column past the last heading, or else the width."""
    last_headed = max((column.index for column in columns if column.parts), default=len(columns))
    return next((c.index for c in columns[last_headed + 1 :] if not c.cells), len(columns))
