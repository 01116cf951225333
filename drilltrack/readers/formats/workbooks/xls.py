"""The looks of an old .xls sheet."""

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
    def formatting_of(name: str) -> CellFormatting:
        # Opened only now, so that calamine has first said if the file has a password.
        book: Any = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        sheet, formatting = (
            book.sheet_by_name(name),
            CellFormatting(MAC_EPOCH if book.datemode else EXCEL_EPOCH),
        )
        formatting.hidden_rows = {row for row, info in sheet.rowinfo_map.items() if info.hidden}
        formatting.hidden_columns = {
            column for column, info in sheet.colinfo_map.items() if info.hidden
        }
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.value != "":
                    style = book.xf_list[sheet.cell_xf_index(row, column)]
                    runs = sheet.rich_text_runlist_map.get((row, column), ())
                    fonts = (style.font_index, *(font for _, font in runs))
                    shown = book.format_map[style.format_key].format_str or ""
                    is_struck = any(book.font_list[font].struck_out for font in fonts)
                    formatting.note(row, column, is_struck, shows_only_a_month(shown))
        return formatting

    return formatting_of
