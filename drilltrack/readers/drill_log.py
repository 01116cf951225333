"""Drill logs as offices keep them: a row per drill, a row per person, or a sign-off grid."""

import re
from collections.abc import Callable
from datetime import date
from functools import cache
from typing import NamedTuple, TypeVar

from drilltrack.core.errors import Refusal
from drilltrack.core.facts import Drill
from drilltrack.core.merging import with_news
from drilltrack.core.names import read_name
from drilltrack.core.roster import Roster
from drilltrack.core.rules import Rulebook
from drilltrack.core.text import lookup_key, tidy
from drilltrack.readers import held, log_layout
from drilltrack.readers.dates import is_date, month_number
from drilltrack.readers.drill_types import read_type
from drilltrack.readers.files import Upload
from drilltrack.readers.log_layout import Layout
from drilltrack.readers.sheets import TableOptions
from drilltrack.readers.tables import Line, Progress, Table, Warn, has_date, recogniser

T = TypeVar("T")

_BLANK = frozenset(["na", "none", "no", "notapplicable", "exempt", "leave", "absent", "tbd"])


class LogContext(NamedTuple):
    """What the store knows that a log leaves unsaid."""

    rulebook: Rulebook
    #: The id of the office with this name; of the default office, for a blank.
    office: Callable[[str], str]
    is_office: Callable[[str], bool]
    partner: Callable[[str, str], str]
    roster: Callable[[str], Roster]
    today: Callable[[str], date]


class DrillLog(NamedTuple):
    #: By office. Rows that are the same drill have been made one.
    drills: dict[str, list[Drill]]
    problems: list[str]
    sheets: list[str]
    layouts: list[str]
    understood: list[str]
    not_understood: list[str]


def read_log(
    upload: Upload,
    options: TableOptions,
    context: LogContext,
    warn: Warn,
    progress: Progress | None = None,
) -> DrillLog:
    is_field = recogniser(log_layout.VOCABULARY)
    table = Table(upload, options, lambda c: is_field(c) or bool(context.rulebook.find(c)), warn)
    reader = _RowReader(table, context, warn)
    layouts: list[Layout] = []
    sheets: list[str | None] = []
    drills: dict[str, dict[object, Drill]] = {}
    lines = table.lines(
        lambda sheet, row: log_layout.detect(sheet, row, context.rulebook),
        log_layout.EXPECTED,
        progress,
    )
    for line in lines:
        if not layouts or line.header is not layouts[-1]:
            layouts.append(line.header)
            sheets.append(line.sheet.name)
        for office, drill in reader.drills(line):
            known = drills.setdefault(office, {})
            if (same := known.setdefault(drill.identity, drill)) is not drill:
                known[drill.identity] = with_news(same, drill, [same], context.roster(office).spell)
    understood = (
        heading if heading.casefold() == field else f"{heading} as {field}"
        for layout in layouts
        for column, field in layout.understood.items()
        for heading in [layout.heading(column)]
    )
    return DrillLog(
        {office: list(known.values()) for office, known in drills.items()},
        table.problems,
        list(dict.fromkeys(filter(None, sheets))),
        list(dict.fromkeys(layout.name for layout in layouts)),
        list(dict.fromkeys(understood)),
        list(reader.not_understood),
    )


