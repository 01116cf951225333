"""Reads the formatting of OpenDocument (.ods) sheets."""

from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring

from drilltrack.readers.formats.sheets import MAX_COLUMNS
from drilltrack.readers.formats.workbooks.cell_formatting import CellFormatting, check_extent
from drilltrack.readers.values.dates import EXCEL_EPOCH


def formatting_reader(archive: ZipFile) -> Callable[[str], CellFormatting]:
    """Return a function that gives a sheet's formatting by its name.

    Every sheet's size is checked now, because calamine loads them all when it opens the file.
    """
    members = [name for name in ("styles.xml", "content.xml") if name in archive.namelist()]
    roots = [fromstring(archive.read(name)) for name in members]
    styles = _find_all(roots, "style")
    struck = _struck_styles(styles)
    months = _month_styles(styles, _find_all(roots, "date-style"))
    by_sheet = {
        _get(table, "name"): _formatting(table, struck, months)
        for table in roots[-1].iterfind(".//{*}spreadsheet/{*}table")
    }
    return by_sheet.__getitem__


def _find_all(roots: list[Element], tag: str) -> list[Element]:
    return [element for root in roots for element in root.iterfind(".//{*}" + tag)]


def _struck_styles(styles: list[Element]) -> set[str]:
    """Return the names of the styles that strike text through, directly or by inheritance."""
    struck: set[str] = set()
    for style in styles:
        lines = [_get(properties, "text-line-through-style") for properties in style]
        inherits = _get(style, "parent-style-name") in struck and not any(lines)
        if inherits or any(line not in ("", "none") for line in lines):
            struck.add(_get(style, "name"))
    return struck


def _month_styles(styles: list[Element], date_formats: list[Element]) -> set[str]:
    """Return the names of the styles that show a date without its day."""
    without_day = {
        _get(element, "name") for element in date_formats if element.find("{*}day") is None
    }
    months: set[str] = set()
    for style in styles:
        format_name = _get(style, "data-style-name")
        inherits = _get(style, "parent-style-name") in months and not format_name
        if inherits or format_name in without_day:
            months.add(_get(style, "name"))
    return months


def _formatting(table: Element, struck: set[str], months: set[str]) -> CellFormatting:
    formatting = CellFormatting(EXCEL_EPOCH)
    column_styles: dict[int, str] = {}
    for columns, element in _spans(table.findall(".//{*}table-column"), "number-columns-repeated"):
        for column in columns[:MAX_COLUMNS]:
            column_styles[column] = _get(element, "default-cell-style-name")
            if _is_hidden(element):
                formatting.hidden_columns.add(column)
    for row, column, row_element, cell in _filled_cells(table):
        style = _get(cell, "style-name") or column_styles.get(column, "")
        text_styles = {_get(span, "style-name") for span in cell.iterfind(".//{*}span")}
        is_struck = not struck.isdisjoint({style, *text_styles})
        formatting.add_cell(row, column, is_struck, style in months)
        if _is_hidden(row_element):
            formatting.hidden_rows.add(row)
        if not _has_value(cell):
            formula = _get(cell, "formula").removeprefix("of:")
            formatting.uncomputed.setdefault(row, {})[column] = formula
        down = int(_get(cell, "number-rows-spanned") or 1)
        across = int(_get(cell, "number-columns-spanned") or 1)
        if down > 1 or across > 1:
            formatting.merged.append(((row, column), (row + down - 1, column + across - 1)))
    return formatting


def _filled_cells(table: Element) -> Iterator[tuple[int, int, Element, Element]]:
    """Yield the row, column, row element and element of each cell with a value or a formula."""
    width = 0
    for rows, row_element in _spans(table.findall(".//{*}table-row"), "number-rows-repeated"):
        for columns, cell in _spans(list(row_element), "number-columns-repeated"):
            if not (_has_value(cell) or _get(cell, "formula")):
                continue
            width = max(width, columns.stop)
            check_extent(_get(table, "name"), rows.stop, width)
            for row in rows:
                for column in columns:
                    yield row, column, row_element, cell


def _has_value(cell: Element) -> bool:
    return len(cell) > 0 or bool(_get(cell, "value-type"))


def _spans(elements: list[Element], repeats: str) -> Iterator[tuple[range, Element]]:
    """Yield each element with the rows or columns it covers, given its `repeats` attribute."""
    start = 0
    for element in elements:
        end = start + int(_get(element, repeats) or 1)
        yield range(start, end), element
        start = end


def _is_hidden(element: Element) -> bool:
    return _get(element, "visibility") in ("collapse", "filter")


def _get(element: Element, attribute: str) -> str:
    """Return an attribute's value in any namespace, or an empty string."""
    return next((value for name, value in element.items() if name.endswith(f"}}{attribute}")), "")
