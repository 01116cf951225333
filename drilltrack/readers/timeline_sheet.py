"""A master sequence of events, as a table."""

from drilltrack.core.errors import Refusal
from drilltrack.core.facts import Cue
from drilltrack.core.text import required, tidy
from drilltrack.readers.dates import read_time
from drilltrack.readers.files import Upload
from drilltrack.readers.sheets import TableOptions
from drilltrack.readers.tables import Table, Vocabulary, Warn, plain_header, recogniser

_VOCABULARY: Vocabulary = {
    "time": ("time", "scheduledtime", "scheduled", "plannedtime", "planned", "expected", "when"),
    "what": ("what", "event", "description", "inject", "product", "report", "action"),
    "where": ("where", "location", "place"),
    "actual": ("actual", "actualtime", "happened", "received"),
}


def read_cues(upload: Upload, options: TableOptions, warn: Warn) -> list[Cue]:
    """Text in other columns is kept after the event's own."""
    table = Table(upload, options, recogniser(_VOCABULARY), warn)
    cues = []
    lines = table.lines(
        lambda sheet, row: plain_header(sheet, row, _VOCABULARY, ["time", "what"]),
        "A timeline needs a Time column and an Event column.",
    )
    for line in lines:
        time, what, where, actual = (line.header.cell(line.row, field) for field in _VOCABULARY)
        others = [f"{heading or 'also'}: {text}" for heading, text in line.header.others(line.row)]
        try:
            what = tidy("; ".join([required(what, "The event"), *others]))
            cues.append(
                Cue(read_time(time), what, tidy(where), read_time(actual) if actual else None)
            )
        except Refusal as refusal:
            table.reject(line.place, "", refusal)
    table.finish()
    return cues
