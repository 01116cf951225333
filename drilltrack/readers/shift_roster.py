"""Who works which shift: a row per shift worked, or a grid with the days across or down.

A grid's other side is people, with a shift's code in each cell; or shifts, with names.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance.profile import OFF
from drilltrack.core.errors import UserError, Warn
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.people.staff import Staff
from drilltrack.core.planning.shifts import WorkedShift, shift_code
from drilltrack.core.text import words
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.formats.sheets import Row, Sheet, TableOptions
from drilltrack.readers.formats.tables import (
    PERSON_HEADINGS,
    Table,
    Vocabulary,
    computed,
    heading_key,
    recognizer,
)
from drilltrack.readers.table.plain_tables import Line, fields_of, lines, plain_header
from drilltrack.readers.table.reading import Reading
from drilltrack.readers.values.dates import month_number
from drilltrack.readers.values.days import DayReader, looks_dated, year_in
from drilltrack.readers.values.names import INITIALS, is_no_name
from drilltrack.readers.values.people import PeopleReader
from drilltrack.readers.values.shifts import code_of, hours_in

_VOCABULARY: Vocabulary = {
    "date": ("date", "shiftdate", "workdate", "day"),
    "shift": ("shift", "shiftcode", "code", "duty", "tour"),
    "start": ("starttime", "start", "timein"),
    "end": ("endtime", "end", "timeout"),
    "person": (*PERSON_HEADINGS, "staff", "names", "people"),
}
#: What someone can say that a column is.
FIELDS = fields_of(_VOCABULARY)
_EXPECTED = (
    "A shift roster needs the columns date, shift and person; or days along one side, and people "
    "or shifts along the other."
)
_WEEKDAY = re.compile(r"(?i)(mo|tu|we|th|fr|sa|su)[a-z]*\.?")
_FEWEST_DAY_NUMBERS = 7


class _Header(NamedTuple):
    row: Row
    #: The columns that give a row's date, shift or person. A person's name may be in two.
    fields: Mapping[str, Sequence[int]]
    #: In a grid, what each column stands for: a day if the rows have none, else a person or shift.
    across: Mapping[int, str]


def read_shifts(
    upload: Upload,
    options: TableOptions,
    reading: Reading,
    staff: Staff,
    hours: Mapping[str, str],
    today: date,
    warn: Warn,
) -> list[WorkedShift]:
    """Every shift worked. `hours` gives each known code's hours, or says that it means absent."""
    is_field = recognizer(_VOCABULARY)
    table = Table(upload, options, reading, lambda cell: is_field(cell) or looks_dated(cell), warn)
    roster = _Roster(table, staff, hours, today)
    entered: list[WorkedShift] = []
    unknown: dict[str, str] = {}
    for line in lines(table, roster.as_header, _EXPECTED):
        for tour in roster.tours(line):
            entered.append(tour)
            if tour.shift not in hours:
                unknown.setdefault(tour.shift, line.place)
    for code, place in unknown.items():
        # Guessing would plan a drill for someone who is on leave.
        next_steps = (
            NextStep(advice, Task.SET_SHIFT, office=staff.office, shift=f"{code}={meaning}")
            for advice, meaning in (
                ("If a shift, give its hours", _likely_hours(code)),
                ("If leave", OFF),
            )
        )
        table.reject(place, "", UserError(f'"{code}" could be a shift or leave.', *next_steps))
    table.finish()
    tours = [tour for tour in entered if hours[tour.shift] != OFF]
    if not tours:
        raise UserError(f"{upload.name} shows nobody on any shift. {_EXPECTED}")
    only_x = {tour.person for tour in entered if tour.shift == "X"} - {t.person for t in tours}
    for person in sorted(only_x):
        warn(
            f'{person} has no code but "X", which is taken to mean off.',
            NextStep(
                "If it is a shift, give its hours",
                Task.SET_SHIFT,
                office=staff.office,
                shift="X=08:00-16:00",
            ),
        )
    return tours


