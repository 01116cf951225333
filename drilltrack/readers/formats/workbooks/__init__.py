"""Workbooks of any format, reduced to sheets of text. python-calamine gives the values."""

import io
import zipfile
from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from drilltrack.core.errors import UserError, Warn, closest, did_you_mean
from drilltrack.core.next_steps import retry_with
from drilltrack.readers.formats.files import MB, Upload
from drilltrack.readers.formats.sheets import (
    HIDDEN,
    STRUCK,
    UNCOMPUTED,
    Row,
    Sheet,
    check_rows,
    make_row,
)
from drilltrack.readers.formats.workbooks.cell_formatting import CellFormatting, check_extent
from drilltrack.readers.values.dates import EXCEL_EPOCH

MAX_EXPANDED = 300 * MB
MAX_MERGED_CELLS = 1_000_000
#: The one sheet of drilltrack's own workbooks that is a log.
OWN_LOG = "Drill records"


class Workbook(NamedTuple):
    sheets: list[Sheet]
    #: Whether drilltrack wrote it.
    is_own: bool


def read_workbook(upload: Upload, only: str | None, warn: Warn) -> Workbook:
    try:
        return _workbook(upload, only, warn)
    except (UserError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise UserError(f"{upload.name} has a password. Save a copy without one.") from None
    # A broken workbook fails in zip, XML or calamine, whose panics are not Exceptions.
    except BaseException as error:
        raise UserError(
            f"{upload.name} is cut short, damaged, or not a workbook ({error}). "
            "Save it again as .xlsx or CSV."
        ) from None


def _workbook(upload: Upload, only: str | None, warn: Warn) -> Workbook:
    formatting_of = _formatting_reader(upload, warn)
    book = CalamineWorkbook.from_filelike(io.BytesIO(upload.content))
    listed = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    titles = {each.name.strip().casefold(): each.name for each in listed}
    is_own = OWN_LOG in book.sheet_names and book.workbook_properties.creator == "drilltrack"
    wanted = titles.get(only.strip().casefold()) if only else OWN_LOG if is_own else None
    if only and not wanted:
        raise UserError(
            f'{upload.name} has no sheet "{only}".{did_you_mean(closest(only, titles.values()))} '
            f"Its sheets are: {', '.join(titles.values())}."
        )
    sheets: list[Sheet] = []
    for each in (each for each in listed if wanted in (None, each.name)):
        if not wanted and each.visible != SheetVisibleEnum.Visible:
            warn(
                f'Sheet "{each.name}" is hidden, and was not read.',
                retry_with("To read it, unhide it or name it", "--sheet"),
            )
            continue
        formatting, values = formatting_of(each.name), book.get_sheet_by_name(each.name)
        check_extent(each.name, values.height, values.width)
        length = values.height
        check_rows(upload.name, length + sum(sheet.length for sheet in sheets))
        sheets.append(Sheet(each.name, _rows(values, formatting), length, formatting.epoch))
    return Workbook(sheets, is_own and wanted == OWN_LOG)


def _formatting_reader(upload: Upload, warn: Warn) -> Callable[[str], CellFormatting]:
    from drilltrack.readers.formats.workbooks import ods, xls, xlsx

    if not upload.content.startswith(b"PK"):
        return xls.formatting_reader(upload.content)
    archive = zipfile.ZipFile(io.BytesIO(upload.content))
    if sum(member.file_size for member in archive.infolist()) > MAX_EXPANDED:
        raise UserError(
            f"{upload.name} unpacks to more than the limit of {MAX_EXPANDED // MB} MB. Split it."
        )
    # zipfile reads no more than a member's declared size, so this shows the sizes to be true.
    if damaged := archive.testzip():
        raise zipfile.BadZipFile(f"{damaged} fails its checksum")
    names = archive.namelist()
    if "content.xml" in names:
        return ods.formatting_reader(archive)
    if any(name.lower().endswith("workbook.bin") for name in names):
        warn(
            f"In an .xlsb file such as {upload.name}, struck-through and hidden rows look like any "
            "other. If it has some, save it as .xlsx and import that."
        )
        return lambda name: CellFormatting(EXCEL_EPOCH)
    return xlsx.formatting_reader(archive)


def _rows(values: CalamineSheet, formatting: CellFormatting) -> Iterator[Row]:
    merged = _merged(values, formatting)
    # iter_rows starts at the first row, but at the first column in use.
    indent, spread = [""] * (values.start or (0, 0))[1], dict[tuple[int, int], str]()
    for index, cells in enumerate(values.iter_rows() if values.start else ()):
        texts = [*indent, *(each if type(each) is str else _text(each) for each in cells)]
        for column in formatting.months.get(index, ()):
            if isinstance(value := cells[column - len(indent)], date):
                texts[column] = f"{value:%B %Y}"
        for column, formula in formatting.uncomputed.get(index, {}).items():
            _put(texts, column, UNCOMPUTED + formula)
        for column, origin in merged.get(index, ()):
            if origin == (index, column):
                spread[origin] = "".join(texts[column : column + 1])
            _put(texts, column, spread.get(origin, ""))
        if row := make_row(index + 1, texts):
            yield _marked(row, formatting)


def _marked(row: Row, formatting: CellFormatting) -> Row:
    index = row.number - 1
    hidden = range(len(row.cells)) if index in formatting.hidden_rows else formatting.hidden_columns
    if not (hidden or index in formatting.struck):
        return row
    marks = dict.fromkeys(hidden, HIDDEN) | dict.fromkeys(formatting.struck.get(index, ()), STRUCK)
    return row._replace(marks={column: mark for column, mark in marks.items() if row.cell(column)})


def _merged(
    values: CalamineSheet, formatting: CellFormatting
) -> dict[int, list[tuple[int, tuple[int, int]]]]:
    """By row, each merged cell's column and its first cell, whose value belongs to them all."""
    last_row, last_column = values.end or (0, 0)
    cells: dict[int, list[tuple[int, tuple[int, int]]]] = {}
    total = 0
    for (top, left), (bottom, right) in values.merged_cell_ranges or formatting.merged:
        rows = range(top, min(bottom, last_row) + 1)
        # A heading may be merged over columns that are still empty.
        columns = range(left, min(right, last_column + 20) + 1)
        if (total := total + len(rows) * len(columns)) > MAX_MERGED_CELLS:
            raise UserError(f"A sheet is over the limit of {MAX_MERGED_CELLS:,} merged cells.")
        for row in rows:
            cells.setdefault(row, []).extend((column, (top, left)) for column in columns)
    return cells


def _put(texts: list[str], column: int, text: str) -> None:
    """Fill a cell if it is blank."""
    texts.extend([""] * (column + 1 - len(texts)))
    texts[column] = texts[column] or text


def _text(value: object) -> str:
    match value:
        case datetime():
            return value.isoformat(" ", "minutes").removesuffix(" 00:00")
        case date():
            return value.isoformat()
        case time():
            return value.isoformat("minutes")
        case timedelta():
            return "{:02}:{:02}".format(*divmod(int(value.total_seconds()) // 60, 60))
        case float() if value.is_integer():
            return str(int(value))
    return str(value)
