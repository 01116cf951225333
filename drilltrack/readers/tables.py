"""The one way in for a table file: drill logs, staff lists, shift rosters and timelines."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

from drilltrack.core.errors import Refusal
from drilltrack.core.text import count, lookup_key, one_line
from drilltrack.readers.dates import FileDates, is_date
from drilltrack.readers.delimited import read_delimited
from drilltrack.readers.files import MAX_TABLE, Upload, check_size, decode
from drilltrack.readers.held import speaks_of_completion, speaks_of_plans
from drilltrack.readers.sheets import Row, Sheet, TableOptions

#: The headings that each field goes by, as lookup keys, best first.
Vocabulary = Mapping[str, Sequence[str]]
Warn = Callable[[str], None]
Progress = Callable[[int, int], None]
Header = TypeVar("Header")

PERSON_HEADINGS = (
    *("name", "person", "fullname", "staffname", "staffmember", "employee", "employeename"),
    *("participant", "participantname", "forecaster", "attendee"),
)
OFFICE_HEADINGS = (
    *("office", "officeid", "officename", "forecastoffice", "nwsoffice", "wfo", "wfoid", "site"),
    *("siteid", "station", "stationid", "cwa", "sid", "rfc"),
)

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook. Save it as a plain .xlsx",
    b"%PDF": "a PDF, not a table. Import the spreadsheet that it was printed from, or attach it "
    "when you log or amend the drill",
    b"SQLite format": "a database. To merge a store, import its `drilltrack export bundle`",
    b"\x89PNG": "a picture, not a table. Attach it when you log or amend the drill",
    b"\xff\xd8\xff": "a picture, not a table. Attach it when you log or amend the drill",
    b"\x1f\x8b": "compressed. Unpack it first",
}
_YEAR_LABEL = re.compile(r"(?:[FC]Y ?)?(?:19|20)\d\d", re.IGNORECASE)
_FOOTER = re.compile(r"(?:totals?|last (?:updated|revised|modified)|prepared by)\b", re.IGNORECASE)
_DIGIT = re.compile(r"\d")


class BadRows(Refusal):
    def __init__(self, problems: Sequence[str], advice: str = "") -> None:
        closing = f"{count(len(problems), 'problem')}. Nothing was stored. {advice}"
        super().__init__("\n".join([*problems, closing.strip()]))
        self.problems = problems


class Line(NamedTuple, Generic[Header]):
    """A row of data, with the header that it stands under."""

    sheet: Sheet
    header: Header
    row: Row
    #: The text above the header.
    title: str

    @property
    def place(self) -> str:
        return self.sheet.place(self.row)


class Table:
    """A file being read. It gathers every bad row, so that the user can mend them all at once."""

    def __init__(
        self, upload: Upload, options: TableOptions, is_heading: Callable[[str], bool], warn: Warn
    ) -> None:
        self.name = upload.name
        self.dates = FileDates(options.order)
        self.problems: list[str] = []
        self._warn = warn
        self._sheets = _sheets(upload, options, is_heading, warn)

    def lines(
        self,
        as_header: Callable[[Sheet, Row], Header | None],
        expected: str,
        progress: Progress | None = None,
    ) -> Iterator[Line[Header]]:
        """The rows of data, without titles and repeated headers."""
        done, total = 0, sum(sheet.length for sheet in self._sheets)
        headless = []
        for sheet in self._sheets:
            header: Header | None = None
            title = ""
            # Rows that are a title if a header follows them, and data if not.
            held: list[Row] = []
            for row in sheet.rows:
                done += 1
                if progress and done % 1000 == 0:
                    progress(done, total)
                if (found := as_header(sheet, row)) is not None:
                    self._check_titles(sheet, held)
                    title = " ".join(dict.fromkeys(c for r in held for c in r.cells if c)) or title
                    header, held = found, []
                elif header is None or (len(set(row.cells) - {""}) == 1 and not has_date(row)):
                    held.append(row)
                else:
                    for data in (*held, row) if held else (row,):
                        if not _is_label(data):
                            yield Line(sheet, header, data, title)
                    held = []
            if header is None:
                headless.append(sheet)
            else:
                yield from (Line(sheet, header, r, title) for r in held if not _is_label(r))
        if len(headless) == len(self._sheets):
            raise Refusal(f"{self.name} has no header row that drilltrack knows. {expected}")
        for sheet in headless:
            if sheet.length:
                self._warn(f'Sheet "{sheet.name}" was not read: it has no header row. {expected}')
        self.dates.confirm_order()

    def reject(self, place: str, heading: str, refusal: Refusal | str) -> None:
        self.problems.append(one_line(f"{place}{heading and ', '}{heading}: {refusal}"))

    def finish(self) -> None:
        if self.problems:
            raise BadRows(self.problems)

    def _check_titles(self, sheet: Sheet, rows: list[Row]) -> None:
        """A title may carry a date ("Exported, 1/5/2026"). A fuller row may be a record."""
        for row in rows:
            if len(set(row.cells) - {""}) > 2 and has_date(row):
                self._warn(f"{sheet.place(row)} stands above the header, and was not read.")


def has_date(row: Row) -> bool:
    return any(map(is_date_cell, row.cells))


@lru_cache(maxsize=16384)
def is_date_cell(cell: str) -> bool:
    return len(cell) < 50 and _DIGIT.search(cell) is not None and is_date(cell)


@lru_cache(maxsize=4096)
def heading_key(cell: str) -> str:
    """A heading without its asides: "Date (MM/DD/YYYY)" is "date". "Date (due)" is not."""
    heading = cell[:100]
    if speaks_of_plans(heading) or speaks_of_completion(heading):
        return lookup_key(re.sub(r"\([^()]*yy[^()]*\)", "", heading, flags=re.IGNORECASE))
    return lookup_key(re.sub(r"\([^()]{2,}\)", "", heading))


def recogniser(vocabulary: Vocabulary) -> Callable[[str], bool]:
    known = {heading for headings in vocabulary.values() for heading in headings}
    return lambda cell: heading_key(cell) in known


def find_columns(row: Row, vocabulary: Vocabulary) -> dict[str, list[int]]:
    """For each field, the columns under its best heading in `row`. A column serves one field."""
    keys = [heading_key(cell) for cell in row.cells]
    columns: dict[str, list[int]] = {}
    for field, headings in vocabulary.items():
        if best := next((heading for heading in headings if heading in keys), None):
            columns[field] = [column for column, key in enumerate(keys) if key == best]
            keys = ["" if key == best else key for key in keys]
    return columns


def single_columns(sheet: Sheet, row: Row, columns: Mapping[str, list[int]]) -> dict[str, int]:
    for found in columns.values():
        if len(found) > 1:
            raise Refusal(
                f'{sheet.place(row)}: "{row.cells[found[0]]}" heads {len(found)} columns, and '
                "either could be meant. Rename or remove one."
            )
    return {field: found[0] for field, found in columns.items()}


class Columns(NamedTuple):
    """A plain header: one column for each field."""

    row: Row
    of: dict[str, int]

    def cell(self, row: Row, field: str) -> str:
        return row.cell(self.of.get(field))

    def others(self, row: Row) -> list[tuple[str, str]]:
        """The heading and text of each filled cell of `row` that is no field's."""
        return [
            (self.row.cell(column), text)
            for column, text in enumerate(row.cells)
            if text and column not in self.of.values()
        ]


