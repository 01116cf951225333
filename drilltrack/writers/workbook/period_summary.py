"""The first sheet of a period's workbook: one page that a director can act on."""

from collections.abc import Iterable
from textwrap import wrap
from typing import Any

from openpyxl.utils import get_column_letter

from drilltrack.core.reporting.office_status import OfficeStatus
from drilltrack.core.reporting.period_reports import PeriodReport
from drilltrack.writers.text import period_labels as words
from drilltrack.writers.workbook.book import Book, Column, Styled, lay_out
from drilltrack.writers.workbook.period_evidence import Links

_COLUMNS = (
    Column("Office", 8.5),
    Column("Name", 16),
    Column("Status", 18),
    Column("Complete", 11),
    *(Column(heading, 6.3) for heading in words.COUNT_HEADINGS.values()),
    Column("People behind", 8),
    Column("Data", 17),
    Column("What it missed, and remarks", 42),
)
#: How many offices fit legibly on one portrait page, and the height for their rows in points.
_PAGE_OFFICES, _PAGE_POINTS = 50, 1000
#: The limits to try on each list of elements in the remarks, in order, until the rows fit.
_LIST_LIMITS = (None, 8, 5, 3, 2)
#: How many characters fit on a line that runs across the whole page.
_PARAGRAPH_WIDTH = 125


def first_sheet(book: Book, report: PeriodReport, links: Links) -> None:
    """Insert the sheet of office statuses before the evidence sheets that it links to."""
    sheet = book.workbook.create_sheet("Summary", 0)
    title = f"{report.scope}: drills, {report.reporting_period.name}"
    book.write(sheet, 1, [Styled(title, "title")])
    book.write(sheet, 2, [Styled(book.caption, "subtitle")])
    opening = [
        Styled(words.opening_line(report), "statement"),
        Styled(words.change_line(report), "prose"),
        Styled(words.stale_line(report), "prose"),
    ]
    header_row = _write_paragraphs(book, sheet, 3, opening) + 1
    lay_out(sheet, _COLUMNS, frozen_columns=0, header_height=26, header_row=header_row)
    book.write(sheet, header_row, [Styled(column.heading, "narrow-heading") for column in _COLUMNS])

    rows = _rows_that_fit(report, links)
    for number, row in enumerate(rows, start=header_row + 1):
        book.write(sheet, number, row)
        sheet.row_dimensions[number].height = _row_height(row)
    totals_row = header_row + len(rows) + 1
    counts = (report.totals.counts[count] for count in words.COUNT_HEADINGS)
    totals = ("Total", "", "", words.complete_count(*report.offices), *counts, "", "", "")
    book.write(sheet, totals_row, [Styled(value, "total") for value in totals])

    _write_paragraphs(book, sheet, totals_row + 1, _closing_paragraphs(report))
    sheet.page_setup.orientation = "portrait"
    # Zero means as many pages as it takes.
    sheet.page_setup.fitToHeight = 1 if len(rows) <= _PAGE_OFFICES else 0


def _rows_that_fit(report: PeriodReport, links: Links) -> list[list[Styled]]:
    """Return a row for each office with rules, shortening the remarks only as much as needed."""
    offices = report.with_rules
    available_height = _PAGE_POINTS * max(1, len(offices) / _PAGE_OFFICES)
    for list_limit in _LIST_LIMITS:
        rows = [_office_row(report, office, links, list_limit) for office in offices]
        if sum(map(_row_height, rows)) <= available_height:
            break
    return rows


def _office_row(
    report: PeriodReport, office: OfficeStatus, links: Links, list_limit: int | None
) -> list[Styled]:
    def linked_cell(value: object, count: str, style: str) -> Styled:
        link = links.get((office.id, count))
        return Styled(value, f"{style}-link", link) if link else Styled(value, style)

    tone, status = words.status_mark(office)
    if office.is_stale:
        # Gray shows that the status may be out of date.
        tone = "exempt"
    behind = words.behind_count(office)
    return [
        Styled(office.id, "strong"),
        Styled(office.name, "small"),
        Styled(status, f"{tone}-status"),
        linked_cell(words.complete_count(office), "met", "number"),
        *(linked_cell(office.counts[count], count, "number") for count in words.COUNT_HEADINGS),
        linked_cell(behind, "participation", "number")
        if isinstance(behind, int)
        else Styled(behind, "small"),
        Styled(words.data_line(office), "small-strong" if office.is_stale else "small"),
        Styled(words.remarks(office, report.rulebook, list_limit), "small"),
    ]


def _row_height(row: list[Styled]) -> float:
    """Return a row's height in points.

    Only the status and the cells in the small font wrap. That font fits 20% more on a line.
    """
    lines = max(
        len(wrap(str(cell.value), int(column.width * 1.2)))
        for cell, column in zip(row, _COLUMNS, strict=True)
        if "small" in cell.style or "status" in cell.style
    )
    return 3 + 12 * lines


def _closing_paragraphs(report: PeriodReport) -> list[Styled]:
    paragraphs = []
    if report.without_rules:
        office_ids = ", ".join(office.id for office in report.without_rules)
        paragraphs.append(Styled(f"Without rules: {office_ids}.", "prose"))
    legend = [
        f"{words.status_label(status)}: {meaning}"
        for status, (_, meaning) in words.STATUS_LEGEND.items()
    ]
    footnote = " ".join(
        [*legend, words.BEHIND_MEANING, words.AT_RISK_MEANING, "Each count links to its evidence."]
    )
    paragraphs.append(Styled(footnote, "footnote"))
    return paragraphs


def _write_paragraphs(book: Book, sheet: Any, row: int, paragraphs: Iterable[Styled]) -> int:
    """Write each nonempty paragraph across the whole page, and return the next free row."""
    for paragraph in paragraphs:
        if not paragraph.value:
            continue
        book.write(sheet, row, [paragraph])
        sheet.merged_cells.add(f"A{row}:{get_column_letter(len(_COLUMNS))}{row}")
        lines = len(wrap(str(paragraph.value), _PARAGRAPH_WIDTH))
        sheet.row_dimensions[row].height = 4 + 16 * lines
        row += 1
    return row
