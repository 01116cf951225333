"""Workbooks, reduced to sheets of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import date, datetime, time
from typing import Any

import openpyxl
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.escape import unescape

from drilltrack.core.errors import Refusal, closest, did_you_mean
from drilltrack.readers.files import MB, Upload
from drilltrack.readers.sheets import MAX_COLUMNS, Sheet, check_rows, make_row

MAX_EXPANDED = 300 * MB
MAX_MERGED_CELLS = 1_000_000
_LAST_ROW = 1_048_576

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell\s[^>]*?ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_ESCAPED_CONTROL = re.compile("_x00[01][0-9A-Fa-f]_")

Cells = dict[int, list[str]]


def read_workbook(upload: Upload, only: str | None, warn: Callable[[str], None]) -> list[Sheet]:
    try:
        with warnings.catch_warnings():
            # openpyxl remarks on each feature that it would not preserve. We only read.
            warnings.simplefilter("ignore")
            return list(_sheets(upload, only, warn))
    except Refusal:
        raise
    except Exception as error:  # A broken workbook fails inside zip, XML or openpyxl, in any way.
        raise Refusal(
            f"{upload.name} is cut short, damaged, or not an Excel workbook ({error}). "
            "Save it again as .xlsx or CSV."
        ) from None


def _sheets(upload: Upload, only: str | None, warn: Callable[[str], None]) -> Iterator[Sheet]:
    archive = zipfile.ZipFile(io.BytesIO(upload.content))
    # zipfile reads no more than a member's declared size, so the declared sizes are a true bound.
    if sum(member.file_size for member in archive.infolist()) > MAX_EXPANDED:
        raise Refusal(
            f"{upload.name} unpacks to more than the limit of {MAX_EXPANDED // MB} MB. Split it."
        )
    book = _open(upload, values=True)
    titles = {sheet.title.strip().casefold(): sheet.title for sheet in book.worksheets}
    wanted = titles.get(only.strip().casefold()) if only else None
    if only and not wanted:
        raise Refusal(
            f'{upload.name} has no sheet "{only}".{did_you_mean(closest(only, titles.values()))} '
            f"Its sheets are: {', '.join(titles.values())}."
        )
    total = 0
    for sheet in book.worksheets:
        if wanted and sheet.title != wanted:
            continue
        if not wanted and sheet.sheet_state != "visible":
            warn(
                f'Sheet "{sheet.title}" is hidden, and was not read. To read it, unhide it '
                "(or, on the command line, name it with --sheet)."
            )
            continue
        # In read-only mode openpyxl shows neither merged ranges nor formulas beside values.
        xml = archive.read(sheet._worksheet_path)
        check_rows(upload.name, total + xml.count(b"</c></row>"))
        cells = _cells(sheet)
        if _FORMULA.search(xml):
            _keep_uncomputed(cells, _cells(_open(upload, values=False)[sheet.title]))
        _spread_merged(cells, _MERGED.findall(xml))
        total += len(cells)
        check_rows(upload.name, total)
        rows = [row for number in sorted(cells) if (row := make_row(number, cells[number]))]
        yield Sheet(sheet.title, rows, len(rows), book.epoch.date())


def _open(upload: Upload, values: bool) -> Any:
    file = io.BytesIO(upload.content)
    return openpyxl.load_workbook(file, read_only=True, data_only=values, keep_links=False)


def _cells(sheet: Any) -> Cells:
    # A wrong dimension record would hide rows without an error.
    sheet.reset_dimensions()
    cells: Cells = {}
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        if number > _LAST_ROW:
            raise ValueError("it numbers more rows than a sheet can have")
        if values.count(None) < len(values) and (row := make_row(number, map(_text, values))):
            cells[number] = row.cells
    return cells


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case datetime():
            return value.isoformat(" ", "minutes").removesuffix(" 00:00")
        case date():
            return value.isoformat()
        case time():
            return value.isoformat("minutes")
        case float() if value.is_integer():
            return str(int(value))
    return _ESCAPED_CONTROL.sub(lambda match: unescape(match[0]), str(value))


def _put(cells: Cells, number: int, column: int, text: str) -> None:
    """Fill a cell if it is blank."""
    row = cells.setdefault(number, [])
    row.extend([""] * (column + 1 - len(row)))
    row[column] = row[column] or text


def _keep_uncomputed(cells: Cells, formulas: Cells) -> None:
    """A sheet that no spreadsheet has computed has no values for its formulas. Keep their text."""
    computed = any(
        text.startswith("=")
        and "".join(cells.get(number, [])[column : column + 1]) not in ("", text)
        for number, row in formulas.items()
        for column, text in enumerate(row)
    )
    for number, row in formulas.items():
        for column, text in enumerate(row):
            # A formula such as IF(A1, B1, "") is blank on purpose.
            if text.startswith("=") and not computed and '""' not in text:
                _put(cells, number, column, text)


def _spread_merged(cells: Cells, ranges: list[bytes]) -> None:
    """A merged cell's value belongs to each row and column that it covers."""
    last_row, spread = max(cells, default=0), 0
    for reference in ranges:
        left, top, right, bottom = (edge or 1 for edge in range_boundaries(reference.decode()))
        text = "".join(cells.get(top, [])[left - 1 : left])
        numbers = range(top, min(bottom, last_row) + 1)
        columns = range(left - 1, min(right, MAX_COLUMNS))
        spread += len(numbers) * len(columns) if text else 0
        if spread > MAX_MERGED_CELLS:
            raise Refusal(f"A sheet is over the limit of {MAX_MERGED_CELLS:,} merged cells.")
        for number in numbers if text else ():
            for column in columns:
                _put(cells, number, column, text)