def plain_header(
    sheet: Sheet, row: Row, vocabulary: Vocabulary, *needed: Sequence[str]
) -> Columns | None:
    """`row` as a header, if it has every field of one of the `needed` sets."""
    columns = find_columns(row, vocabulary)
    if any(all(field in columns for field in fields) for fields in needed):
        return Columns(row, single_columns(sheet, row, columns))
    return None


def _is_label(row: Row) -> bool:
    """A year on a row of its own, a row of totals, or a footer."""
    first, *rest = dict.fromkeys(filter(None, row.cells))
    if _FOOTER.match(first):
        return len(rest) <= 1 or all(len(cell) < 5 and cell.isdigit() for cell in rest)
    return not rest and _YEAR_LABEL.fullmatch(first) is not None


def _sheets(
    upload: Upload, options: TableOptions, is_heading: Callable[[str], bool], warn: Warn
) -> list[Sheet]:
    name, content = upload
    check_size(name, len(content), MAX_TABLE)
    for signature, explanation in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise Refusal(f"{name} is {explanation}.")
    if content.startswith(b"PK\x03\x04"):
        from drilltrack.readers.xlsx import read_workbook

        return read_workbook(upload, options.sheet, warn)
    if options.sheet:
        raise Refusal(f"{name} is a text file, and has no sheets. Leave out --sheet.")
    text = decode(upload, options.encoding)
    if not text.strip():
        raise Refusal(f"{name} is empty. Save or export it again.")
    return [read_delimited(name, text, is_heading)]
