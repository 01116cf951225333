"""A period workbook's first sheet: one page that a director can act on."""

from collections.abc import Iterable
from textwrap import wrap
from typing import Any

from openpyxl.utils import get_column_letter

from drilltrack.core.reporting.period_reports import OfficeStatus, PeriodReport
from drilltrack.writers.text import period_labels as words
from drilltrack.writers.text.labels import spoken
from drilltrack.writers.workbook.book import Book, Column, Styled, lay_out
from drilltrack.writers.workbook.period_evidence import Links

_COLUMNS = (
    *(Column("Office", 8.5), Column("Name", 16), Column("Verdict", 15)),
    *(Column(heading, 6.3) for heading in words.COUNT_HEADINGS.values()),
    *(Column("Took part", 9.5), Column("Data", 16), Column("What it missed, and remarks", 46)),
)
#: The offices that one portrait page holds and stays legible, and the points for their rows.
_PAGE_OFFICES, _PAGE_POINTS = 50, 1000
#: How many elements a list may name: the most that leaves the sheet on one page.
_LIST_LENGTHS = (None, 8, 5, 3, 2)


def first_sheet(book: Book, report: PeriodReport, links: Links) -> None:
    sheet = book.workbook.create_sheet("Verdicts", 0)
    book.write(
        sheet, 1, [Styled(f"{report.scope}: drills, {report.reporting_period.name}", "title")]
    )
    book.write(sheet, 2, [Styled(book.caption, "subtitle")])
    opening = [
        Styled(words.totals_line(report), "statement"),
        Styled(words.change_line(report), "prose"),
        Styled(words.stale_line(report), "prose"),
    ]
    header = _paragraphs(book, sheet, 3, opening) + 1
    lay_out(sheet, _COLUMNS, 0, 20, header)
    book.write(sheet, header, [Styled(column.heading, "narrow-heading") for column in _COLUMNS])

    judged = [each for each in report.offices if each.verdict != "without-rules"]
    for most in _LIST_LENGTHS:
        rows = [_row(report, each, links, most) for each in judged]
        heights = list(map(_height, rows))
        if sum(heights) <= _PAGE_POINTS * max(1, len(rows) / _PAGE_OFFICES):
            break
    for number, (row, height) in enumerate(zip(rows, heights, strict=True), start=header + 1):
        book.write(sheet, number, row)
        sheet.row_dimensions[number].height = height
    last = header + len(rows) + 1
    counts = (report.totals.counts[count] for count in words.COUNT_HEADINGS)
    book.write(
        sheet, last, [Styled(each, "total") for each in ("Total", "", "", *counts, "", "", "")]
    )

    without = [each.office.id for each in report.offices if each.verdict == "without-rules"]
    key = (f"{spoken(verdict)}: {meaning}" for verdict, (_, meaning) in words.VERDICTS.items())
    closing = [
        Styled(f"Without rules: {', '.join(without)}." * bool(without), "prose"),
        Styled(" ".join([*key, words.AT_RISK, "Each count links to its evidence."]), "footnote"),
    ]
    _paragraphs(book, sheet, last + 1, closing)
    sheet.page_setup.orientation = "portrait"
    sheet.page_setup.fitToHeight = int(len(rows) <= _PAGE_OFFICES)


def _row(report: PeriodReport, each: OfficeStatus, links: Links, most: int | None) -> list[Styled]:
    def linked(value: object, count: str, style: str) -> Styled:
        link = links.get((each.office.id, count), "")
        return Styled(value, style + "-link" * bool(link), link)

    tone, verdict = words.verdict_mark(each)
    share = (
        words.participation_text(each)
        if each.participation_rate is None
        else each.participation_rate
    )
    return [
        Styled(each.office.id, "strong"),
        Styled(each.office.name, "small"),
        Styled(verdict, f"{'exempt' if each.is_stale else tone}-verdict"),
        *(linked(each.counts[count], count, "number") for count in words.COUNT_HEADINGS),
        Styled(share, "small")
        if isinstance(share, str)
        else linked(share, "participation", "percent"),
        Styled(words.data_line(each), "small-strong" if each.is_stale else "small"),
        Styled(words.remarks(each, report.rulebook, most), "small"),
    ]


def _height(row: list[Styled]) -> float:
    """In points. Only the cells in small type wrap, with a fifth more letters to the line."""
    cells = zip(row, _COLUMNS, strict=True)
    small = ((cell.value, column.width) for cell, column in cells if "small" in cell.style)
    return 3 + 12 * max(len(wrap(str(text), int(width * 1.2))) for text, width in small)


def _paragraphs(book: Book, sheet: Any, row: int, texts: Iterable[Styled]) -> int:
    """Each across the whole page. Gives the next free row."""
    for text in (text for text in texts if text.value):
        book.write(sheet, row, [text])
        sheet.merged_cells.add(f"A{row}:{get_column_letter(len(_COLUMNS))}{row}")
        sheet.row_dimensions[row].height = 4 + 16 * len(wrap(str(text.value), 125))
        row += 1
    return row