class _RowReader:
    def __init__(self, table: Table, context: LogContext, warn: Warn) -> None:
        self._table = table
        self._context = context
        self._warn = warn
        self.not_understood: dict[str, None] = {}
        # A log repeats the same few spellings on every row.
        self._office = cache(self._find_office)
        self._elements = cache(lambda text: context.rulebook.resolve_list([text]))
        self._type = cache(read_type)
        self._partner = cache(self._find_partner)
        self._titled = cache(_read_titles)

    def drills(self, line: Line[Layout]) -> list[tuple[str, Drill]]:
        """The row's drills, or none if anything is wrong with it."""
        layout, row, table = line.header, line.row, self._table
        problems = len(table.problems)

        def field(name: str, read: Callable[[str], T]) -> T | None:
            try:
                return read(_text_of(line, name))
            except Refusal as refusal:
                table.reject(line.place, layout.heading_of(name), refusal)
                return None

        if line.sheet.name is None and len(row.cells) > len(layout.header.cells):
            table.reject(line.place, "", _TOO_WIDE)
            return []
        days = self._grid_dates(line) if layout.grid else self._row_date(line)
        if layout.grid and not days:
            self._other_cells(line)
            return []
        office = field("office", lambda text: self._office(text, line.sheet.name))
        elements = () if layout.grid else field("elements", self._elements)
        drill_type = field("type", self._type)
        changes, notes = field("changes", tidy), field("notes", tidy)
        for name, check in (("status", held.check_status), ("void", held.check_not_void)):
            if name in layout.single:
                field(name, check)
        if office is None:
            return []
        people = field("people", lambda text: self._people(line, office, text))
        partner, about_partner = self._partner(_text_of(line, "partner"), office)
        others = self._other_cells(line)
        planned, real = self._titled(line.sheet.name, line.title)
        if planned and not held.speaks_of_completion(layout.heading_of("date")):
            table.reject(line.place, "", _UNDER_A_PLAN.format(planned))
        if real or any(held.marks_real_event(heading, text) for heading, text in others):
            drill_type = "real-event"
        today = self._context.today(office)
        for column, day in days:
            if day > today:
                cause = f"{day} is in the future (today is {today} at {office})."
                table.reject(line.place, layout.heading(column), cause)
        if len(table.problems) > problems:
            return []
        remarks = (f"{heading}: {tidy(text)}" for heading, text in others)
        notes = "\n".join(filter(None, [notes, about_partner, *remarks]))
        details = drill_type, people or (), partner, changes or "", notes
        return [(office, Drill(day, elements or layout.grid[c], *details)) for c, day in days]

    def _find_office(self, text: str, sheet_name: str | None) -> str:
        # A region's workbook may have a sheet per office. JAN is more likely a month.
        if (
            not text
            and sheet_name
            and not month_number(sheet_name)
            and self._context.is_office(sheet_name)
        ):
            text = sheet_name
        return self._context.office(text)

    def _find_partner(self, text: str, office: str) -> tuple[str | None, str]:
        """The partner, or else a line for the notes."""
        if _is_blank(text):
            return None, ""
        try:
            return self._context.partner(text, office), ""
        except Refusal:
            self._warn(f'The partner "{text}" is not another office, so is kept in the notes.')
            return None, f"Partner: {tidy(text[:1000])}"

    def _people(self, line: Line[Layout], office: str, listed: str) -> tuple[str, ...]:
        roster = self._context.roster(office)
        if line.header.name == "a row per drill":
            return () if len(listed) < 15 and _is_blank(listed) else roster.read(listed)
        name = _text_of(line, "person")
        name = name or f"{_text_of(line, 'first name')} {_text_of(line, 'last name')}"
        if line.header.grid and held.speaks_of_plans(name) and name not in roster:
            raise Refusal(f'"{name}" is a row of plans, not a person\'s drills. Drop the row.')
        if _is_blank(name):
            return ()
        people = roster.read(name)
        if len(people) == 2 and name.count(",") == 1 and not all(p in roster for p in people):
            # Two people, or one with a double surname? In a grid, each row is one person's.
            if line.header.grid or read_name(name) in roster:
                return (roster.spell(read_name(name)),)
            raise Refusal(
                f'"{name}" could be one person or two. Put ";" between people, and write each '
                "name given name first."
            )
        return people

    def _row_date(self, line: Line[Layout]) -> list[tuple[int, date]]:
        column = line.header.single["date"]
        return self._date(line, column, line.row.cell(column))

    def _grid_dates(self, line: Line[Layout]) -> list[tuple[int, date]]:
        if _divides_due_from_done(line):
            raise Refusal(
                f"{line.place} shows that the grid mixes due dates with drills. Keep one column "
                "of completion dates for each element."
            )
        return [
            dated
            for column in line.header.grid
            for text in re.split(r"[;\n]", line.row.cell(column))
            if not _is_blank(text)
            for dated in self._date(line, column, text.strip())
        ]

    def _date(self, line: Line[Layout], column: int, text: str) -> list[tuple[int, date]]:
        try:
            return [(column, self._table.dates.read(text, line.place, line.sheet.epoch))]
        except Refusal as refusal:
            self._table.reject(line.place, line.header.heading(column), refusal)
            return []

    def _other_cells(self, line: Line[Layout]) -> list[tuple[str, str]]:
        """The heading and text of each filled cell in a column that is no field's."""
        layout = line.header
        others = [
            (layout.heading(column), text)
            for column, text in enumerate(line.row.cells)
            if text and column not in layout.understood
        ]
        for heading, text in others:
            self.not_understood[heading] = None
            try:
                held.check_remark(heading, text)
                tidy(text)
                if layout.grid and is_date(text, line.sheet.epoch):
                    self._check_not_misspelt(heading)
            except Refusal as refusal:
                self._table.reject(line.place, heading, refusal)
        return others

    def _check_not_misspelt(self, heading: str) -> None:
        """Dates under a misspelt element are drills, and must not end up as notes."""
        if self._context.rulebook.suggest(heading) and not held.speaks_of_plans(heading):
            self._context.rulebook.resolve(heading)
        self._warn(f'"{heading}" is not an element, so its dates are not taken as drills.')


_UNDER_A_PLAN = (
    'The title "{}" speaks of plans. If these drills were held, change the title, or head the '
    "dates Date Completed."
)
_TOO_WIDE = "The row has more cells than the header. Put quotes round any text with a separator."


def _read_titles(*titles: str | None) -> tuple[str | None, bool]:
    """The title that speaks of plans, if one does, and whether one is of real events."""
    present = [title for title in titles if title]
    planned = next(filter(held.speaks_of_plans, present), None)
    return planned and planned[:60], any(map(held.titles_real_events, present))


def _divides_due_from_done(line: Line[Layout]) -> bool:
    """Whether a grid's row is a second header, with two columns under each element."""
    cells = [line.row.cell(column) for column in line.header.grid]
    return (
        not has_date(line.row)
        and any(map(held.speaks_of_plans, cells))
        and any(map(held.speaks_of_completion, cells))
    )


def _text_of(line: Line[Layout], field: str) -> str:
    columns = line.header.repeated.get(field)
    if not columns:
        return line.row.cell(line.header.single.get(field))
    if len(columns) == 1:
        return line.row.cell(columns[0])
    return "\n".join(dict.fromkeys(filter(None, map(line.row.cell, columns))))


def _is_blank(text: str) -> bool:
    return not text.strip(" \t-–—.") or lookup_key(text) in _BLANK
