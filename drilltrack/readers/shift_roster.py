"""Reads a shift roster, which says who works which shift.

It has a row for each shift worked, or is a grid with the days across or down. A grid's other side
has either people, with a shift code in each cell, or shifts, with names in each cell.
"""

import re
from collections.abc import Mapping
from datetime import date

from drilltrack.core.errors import UserError, Warn
from drilltrack.core.next_steps import NextStep, Task
from drilltrack.core.people.staff import Staff
from drilltrack.core.periods import DAY
from drilltrack.core.planning.shifts import WorkedShift
from drilltrack.core.settings import OFF, shift_code
from drilltrack.core.text import words
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.lexicon import phrases, vocabulary, word_set
from drilltrack.readers.table.cell_states import CellState
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.plain_columns import ColumnField, Header, Schema, field_choices
from drilltrack.readers.table.plain_tables import Line, plain_lines
from drilltrack.readers.table.reading import HEADER, LeftOut, Reading
from drilltrack.readers.table.tables import Table, heading_key, heading_test, require_value
from drilltrack.readers.values.dates import month_number
from drilltrack.readers.values.days import DayReader, looks_dated, year_in
from drilltrack.readers.values.names import INITIALS, is_not_a_name
from drilltrack.readers.values.people import PeopleReader
from drilltrack.readers.values.shifts import code_of, hours_in

