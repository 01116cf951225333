"""The looks of an OpenDocument sheet."""

from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring

from drilltrack.readers.formats.sheets import MAX_COLUMNS
from drilltrack.readers.formats.workbooks.cell_formatting import CellFormatting, check_extent
from drilltrack.readers.values.dates import EXCEL_EPOCH


def formatting_reader(archive: ZipFile) -> Callable[[str], CellFormatting]:
    """Every sheet is looked at now, since calamine lays them all out as it opens the file."""
    parts = [name for name in ("styles.xml", "content.xml") if name in archive.namelist()]
    roots = [fromstring(archive.read(name)) for name in parts]
    dayless = {
        _get(style, "name")
        for root in roots
        for style in root.iterfind(".//{*}date-style")
        if style.find("{*}day") is None
    }
    struck, months = set[str](), set[str]()
    for style in (style for root in roots for style in root.iterfind(".//{*}style")):
        name, parent = _get(style, "name"), _get(style, "parent-style-name")
        lines = [_get(each, "text-line-through-style") for each in style]
        if any(line not in ("", "none") for line in lines) or (parent in struck and not any(lines)):
            struck.add(name)
        shown = _get(style, "data-style-name")
        if shown in dayless or (parent in months and not shown):
            months.add(name)
    tables = roots[-1].iterfind(".//{*}spreadsheet/{*}table")
    return {_get(table, "name"): _formatting(table, struck, months) for table in tables}.__getitem__


def _formatting(table: Element, struck: set[str], months: set[str]) -> CellFormatting:
    formatting, column_styles = CellFormatting(EXCEL_EPOCH), dict[int, str]()
    for columns, each in _spans(table.findall(".//{*}table-column"), "number-columns-repeated"):
        for column in columns[:MAX_COLUMNS]:
            column_styles[column] = _get(each, "default-cell-style-name")
            formatting.hidden_columns.update([column] * _is_hidden(each))
    width = 0
    for rows, line in _spans(table.findall(".//{*}table-row"), "number-rows-repeated"):
        for columns, cell in _spans(list(line), "number-columns-repeated"):
            formula, has_value = _get(cell, "formula"), len(cell) or _get(cell, "value-type")
            if not (formula or has_value):
                continue
            check_extent(_get(table, "name"), rows.stop, width := max(width, columns.stop))
            for row, column in ((row, column) for row in rows for column in columns):
                style = _get(cell, "style-name") or column_styles.get(column, "")
                runs = {_get(span, "style-name") for span in cell.iterfind(".//{*}span")}
                formatting.note(row, column, not struck.isdisjoint({style, *runs}), style in months)
                formatting.hidden_rows.update([row] * _is_hidden(line))
                if not has_value:
                    formatting.uncomputed.setdefault(row, {})[column] = formula.removeprefix("of:")
                down, across = (
                    int(_get(cell, f"number-{n}-spanned") or 1) for n in ("rows", "columns")
                )
                if down > 1 or across > 1:
                    formatting.merged.append(((row, column), (row + down - 1, column + across - 1)))
    return formatting


def _spans(elements: list[Element], repeats: str) -> Iterator[tuple[range, Element]]:
    start = 0
    for element in elements:
        end = start + int(_get(element, repeats) or 1)
        yield range(start, end), element
        start = end


def _is_hidden(element: Element) -> bool:
    return _get(element, "visibility") in ("collapse", "filter")


def _get(element: Element, attribute: str) -> str:
    return next((v for name, v in element.items() if name.endswith(f"}}{attribute}")), "")
