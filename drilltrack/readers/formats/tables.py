"""The one way in for a table file: drill logs, staff lists, shift rosters and timelines."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache

from drilltrack.core.errors import UserError, Warn
from drilltrack.core.next_steps import NextStep, retry_with
from drilltrack.core.text import count, lookup_key, one_line
from drilltrack.readers.formats.delimited import read_delimited
from drilltrack.readers.formats.files import MAX_TABLE, Upload, check_size, decode
from drilltrack.readers.formats.sheets import UNCOMPUTED, Row, Sheet, TableOptions
from drilltrack.readers.table.reading import (
    HELD,
    IGNORE,
    NOT_HELD,
    AmbiguousCell,
    Question,
    Reading,
    UnansweredQuestions,
)
from drilltrack.readers.values.dates import FileDates, is_date
from drilltrack.readers.values.status import speaks_of_completion, speaks_of_plans

#: The headings that each field goes by, as lookup keys, best first.
Vocabulary = Mapping[str, Sequence[str]]
Progress = Callable[[int, int], None]

PERSON_HEADINGS = (
    *("name", "person", "fullname", "staffname", "staffmember", "employee", "employeename"),
    *("participant", "participantname", "forecaster", "attendee"),
)
OFFICE_HEADINGS = (
    *("office", "officeid", "officename", "forecastoffice", "nwsoffice", "wfo", "wfoid", "site"),
    *("siteid", "station", "stationid", "cwa", "sid", "rfc"),
)

_OTHER_FORMATS = {
    b"%PDF": "a PDF, not a table. Import the spreadsheet that it was printed from, or attach it "
    "when you log or amend the drill",
    b"SQLite format": "a database. To merge a store, export a bundle from it and import that",
    b"\x89PNG": "a picture, not a table. Attach it when you log or amend the drill",
    b"\xff\xd8\xff": "a picture, not a table. Attach it when you log or amend the drill",
    b"\x1f\x8b": "compressed. Unpack it first",
}
_YEAR_LABEL = re.compile(r"(?:[FC]Y ?)?(?:19|20)\d\d", re.IGNORECASE)
_FOOTER = re.compile(
    r"(?:(?:sub-?|grand )?totals?|last (?:updated|revised|modified)|prepared by)\b", re.IGNORECASE
)
_ASIDE = re.compile(r"(?i)(?:key|legend|(?:approved|reviewed|certified|signed)(?: by)?) ?:")
_DIGIT = re.compile(r"\d")


class BadRows(UserError):
    def __init__(self, problems: Sequence[str], *next_steps: NextStep) -> None:
        closing = f"{count(len(problems), 'problem')}. Nothing was stored."
        super().__init__("\n".join([*problems, closing]), *next_steps)
        self.problems = problems


class Table:
    """A file being read. It gathers every bad row, so that the user can mend them all at once."""

    def __init__(
        self,
        upload: Upload,
        options: TableOptions,
        reading: Reading,
        is_heading: Callable[[str], bool],
        warn: Warn,
    ) -> None:
        self.name = upload.name
        self.reading = reading
        self.dates = FileDates(options.order)
        self.problems: list[str] = []
        #: The problems, and the cells that raise a question, in the order of their rows.
        self.fatal_problems: list[str] = []
        self.next_steps: dict[NextStep, None] = {}
        self.warn = warn
        self.sheets, self.is_own = _sheets(upload, options, is_heading, warn)

    def reject(self, place: str, heading: str, error: Exception | str) -> None:
        """Note a bad cell, or the questions that it raises."""
        heading = getattr(error, "heading", "") or heading
        where = f"{place}{heading and ', '}{heading}"
        if isinstance(error, ExceptionGroup):
            for each in error.exceptions:
                self.reject(place, heading, each)
        elif isinstance(error, AmbiguousCell):
            self.reading.ask(error.question, where)
            self.fatal_problems.append(one_line(f"{where}: {error}"))
        else:
            self.problems.append(one_line(f"{where}: {error}"))
            self.fatal_problems.append(self.problems[-1])
            self.next_steps |= dict.fromkeys(getattr(error, "next_steps", ()))

    def finish(self, *next_steps: NextStep) -> None:
        problems = list(dict.fromkeys(self.problems))
        if self.reading.questions:
            raise UnansweredQuestions(self.name, self.reading, problems, *self.next_steps)
        if problems:
            raise BadRows(problems, *self.next_steps, *next_steps)

    def is_meant(self, sheet: Sheet, row: Row, columns: Iterable[int]) -> bool:
        """Whether to read cells that may be struck through or hidden. Raises `AmbiguousCell`."""
        for mark in {row.marks[column] for column in columns if column in row.marks}:
            answer = self.reading.choice("means", mark, (HELD, NOT_HELD, IGNORE))
            if answer is None:
                doubt = f"This is {mark}. Does what is {mark} count?"
                raise AmbiguousCell(Question("means", mark, doubt, NOT_HELD, (HELD, NOT_HELD)))
            if answer != HELD:
                self.reading.leave_out(mark.capitalize(), sheet.place(row))
                return False
        return True

    def check_titles(self, sheet: Sheet, rows: list[Row]) -> None:
        """A title may carry a date ("Exported, 1/5/2026"). A fuller row may be a record."""
        for row in rows:
            if len(row.texts) > 2 and has_date(row):
                self.warn(f"{sheet.place(row)} stands above the header, and was not read.")


def computed(text: str) -> str:
    if text.startswith(UNCOMPUTED):
        raise UserError(
            f"The formula {text[1:60]} was saved without its value. Open the file in a spreadsheet "
            "and save it again."
        )
    return text


def has_date(row: Row) -> bool:
    return any(map(is_date_cell, row.cells))


@lru_cache(maxsize=16384)
def is_date_cell(cell: str) -> bool:
    return len(cell) < 50 and _DIGIT.search(cell) is not None and is_date(cell)


@lru_cache(maxsize=4096)
def heading_key(cell: str) -> str:
    """A heading without its asides: "Date (MM/DD/YYYY)" is "date". "Date (due)" is not."""
    heading = cell[:100] * (UNCOMPUTED not in cell)
    if speaks_of_plans(heading) or speaks_of_completion(heading):
        return lookup_key(re.sub(r"\([^()]*yy[^()]*\)", "", heading, flags=re.IGNORECASE))
    return lookup_key(re.sub(r"\([^()]{2,}\)", "", heading))


def recognizer(vocabulary: Vocabulary) -> Callable[[str], bool]:
    known = {heading for headings in vocabulary.values() for heading in headings}
    return lambda cell: heading_key(cell) in known


def is_label(row: Row) -> bool:
    """A year on a row of its own, a row of totals, or a footer."""
    if row.cells[0][:1] not in "12AFCTKLPRSGafctklprsg":
        return False
    first, *rest = row.texts
    if _ASIDE.match(first):
        return True
    if _FOOTER.match(first):
        return len(rest) <= 1 or all(len(cell) < 5 and cell.isdigit() for cell in rest)
    return not rest and _YEAR_LABEL.fullmatch(first) is not None


def _sheets(
    upload: Upload, options: TableOptions, is_heading: Callable[[str], bool], warn: Warn
) -> tuple[list[Sheet], bool]:
    """With whether the file is a workbook that drilltrack wrote."""
    name, content = upload
    check_size(name, len(content), MAX_TABLE)
    for signature, explanation in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise UserError(f"{name} is {explanation}.")
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from drilltrack.readers.formats.workbooks import read_workbook

        return read_workbook(upload, options.sheet, warn)
    if options.sheet:
        raise UserError(
            f"{name} is a text file, and has no sheets.", retry_with("Name none", "--sheet")
        )
    text = decode(upload, options.encoding)
    if not text.strip():
        raise UserError(f"{name} is empty. Save or export it again.")
    return [read_delimited(name, text, is_heading)], False
