"""Reads CSV and TSV files, and detects their separator."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import TextIO

from drilltrack.core.errors import UserError
from drilltrack.core.text import has_escaped_formulas, unescape_formula
from drilltrack.readers.formats.sheets import Row, Sheet, check_rows, make_row

MAX_CELLS = 5_000_000
_MAX_ROW_CHARACTERS = 1_000_000
_SEPARATORS = ",\t;|"
_SEPARATOR_LINE = re.compile(r'"?sep=([^\r\n"])"?[\r\n]', re.IGNORECASE)
# How much of a file is examined to find its separator.
_SAMPLE_CHARACTERS = 100_000
_SAMPLE_ROWS = 50
_SAMPLE_COLUMNS = 100


def read_delimited(name: str, text: str, is_heading: Callable[[str], bool]) -> Sheet:
    length = max(text.count("\n"), text.count("\r"))
    check_rows(name, length)
    sample = text[:_SAMPLE_CHARACTERS]
    if declared := _SEPARATOR_LINE.match(sample):
        separator = declared[1]
    else:
        separator = max(
            _SEPARATORS, key=lambda candidate: _separator_score(sample, candidate, is_heading)
        )
    is_guarded = has_escaped_formulas(text)
    # Without strict mode, an unclosed quote would silently swallow the rows after it.
    return Sheet(None, _rows(name, _records(text, separator, strict=True), is_guarded), length)


def _records(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    # As text, a copy or a StringIO could take four bytes for each character.
    content = text.encode("utf-8", "surrogatepass")
    # Fixed-width exports pad with NUL, and DOS ends a file with Ctrl-Z.
    content = content.replace(b"\0", b"").removesuffix(b"\x1a")
    lines = io.TextIOWrapper(io.BytesIO(content), "utf-8", "surrogatepass", newline="")
    return _limited_records(lines, separator, strict)


def _limited_records(file: TextIO, separator: str, strict: bool) -> Iterator[list[str]]:
    """Yield each record, and raise before one is so long that its cells would fill the memory."""
    length = 0

    def lines() -> Iterator[str]:
        nonlocal length
        while line := file.readline(_MAX_ROW_CHARACTERS + 1):
            length += len(line)
            if length > _MAX_ROW_CHARACTERS:
                raise csv.Error(f"the row is over the limit of {_MAX_ROW_CHARACTERS:,} characters")
            yield line

    with file:
        for cells in csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=strict):
            length = 0
            yield cells


def _separator_score(
    text: str, separator: str, is_heading: Callable[[str], bool]
) -> tuple[bool, int, int]:
    """Score a separator by the most known headings that it gives in one row, and then by cells.

    Simply counting separators would not work, because cells can contain lists. A list of
    elements looks like headings too, so a row with nothing but headings beats all others.
    """
    records = islice(_records(text, separator, strict=False), _SAMPLE_ROWS)
    counts = ((sum(map(is_heading, cells[:_SAMPLE_COLUMNS])), len(cells)) for cells in records)
    scores = ((headings == cells > 1, headings, cells) for headings, cells in counts)
    return max(scores, default=(False, 0, 0))


def _rows(name: str, records: Iterator[list[str]], is_guarded: bool) -> Iterator[Row]:
    number = total = 0
    try:
        for number, cells in enumerate(records, start=1):
            row = make_row(number, map(unescape_formula, cells) if is_guarded else cells)
            if row and not row.cells[0].startswith("```"):
                total += len(row.cells)
                if total > MAX_CELLS:
                    raise UserError(
                        f"{name} is over the limit of {MAX_CELLS:,} cells. "
                        "Split it into smaller files."
                    )
                yield row
    except csv.Error as error:
        raise UserError(
            f"{name}, row {number + 1}: a quotation mark is missing or misplaced, or a cell is "
            f"too long ({error}). Fix that row, or save the file again from a spreadsheet."
        ) from None
