"""Opens a table file of any format, and collects the problems found while it is read."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache

from drilltrack.core.errors import UserError, Warn
from drilltrack.core.next_steps import NextStep, retry_with
from drilltrack.core.text import count, lookup_key, one_line
from drilltrack.readers.formats.delimited import read_delimited
from drilltrack.readers.formats.files import MAX_TABLE, Upload, check_size, decode
from drilltrack.readers.formats.sheets import UNCOMPUTED, Row, Sheet
from drilltrack.readers.lexicon import phrases, word_regex
from drilltrack.readers.table.cell_states import CellState, CellStates
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.pointing import PointedAnswers
from drilltrack.readers.table.reading import (
    HELD,
    IGNORE,
    NOT_HELD,
    NOT_WANTED,
    AmbiguousCell,
    BlockReading,
    ColumnReading,
    LeftOut,
    Question,
    Reading,
    UnansweredQuestions,
    UnfinishedReading,
)
from drilltrack.readers.values.dates import FileDates, is_date
from drilltrack.readers.values.status import mentions_completion, mentions_plans

#: The accepted headings for each field, as lookup keys, best first.
Vocabulary = Mapping[str, Sequence[str]]
Progress = Callable[[int, int], None]

#: A year by itself, such as "2026" or "FY 2026".
YEAR_LABEL = re.compile(rf"(?i)(?:{phrases('dates.year_labels').pattern} ?)?(?:19|20)\d\d")

#: What to tell the user about a file that starts with each signature.
_OTHER_FORMATS = {
    b"%PDF": "a PDF, not a spreadsheet. Import the spreadsheet that it was printed from, or attach "
    "the PDF when you log or amend the drill",
    b"SQLite format": "a database. To merge it, export a bundle from it and import that",
    b"\x89PNG": "an image, not a spreadsheet. Attach it when you log or amend the drill",
    b"\xff\xd8\xff": "an image, not a spreadsheet. Attach it when you log or amend the drill",
    b"\x1f\x8b": "compressed. Extract it first",
}
_FOOTER = word_regex("tables.footers")
_KEY_OR_SIGNATURE = re.compile(rf"(?i){phrases('tables.keys_and_signatures').pattern} ?:")
#: A longer number may be a date's serial number.
_MOST_DIGITS_IN_A_TOTAL = 4
_DIGIT = re.compile(r"\d")
#: A zip file (.xlsx, .xlsb or .ods), and an OLE file (.xls).
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class BadRows(UnfinishedReading):
    """Nothing was imported, because some rows have errors."""

    def __init__(self, problems: Sequence[str], reading: Reading, *next_steps: NextStep) -> None:
        closing = f"{count(len(problems), 'problem')}. Nothing was imported."
        super().__init__("\n".join([*problems, closing]), reading, problems, *next_steps)


class Table:
    """A file being read. It collects every bad row, so that the user can fix them all at once."""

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
        #: The errors that the user has to fix in the file.
        self.problems: list[str] = []
        #: Everything that keeps a row from being imported, errors and questions, in row order.
        self.row_problems: list[str] = []
        self.next_steps: dict[NextStep, None] = {}
        self.warn = warn
        # `is_own` says whether drilltrack wrote the file.
        sheets, self.is_own = _read_sheets(upload, options, is_heading, warn)
        if options.show:
            reading.cells = CellStates(options.show)
            sheets = list(map(reading.cells.watch, sheets))
        self.pointed = PointedAnswers(self.name, sheets, reading)
        self.sheets = self.pointed.sheets

    def set_aside(
        self, sheet: Sheet, row: Row, columns: Iterable[int] | None, heading: str, why: Exception
    ) -> list[CellState]:
        """Record that some of a row's cells are left out, wrong or in question.

        `why` is a `LeftOut`, an `AmbiguousCell`, any other `UserError`, or a group of them.
        Return the states that the cells were given.
        """
        place, addresses = sheet.place(row), row.addresses(columns)
        if isinstance(why, LeftOut):
            if not why.is_routine:
                self.reading.leave_out(why.reason, f"{place}, {heading}" if heading else place)
            states = [CellState("unused", why.reason)]
        else:
            states = self._reject(place, heading, why)
        for state in states:
            self.reading.mark(sheet, addresses, state)
        return states

    def _reject(self, place: str, heading: str, error: Exception) -> list[CellState]:
        """Record the error in a cell, or the questions that the cell raises."""
        heading = getattr(error, "heading", "") or heading
        where = f"{place}, {heading}" if heading else place
        if isinstance(error, ExceptionGroup):
            return [s for each in error.exceptions for s in self._reject(place, heading, each)]
        self.row_problems.append(one_line(f"{where}: {error}"))
        if isinstance(error, AmbiguousCell):
            return [self.reading.ask(error.question, where)]
        self.problems.append(self.row_problems[-1])
        self.next_steps |= dict.fromkeys(getattr(error, "next_steps", ()))
        return [CellState("question", str(error))]

    def describe(
        self,
        sheet: Sheet,
        layout: str,
        header: Sequence[Row],
        sample: Sequence[Row],
        columns: Sequence[ColumnReading],
    ) -> None:
        """Record how a block's columns were read, and give its header's cells their states."""
        placed = []
        for index, column in enumerate(columns):
            addresses = [address for row in header for address in row.addresses([index])]
            state = column.question or CellState("unused" if column.field == IGNORE else "used")
            self.reading.mark(sheet, addresses, state)
            below = (address for row in sample for address in row.addresses([index]))
            address = addresses[-1] if addresses else next(below, None)
            is_filled = any(row.cell(index) for row in sample)
            placed.append(
                column._replace(address=address, has_heading=bool(addresses), is_filled=is_filled)
            )
        self.reading.blocks.append(BlockReading(sheet.name, layout, placed))

    def answers_about(self, sheet: Sheet, row: Row, columns: Iterable[int]) -> set[str | None]:
        """Return the answers that point at some of a row's cells."""
        if not self.pointed.has_any(sheet):
            return set()
        return {self.pointed.about_cell(sheet, address) for address in row.addresses(columns)}

    def finish(self, *next_steps: NextStep) -> None:
        """Raise if there are questions or bad rows. `next_steps` are offered for bad rows."""
        problems = list(dict.fromkeys(self.problems))
        if self.reading.questions:
            raise UnansweredQuestions(self.name, self.reading, problems, *self.next_steps)
        if problems:
            raise BadRows(problems, self.reading, *self.next_steps, *next_steps)

    def check_cells(self, sheet: Sheet, row: Row, columns: Iterable[int]) -> None:
        """Raise if the user said not to count these cells, or if they are struck through or hidden.

        That is `LeftOut`, or `AmbiguousCell` if the user has not said whether such cells count.
        """
        if not (sheet.appearance.marks or self.pointed.has_any(sheet)):
            return
        for address in row.addresses(columns):
            verdict = self.pointed.verdict(sheet, address)
            if verdict == NOT_HELD:
                raise LeftOut(NOT_WANTED)
            mark = address.look_up(sheet.appearance.marks)
            if not mark or verdict:
                continue
            answer = self.reading.choice("means", mark, (HELD, NOT_HELD, IGNORE))
            if answer is None:
                doubt = f"This entry is {mark}. Should entries that are {mark} count?"
                raise AmbiguousCell(Question("means", mark, doubt, NOT_HELD, (HELD, NOT_HELD)))
            if answer != HELD:
                raise LeftOut(f"Entries that are {mark} do not count")

    def check_titles(self, sheet: Sheet, rows: list[Row]) -> None:
        """Warn about rows above the header that look like records.

        A title may have a date, as in "Exported, 1/5/2026", so it takes a third cell.
        """
        for row in rows:
            if len(row.texts) > 2 and has_date(row):
                self.warn(f"Did not read {sheet.place(row)}, because it is above the header row.")


