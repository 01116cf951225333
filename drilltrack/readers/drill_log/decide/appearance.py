"""Asks about the colors and comments on the cells that would give credit."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

from drilltrack.core.text import one_line
from drilltrack.readers.drill_log.context import ImportContext
from drilltrack.readers.drill_log.decide.entries import Entry
from drilltrack.readers.drill_log.decide.marks import ask_if_held
from drilltrack.readers.drill_log.legends import status_in_key
from drilltrack.readers.formats.sheets import Address, Row, Sheet
from drilltrack.readers.table.reading import (
    HELD,
    IGNORE,
    NOT_HELD,
    AmbiguousCell,
    LeftOut,
    quoted,
)
from drilltrack.readers.values.colors import band_colors, color_name, most_common
from drilltrack.readers.values.status import cancellation_hint, mentions_absence, mentions_plans

#: The cells whose colors are compared: one column of a list, by its index, or all of a grid.
_Group = int | None


class AppearanceCheck:
    """Checks one block. `color_key` has the text that the sheet's legend gives for each color."""

    def __init__(self, sheet: Sheet, color_key: Mapping[str, str], context: ImportContext) -> None:
        self._sheet, self._color_key, self._context = sheet, color_key, context
        self._table, self._reading = context.table, context.reading
        self._bands: dict[_Group, set[str]] = {}
        self._palettes: dict[_Group, set[str]] = {}

    def confirmed(self, entries: Iterable[Entry], first_row: Row) -> Iterable[Entry]:
        """Return the entries whose looks raise no doubt, or that the user has said count."""
        _, fills, comments = self._sheet.appearance
        top = min((address.row for address in first_row.addresses()), default=0)
        if all(number < top for number in chain(fills, comments)):
            return entries
        # Colors are compared across the whole block, so it has to be read first.
        entries = list(entries)
        for group in {group for entry in entries for group, _ in self._cells_of(entry)}:
            self._find_palette(group, entries)
        return filter(self._is_confirmed, entries)

    def _find_palette(self, group: _Group, entries: list[Entry]) -> None:
        rows = defaultdict[int, list[str]](list)
        for entry in entries:
            for own_group, address in self._cells_of(entry):
                if own_group == group:
                    rows[address.row].append(address.look_up(self._sheet.appearance.fills))
        bands = band_colors({row: most_common(colors) for row, colors in rows.items()})
        colors = set(chain.from_iterable(rows.values()))
        self._bands[group] = bands
        self._palettes[group] = {"" if color in bands else color for color in colors}

    def _cells_of(self, entry: Entry) -> Iterator[tuple[_Group, Address]]:
        for column in entry.columns:
            if entry.row.cell(column):
                for address in entry.row.addresses([column]):
                    yield None if entry.cell else column, address

    def _is_confirmed(self, entry: Entry) -> bool:
        doubts: dict[str, AmbiguousCell] = {}
        try:
            for group, address in self._cells_of(entry):
                if not self._table.pointed.verdict(self._sheet, address):
                    # Saying that a commented cell counts would also overrule its color, so that
                    # question waits until the color is settled.
                    doubt = self._about_color(group, address) or self._about_comment(address)
                    doubts |= {doubt.question.subject: doubt} if doubt else {}
        except LeftOut as why:
            self._table.set_aside(self._sheet, entry.row, entry.columns, "", why)
            days = [drill.date for drill in entry.drills]
            self._context.rule_out(entry.office, days, entry.drills[0].elements)
            return False
        for doubt in doubts.values():
            heading = entry.cell.label if entry.cell else ""
            self._table.set_aside(self._sheet, entry.row, entry.columns, heading, doubt)
        return not doubts

    def _about_color(self, group: _Group, address: Address) -> AmbiguousCell | None:
        color, palette = address.look_up(self._sheet.appearance.fills), self._palettes[group]
        color = "" if color in self._bands[group] else color
        if not any(palette):
            return None
        others = sorted({color_name(each) for each in palette if each})
        # What no color means depends on the colors around it, so its answer is saved with them.
        subject = f"{color_name(color)} {color}" if color else f"no color with {', '.join(others)}"
        cells = f"{color_name(color)} cells" if color else "cells with no color"
        answer = self._reading.choice("means", subject, (HELD, NOT_HELD, IGNORE))
        if answer in (NOT_HELD, IGNORE):
            raise LeftOut(f"The {cells} do not count")
        if answer or len(palette) == 1:
            return None
        legend = self._color_key.get(color)
        hint = f" The sheet's legend says {quoted(legend)}." if legend else ""
        doubt = f"The cells are not all the same color.{hint} Should the {cells} count?"
        return ask_if_held(subject, doubt, _likely_meaning(color, legend, others))

    def _about_comment(self, address: Address) -> AmbiguousCell | None:
        if not (comment := one_line(address.look_up(self._sheet.appearance.comments))):
            return None
        subject = self._table.pointed.subject(self._sheet, *address)
        doubt = f"Cell {address} has the comment {quoted(comment)}. Should it count?"
        is_against = mentions_absence(comment) or mentions_plans(comment)
        is_against = is_against or cancellation_hint(comment) == NOT_HELD
        return ask_if_held(subject, doubt, NOT_HELD if is_against else HELD)


def _likely_meaning(color: str, legend: str | None, names: list[str]) -> str:
    if legend:
        return status_in_key("", legend) or NOT_HELD
    if "green" in names:
        return HELD if color and color_name(color) == "green" else NOT_HELD
    return NOT_HELD if color and color_name(color) == "red" else HELD
