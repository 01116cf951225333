"""Reads an exercise's timeline, also called a master sequence of events, from a table."""

import re
from datetime import UTC, date, datetime, time, tzinfo

from drilltrack.core.errors import Warn
from drilltrack.core.facts import Cue
from drilltrack.core.text import required, tidy
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.lexicon import phrases, vocabulary
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.plain_columns import CellTests, Schema, field_choices
from drilltrack.readers.table.plain_tables import COUNTED, Line, plain_lines
from drilltrack.readers.table.reading import LeftOut, Reading
from drilltrack.readers.table.tables import Table, heading_test
from drilltrack.readers.values.dates import read_time

_VOCABULARY = vocabulary("timeline.headings")
#: The fields that a user can assign to a column.
FIELDS = field_choices(_VOCABULARY)
_CLOCK = re.compile(r"(?i)(?:.*\s)?\d\d?:\d\d(?::\d\d)?\s*(?:[ap]\.?m\.?|z|utc|gmt)?|\d{4} ?z")
_BY_CELLS: CellTests = {"time": _CLOCK.fullmatch, "what": lambda text: len(text.split()) > 2}
_SCHEMA = Schema(
    _VOCABULARY,
    [["time", "what"]],
    "A timeline needs a Time column and an Event column.",
    guesses=_BY_CELLS,
    by_cells=_BY_CELLS,
)
_UTC = re.compile(rf"(?i)(?<![a-z]){phrases('timeline.utc').pattern}\b")
_TITLE_SAYS_UTC = re.compile(
    rf"(?i){phrases('timeline.times').pattern} .*\b{phrases('timeline.utc_in_titles').pattern}"
)
_LOCAL = phrases("timeline.local").pattern
#: A zone such as CST, or the word "local".
_SAYS_LOCAL = re.compile(rf"(?i)[a-y]t$|{_LOCAL}")
_DATE_OR_ZONE = re.compile(
    rf"(?i)^\S*\d[-/]\d\S*[ T]+(?=\d)|\s*\b(?:(?:[ecmph]|ak)[sd]?t|{_LOCAL})$"
)


def read_cues(
    upload: Upload, options: TableOptions, reading: Reading, day: date, zone: tzinfo, warn: Warn
) -> list[Cue]:
    """Return a timeline's events. Times in UTC are converted to `zone`'s time on `day`."""
    table = Table(upload, options, reading, heading_test(_VOCABULARY), warn)
    cues: list[Cue] = []

    def local_time(line: Line, field: str) -> str:
        text = line.cell(field)
        heading = line.header.row.cell(line.header.positions[field])
        clock = read_time(_DATE_OR_ZONE.sub("", _UTC.sub("", text).strip()))
        is_utc = _UTC.search(f"{text} {heading}") or _TITLE_SAYS_UTC.search(line.header.title)
        if is_utc and not _SAYS_LOCAL.search(text):
            moment = datetime.combine(day, time.fromisoformat(clock), UTC).astimezone(zone)
            reading.remark(f"Times in UTC were converted to the office's local time ({moment:%Z}).")
            return f"{moment:%H:%M}"
        # After 12:55, "1:10" is in the afternoon.
        if cues and re.fullmatch(r"[1-9]:\d\d", text):
            afternoon = f"{int(text[0]) + 12}{text[1:]}"
            if clock < cues[-1].time <= afternoon:
                reading.assume(text, afternoon)
                return afternoon
        return clock

    for line in plain_lines(table, _SCHEMA):
        with line.entry():
            [text, *others] = line.row.texts
            if line.row.cells[0] and not (others or line.is_confirmed or _CLOCK.fullmatch(text)):
                raise LeftOut("Headings are not events")
            line.check_cells()
            details = _details(line)
            what = tidy("; ".join([required(line.cell("what"), "The event"), *details.values()]))
            actual = local_time(line, "actual") if line.cell("actual") else None
            cues.append(Cue(local_time(line, "time"), what, tidy(line.cell("where")), actual))
            line.mark(COUNTED, *details)
    table.finish()
    return cues


def _details(line: Line) -> dict[int, str]:
    """Return the text to add to the event from each other column, except a row number."""
    details = {}
    for column, text in line.others.items():
        heading = line.header.row.cell(column)
        is_row_number = "#" in heading or (not heading and text.isdecimal())
        if not is_row_number:
            details[column] = f"{heading or 'also'}: {text}"
    return details
