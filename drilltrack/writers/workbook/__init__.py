"""The compliance workbook. It has no formulas, because file previewers don't calculate them."""

from drilltrack.core.dates import short_date
from drilltrack.core.reporting.records import PeriodRecord
from drilltrack.core.reporting.region_report import RegionReport
from drilltrack.writers.text.period_labels import dates_line
from drilltrack.writers.workbook import evidence, overview, period_evidence, period_summary
from drilltrack.writers.workbook.book import Book


def workbook_bytes(report: RegionReport) -> bytes:
    """Return the workbook that shows every office's status on one day."""
    days = sorted({office.as_of for office in report.offices})
    caption = f"As of {' or '.join(map(short_date, days))}"
    if len(days) > 1:
        caption += ", depending on each office's time zone"
    book = Book(f"{caption}.", report.is_demo)
    overview.summary(book, report)
    evidence.drills(book, report.rulebook, report.groups)
    overview.matrix(book, report)
    overview.overdue_and_upcoming(book, report)
    evidence.periods(book, report)
    evidence.drill_records(book, report.rulebook, report.drills)
    overview.participation(book, report)
    evidence.open_actions(book, report.actions)
    evidence.exemptions(book, report.rulebook, report.offices)
    evidence.pairings(book, report)
    evidence.rules(book, report.rulebook, report.offices)
    overview.legend(book)
    return book.as_bytes()


def period_workbook_bytes(record: PeriodRecord) -> bytes:
    """Return the workbook for a reporting period."""
    report = record.report
    book = Book(dates_line(report), report.is_demo)
    evidence.drills(book, report.rulebook, record.groups)
    links = period_evidence.results(book, report) | period_evidence.participation(book, report)
    period_summary.first_sheet(book, report, links)
    evidence.drill_records(book, report.rulebook, record.drills)
    evidence.exemptions(book, report.rulebook, report.offices)
    span = report.reporting_period.span
    evidence.open_actions(
        book, [item for item in record.actions if span.contains(item.drill.fact.date)]
    )
    evidence.rules(book, report.rulebook, report.offices)
    return book.as_bytes()
