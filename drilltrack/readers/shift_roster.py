"""Who works which shift: a row per shift worked, or a grid of people and dates."""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import Refusal
from drilltrack.core.names import read_name
from drilltrack.core.planning.shifts import Duty, shift_code
from drilltrack.core.profile import OFF
from drilltrack.readers.dates import is_date
from drilltrack.readers.files import Upload
from drilltrack.readers.sheets import Row, Sheet, TableOptions
from drilltrack.readers.tables import (
    PERSON_HEADINGS,
    Line,
    Table,
    Vocabulary,
    Warn,
    find_columns,
    is_date_cell,
    plain_header,
    recogniser,
)

_VOCABULARY: Vocabulary = {
    "date": ("date", "shiftdate", "workdate", "day"),
    "shift": ("shift", "shiftcode", "code", "duty", "tour"),
    "person": (*PERSON_HEADINGS, "staff", "names", "people"),
}
_EXPECTED = (
    "A shift roster needs the columns date, shift and person, or people down the side and full "
    "dates across the top."
)


class _Header(NamedTuple):
    columns: dict[str, int]
    #: In a grid, the heading of each column of shifts.
    days: dict[int, str]
    place: str


def read_shifts(
    upload: Upload, options: TableOptions, hours: Mapping[str, str], warn: Warn
) -> list[Duty]:
    """Every shift worked. `hours` gives each known code's hours, or says that it means absent."""
    is_field = recogniser(_VOCABULARY)
    table = Table(upload, options, lambda cell: is_field(cell) or is_date_cell(cell), warn)
    duties: list[Duty] = []
    unknown: dict[str, str] = {}
    for line in table.lines(_as_header, _EXPECTED):
        try:
            for duty in _duties(table, line):
                if duty.shift not in hours:
                    unknown.setdefault(duty.shift, line.place)
                if duty.shift and hours.get(duty.shift) != OFF:
                    duties.append(duty)
        except Refusal as refusal:
            table.reject(line.place, "", refusal)
    for code, place in unknown.items():
        # Guessing would plan a drill for someone who is on leave.
        table.reject(
            place,
            "",
            f'"{code}" could be a shift or leave. Say which: `drilltrack office set OFFICE '
            f"--shift {code}=08:00-16:00`, or `--shift {code}=off`.",
        )
    table.problems = list(dict.fromkeys(table.problems))
    table.finish()
    if not duties:
        raise Refusal(f"{upload.name} shows nobody on any shift. {_EXPECTED}")
    return duties


def _as_header(sheet: Sheet, row: Row) -> _Header | None:
    days = {
        column: cell
        for column, cell in enumerate(row.cells)
        if is_date_cell(cell) or (cell.isdigit() and is_date(cell, sheet.epoch))
    }
    if len(days) > 1:
        others = [column for column in range(len(row.cells)) if column not in days]
        [person, *_] = find_columns(row, _VOCABULARY).get("person") or _name_column(
            row, others, min(days)
        )
        # A mistyped date among the headings must be reported, not passed over.
        days |= {c: row.cells[c] for c in others if re.match(r"\d", row.cells[c]) and c > min(days)}
        return _Header({"person": person}, days, sheet.place(row))
    columns = None if days else plain_header(sheet, row, _VOCABULARY, list(_VOCABULARY))
    return _Header(columns.of, {}, sheet.place(row)) if columns else None


def _duties(table: Table, line: Line[_Header]) -> Iterator[Duty]:
    columns, days, header_place = line.header
    cell = line.row.cell

    def day(text: str, place: str) -> date:
        return table.dates.read(text, place, line.sheet.epoch)

    if not days:
        worked = day(cell(columns["date"]), line.place)
        yield Duty(worked, shift_code(cell(columns["shift"])), read_name(cell(columns["person"])))
    # A row with nothing under any date is a legend, or someone with no shifts.
    elif any(map(cell, days)) and not _is_weekday_row(line):
        name = read_name(cell(columns["person"]))
        for column, heading in days.items():
            try:
                yield Duty(day(heading, header_place), shift_code(cell(column)), name)
            except Refusal as refusal:
                table.reject(header_place, "", refusal)


def _name_column(header: Row, others: list[int], first_day: int) -> list[int]:
    """With no heading that says so: a blank corner beside the dates, or else the first column."""
    return [c for c in others if c < first_day and not header.cells[c]][-1:] or others[:1] or [0]


def _is_weekday_row(line: Line[_Header]) -> bool:
    columns, days, _ = line.header
    unnamed = line.row.cell(columns["person"]).lower() in ("", "day", "weekday")
    pattern = "[mtwrfs]" if unnamed else "mo|tu|we|th|fr|sa|su"
    return all(re.match(pattern, line.row.cell(column).lower()) for column in days)
