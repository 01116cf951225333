"""Asks about the colors and comments on the cells that would give credit."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import NamedTuple

from drilltrack.core.text import one_line
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.decide.entries import Entry, Tally
from drilltrack.readers.drill_log.decide.marks import ask_if_held
from drilltrack.readers.drill_log.layout import CELLS, CREDIT, PEOPLE
from drilltrack.readers.drill_log.legends import status_in_key
from drilltrack.readers.drill_log.logs import Log
from drilltrack.readers.formats.sheets import Address, Sheet
from drilltrack.readers.lexicon import phrases
from drilltrack.readers.table.reading import (
    HELD,
    IGNORE,
    NOT_HELD,
    AmbiguousCell,
    LeftOut,
    quoted,
    read_choice,
)
from drilltrack.readers.values.colors import band_colors, color_name, most_common
from drilltrack.readers.values.status import cancellation_hint, mentions_absence, mentions_plans

_UNFINISHED = phrases("notes.unfinished")
_NO_COLOR = "no color"


class _Cell(NamedTuple):
    """A cell that an entry's credit depends on."""

    #: Its column's field. Colors are compared among the cells of one field.
    field: str
    address: Address


class AppearanceCheck:
    """Checks the blocks of one sheet, in order."""

    def __init__(self, context: ImportContext) -> None:
        self._context, self._table = context, context.table
        #: The colors so far in each field, apart from bands. No fill is "".
        self._palettes = defaultdict[str, set[str]](set)

    def confirmed(self, entries: Iterable[Entry], log: Log) -> Iterable[Entry]:
        """Return the entries whose looks raise no doubt, or that the user has said count."""
        _, fills, comments = log.sheet.appearance
        top = min((address.row for address in log.block.sample[0].addresses()), default=0)
        if not self._palettes and all(number < top for number in chain(fills, comments)):
            return entries
        # Colors are compared across the whole block, so it has to be read first.
        entries = list(entries)
        fields = dict.fromkeys(cell.field for entry in entries for cell in _cells_of(entry, log))
        bands = {field: self._add_colors(field, entries, log) for field in fields}
        return (entry for entry in entries if self._is_confirmed(entry, bands, log))

    def _add_colors(self, field: str, entries: list[Entry], log: Log) -> set[str]:
        """Add a block's colors in one field to the sheet's. Return those that are only bands."""
        fills, rows = log.sheet.appearance.fills, defaultdict[int, list[str]](list)
        for cell in (cell for entry in entries for cell in _cells_of(entry, log)):
            if cell.field == field:
                rows[cell.address.row].append(cell.address.look_up(fills))
        bands = band_colors({row: most_common(colors) for row, colors in rows.items()}, fills)
        if not bands.isdisjoint(log.legend.colors):
            bands = set()
        own = {"" if color in bands else color for colors in rows.values() for color in colors}
        earlier = self._palettes[field] - own
        self._palettes[field] |= own
        for color in sorted(earlier):
            # An earlier block was all one color, which raised no question until now.
            with suppress(LeftOut):
                if doubt := self._about_color(field, color, log):
                    self._context.reading.ask(doubt.question)
        return bands

    def _is_confirmed(self, entry: Entry, bands: Mapping[str, set[str]], log: Log) -> bool:
        sheet, heading = log.sheet, entry.cell.label if entry.cell else ""
        try:
            found = [self._about(cell, bands[cell.field], log) for cell in _cells_of(entry, log)]
        except LeftOut as why:
            self._table.set_aside(sheet, entry.row, entry.columns, heading, why)
            days = [drill.date for drill in entry.drills]
            self._context.rule_out(entry.office, days, entry.drills[0].elements)
            return False
        doubts = {doubt.question.subject: doubt for doubt in found if doubt}
        for doubt in doubts.values():
            states = self._table.set_aside(sheet, entry.row, [], heading, doubt)
            tally = Tally(sheet, log.layout, self._context)
            tally.hold_up(entry.row, entry.columns, entry.cell, states)
        return not doubts

    def _about(self, cell: _Cell, bands: set[str], log: Log) -> AmbiguousCell | None:
        if self._table.pointed.verdict(log.sheet, cell.address):
            return None
        # A grid's names are headings, which are often colored or annotated for other reasons.
        is_heading = cell.field in PEOPLE and log.layout.of(CELLS)
        color = cell.address.look_up(log.sheet.appearance.fills)
        color = "" if color in bands else color
        doubt = self._about_color(cell.field, color, log) if color or not is_heading else None
        # Saying that a commented cell counts would also overrule its color, so that question waits
        # until the color is settled.
        doubt = doubt or self._about_comment(cell.address, log.sheet)
        return None if doubt and is_heading and doubt.question.guess == HELD else doubt

    def _about_color(self, field: str, color: str, log: Log) -> AmbiguousCell | None:
        palette, legend = self._palettes[field], log.legend.colors.get(color)
        if not color and field != CELLS and not any(palette):
            return None
        subject = f"{color_name(color)} {color}" if color else _NO_COLOR
        cells = f"{color_name(color)} cells" if color else f"cells with {_NO_COLOR}"
        # The same color means something else in another file, or under another legend.
        read = partial(read_choice, (HELD, NOT_HELD, IGNORE))
        answer = self._table.pointed.about_this_file(subject, read, legend)
        if answer in (NOT_HELD, IGNORE):
            raise LeftOut(f"The {cells} do not count")
        if answer or len(palette) == 1:
            return None
        hint = f" The legend says {quoted(legend)} for that color." if legend else ""
        doubt = f"The cells are not all the same color. Should the {cells} count?{hint}"
        names = [color_name(each) for each in palette if each]
        return ask_if_held(subject, doubt, _likely_meaning(color, legend, names))

    def _about_comment(self, address: Address, sheet: Sheet) -> AmbiguousCell | None:
        if not (comment := one_line(address.look_up(sheet.appearance.comments))):
            return None
        subject = self._table.pointed.subject(sheet, *address)
        doubt = f"Cell {address} has the comment {quoted(comment)}. Should it count?"
        tests = (mentions_absence, mentions_plans, _UNFINISHED.found_in)
        is_against = cancellation_hint(comment) == NOT_HELD or any(test(comment) for test in tests)
        return ask_if_held(subject, doubt, NOT_HELD if is_against else HELD)


def _cells_of(entry: Entry, log: Log) -> Iterator[_Cell]:
    """Yield an entry's own cells, and those that say who did it, when, or whether they did."""
    for column in log.layout.columns:
        is_beside = column.about is None or (entry.cell and column.about == entry.cell.index)
        is_support = is_beside and column.field in (*CREDIT, "status", "signature")
        if (is_support or column.index in entry.columns) and entry.row.cell(column.index):
            for address in entry.row.addresses([column.index]):
                yield _Cell(column.field, address)


def _likely_meaning(color: str, legend: str | None, names: list[str]) -> str:
    if legend:
        return status_in_key("", legend) or NOT_HELD
    if "green" in names:
        return HELD if color and color_name(color) == "green" else NOT_HELD
    return NOT_HELD if color and color_name(color) == "red" else HELD
