"""Applies the user's answers about columns, which overrule every guess."""

from functools import partial

from drilltrack.core.errors import UserError
from drilltrack.readers.drill_log.classify.drafts import ColumnDraft
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.layout import CELLS, FIELDS
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.table.reading import NEW, as_word


def take_answers(
    columns: list[ColumnDraft], sheet: Sheet, first_row: Row, context: ImportContext
) -> None:
    reading = context.reading
    for column in columns:
        take = partial(_take_answer, column, context)
        for name in (column.heading or column.label, column.label):
            if reading.answer("column", name, take):
                column.confidence = reading.confidence_of("column", name)
        if answer := context.table.pointed.about_column(sheet, first_row, column.index):
            take(answer)


def _take_answer(column: ColumnDraft, context: ImportContext, answer: str) -> bool:
    """Give a column a field, or make it a grid's column for some elements."""
    word, rulebook = as_word(answer), context.known.rulebook
    if word in FIELDS:
        column.facts, column.elements = {}, ()
        column.take(word, "answered")
        return True
    if word == NEW:
        column.elements = (context.elements.own_element(column.title),)
    elif elements := rulebook.find_list(answer):
        column.elements = elements
    else:
        raise UserError(
            f'"{answer}" is not a valid answer. Give elements, {NEW}, or one of: '
            f"{', '.join(FIELDS)}."
        )
    column.facts = {"elements": " + ".join(column.elements)}
    column.take(CELLS, "answered")
    return True
