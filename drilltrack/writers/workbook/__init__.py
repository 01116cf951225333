"""The compliance workbook. It holds values and no formulas, so that previewers show it."""

from drilltrack.core.reporting.records import PeriodRecord
from drilltrack.core.reporting.region_report import RegionReport
from drilltrack.writers.text.period_labels import span_line
from drilltrack.writers.workbook import evidence, overview, period_evidence, period_summary
from drilltrack.writers.workbook.book import Book


def workbook_bytes(report: RegionReport) -> bytes:
    days = sorted({office.as_of for office in report.offices})
    clocks = ", by each office's own clock" * (len(days) > 1)
    book = Book(f"As of {' or '.join(map(str, days))}{clocks}.", report.is_demo)
    overview.summary(book, report)
    overview.matrix(book, report)
    overview.overdue_and_upcoming(book, report)
    evidence.periods(book, report)
    evidence.drill_records(book, report.rulebook, report.drills)
    overview.participation_rate(book, report)
    evidence.plan(book, report)
    evidence.open_actions(book, report.actions)
    evidence.exemptions(book, report.rulebook, report.offices)
    evidence.pairings(book, report)
    evidence.rules(book, report.rulebook, report.offices)
    overview.legend(book)
    return book.as_bytes()


def period_workbook_bytes(record: PeriodRecord) -> bytes:
    report = record.report
    book = Book(span_line(report), report.is_demo)
    links = period_evidence.results(book, report) | period_evidence.participation_rate(book, report)
    period_summary.first_sheet(book, report, links)
    evidence.drill_records(book, report.rulebook, record.drills)
    evidence.exemptions(book, report.rulebook, report.offices)
    in_span = [
        item for item in record.actions if report.reporting_period.span.holds(item.drill.fact.date)
    ]
    evidence.open_actions(book, in_span)
    evidence.rules(book, report.rulebook, report.offices)
    return book.as_bytes()