_VOCABULARY = vocabulary("roster.headings")
#: The fields that a user can assign to a column.
FIELDS = field_choices(_VOCABULARY)
_NEEDED = [
    ["date", *shift, *name]
    for shift in (["shift"], ["start", "end"])
    for name in (["person"], ["first-name", "last-name"])
]
_NAME_FIELDS = ("person", "first-name", "last-name")
_EXPECTED = (
    "A shift roster needs Date, Shift and Person columns. It can also be a grid, with days along "
    "one side and people or shifts along the other."
)
_WEEKDAY_START = phrases("roster.weekdays").pattern
_WEEKDAY = re.compile(rf"(?i){_WEEKDAY_START}[a-z]*\.?")
_WEEKDAY_OR_LETTER = re.compile(
    rf"(?i){phrases('roster.weekday_letters').pattern}|{_WEEKDAY_START}[a-z]{{0,7}}\.?"
)
_WEEKDAY_LABELS = word_set("roster.weekday_labels") | {""}
_ENDS_A_WEEK = re.compile(rf"(?i)\b{phrases('roster.end_of_week').pattern}[a-z]*$")
_FEWEST_DAY_NUMBERS = 7
_SAMPLE_ROWS = 5
_MOST_DAYS_IN_A_ROW = 366
_EXAMPLE_HOURS = "08:00-16:00"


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
    for line in plain_lines(table, roster.schema):
        roster.read(line)
    table.finish()
    worked = roster.worked
    if not worked:
        raise UserError(f"{upload.name} does not show anyone working a shift. {_EXPECTED}")
    for person in sorted(roster.marked_x - {shift.person for shift in worked}):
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
    """Recognizes a roster's grids, and reads the shifts in its rows."""

    def __init__(self, table: Table, staff: Staff, hours: Mapping[str, str], today: date) -> None:
        self._table, self._office, self._hours = table, staff.office, hours
        self._days = DayReader(table.dates, table.reading, today.year)
        self._people = PeopleReader(staff, table.reading)
        self._unknown_codes: set[str] = set()
        guesses = {"date": looks_dated, "shift": self._is_shift, "person": self._people.knows}
        self.schema = Schema(_VOCABULARY, _NEEDED, _EXPECTED, guesses, find_grid=self._find_grid)
        self.worked: list[WorkedShift] = []
        #: The people who have the code "X" on some day.
        self.marked_x: set[str] = set()

    def _find_grid(self, header: Header) -> None:
        row, previous, epoch = header.row, header.previous, header.sheet.epoch
        date_column = previous.positions.get("date") if previous else None
        if not row.cells or looks_dated(row.cell(date_column), epoch):
            return
        # Hours such as 4-12 look like dates, and a row of a list may have two.
        if self._is_staff(row.cells[0]):
            return
        days = _dates_across(header.sheet, row) or self._day_numbers_across(header)
        if days and not any(map(self._is_staff, row.cells)):
            _take_days_across(header, days)
        elif not any(looks_dated(text, epoch) for text in row.cells):
            self._take_days_down(header)

    def _take_days_down(self, header: Header) -> None:
        """Read a header as that of a grid with a date on each row, if it is one."""
        row, fields = header.row, header.answers
        sample = [below for below in header.below[:_SAMPLE_ROWS] if len(below.texts) > 1]
        free = {
            column: [below.cell(column) for below in sample]
            for column in range(len(row.cells))
            if column not in fields
        }
        if not any(field == "date" for field, _ in fields.values()):
            dated = next((c for c, cells in free.items() if any(map(looks_dated, cells))), None)
            if dated is None or heading_key(row.cell(dated)) not in ("", *_VOCABULARY["date"]):
                return
            fields[dated] = ColumnField("date", "sure")
        for column, cells in free.items():
            heading = row.cells[column]
            if column in fields or all(map(_WEEKDAY.fullmatch, cells)):
                continue
            if heading_key(heading) in _VOCABULARY["end-date"]:
                fields[column] = ColumnField("end-date", "sure")
            elif heading and self._is_shift_or_person(heading):
                fields[column] = ColumnField(
                    "person" if self._is_shift(heading) else "shift", "sure"
                )
        series = {
            c: row.cell(c) for c, (field, _) in fields.items() if field in ("shift", "person")
        }
        # If only answers point to a grid, it is more likely a list with a column still unknown.
        if any(map(self._is_shift_or_person, series.values())):
            header.fields, header.series, header.doubts = fields, series, {}

    def _is_staff(self, text: str) -> bool:
        return self._people.knows(text) and not is_not_a_name(text)

    def _is_shift(self, text: str) -> bool:
        code = code_of(text, self._hours)
        return bool(code) and code in self._hours and not self._people.knows(text)

    def _is_shift_or_person(self, heading: str) -> bool:
        if self._is_shift(heading) or self._people.knows(heading) or INITIALS.fullmatch(heading):
            return True
        return len(heading.split()) > 1 and not is_not_a_name(heading)

    def _day_numbers_across(self, header: Header) -> dict[int, str]:
        """Return each column's month and day, if the row numbers the days of a month."""
        row = header.row
        numbers = {
            column: int(text)
            for column, text in enumerate(row.cells)
            if re.fullmatch(r"[0-3]?\d", text)
        }
        first = min(numbers.values(), default=0)
        if not numbers or list(numbers.values()) != list(range(first, first + len(numbers))):
            return {}
        is_pointed = self._table.pointed.about_row(header.sheet, row) == HEADER
        if len(numbers) < _FEWEST_DAY_NUMBERS and not (is_pointed or _is_short_week(header)):
            return {}
        month = self._month_of(header)
        return {column: f"{month} {number}" for column, number in numbers.items()}

    def _month_of(self, header: Header) -> str:
        for text in (header.title, header.sheet.name or "", self._table.name):
            months = {word for word in words(text) if month_number(word)}
            if len(months) == 1:
                return months.pop()
        raise UserError(
            f"{self._table.name} has day numbers but no month. Put the month and year in a title "
            "above the days."
        )

    def read(self, line: Line) -> None:
        if not line.header.series:
            with line.entry():
                line.check_cells()
                self._add(line, self._days_of_row(line), self._shift_of(line), _name_on(line))
            return
        cells = {column: text for column in line.header.series if (text := line.row.cell(column))}
        if "date" in line.header.positions:
            read = self._read_cell_beside_date
            has_shifts = bool(line.row.cell(line.header.positions["date"]))
        else:
            read = self._read_cell_under_date
            has_shifts = not _is_weekdays_or_counts(_label_of(line), list(cells.values()))
        if has_shifts or line.is_confirmed:
            for column in cells:
                with line.entry(column):
                    line.check_cells(column)
                    read(line, column)

    def _read_cell_beside_date(self, line: Line, column: int) -> None:
        heading, text = line.header.series[column], line.row.cell(column)
        if line.header.fields[column].field == "person":
            self._add(line, self._days_of_row(line), heading, text, column)
        else:
            self._add(line, self._days_of_row(line), text, heading, column)

    def _read_cell_under_date(self, line: Line, column: int) -> None:
        """Read a cell that has names if its row is a shift's, or a shift if it is a person's."""
        try:
            days = self._read_days(line, require_value(line.header.series[column]))
        except UserError as error:
            self._table.set_aside(line.sheet, line.header.row, [column], "", error)
            raise LeftOut("The date above it could not be read", is_routine=True) from None
        label, text = _label_of(line), line.row.cell(column)
        if "shift" in line.header.positions or self._is_shift(label):
            self._add(line, days, label, text, column)
        else:
            self._add(line, days, text, label, column)

    def _add(self, line: Line, days: list[date], shift: str, names: str, *column: int) -> None:
        """Add the shifts that some people work. Raise `LeftOut` if they are off."""
        code = code_of(shift, self._hours)
        if hours_in(shift_code(shift)) and code in self._hours:
            self._table.reading.assume(shift, f"{code} ({self._hours[code]})")
        has_name = not line.header.positions.keys().isdisjoint(_NAME_FIELDS)
        is_one = has_name and not self._is_shift(line.row.cells[0])
        shifts = [
            WorkedShift(day, code, person.name)
            for day in days
            for person in self._people.read(require_value(names), day, is_one)
        ]
        if code == "X":
            self.marked_x.update(each.person for each in shifts)
        if not shifts or self._hours.get(code) == OFF:
            raise LeftOut("It does not show anyone working", is_routine=True)
        if code in self._hours:
            self.worked += shifts
        elif code in self._unknown_codes:
            line.mark(CellState("question", str(self._unknown_code(code))), *column)
        else:
            # The error is listed once, since one setting fixes every cell.
            self._unknown_codes.add(code)
            raise self._unknown_code(code)

    def _unknown_code(self, code: str) -> UserError:
        # Guessing would plan a drill for someone who is on leave.
        next_steps = (
            NextStep(advice, Task.SET_SHIFT, office=self._office, shift=f"{code}={meaning}")
            for advice, meaning in (
                ("If it is a shift, give its hours", _likely_hours(code)),
                ("If it is leave, mark it as off", OFF),
            )
        )
        return UserError(
            f'"{code}" is not a known code. It could be a shift or leave.', *next_steps
        )

    def _read_days(self, line: Line, text: str) -> list[date]:
        sheet = line.sheet
        year = year_in(line.header.title, "the title") or year_in(
            sheet.name or "", "the sheet name"
        )
        return list(self._days.days(text, line.place, sheet.epoch, year, lambda _: False))

    def _days_of_row(self, line: Line) -> list[date]:
        """Return a row's date, or each day from that through its end date."""
        days = self._read_days(line, line.cell("date"))
        end = line.cell("end-date")
        if not (days and end and (ends := self._read_days(line, end))):
            return days
        first, last = days[0], ends[-1]
        length = (last - first).days + 1
        if not 0 < length <= _MOST_DAYS_IN_A_ROW:
            raise UserError(f"The end date must be within a year after {first}, but is {last}.")
        if length > 1 and self._ends_on_next_day(line, is_next_day=last == first + DAY):
            length -= 1
        return [first + offset * DAY for offset in range(length)]

    def _ends_on_next_day(self, line: Line, is_next_day: bool) -> bool:
        """Return whether a row's end date is only the morning after its last shift started."""
        if line.header.series or not (is_next_day or line.cell("end")):
            return False
        start, _, end = self._hours.get(code_of(self._shift_of(line), self._hours), "").partition(
            "-"
        )
        return bool(end) and end <= start

    def _shift_of(self, line: Line) -> str:
        """Return the shift on a row of a list: its code, a leave code, or its hours."""
        if "shift" in line.header.positions:
            return line.cell("shift")
        # A row for leave has start and end times too, so look for a leave code in any column.
        for text in (line.cell("start"), line.cell("end"), *line.others.values()):
            if len(text) > 1 and self._hours.get(shift_code(text)) == OFF:
                return text
        return f"{line.cell('start')}-{line.cell('end')}" if line.cell("start") else ""


