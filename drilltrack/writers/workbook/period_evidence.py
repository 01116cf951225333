"""The sheets of a period's workbook that list each result and who took part."""

from collections.abc import Iterator
from datetime import date

from drilltrack.core.people.participation import Participation
from drilltrack.core.people.progress import PersonProgress
from drilltrack.core.reporting.grid import cells_of
from drilltrack.core.reporting.office_status import COUNTS, Finding, OfficeStatus
from drilltrack.core.reporting.period_reports import PeriodReport
from drilltrack.writers.text.period_labels import not_done, result_mark, took_part
from drilltrack.writers.workbook.book import HEADER_ROW, OFFICE, Book, Column, Styled
from drilltrack.writers.workbook.overview import element_columns, person_cell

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
            result, (tone, state) = finding.period_result, result_mark(finding, office.as_of)
            rows.append(
                [
                    office.id,
                    report.rulebook.element(result.element).name,
                    *result.period,
                    Styled(state, tone),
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
        Column("State", 16),
        Column("At risk", 8),
        Column("Last drill", 12),
        Column("Took part", 32),
        Column("Did not", 60),
    ]
    book.sheet(
        "Results", "Each required element that is due in the reporting period.", columns, rows
    )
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
            styled = (person_cell(cells.get(each), day < office.as_of) for each in elements)
            rows.append([office.id, person, day, *styled])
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


def _person_rows(office: OfficeStatus) -> Iterator[tuple[str, date, dict[str, PersonProgress]]]:
    """Yield a name, a day and the cells by element, for each person on each day of counting."""
    if not office.staff:
        return
    by_day: dict[date, dict[str, Participation]] = {}
    for result, _, counted_on, people in office.findings:
        if counted_on and people:
            by_day.setdefault(counted_on, {})[result.element] = people
    for day in sorted(by_day):
        for member in office.staff.members:
            if cells := cells_of(member, by_day[day]):
                yield member.label, day, cells


def _cell_address(sheet: str, rows_above: int) -> str:
    return f"{sheet}!A{HEADER_ROW + 1 + rows_above}"