class _Roster:
    def __init__(self, table: Table, staff: Staff, hours: Mapping[str, str], today: date) -> None:
        self._table = table
        self._hours = hours
        #: The last day of the latest header that numbered its days.
        self._last_number = -1
        self._days = DayReader(table.dates, table.reading, today.year)
        self._people = PeopleReader(staff, table.reading)

    def as_header(self, sheet: Sheet, row: Row, below: Sequence[Row], title: str) -> _Header | None:
        # Hours such as 4-12 look like dates.
        if self._people.knows(row.cells[0]) and not is_no_name(row.cells[0]):
            return None
        if days := self._days_across(sheet, row, title):
            return _Header(row, _side_of(row, min(days)), days)
        if any(looks_dated(text, sheet.epoch) for text in row.cells):
            return None
        needed = [["date", "shift", "person"], ["date", "start", "end", "person"]]
        if plain := plain_header(self._table, sheet, row, below, _VOCABULARY, needed, {}):
            return _Header(row, {field: [column] for field, column in plain.of.items()}, {})
        sample = [each for each in below[:5] if len(each.texts) > 1]
        dated = (n for n in range(len(row.cells)) if any(looks_dated(r.cell(n)) for r in sample))
        if (day := next(dated, None)) is None or heading_key(row.cell(day)) not in (
            "",
            *_VOCABULARY["date"],
        ):
            return None
        across = {
            column: text
            for column, text in enumerate(row.cells)
            if text
            and column != day
            and not all(_WEEKDAY.fullmatch(r.cell(column)) for r in sample)
            if self._is_shift(text)
            or self._people.knows(text)
            or INITIALS.fullmatch(text)
            or (len(text.split()) > 1 and not is_no_name(text))
        }
        return _Header(row, {"date": [day]}, across) if across else None

    def tours(self, line: Line[_Header]) -> Iterator[WorkedShift]:
        header, row = line.header, line.row
        side = {
            field: " ".join(map(row.cell, columns)).strip()
            for field, columns in header.fields.items()
        }
        cells = {column: row.cell(column) for column in header.across if row.cell(column)}
        if not header.across:
            yield from self._tours(line, side["date"], self._shift_of(row, side), side["person"])
        elif "date" in side:
            for column, text in cells.items() if side["date"] else ():
                label = header.across[column]
                shift, names = (label, text) if self._is_shift(label) else (text, label)
                yield from self._tours(line, side["date"], shift, names)
        elif not _is_weekdays_or_counts(side["person"], list(cells.values())):
            for column, text in cells.items():
                label = side["person"]
                shift, names = (label, text) if self._is_shift(label) else (text, label)
                yield from self._tours(line, header.across[column], shift, names)

    def _tours(self, line: Line[_Header], when: str, shift: str, names: str) -> list[WorkedShift]:
        sheet, is_across = line.sheet, "date" not in line.header.fields
        year = year_in(line.title, "the title") or year_in(sheet.name or "", "the sheet's name")
        try:
            days = self._days.days(computed(when), line.place, sheet.epoch, year, lambda _: False)
        except UserError as error:
            self._table.reject(sheet.place(line.header.row) if is_across else line.place, "", error)
            return []
        code = code_of(shift, self._hours)
        if hours_in(shift_code(shift)) and code in self._hours:
            self._table.reading.assume(shift, f"{code} ({self._hours[code]})")
        is_one = bool(line.header.fields.get("person")) and not self._is_shift(line.row.cells[0])
        try:
            people = [(d, self._people.read(computed(names), d, is_one)) for d in days]
        except (UserError, ExceptionGroup) as error:
            self._table.reject(line.place, "", error)
            return []
        return [WorkedShift(day, code, person.name) for day, named in people for person in named]

    def _shift_of(self, row: Row, side: Mapping[str, str]) -> str:
        """Leave has hours too, and another column says that it is leave."""
        if "shift" in side:
            return side["shift"]
        leave = (t for t in row.texts if len(t) > 1 and self._hours.get(shift_code(t)) == OFF)
        return next(leave, side["start"] and f"{side['start']}-{side['end']}")

    def _is_shift(self, text: str) -> bool:
        code = code_of(text, self._hours)
        return bool(code) and code in self._hours and not self._people.knows(text)

    def _days_across(self, sheet: Sheet, row: Row, title: str) -> dict[int, str]:
        days = {n: text for n, text in enumerate(row.cells) if looks_dated(text, sheet.epoch)}
        if len(set(days.values())) > 1:
            # A mistyped date among the headings must be reported, not passed over.
            later = enumerate(row.cells[min(days) :], start=min(days))
            return {n: text for n, text in later if n in days or text[:1].isdigit()}
        numbers = {
            n: int(text) for n, text in enumerate(row.cells) if re.fullmatch(r"[0-3]?\d", text)
        }
        first = min(numbers.values(), default=0)
        is_run = list(numbers.values()) == list(range(first, first + len(numbers)))
        # A wall calendar's first and last weeks are short.
        opens_month = first == 1 and bool(re.search(r"(?i)\b(sat|sun)[a-z]*$", title))
        is_short_week = (
            len(numbers) == len(row.texts)
            and not row.cells[0]
            and (opens_month or first == self._last_number + 1)
        )
        if not (is_run and (len(numbers) >= _FEWEST_DAY_NUMBERS or (numbers and is_short_week))):
            return {}
        self._last_number = max(numbers.values())
        month = self._month_of(sheet, title)
        return {column: f"{month} {number}" for column, number in numbers.items()} if month else {}

    def _month_of(self, sheet: Sheet, title: str) -> str:
        for text in (title, sheet.name or "", self._table.name):
            months = {word for word in words(text) if month_number(word)}
            if len(months) == 1:
                return months.pop()
        raise UserError(
            f"{self._table.name} numbers its days, and no title names their month. Put the month "
            "and year above them."
        )


def _likely_hours(code: str) -> str:
    return (len(code) > 5 and hours_in(code)) or "08:00-16:00"


def _side_of(header: Row, first_day: int) -> dict[str, list[int]]:
    """The columns of names: by their headings, or a blank corner, or else the first."""
    keys = [heading_key(text) for text in header.cells[:first_day]]
    halves = [keys.index(key) for key in ("firstname", "lastname") if key in keys]
    named = [n for n, key in enumerate(keys) if key in _VOCABULARY["person"]]
    blank = [n for n, key in enumerate(keys) if not key][-1:]
    return {"person": halves if len(halves) == 2 else named[:1] or blank or [0]}


def _is_weekdays_or_counts(label: str, cells: list[str]) -> bool:
    is_unnamed = label.lower() in ("", "day", "weekday")
    pattern = (
        r"(?i)[mtwrfs]|(mo|tu|we|th|fr|sa|su)[a-z]{0,7}\.?" if is_unnamed else _WEEKDAY.pattern
    )
    is_counts = (is_unnamed or is_no_name(label) or len(label.split()) < 2) and all(
        re.fullmatch(r"[\d.]+|\0.*", text) for text in cells
    )
    return is_counts or all(re.fullmatch(pattern, text) for text in cells)
