"""Reads the formatting of old Excel (.xls) sheets."""

import io
from collections.abc import Callable
from typing import Any

import xlrd

from drilltrack.readers.formats.workbooks.cell_formatting import (
    MAC_EPOCH,
    CellFormatting,
    shows_only_a_month,
)
from drilltrack.readers.values.dates import EXCEL_EPOCH


def formatting_reader(content: bytes) -> Callable[[str], CellFormatting]:
    """Return a function that gives a sheet's formatting by its name.

    The file is not opened until then, so that calamine reports a password first.
    """
    return lambda name: _formatting(content, name)


def _formatting(content: bytes, name: str) -> CellFormatting:
    book: Any = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    sheet = book.sheet_by_name(name)
    formatting = CellFormatting(MAC_EPOCH if book.datemode else EXCEL_EPOCH)
    formatting.hidden_rows = {row for row, info in sheet.rowinfo_map.items() if info.hidden}
    formatting.hidden_columns = {
        column for column, info in sheet.colinfo_map.items() if info.hidden
    }
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.value == "":
                continue
            style = book.xf_list[sheet.cell_xf_index(row, column)]
            runs = sheet.rich_text_runlist_map.get((row, column), ())
            fonts = (style.font_index, *(font for _, font in runs))
            number_format = book.format_map[style.format_key].format_str or ""
            is_struck = any(book.font_list[font].struck_out for font in fonts)
            formatting.add_cell(row, column, is_struck, shows_only_a_month(number_format))
    return formatting
