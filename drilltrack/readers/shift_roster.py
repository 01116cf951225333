"""Reads a shift roster, which says who works which shift.

It has a row for each shift worked, or is a grid with the days across or down. A grid's other side
has either people, with a shift code in each cell, or shifts, with names in each cell.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import UserError, Warn
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.people.staff import Staff
from drilltrack.core.planning.shifts import WorkedShift
from drilltrack.core.settings import OFF, shift_code
from drilltrack.core.text import words
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.formats.tables import (
    PERSON_HEADINGS,
    Table,
    Vocabulary,
    heading_key,
    heading_test,
    require_value,
)
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.plain_tables import Line, data_lines, field_choices, plain_header
from drilltrack.readers.table.reading import Reading
from drilltrack.readers.values.dates import month_number
from drilltrack.readers.values.days import DayReader, looks_dated, year_in
from drilltrack.readers.values.names import INITIALS, is_not_a_name
from drilltrack.readers.values.people import PeopleReader
from drilltrack.readers.values.shifts import code_of, hours_in

_VOCABULARY: Vocabulary = {
    "date": ("date", "shiftdate", "workdate", "day"),
    "shift": ("shift", "shiftcode", "code", "duty", "tour"),
    "start": ("starttime", "start", "timein"),
    "end": ("endtime", "end", "timeout"),
    "person": (*PERSON_HEADINGS, "staff", "names", "people"),
}
#: The fields that a user can assign to a column.
FIELDS = field_choices(_VOCABULARY)
_EXPECTED = (
    "A shift roster needs Date, Shift and Person columns. It can also be a grid, with days along "
    "one side and people or shifts along the other."
)
_WEEKDAY = re.compile(r"(?i)(mo|tu|we|th|fr|sa|su)[a-z]*\.?")
_FEWEST_DAY_NUMBERS = 7
_SAMPLE_ROWS = 5
_EXAMPLE_HOURS = "08:00-16:00"


class _Header(NamedTuple):
    row: Row
    #: The columns that give a row's date, shift or person. A name may take two columns.
    fields: Mapping[str, Sequence[int]]
    #: In a grid, what each column is for: a person or shift if the rows have dates, or else a day.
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
    """Return every shift worked. `hours` gives each known code's hours, or `OFF`."""
    is_field = heading_test(_VOCABULARY)
    table = Table(upload, options, reading, lambda cell: is_field(cell) or looks_dated(cell), warn)
    roster = _Roster(table, staff, hours, today)
    entered: list[WorkedShift] = []
    unknown: dict[str, str] = {}
    for line in data_lines(table, roster.as_header, _EXPECTED):
        for shift in roster.shifts_in(line):
            entered.append(shift)
            if shift.shift not in hours:
                unknown.setdefault(shift.shift, line.place)
    for code, place in unknown.items():
        # Guessing would plan a drill for someone who is on leave.
        next_steps = (
            NextStep(advice, Task.SET_SHIFT, office=staff.office, shift=f"{code}={meaning}")
            for advice, meaning in (
                ("If it is a shift, give its hours", _likely_hours(code)),
                ("If it is leave, mark it as off", OFF),
            )
        )
        table.reject(
            place,
            "",
            UserError(f'"{code}" is not a known code. It could be a shift or leave.', *next_steps),
        )
    table.finish()
    worked = [shift for shift in entered if hours[shift.shift] != OFF]
    if not worked:
        raise UserError(f"{upload.name} does not show anyone working a shift. {_EXPECTED}")
    only_x = {shift.person for shift in entered if shift.shift == "X"} - {
        shift.person for shift in worked
    }
    for person in sorted(only_x):
        warn(
            f'{person} has only the code "X", which is assumed to mean a day off.',
            NextStep(
                "If it is a shift, give its hours",
                Task.SET_SHIFT,
                office=staff.office,
                shift=f"X={_EXAMPLE_HOURS}",
            ),
        )
    return worked