def require_value(text: str) -> str:
    """Return a cell's text. Raise if it is a formula that was saved without its value."""
    if text.startswith(UNCOMPUTED):
        raise UserError(
            f"The formula {text[1:60]} was saved without its value. Open the file in a spreadsheet "
            "program and save it again."
        )
    return text


def has_date(row: Row) -> bool:
    return any(map(is_date_cell, row.cells))


@lru_cache(maxsize=16384)
def is_date_cell(cell: str) -> bool:
    return len(cell) < 50 and _DIGIT.search(cell) is not None and is_date(cell)


@lru_cache(maxsize=4096)
def heading_key(cell: str) -> str:
    """Return a heading's lookup key, without any note in parentheses.

    "Date (MM/DD/YYYY)" becomes "date". A note that changes the meaning is kept: "Date (due)".
    """
    heading = "" if UNCOMPUTED in cell else cell[:100]
    if mentions_plans(heading) or mentions_completion(heading):
        return lookup_key(re.sub(r"\([^()]*yy[^()]*\)", "", heading, flags=re.IGNORECASE))
    return lookup_key(re.sub(r"\([^()]{2,}\)", "", heading))


def heading_test(vocabulary: Vocabulary) -> Callable[[str], bool]:
    """Return a function that says whether a cell is one of the vocabulary's headings."""
    known = {heading for headings in vocabulary.values() for heading in headings}
    return lambda cell: heading_key(cell) in known


def is_label(row: Row) -> bool:
    """Return whether a row is just a year, a key, a total or a footer, and not a record."""
    first = row.cells[0] or row.texts[0]
    if _KEY_OR_SIGNATURE.match(first):
        return True
    if _FOOTER.match(first):
        rest = row.texts[1:]
        return len(rest) <= 1 or all(
            len(t) <= _MOST_DIGITS_IN_A_TOTAL and t.isdigit() for t in rest
        )
    return YEAR_LABEL.fullmatch(first) is not None and len(row.texts) == 1


def _read_sheets(
    upload: Upload, options: TableOptions, is_heading: Callable[[str], bool], warn: Warn
) -> tuple[list[Sheet], bool]:
    """Return the file's sheets, and whether it is a workbook that drilltrack wrote."""
    name, content = upload
    check_size(name, len(content), MAX_TABLE)
    for signature, explanation in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise UserError(f"{name} is {explanation}.")
    if content.startswith(_WORKBOOK_SIGNATURES):
        from drilltrack.readers.formats.workbooks import read_workbook

        return read_workbook(upload, options.sheet, options.order, warn)
    if options.sheet:
        raise UserError(
            f"{name} is a text file, so it has no sheets.",
            retry_with("Leave out the sheet name", "--sheet"),
            field="sheet",
        )
    text = decode(upload, options.encoding)
    if not text or text.isspace():
        raise UserError(f"{name} is empty. Save or export it again.")
    return [read_delimited(name, text, is_heading)], False
