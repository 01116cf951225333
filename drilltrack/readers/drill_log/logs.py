"""Finds the blocks of a sheet that are drill logs, each with its layout, caption and legend."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import PurePath
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.readers.drill_log.captions import (
    Caption,
    caption_in,
    caption_of,
    mark_titles,
    with_verdict,
)
from drilltrack.readers.drill_log.classify import classify
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.layout import CELLS, PEOPLE, Column, Layout
from drilltrack.readers.drill_log.legends import Legend, colors_in, key_in
from drilltrack.readers.drill_log.segment import blocks_of
from drilltrack.readers.drill_log.segment.forms import labeled
from drilltrack.readers.drill_log.segment.reshaping import reshaped
from drilltrack.readers.formats.sheets import Sheet
from drilltrack.readers.table.blocks import Block
from drilltrack.readers.table.reading import ColumnReading
from drilltrack.readers.values.days import year_in
from drilltrack.readers.values.elements import NamedElements
from drilltrack.readers.values.names import INITIALS

_FIELD_NOUNS = {"office": "office", "elements": "drill", "date": "date", "people": "person"}
#: The fields that a user knows by another name.
_SHOWN_AS = {
    **{CELLS: "date", "person": "people", "real-event": "type"},
    **dict.fromkeys(("signature", "void"), "status"),
}
_ROWS_WITH_A_LEGEND = 500


class Log(NamedTuple):
    sheet: Sheet
    block: Block
    layout: Layout
    caption: Caption
    legend: Legend


def logs_in(file_sheet: Sheet, context: ImportContext) -> Iterator[Log]:
    table, sheet = context.table, reshaped(file_sheet, context)
    # A legend above the first block, or below the last, is for all of them.
    rest = iter(sheet.rows)
    top = list(islice(rest, _ROWS_WITH_A_LEGEND))
    sheet, key, colors = sheet._replace(rows=chain(top, rest)), key_in(top), colors_in(top, sheet)
    captions = _Captions(sheet, context)
    for position, block in enumerate(blocks_of(sheet, context)):
        table.check_titles(sheet, [row for row in block.head.titles if not labeled(row, context)])
        caption = with_verdict(captions.of(block), block.head.titles, sheet, context)
        is_own = table.is_own or _is_history_output(block, table.name)
        layout = classify(block, sheet, caption, context, is_own)
        is_a_log = _is_a_log(layout, caption)
        if is_a_log or any(c.confidence not in ("sure", "assumed") for c in layout.columns):
            context.has_header = True
            _describe(block, sheet, layout, caption, context)
        elif position:
            table.warn(
                f"The table that starts at {sheet.place(block.sample[0])} was not read, because "
                "it has no dates."
            )
        if is_a_log:
            _say_what_captions_gave(layout, caption, sheet, context)
            mark_titles(block.head.titles, sheet, context)
            legend = Legend(key | key_in((*block.head.titles, *block.sample)), colors)
            _learn_initials(legend, caption, context)
            yield Log(sheet, block, layout, caption, legend)


class _Captions:
    """Gives each block of a sheet its caption, which may draw on the blocks before it."""

    def __init__(self, sheet: Sheet, context: ImportContext) -> None:
        self._context, name = context, context.table.name
        self._outer = Caption(year=year_in(PurePath(name).stem, f'the file name "{name}"'))
        if sheet.name and not context.table.is_own:
            of_sheet = caption_in(sheet.name, "the sheet name", context)
            self._outer = of_sheet._replace(unknown="").over(self._outer)
        self._first: Caption | None = None
        self._latest = self._outer
        self._titles_seen: set[str] = set()

    def of(self, block: Block) -> Caption:
        titles, is_own = block.head.titles, self._context.table.is_own
        own = Caption() if is_own else caption_of(titles, self._context)
        if self._first is None:
            self._first = self._latest = own._replace(unknown="").over(self._outer)
        else:
            if own.unknown in self._titles_seen or own.elements:
                own = own._replace(unknown="")
            # A later block has the first one's titles too, unless it has some of its own.
            elements = "" if own.unknown else self._first.elements
            shared = Caption(elements=elements, year=self._first.year).over(self._outer)
            self._latest = own.over(shared if titles else self._latest)
        self._titles_seen.update(text for row in titles for text in row.texts)
        return self._latest


def _is_a_log(layout: Layout, caption: Caption) -> bool:
    has_subject = (
        layout.gives("elements")
        or caption.elements
        or layout.of("person", "people", "last-name", "email", "office")
    )
    return bool(has_subject and (layout.of("date", CELLS) or caption.day))


def _is_history_output(block: Block, name: str) -> bool:
    """Return whether the block is what `history` prints."""
    headings = {text for row in block.head.rows for text in row.cells}
    if {"elements", "unlogged", "automatic"} <= headings:
        raise UserError(f"{name} is a list of plans. Import only drills that were held.")
    return {"elements", "void", "uid"} <= headings


def _describe(
    block: Block, sheet: Sheet, layout: Layout, caption: Caption, context: ImportContext
) -> None:
    def describe(column: Column) -> ColumnReading:
        return ColumnReading(
            column.label,
            _SHOWN_AS.get(column.field, column.field),
            column.confidence,
            (", ".join(column.facts.values()) or "drills") if column.field == CELLS else "",
            _elements_of(column, caption, context),
            column.question,
        )

    columns = list(map(describe, layout.columns))
    context.table.describe(sheet, layout.name, block.head.rows, block.sample, columns)


def _elements_of(column: Column, caption: Caption, context: ImportContext) -> tuple[str, ...]:
    """Return the elements to show under a grid column's heading."""
    name = column.facts.get("elements") if column.field == CELLS else None
    if not name or column.elements:
        return column.elements
    elements = context.elements.answered(name) or context.known.rulebook.find_list(name)
    with suppress(UserError):
        office = context.known.office(caption.office)
        return context.elements.for_office(NamedElements(elements), column.heading, office).elements
    return elements


def _learn_initials(legend: Legend, caption: Caption, context: ImportContext) -> None:
    for mark, meaning in legend.marks.items():
        if INITIALS.fullmatch(mark) and context.is_staff(meaning, caption.office):
            context.reading.add_default_answer(mark, meaning)


def _say_what_captions_gave(
    layout: Layout, caption: Caption, sheet: Sheet, context: ImportContext
) -> None:
    given = {"office": caption.office, "elements": caption.elements, "date": caption.day}
    given |= {} if layout.of(*PEOPLE) else {"people": caption.people}
    said = [
        f"the {_FIELD_NOUNS[field]} is {text}"
        for field, text in given.items()
        if text and not layout.gives(field)
    ]
    if said:
        where = f'the name or titles of sheet "{sheet.name}"' if sheet.name else "the titles"
        context.reading.remark(f"Based on {where}: {'; '.join(said)}.")
