"""CSV and TSV files, whatever their separator."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from drilltrack.core.errors import UserError
from drilltrack.core.text import has_guards, unguarded
from drilltrack.readers.formats.sheets import Row, Sheet, check_rows, make_row

_SEPARATORS = ",\t;|"
_DECLARED = re.compile(r'"?sep=([^\r\n"])"?[\r\n]', re.IGNORECASE)


def read_delimited(name: str, text: str, is_heading: Callable[[str], bool]) -> Sheet:
    # Fixed-width exports pad with NUL, and DOS ends a file with Ctrl-Z.
    text = text.replace("\0", "").removesuffix("\x1a")
    length = max(text.count("\n"), text.count("\r"))
    check_rows(name, length)
    declared = _DECLARED.match(text)
    separator = (
        declared[1]
        if declared
        else max(_SEPARATORS, key=lambda candidate: _headings_seen(text, candidate, is_heading))
    )
    is_guarded = has_guards(text)
    # Strict, or an unclosed quote would swallow the rows after it without a word.
    return Sheet(None, _rows(name, _records(text, separator, strict=True), is_guarded), length)


def _records(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    # A StringIO would take four bytes for each character.
    content = io.BytesIO(text.encode("utf-8", "surrogatepass"))
    lines = io.TextIOWrapper(content, "utf-8", "surrogatepass", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _headings_seen(text: str, separator: str, is_heading: Callable[[str], bool]) -> tuple[int, int]:
    """Counting separators would be misled by lists in cells; the header row is not."""
    records = islice(_records(text[:100_000], separator, strict=False), 50)
    scores = ((sum(map(is_heading, cells[:100])), len(cells)) for cells in records)
    return max(scores, default=(0, 0))


def _rows(name: str, records: Iterator[list[str]], is_guarded: bool) -> Iterator[Row]:
    number = 0
    try:
        for number, cells in enumerate(records, start=1):
            row = make_row(number, map(unguarded, cells) if is_guarded else cells)
            if row and not row.cells[0].startswith("```"):
                yield row
    except csv.Error as error:
        raise UserError(
            f"{name}, row {number + 1}: a quotation mark is unclosed or misplaced, or a cell is "
            f"too long ({error}). Mend that row, or save the file again from a spreadsheet."
        ) from None
