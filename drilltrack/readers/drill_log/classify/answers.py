"""Applies the user's answers about columns, which overrule every guess."""

from functools import partial

from drilltrack.core.errors import UserError
from drilltrack.readers.drill_log.classify.column_draft import ColumnDraft
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.layout import CELLS, FIELDS
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.table.column_answers import column_answer
from drilltrack.readers.table.reading import NEW, as_word


def take_answers(
    columns: list[ColumnDraft], sheet: Sheet, first_row: Row, context: ImportContext
) -> None:
    for column in columns:
        names, read = (column.heading, column.label), partial(_read_answer, column, context)
        if found := column_answer(context.table, sheet, first_row, column.index, names, read):
            (field, column.elements), confidence = found
            column.facts = {"elements": " + ".join(column.elements)} if column.elements else {}
            column.take(field, confidence)


def _read_answer(
    column: ColumnDraft, context: ImportContext, answer: str
) -> tuple[str, tuple[str, ...]]:
    """Return the field that an answer gives, and the elements if it makes a grid's column."""
    word = as_word(answer)
    if word in FIELDS:
        return word, ()
    if word == NEW:
        return CELLS, (context.elements.own_element(column.title),)
    if elements := context.known.rulebook.find_list(answer):
        return CELLS, elements
    raise UserError(
        f'"{answer}" is not a valid answer. Give elements, {NEW}, or one of: {", ".join(FIELDS)}.'
    )
