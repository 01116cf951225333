"""Reads a drill log in whatever layout an office uses. See docs/importing.md.

There are four stages. `segment` cuts a sheet into blocks. `classify` gives each block a frozen
layout. `unpivot` turns its rows into plain lines. `decide` accepts each line, skips it, or asks.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import Warn
from drilltrack.core.exchange.claims import claims_of, with_claims
from drilltrack.core.exchange.sheet_changes import NotHeld
from drilltrack.core.exchange.sheet_year import SheetYear
from drilltrack.core.facts import Drill
from drilltrack.readers.drill_log.context import ImportContext, KnownData
from drilltrack.readers.drill_log.decide.appearance import AppearanceCheck
from drilltrack.readers.drill_log.decide.cell_readers import CellReaders
from drilltrack.readers.drill_log.decide.entries import Tally
from drilltrack.readers.drill_log.decide.line_reader import LineReader
from drilltrack.readers.drill_log.headings import is_heading
from drilltrack.readers.drill_log.logs import Log, logs_in
from drilltrack.readers.drill_log.unpivot import unpivot
from drilltrack.readers.drill_log.unpivot.sections import Sections
from drilltrack.readers.drill_log.year import GridYear
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.reading import Reading, UnknownLayout
from drilltrack.readers.table.tables import Progress, Table

_EXPECTED = (
    "A drill log needs a date column and an element column (such as Date and Drill), or a Name "
    "column and a column for each element."
)
_OWN_CSV = b"\xef\xbb\xbfoffice,date,elements,type,people,partner,changes,notes"
_ROWS_BETWEEN_REPORTS = 1000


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
    known: KnownData,
    warn: Warn,
    progress: Progress | None = None,
    creates_drills: bool = False,
) -> DrillLog:
    """Read a log. With `creates_drills`, also read a grid's columns and offer its excusals."""

    def could_head(cell: str) -> bool:
        return is_heading(cell) or bool(known.rulebook.find(cell))

    table = Table(upload, options, reading, could_head, warn)
    table.is_own |= upload.content.startswith(_OWN_CSV)
    context = ImportContext(table, known, creates_drills)
    drills, year = _MergedDrills(), SheetYear([], [], context.elements.new_elements)
    unread = []
    for sheet in _with_progress(table.sheets, progress):
        is_read, appearance = False, AppearanceCheck(context)
        for log in logs_in(sheet, context):
            is_read = True
            _read_block(log, appearance, context, drills, year)
        if not is_read:
            unread.append(sheet)
    table.dates.confirm_order()
    if len(unread) == len(table.sheets) and not context.has_header:
        raise UnknownLayout(table.name, _EXPECTED, reading)
    for sheet in unread:
        if sheet.length and sheet.name and len(table.sheets) > 1:
            warn(
                f'Sheet "{sheet.name}" was not read, because it has no drills with dates. '
                f"{_EXPECTED}"
            )
    return DrillLog(dict(drills.by_office), table, context.ruled_out, year)


class _MergedDrills:
    """Each office's drills, with the rows about the same drill merged into one."""

    def __init__(self) -> None:
        self.by_office = defaultdict[str, list[Drill]](list)
        # This has two levels, because a key for each drill would take a tenth of the memory.
        self._positions = defaultdict[object, dict[date, int]](dict)

    def add(self, office: str, drill: Drill) -> None:
        own, kind = self.by_office[office], (office, drill.elements, drill.type == "real-event")
        position = self._positions[kind].setdefault(drill.date, len(own))
        if position == len(own):
            own.append(drill)
        else:
            own[position] = with_claims(own[position], claims_of(drill))


def _read_block(
    log: Log,
    appearance: AppearanceCheck,
    context: ImportContext,
    drills: _MergedDrills,
    year: SheetYear,
) -> None:
    sheet, block, layout, caption, legend = log
    sections, tally = Sections(sheet, layout, caption, context), Tally(sheet, layout, context)
    read = CellReaders(block, sheet, layout, context)
    line_reader = LineReader(sheet, layout, legend.marks, read, context)
    grid_year = GridYear(sheet, layout, caption, read, context)

    records = sections.records(tally.with_unsure_columns_marked(block.rows))
    lines = unpivot(records, block, sheet, layout, context)
    entries = (entry for line in lines for entry in line_reader.entries(line))
    for entry in appearance.confirmed(entries, log):
        tally.count(entry)
        grid_year.add(entry)
        for drill in entry.drills:
            drills.add(entry.office, drill)

    for office, drill in grid_year.changes(sections.changes_rows):
        drills.add(office, drill)
    if context.creates_drills:
        grid_year.read_due_dates(sections.due_rows)
        year.add_drills(grid_year.drills())
    year.excusals.extend(grid_year.excusals(line_reader.excused))


def _with_progress(sheets: list[Sheet], progress: Progress | None) -> Iterator[Sheet]:
    total, before = sum(sheet.length for sheet in sheets), 0

    def rows(sheet: Sheet, before: int, report: Progress) -> Iterator[Row]:
        for row in sheet.rows:
            if row.number % _ROWS_BETWEEN_REPORTS == 0:
                report(before + row.number, total)
            yield row

    for sheet in sheets:
        yield sheet._replace(rows=rows(sheet, before, progress)) if progress else sheet
        before += sheet.length
