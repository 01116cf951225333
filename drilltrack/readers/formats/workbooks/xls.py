"""Reads the formatting of old Excel (.xls) sheets."""

import io
from contextlib import suppress
from functools import cached_property
from typing import Any

import xlrd
from xlrd.biffh import XLRDError

from drilltrack.readers.formats.sheets import STRUCK
from drilltrack.readers.formats.workbooks import colors
from drilltrack.readers.formats.workbooks.formatting import (
    MAC_EPOCH,
    PLAIN,
    Formatting,
    Size,
    Style,
    shows_only_a_month,
)
from drilltrack.readers.formats.workbooks.limits import Totals
from drilltrack.readers.formats.workbooks.xls_records import add_up_sheet, read_rules
from drilltrack.readers.values.dates import EXCEL_EPOCH

_PATTERN_COVERAGE = dict(enumerate(colors.PATTERN_COVERAGE.values()))


class XlsReader:
    def __init__(self, content: bytes) -> None:
        self._content = content
        # calamine loads every sheet when it opens the file. If xlrd cannot open it, calamine
        # gives the better reason, such as a password.
        with suppress(XLRDError):
            totals = Totals()
            for index in range(self._book.nsheets):
                add_up_sheet(self._book, index, totals)

    @cached_property
    def _book(self) -> Any:
        return xlrd.open_workbook(
            file_contents=self._content,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )

    @cached_property
    def _styles(self) -> dict[int, Style]:
        return dict(enumerate(map(self._style, self._book.xf_list)))

    def check_size(self, sheet: str) -> None:
        """Do nothing, because every sheet was checked when the file was opened."""

    def read(self, sheet: str, size: Size) -> Formatting:
        cells = self._book.sheet_by_name(sheet)
        formatting = Formatting(MAC_EPOCH if self._book.datemode else EXCEL_EPOCH)
        formatting.hidden_rows = {row for row, info in cells.rowinfo_map.items() if info.hidden}
        column_styles = [PLAIN] * size.columns
        for column, info in cells.colinfo_map.items():
            if column < size.columns:
                column_styles[column] = self._styles.get(info.xf_index, PLAIN)
            if info.hidden:
                formatting.hidden_columns.add(column)
        formatting.column_styles = tuple(column_styles)
        for row in range(size.rows):
            self._read_row(cells, row, size.columns, formatting)
        for (row, column), note in cells.cell_note_map.items():
            formatting.add_comment(row, column, note.text)
        formatting.rules += read_rules(self._book, cells.number)
        self._book.unload_sheet(sheet)
        return formatting

    def _read_row(self, cells: Any, row: int, width: int, formatting: Formatting) -> None:
        styles = list(formatting.column_styles)
        info = cells.rowinfo_map.get(row)
        if info and info.has_default_xf_index:
            styles = [self._styles.get(info.xf_index, PLAIN)] * width
        for column in range(min(width, cells.row_len(row)) if row < cells.nrows else 0):
            cell = cells.cell(row, column)
            if cell.ctype == xlrd.XL_CELL_EMPTY:
                continue
            if cell.ctype == xlrd.XL_CELL_ERROR:
                formatting.add_unread(row, column, xlrd.error_text_from_code[cell.value])
            styles[column] = self._styles.get(cell.xf_index, PLAIN)
            runs = cells.rich_text_runlist_map.get((row, column), ())
            if any(self._book.font_list[font].struck_out for _, font in runs):
                styles[column] = styles[column]._replace(mark=STRUCK)
        formatting.set_styles(row, styles)

    def _style(self, style: Any) -> Style:
        number_format = self._book.format_map.get(style.format_key)
        return Style(
            self._fill(style.background),
            STRUCK if self._book.font_list[style.font_index].struck_out else "",
            bool(number_format) and shows_only_a_month(number_format.format_str or ""),
        )

    def _fill(self, background: Any) -> str:
        coverage = _PATTERN_COVERAGE.get(background.fill_pattern)
        if not coverage:
            return ""
        palette = self._book.colour_map  # codespell:ignore
        front = palette.get(background.pattern_colour_index) or colors.BLACK  # codespell:ignore
        back = palette.get(background.background_colour_index) or colors.WHITE  # codespell:ignore
        return colors.as_fill(colors.blend(front, back, coverage))
