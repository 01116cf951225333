"""The sheets of a period's workbook that list each result and who took part."""

from collections.abc import Iterator
from datetime import date

from drilltrack.core.people.participation import Participation
from drilltrack.core.reporting.period_reports import COUNTS, Finding, OfficeStatus, PeriodReport
from drilltrack.core.text import humanize
from drilltrack.writers.text.period_labels import not_done, result_mark, took_part
from drilltrack.writers.workbook.book import HEADER_ROW, OFFICE, Book, Column, Styled
from drilltrack.writers.workbook.overview import attendance_cell, element_columns

#: Maps an office id and one of `COUNTS` (or "participation") to the first cell of its evidence.
Links = dict[tuple[str, str], str]

#: Each office's results are sorted in this order, so the rows behind a count are adjacent.
_ORDER = ("missed", "at_risk", "open", "exempt", "met")


def results(book: Book, report: PeriodReport) -> Links:
    """Add the Results sheet, and return the links to it."""

    def rank(finding: Finding) -> int:
        return next(position for position, count in enumerate(_ORDER) if finding.adds_to(count))

    links: Links = {}
    rows: list[list[object]] = []
    for office in report.offices:
        for finding in sorted(office.findings, key=rank):
            for count in filter(finding.adds_to, COUNTS):
                links.setdefault((office.id, count), _cell_address("Results", len(rows)))
            result = finding.period_result
            rows.append(
                [
                    office.id,
                    report.rulebook.element(result.element).name,
                    *result.period,
                    Styled(humanize(result.result), result_mark(finding).tone),
                    "Yes" if finding.at_risk else "",
                    result.drilled,
                    took_part(finding),
                    not_done(office, finding),
                ]
            )
    columns = [
        OFFICE,
        Column("Element", 42),
        Column("From", 12),
        Column("To", 12),
        Column("Result", 10),
        Column("At risk", 8),
        Column("Last drill", 12),
        Column("Took part", 20),
        Column("Did not", 60),
    ]
    book.sheet("Results", "Each required drill that is due in the reporting period.", columns, rows)
    return links


def participation(book: Book, report: PeriodReport) -> Links:
    """Add the Participation sheet, and return the links to it."""
    elements = report.rulebook.in_order(
        finding.period_result.element
        for office in report.offices
        for finding in office.findings
        if finding.participation
    )
    links: Links = {}
    rows: list[list[object]] = []
    for office in report.offices:
        for person, day, cells in _person_rows(office):
            links.setdefault(
                (office.id, "participation"), _cell_address("Participation", len(rows))
            )
            rows.append([office.id, person, day, *map(cells.get, elements)])
    columns = [OFFICE, Column("Person", 22), Column("Counted on", 12)]
    book.sheet(
        "Participation",
        "When each person last drilled, for the elements required of everyone.",
        [*columns, *element_columns(list(map(report.rulebook.element, elements)))],
        rows,
        frozen_columns=2,
        header_height=54,
    )
    return links


def _person_rows(office: OfficeStatus) -> Iterator[tuple[str, date, dict[str, Styled]]]:
    """Yield a name, a day and the cells by element, for each person on each day of counting."""
    if not office.staff:
        return
    by_day: dict[date, dict[str, Participation]] = {}
    for result, _, people in office.findings:
        if result.counted_on and people:
            by_day.setdefault(result.counted_on, {})[result.element] = people
    for day in sorted(by_day):
        for member in office.staff.members:
            cells = {}
            for element, people in by_day[day].items():
                if state := people.state_of(member.uid):
                    cells[element] = attendance_cell(state, people.done.get(member.uid))
            if cells:
                yield member.label, day, cells


def _cell_address(sheet: str, rows_above: int) -> str:
    return f"{sheet}!A{HEADER_ROW + 1 + rows_above}"
