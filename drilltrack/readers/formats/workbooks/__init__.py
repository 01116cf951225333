"""Reads a workbook of any format as sheets of text. python-calamine supplies the values."""

import io
from collections.abc import Iterator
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
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.formats.sheets import Row, Sheet, check_rows
from drilltrack.readers.formats.workbooks.appearance import appearance_of
from drilltrack.readers.formats.workbooks.archives import Archive
from drilltrack.readers.formats.workbooks.conditional import apply_rules
from drilltrack.readers.formats.workbooks.formatting import (
    Block,
    Formatting,
    FormattingReader,
    Size,
)
from drilltrack.readers.formats.workbooks.limits import Totals, check_cells
from drilltrack.readers.formats.workbooks.swapped_dates import SwappedDates
from drilltrack.readers.formats.workbooks.texts import Texts, read_texts, spread_merged
from drilltrack.readers.values.dates import Order

MAX_MERGED_CELLS = 1_000_000
#: In a workbook that drilltrack wrote, this is the only sheet that is a drill log.
OWN_LOG = "Drill records"
#: How far a merged heading may extend over columns that are still empty.
_MAX_EMPTY_MERGED_COLUMNS = 20
#: How many rows and columns past the last value are looked at. A key's colors may be there.
_MARGIN = 2


class Workbook(NamedTuple):
    sheets: list[Sheet]
    #: Whether drilltrack wrote it.
    is_own: bool


def read_workbook(
    upload: Upload, sheet_name: str | None, order: Order | None, warn: Warn
) -> Workbook:
    """Read the named sheet, or else every visible one."""
    try:
        return _read_workbook(upload, sheet_name, order, warn)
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


def _read_workbook(
    upload: Upload, sheet_name: str | None, order: Order | None, warn: Warn
) -> Workbook:
    reader = _formatting_reader(upload, warn)
    book = CalamineWorkbook.from_filelike(io.BytesIO(upload.content))
    worksheets = [info for info in book.sheets_metadata if info.typ == SheetTypeEnum.WorkSheet]
    is_own = OWN_LOG in book.sheet_names and book.workbook_properties.creator == "drilltrack"
    wanted = None
    if sheet_name:
        wanted = _find_sheet(upload.name, sheet_name, [info.name for info in worksheets])
    elif is_own:
        wanted = OWN_LOG

    sheets: list[Sheet] = []
    totals, swapped_dates = Totals(), SwappedDates()
    for info in worksheets:
        if wanted and info.name != wanted:
            continue
        if not wanted and info.visible != SheetVisibleEnum.Visible:
            warn(
                f'Sheet "{info.name}" is hidden, so it was not read.',
                retry_with("To read it, unhide it or ask for it by name", "--sheet"),
            )
            continue
        reader.check_size(info.name)
        values = book.get_sheet_by_name(info.name)
        check_rows(upload.name, values.height + sum(sheet.length for sheet in sheets))
        if order == "day-first":
            swapped_dates.look_at(values)
        sheets.append(_read_sheet(values, reader, totals))
    swapped_dates.report(warn)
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


class _NoFormatting:
    def check_size(self, sheet: str) -> None:
        pass

    def read(self, sheet: str, size: Size) -> Formatting:
        return Formatting()


def _formatting_reader(upload: Upload, warn: Warn) -> FormattingReader:
    if not upload.content.startswith(b"PK"):
        from drilltrack.readers.formats.workbooks.xls import XlsReader

        return XlsReader(upload.content)
    archive = Archive(upload)
    if "content.xml" in archive:
        from drilltrack.readers.formats.workbooks.ods import OdsReader

        return OdsReader(archive)
    if archive.find("workbook.bin"):
        warn(
            f"{upload.name} is an .xlsb file, so struck-through and hidden rows look like any "
            "other row, and its colors, comments and error values are not read. If it has any, "
            "save it as .xlsx and import that instead."
        )
        return _NoFormatting()
    from drilltrack.readers.formats.workbooks.xlsx import XlsxReader

    return XlsxReader(archive)


def _size(values: CalamineSheet) -> Size:
    last_row, last_column = values.end or (-1, -1)
    return Size(last_row + 1, last_column + 1)


def _read_sheet(values: CalamineSheet, reader: FormattingReader, totals: Totals) -> Sheet:
    name, length, size = values.name, values.height, _size(values)
    check_cells(size.rows * size.columns)
    visible = Size(size.rows + _MARGIN, size.columns + _MARGIN)
    formatting = reader.read(name, visible)
    formatting.merged = _merged_ranges(values, formatting)
    texts = read_texts(values, formatting, totals)
    # To a rule, only the top left cell of a merged range has a value.
    apply_rules(texts, formatting, visible)
    spread_merged(texts, formatting.merged)
    totals.add_cells((max(texts, default=-1) + 1) * max(map(len, texts.values()), default=0))
    appearance = appearance_of(texts, formatting, visible)
    return Sheet(name, _rows(texts, size.columns), length, formatting.epoch, appearance)


def _rows(texts: Texts, width: int) -> Iterator[Row]:
    """Yield each row and forget it, so that its memory can be used for what is read from it."""
    for index in sorted(texts):
        cells = texts.pop(index)
        yield Row(index + 1, cells, padding=max(0, width - len(cells)))


def _merged_ranges(values: CalamineSheet, formatting: Formatting) -> list[Block]:
    """Return the parts of the merged ranges that are in or beside the table."""
    size = _size(values)
    reach = Size(size.rows, size.columns + _MAX_EMPTY_MERGED_COLUMNS)
    corners = values.merged_cell_ranges or ()
    blocks = [Block.from_corners(*first, *last) for first, last in corners] or formatting.merged
    blocks = [block.within(reach) for block in blocks]
    if sum(len(rows) * len(columns) for rows, columns in blocks) > MAX_MERGED_CELLS:
        raise UserError(
            f"A sheet is over the limit of {MAX_MERGED_CELLS:,} merged cells. Unmerge some."
        )
    return [block for block in blocks if block.rows and block.columns]
