"""Reads a workbook of any format as sheets of text. python-calamine supplies the values."""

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
    Appearance,
    Row,
    Sheet,
    check_rows,
    make_row,
)
from drilltrack.readers.formats.workbooks.cell_formatting import CellFormatting, check_extent
from drilltrack.readers.values.dates import EXCEL_EPOCH

MAX_EXPANDED = 300 * MB
MAX_MERGED_CELLS = 1_000_000
#: In a workbook that drilltrack wrote, this is the only sheet that is a drill log.
OWN_LOG = "Drill records"
#: How far a merged heading may extend over columns that are still empty.
_MAX_EMPTY_MERGED_COLUMNS = 20


class Workbook(NamedTuple):
    sheets: list[Sheet]
    #: Whether drilltrack wrote it.
    is_own: bool


def read_workbook(upload: Upload, sheet_name: str | None, warn: Warn) -> Workbook:
    """Read the named sheet, or else every visible one."""
    try:
        return _read_workbook(upload, sheet_name, warn)
    except (UserError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise UserError(
            f"{upload.name} is password protected. Save a copy without the password."
        ) from None
    # A damaged workbook can make calamine panic, and a panic is not an Exception.
    except BaseException as error:
        raise UserError(
            f"{upload.name} is incomplete, damaged, or not a workbook ({error}). "
            "Save it again as .xlsx or CSV."
        ) from None


def _read_workbook(upload: Upload, sheet_name: str | None, warn: Warn) -> Workbook:
    formatting_of = _formatting_reader(upload, warn)
    book = CalamineWorkbook.from_filelike(io.BytesIO(upload.content))
    worksheets = [info for info in book.sheets_metadata if info.typ == SheetTypeEnum.WorkSheet]
    is_own = OWN_LOG in book.sheet_names and book.workbook_properties.creator == "drilltrack"
    wanted = None
    if sheet_name:
        wanted = _find_sheet(upload.name, sheet_name, [info.name for info in worksheets])
    elif is_own:
        wanted = OWN_LOG

    sheets: list[Sheet] = []
    for info in worksheets:
        if wanted and info.name != wanted:
            continue
        if not wanted and info.visible != SheetVisibleEnum.Visible:
            warn(
                f'Sheet "{info.name}" is hidden, so it was not read.',
                retry_with("To read it, unhide it or ask for it by name", "--sheet"),
            )
            continue
        formatting, values = formatting_of(info.name), book.get_sheet_by_name(info.name)
        check_extent(info.name, values.height, values.width)
        length = values.height
        check_rows(upload.name, length + sum(sheet.length for sheet in sheets))
        sheets.append(
            Sheet(
                info.name,
                _rows(values, formatting),
                length,
                formatting.epoch,
                _appearance(values, formatting),
            )
        )
    return Workbook(sheets, is_own and wanted == OWN_LOG)


def _find_sheet(file_name: str, typed: str, sheet_names: list[str]) -> str:
    """Return the exact name of the sheet that the user asked for."""
    names = {name.strip().casefold(): name for name in sheet_names}
    if found := names.get(typed.strip().casefold()):
        return found
    raise UserError(
        f'{file_name} has no sheet "{typed}".{did_you_mean(closest(typed, names.values()))} '
        f"Its sheets are: {', '.join(names.values())}.",
        field="sheet",
    )


def _formatting_reader(upload: Upload, warn: Warn) -> Callable[[str], CellFormatting]:
    """Return a function that gives a sheet's formatting by its name, for this file's format."""
    from drilltrack.readers.formats.workbooks import ods, xls, xlsx

    if not upload.content.startswith(b"PK"):
        return xls.formatting_reader(upload.content)
    archive = zipfile.ZipFile(io.BytesIO(upload.content))
    if sum(member.file_size for member in archive.infolist()) > MAX_EXPANDED:
        raise UserError(
            f"{upload.name} is over the limit of {MAX_EXPANDED // MB} MB when uncompressed. "
            "Split it into smaller files."
        )
    # zipfile reads no more than a member's declared size, so a false size fails this test.
    if damaged := archive.testzip():
        raise zipfile.BadZipFile(f"{damaged} fails its checksum")
    names = archive.namelist()
    if "content.xml" in names:
        return ods.formatting_reader(archive)
    if any(name.lower().endswith("workbook.bin") for name in names):
        warn(
            f"{upload.name} is an .xlsb file, so struck-through and hidden rows look like any "
            "other row. If it has any, save it as .xlsx and import that instead."
        )
        return lambda name: CellFormatting(EXCEL_EPOCH)
    return xlsx.formatting_reader(archive)


def _rows(values: CalamineSheet, formatting: CellFormatting) -> Iterator[Row]:
    merged = _merged_cells(values, formatting)
    if not values.start:
        return
    # iter_rows starts at the first row, but at the first column in use.
    indent = [""] * values.start[1]
    merged_texts: dict[tuple[int, int], str] = {}
    for index, cells in enumerate(values.iter_rows()):
        texts = [*indent, *(cell if type(cell) is str else _cell_text(cell) for cell in cells)]
        for column in formatting.months.get(index, ()):
            if isinstance(value := cells[column - len(indent)], date):
                texts[column] = f"{value:%B %Y}"
        for column, formula in formatting.uncomputed.get(index, {}).items():
            _fill_if_blank(texts, column, UNCOMPUTED + formula)
        for column, origin in merged.get(index, ()):
            if origin == (index, column):
                merged_texts[origin] = texts[column] if column < len(texts) else ""
            _fill_if_blank(texts, column, merged_texts.get(origin, ""))
        if row := make_row(index + 1, texts):
            yield row


def _appearance(values: CalamineSheet, formatting: CellFormatting) -> Appearance:
    marks = {}
    if formatting.hidden_rows or formatting.hidden_columns or formatting.struck:
        for row in _rows(values, formatting):
            index = row.number - 1
            is_hidden = index in formatting.hidden_rows
            hidden = range(len(row.cells)) if is_hidden else formatting.hidden_columns
            struck = formatting.struck.get(index, ())
            own = dict.fromkeys(hidden, HIDDEN) | dict.fromkeys(struck, STRUCK)
            marks[row.number] = {column: mark for column, mark in own.items() if row.cell(column)}
    return Appearance(marks)


def _merged_cells(
    values: CalamineSheet, formatting: CellFormatting
) -> dict[int, list[tuple[int, tuple[int, int]]]]:
    """Return, by row, each merged cell's column and the top left cell that has its value."""
    last_row, last_column = values.end or (0, 0)
    cells: dict[int, list[tuple[int, tuple[int, int]]]] = {}
    total = 0
    for (top, left), (bottom, right) in values.merged_cell_ranges or formatting.merged:
        rows = range(top, min(bottom, last_row) + 1)
        columns = range(left, min(right, last_column + _MAX_EMPTY_MERGED_COLUMNS) + 1)
        total += len(rows) * len(columns)
        if total > MAX_MERGED_CELLS:
            raise UserError(
                f"A sheet is over the limit of {MAX_MERGED_CELLS:,} merged cells. Unmerge some."
            )
        for row in rows:
            cells.setdefault(row, []).extend((column, (top, left)) for column in columns)
    return cells


def _fill_if_blank(texts: list[str], column: int, text: str) -> None:
    texts.extend([""] * (column + 1 - len(texts)))
    texts[column] = texts[column] or text


def _cell_text(value: object) -> str:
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
