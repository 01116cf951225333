"""A master sequence of events, as a table."""

import re
from datetime import UTC, date, datetime, time, tzinfo

from drilltrack.core.errors import UserError, Warn
from drilltrack.core.facts import Cue
from drilltrack.core.text import required, tidy
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.formats.sheets import TableOptions
from drilltrack.readers.formats.tables import Table, Vocabulary, recognizer
from drilltrack.readers.table.plain_tables import CellTests, Columns, Line, fields_of, plain_lines
from drilltrack.readers.table.reading import IGNORE, Reading
from drilltrack.readers.values.dates import read_time

_VOCABULARY: Vocabulary = {
    "time": (
        *("time", "scheduledtime", "scheduled", "plannedtime", "planned", "eventtime"),
        *("injecttime", "datetime", "timez", "timeutc", "utc", "zulu", "expected", "when"),
        *("start", "starttime"),
    ),
    "what": (
        *("what", "eventdescription", "injectdescription", "event", "description", "inject"),
        *("product", "report", "action", "activity"),
    ),
    "where": ("where", "location", "place"),
    "actual": ("actual", "actualtime", "happened", "received"),
    IGNORE: (
        "id",
        "delay",
        "no",
        "number",
        "eventnumber",
        "eventno",
        "item",
        "step",
        "date",
        "end",
    ),
}
#: What someone can say that a column is.
FIELDS = fields_of(_VOCABULARY)
_CLOCK = re.compile(r"(?i)(?:.*\s)?\d\d?:\d\d(?::\d\d)?\s*(?:[ap]\.?m\.?|z|utc|gmt)?|\d{4} ?z")
_BY_CELLS: CellTests = {"time": _CLOCK.fullmatch, "what": lambda text: len(text.split()) > 2}
_UTC = re.compile(r"(?i)(?<![a-z])(?:z|zulu|utc|gmt)\b")
_DATE_BEFORE = re.compile(
    r"^\S*\d[-/]\d\S*[ T]+(?=\d)|\s*\b(?:(?:[ecmph]|ak)[sd]?t|local|lt)$", re.IGNORECASE
)


def read_cues(
    upload: Upload, options: TableOptions, reading: Reading, day: date, zone: tzinfo, warn: Warn
) -> list[Cue]:
    """Text in other columns is kept after the event's own. UTC becomes `zone`'s time on `day`."""
    table = Table(upload, options, reading, recognizer(_VOCABULARY), warn)
    expected = "A timeline needs a Time column and an Event column."

    def local(line: Line[Columns], field: str) -> str:
        text, heading = (
            line.header.cell(line.row, field),
            line.header.row.cell(line.header.of[field]),
        )
        clock = read_time(_DATE_BEFORE.sub("", _UTC.sub("", text).strip()))
        is_utc = _UTC.search(f"{text} {heading}") or re.search(
            r"(?i)times .*\b(utc|zulu)", line.title
        )
        # After 12:55 comes 1:10, and not the small hours.
        is_bare = re.fullmatch(r"[1-9]:\d\d", text)
        if (
            is_bare
            and not is_utc
            and cues
            and clock < cues[-1].time <= (later := f"{int(text[0]) + 12}{text[1:]}")
        ):
            reading.assume(text, later)
            clock = later
        if not is_utc or re.search(r"(?i)[a-y]t$|local", text):
            return clock
        moment = datetime.combine(day, time.fromisoformat(clock), UTC).astimezone(zone)
        reading.remark(f"Times in UTC were converted to the office's own ({moment:%Z}).")
        return f"{moment:%H:%M}"

    cues: list[Cue] = []
    for line in plain_lines(table, _VOCABULARY, [["time", "what"]], _BY_CELLS, expected):
        header, row = line.header, line.row
        # A row's number is no part of its event.
        others = [
            f"{heading or 'also'}: {text}"
            for heading, text in header.others(row)
            if "#" not in heading and (heading or not text.isdecimal())
        ]
        try:
            if len(row.texts) == 1 and not _CLOCK.fullmatch(row.texts[0]) and row.cells[0]:
                reading.leave_out("A heading", line.place)
            elif table.is_meant(line.sheet, row, header.of.values()):
                what = tidy("; ".join([required(header.cell(row, "what"), "The event"), *others]))
                actual = local(line, "actual") if header.cell(row, "actual") else None
                cues.append(Cue(local(line, "time"), what, tidy(header.cell(row, "where")), actual))
        except UserError as error:
            table.reject(line.place, "", error)
    table.finish()
    return cues