def _name_on(line: Line) -> str:
    full_name = f"{line.cell('first-name')} {line.cell('last-name')}".strip()
    return line.cell("person") or full_name


def _label_of(line: Line) -> str:
    """Return the person or shift that a row is for, in a grid with the days across."""
    positions = line.header.positions
    fields = [field for field in ("shift", *_NAME_FIELDS) if field in positions]
    return " ".join(line.row.cell(positions[field]) for field in fields).strip()


def _take_days_across(header: Header, days: dict[int, str]) -> None:
    """Read a header as that of a grid with a column for each day."""
    fields = header.answers
    series = {c: day for c, day in days.items() if c not in fields or fields[c].field == "shift"}
    labels = [field for c, (field, _) in fields.items() if c not in series]
    if not {"shift", *_NAME_FIELDS}.intersection(labels):
        fields |= _name_columns(header, [c for c in range(min(days)) if c not in fields])
    header.fields = dict.fromkeys(series, ColumnField("shift", "sure")) | fields
    header.series, header.doubts = series, {}


def _name_columns(header: Header, free: list[int]) -> dict[int, ColumnField]:
    """Return the name columns: those with a name heading, or a blank heading, or else the first."""
    positions = header.positions
    for fields in (["first-name", "last-name"], ["person"]):
        if all(positions.get(field) in free for field in fields):
            return {positions[field]: ColumnField(field, "sure") for field in fields}
    blank = [column for column in free if not heading_key(header.row.cell(column))]
    return dict.fromkeys(blank[-1:] or free[:1], ColumnField("person", "assumed"))


def _is_short_week(header: Header) -> bool:
    """Return whether a row of day numbers is the first or last week of a wall calendar."""
    row = header.row
    if row.cells[0] or not all(map(str.isdecimal, row.texts)):
        return False
    first = int(row.texts[0])
    if first == 1:
        return bool(_ENDS_A_WEEK.search(header.title))
    earlier = header.previous.series.values() if header.previous else ()
    return any(day.endswith(f" {first - 1}") for day in earlier)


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


def _is_weekdays_or_counts(label: str, cells: list[str]) -> bool:
    """Return whether a grid's row has only weekday names or head counts, and no shifts."""
    is_unnamed = label.lower() in _WEEKDAY_LABELS
    weekday = _WEEKDAY_OR_LETTER if is_unnamed else _WEEKDAY
    is_counts = (is_unnamed or is_not_a_name(label) or len(label.split()) < 2) and all(
        re.fullmatch(r"[\d.]+|\0.*", text) for text in cells
    )
    return is_counts or all(map(weekday.fullmatch, cells))