class _Roster:
    """Finds a roster's headers, and reads the shifts in its rows."""

    def __init__(self, table: Table, staff: Staff, hours: Mapping[str, str], today: date) -> None:
        self._table = table
        self._hours = hours
        #: The last day of the latest header that numbered its days.
        self._last_number = -1
        self._days = DayReader(table.dates, table.reading, today.year)
        self._people = PeopleReader(staff, table.reading)

    def as_header(self, sheet: Sheet, row: Row, below: Sequence[Row], title: str) -> _Header | None:
        # Hours such as 4-12 look like dates.
        if self._people.knows(row.cells[0]) and not is_not_a_name(row.cells[0]):
            return None
        if days := _dates_across(sheet, row) or self._day_numbers_across(sheet, row, title):
            return _Header(row, {"person": _name_columns(row, min(days))}, days)
        if any(looks_dated(text, sheet.epoch) for text in row.cells):
            return None
        needed = [["date", "shift", "person"], ["date", "start", "end", "person"]]
        if plain := plain_header(self._table, sheet, row, below, _VOCABULARY, needed, {}):
            return _Header(row, {field: [column] for field, column in plain.positions.items()}, {})
        return self._header_with_days_down(row, below)

    def _header_with_days_down(self, row: Row, below: Sequence[Row]) -> _Header | None:
        """Read a row as the header of a grid that has a date on each row."""
        sample = [data_row for data_row in below[:_SAMPLE_ROWS] if len(data_row.texts) > 1]
        columns = [
            [data_row.cell(column) for data_row in sample] for column in range(len(row.cells))
        ]
        dated = (column for column, cells in enumerate(columns) if any(map(looks_dated, cells)))
        date_column = next(dated, None)
        if date_column is None or heading_key(row.cell(date_column)) not in (
            "",
            *_VOCABULARY["date"],
        ):
            return None
        across = {}
        for column, heading in enumerate(row.cells):
            is_date_or_weekday = column == date_column or all(
                map(_WEEKDAY.fullmatch, columns[column])
            )
            if heading and not is_date_or_weekday and self._is_shift_or_person(heading):
                across[column] = heading
        return _Header(row, {"date": [date_column]}, across) if across else None

    def _is_shift_or_person(self, heading: str) -> bool:
        if self._is_shift(heading) or self._people.knows(heading) or INITIALS.fullmatch(heading):
            return True
        return len(heading.split()) > 1 and not is_not_a_name(heading)

    def shifts_in(self, line: Line[_Header]) -> Iterator[WorkedShift]:
        header, row = line.header, line.row
        fields = {
            field: " ".join(map(row.cell, columns)).strip()
            for field, columns in header.fields.items()
        }
        cells = {column: row.cell(column) for column in header.across if row.cell(column)}
        if not header.across:
            yield from self._read_shift(
                line, fields["date"], self._shift_of(row, fields), fields["person"]
            )
        elif "date" in fields:
            if not fields["date"]:
                return
            for column, text in cells.items():
                yield from self._read_grid_cell(line, fields["date"], header.across[column], text)
        elif not _is_weekdays_or_counts(fields["person"], list(cells.values())):
            for column, text in cells.items():
                yield from self._read_grid_cell(line, header.across[column], fields["person"], text)

    def _read_grid_cell(
        self, line: Line[_Header], when: str, label: str, text: str
    ) -> list[WorkedShift]:
        """Read a cell that has names if its label is a shift, or a shift if it is a name."""
        if self._is_shift(label):
            return self._read_shift(line, when, label, text)
        return self._read_shift(line, when, text, label)

    def _read_shift(
        self, line: Line[_Header], when: str, shift: str, names: str
    ) -> list[WorkedShift]:
        sheet, has_days_across = line.sheet, "date" not in line.header.fields
        year = year_in(line.title, "the title") or year_in(sheet.name or "", "the sheet name")
        try:
            days = self._days.days(
                require_value(when), line.place, sheet.epoch, year, lambda _: False
            )
        except UserError as error:
            self._table.reject(
                sheet.place(line.header.row) if has_days_across else line.place, "", error
            )
            return []
        code = code_of(shift, self._hours)
        if hours_in(shift_code(shift)) and code in self._hours:
            self._table.reading.assume(shift, f"{code} ({self._hours[code]})")
        is_one = bool(line.header.fields.get("person")) and not self._is_shift(line.row.cells[0])
        try:
            people = [(day, self._people.read(require_value(names), day, is_one)) for day in days]
        except (UserError, ExceptionGroup) as error:
            self._table.reject(line.place, "", error)
            return []
        return [WorkedShift(day, code, person.name) for day, named in people for person in named]

    def _shift_of(self, row: Row, fields: Mapping[str, str]) -> str:
        """Return the shift on a row of a list: its code, a leave code, or its hours."""
        if "shift" in fields:
            return fields["shift"]
        # A row for leave has start and end times too, so look for a leave code in any column.
        for text in row.texts:
            if len(text) > 1 and self._hours.get(shift_code(text)) == OFF:
                return text
        return f"{fields['start']}-{fields['end']}" if fields["start"] else ""

    def _is_shift(self, text: str) -> bool:
        code = code_of(text, self._hours)
        return bool(code) and code in self._hours and not self._people.knows(text)

    def _day_numbers_across(self, sheet: Sheet, row: Row, title: str) -> dict[int, str]:
        """Return each column's month and day, if the row numbers the days of a month."""
        numbers = {
            column: int(text)
            for column, text in enumerate(row.cells)
            if re.fullmatch(r"[0-3]?\d", text)
        }
        first = min(numbers.values(), default=0)
        is_consecutive = list(numbers.values()) == list(range(first, first + len(numbers)))
        # A wall calendar's first and last weeks are short.
        starts_month = first == 1 and bool(re.search(r"(?i)\b(sat|sun)[a-z]*$", title))
        is_short_week = (
            len(numbers) == len(row.texts)
            and not row.cells[0]
            and (starts_month or first == self._last_number + 1)
        )
        if not (
            is_consecutive and (len(numbers) >= _FEWEST_DAY_NUMBERS or (numbers and is_short_week))
        ):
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
            f"{self._table.name} has day numbers but no month. Put the month and year in a title "
            "above the days."
        )


