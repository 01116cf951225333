"""Reads a drill log in whatever layout an office uses. See docs/importing.md.

A sheet is cut into `blocks`. Each block's `captions` and `columns` determine its `layout`, which is
then used to read its `rows`. Anything unclear becomes a question in the table's `Reading`.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import chain, islice
from pathlib import PurePath
from typing import NamedTuple

from drilltrack.core.errors import UserError, Warn
from drilltrack.core.exchange.claims import claims_of, with_claims
from drilltrack.core.exchange.sheet_changes import NotHeld
from drilltrack.core.exchange.sheet_year import SheetYear
from drilltrack.core.facts import Drill
from drilltrack.readers.drill_log.blocks import Block, blocks_of
from drilltrack.readers.drill_log.captions import Caption, caption_in, caption_of
from drilltrack.readers.drill_log.columns import CELLS, PEOPLE
from drilltrack.readers.drill_log.context import ImportContext, KnownData
from drilltrack.readers.drill_log.forms import labeled
from drilltrack.readers.drill_log.headings import is_heading
from drilltrack.readers.drill_log.layout import Layout, layout_of, reading_of
from drilltrack.readers.drill_log.legends import key_in
from drilltrack.readers.drill_log.reshaping import reshaped
from drilltrack.readers.drill_log.rows import RowReader
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.formats.tables import Progress, Table
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.reading import Reading
from drilltrack.readers.values.days import year_in

_EXPECTED = (
    "A drill log needs a date column and an element column (such as Date and Drill), or a Name "
    "column and a column for each element."
)
_OWN_CSV = b"\xef\xbb\xbfoffice,date,elements,type,people,partner,changes,notes"
_FIELD_NOUNS = {"office": "office", "elements": "drill", "date": "date", "people": "person"}
_MOST_BLOCKS_SHOWN = 40
_ROWS_WITH_A_KEY = 500


class DrillLog(NamedTuple):
    """What was read from a drill log."""

    #: The drills by office. Rows about the same drill have been merged.
    drills: dict[str, list[Drill]]
    #: The table, with its reading, errors and questions.
    table: Table
    ruled_out: set[NotHeld]
    year: SheetYear


def read_log(
    upload: Upload,
    options: TableOptions,
    reading: Reading,
    context: KnownData,
    warn: Warn,
    progress: Progress | None = None,
    creates_drills: bool = False,
) -> DrillLog:
    def could_head(cell: str) -> bool:
        return is_heading(cell) or bool(context.rulebook.find(cell))

    table = Table(upload, options, reading, could_head, warn)
    table.is_own |= upload.content.startswith(_OWN_CSV)
    import_context, drills = ImportContext(table, context), defaultdict[str, list[Drill]](list)
    # By identity, in two steps: a key for each drill would take a tenth of an import's memory.
    positions = defaultdict[object, dict[date, int]](dict)
    unread = []
    for sheet in _counted(table.sheets, progress):
        readers = _readers(reshaped(sheet, import_context), import_context)
        is_read = False
        for reader in readers:
            is_read = True
            for office, drill in reader.drills():
                own, kind = drills[office], (office, drill.elements, drill.type == "real-event")
                if (position := positions[kind].setdefault(drill.date, len(own))) == len(own):
                    own.append(drill)
                else:
                    own[position] = with_claims(own[position], claims_of(drill))
        if not is_read:
            unread.append(sheet)
    if len(unread) == len(table.sheets) and not import_context.has_header:
        raise UserError(f"{upload.name} has no header row that drilltrack recognizes. {_EXPECTED}")
    for sheet in unread:
        if sheet.length and sheet.name and len(table.sheets) > 1:
            warn(
                f'Sheet "{sheet.name}" was not read, because it has no drills with dates. '
                f"{_EXPECTED}"
            )
    table.dates.confirm_order()
    year = SheetYear([], [], import_context.elements.new_elements)
    return DrillLog(dict(drills), table, import_context.ruled_out, year)


def _readers(sheet: Sheet, import_context: ImportContext) -> Iterator[RowReader]:
    table = import_context.table
    outer = Caption(year=year_in(PurePath(table.name).stem, f'the file name "{table.name}"'))
    if sheet.name and not table.is_own:
        outer = (
            caption_in(sheet.name, "the sheet name", import_context)
            ._replace(unknown="")
            .over(outer)
        )
    # A key over the first block, or under the last, is for them all.
    rest = iter(sheet.rows)
    top = list(islice(rest, _ROWS_WITH_A_KEY))
    sheet, key = sheet._replace(rows=chain(top, rest)), key_in(top)
    first: Caption | None = None
    titles: set[str] = set()
    for block in blocks_of(sheet, import_context):
        table.check_titles(
            sheet, [row for row in block.head.titles if not labeled(row, import_context)]
        )
        own = Caption() if table.is_own else caption_of(block.head.titles, import_context)
        if first is None:
            caption = first = own._replace(unknown="").over(outer)
        else:
            # A later block has the first one's titles too, unless it has some of its own.
            if own.unknown in titles or own.elements:
                own = own._replace(unknown="")
            shared = Caption(elements="" if own.unknown else first.elements, year=first.year)
            caption = own.over(shared.over(outer) if block.head.titles else caption)
        titles.update(text for row in block.head.titles for text in row.texts)
        is_own = table.is_own or _is_history_output(block, table.name)
        layout = layout_of(block, sheet, caption, import_context, is_own)
        if _is_a_log(layout, caption):
            if len(table.reading.blocks) < _MOST_BLOCKS_SHOWN:
                table.reading.blocks.append(reading_of(layout, block, sheet))
            _say_what_captions_gave(layout, caption, sheet, import_context)
            own_key = key_in((*block.head.titles, *block.sample))
            yield RowReader(block, sheet, layout, caption, key | own_key, import_context)
        elif any(c.confidence in ("unsure", "answered", "remembered") for c in layout.columns):
            import_context.has_header = True
            table.reading.blocks.append(reading_of(layout, block, sheet))
        elif caption is not first:
            table.warn(
                f"The table that starts at {sheet.place(block.sample[0])} was not read, because "
                "it has no dates."
            )


def _is_a_log(layout: Layout, caption: Caption) -> bool:
    has_subject = (
        layout.gives("elements")
        or caption.elements
        or layout.of("person", "people", "last-name", "email", "office")
    )
    return bool(has_subject and (layout.of("date", CELLS) or caption.day))


def _is_history_output(block: Block, name: str) -> bool:
    """Whether the block is what `history` prints."""
    headings = {text for row in block.head.rows for text in row.cells}
    if {"elements", "unlogged", "automatic"} <= headings:
        raise UserError(f"{name} is a list of plans. Import only drills that were held.")
    return {"elements", "void", "uid"} <= headings


def _say_what_captions_gave(
    layout: Layout, caption: Caption, sheet: Sheet, import_context: ImportContext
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
        import_context.reading.remark(f"Based on {where}: {'; '.join(said)}.")


def _counted(sheets: list[Sheet], progress: Progress | None) -> Iterator[Sheet]:
    total, before = sum(sheet.length for sheet in sheets), 0

    def rows(sheet: Sheet, before: int, report: Progress) -> Iterator[Row]:
        for row in sheet.rows:
            if row.number % 1000 == 0:
                report(before + row.number, total)
            yield row

    for sheet in sheets:
        yield sheet._replace(rows=rows(sheet, before, progress)) if progress else sheet
        before += sheet.length
