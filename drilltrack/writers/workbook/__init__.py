"""The compliance workbook. It holds values and no formulas, so that previewers show it."""

import io

from drilltrack.core.reports import RegionReport
from drilltrack.writers.workbook import evidence, overview
from drilltrack.writers.workbook.book import Book

_SHEETS = (
    overview.summary,
    overview.matrix,
    overview.overdue_and_upcoming,
    evidence.periods,
    evidence.drill_records,
    overview.participation,
    evidence.plan,
    evidence.open_actions,
    evidence.exemptions,
    evidence.pairings,
    evidence.rules,
    overview.legend,
)


def workbook_bytes(report: RegionReport) -> bytes:
    book = Book(report)
    for add_sheet in _SHEETS:
        add_sheet(book, report)
    out = io.BytesIO()
    book.workbook.save(out)
    return out.getvalue()