def _dates_across(sheet: Sheet, row: Row) -> dict[int, str]:
    """Return each column's date as text, if the row has two or more different dates."""
    days = {column: text for column, text in enumerate(row.cells) if looks_dated(text, sheet.epoch)}
    if len(set(days.values())) < 2:
        return {}
    # A mistyped date among the headings must be reported, not skipped.
    later = enumerate(row.cells[min(days) :], start=min(days))
    return {column: text for column, text in later if column in days or text[:1].isdigit()}


def _likely_hours(code: str) -> str:
    """Return the hours to suggest for an unknown code."""
    # A code as short as "10-18" is not trusted, because it may be on a 12-hour clock.
    hours = hours_in(code) if len(code) > len("10-18") else None
    return hours or _EXAMPLE_HOURS


def _name_columns(header: Row, first_day: int) -> list[int]:
    """Return the name columns: those with a name heading, or a blank heading, or else the first."""
    keys = [heading_key(text) for text in header.cells[:first_day]]
    first_and_last = [keys.index(key) for key in ("firstname", "lastname") if key in keys]
    named = [column for column, key in enumerate(keys) if key in _VOCABULARY["person"]]
    blank = [column for column, key in enumerate(keys) if not key][-1:]
    if len(first_and_last) == 2:
        return first_and_last
    return named[:1] or blank or [0]


def _is_weekdays_or_counts(label: str, cells: list[str]) -> bool:
    """Return whether a grid's row has only weekday names or head counts, and no shifts."""
    is_unnamed = label.lower() in ("", "day", "weekday")
    pattern = (
        r"(?i)[mtwrfs]|(mo|tu|we|th|fr|sa|su)[a-z]{0,7}\.?" if is_unnamed else _WEEKDAY.pattern
    )
    is_counts = (is_unnamed or is_not_a_name(label) or len(label.split()) < 2) and all(
        re.fullmatch(r"[\d.]+|\0.*", text) for text in cells
    )
    return is_counts or all(re.fullmatch(pattern, text) for text in cells)
