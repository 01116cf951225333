"""A period workbook's evidence: each result, and who took part."""

from collections.abc import Iterator
from datetime import date
from itertools import groupby

from drilltrack.core.reporting.period_reports import COUNTS, Finding, OfficeStatus, PeriodReport
from drilltrack.writers.text.labels import spoken
from drilltrack.writers.text.period_labels import not_done, result_mark, took_part
from drilltrack.writers.workbook.book import HEADER_ROW, OFFICE, Book, Column, Styled
from drilltrack.writers.workbook.overview import attendance_cell, element_columns

#: By office and by count, or "participation": the first cell of its evidence.
Links = dict[tuple[str, str], str]

_ORDER = ("missed", "at_risk", "open", "exempt", "met")


def results(book: Book, report: PeriodReport) -> Links:
    def rank(finding: Finding) -> int:
        return next(n for n, count in enumerate(_ORDER) if finding.adds_to(count))

    links: Links = {}
    rows: list[list[object]] = []
    for office in report.offices:
        for finding in sorted(office.findings, key=rank):
            for count in filter(finding.adds_to, COUNTS):
                links.setdefault((office.office.id, count), _cell("Results", len(rows)))
            result = finding.of
            rows.append(
                [
                    office.office.id,
                    report.rulebook.element(result.element).name,
                    *result.period,
                    Styled(spoken(result.result), result_mark(finding).tone),
                    "Yes" * finding.at_risk,
                    result.drilled,
                    took_part(finding),
                    not_done(office, finding),
                ]
            )
    columns = [
        *(OFFICE, Column("Element", 42), Column("From", 12), Column("To", 12)),
        *(Column("Result", 10), Column("At risk", 8), Column("Last drill", 12)),
        *(Column("Took part", 20), Column("Did not", 60)),
    ]
    book.sheet("Results", "Each required period that ends in the span.", columns, rows)
    return links


def participation_rate(book: Book, report: PeriodReport) -> Links:
    counted = (
        f.of.element for office in report.offices for f in office.findings if f.participation
    )
    elements = report.rulebook.in_order(counted)
    links: Links = {}
    rows: list[list[object]] = []
    for office in report.offices:
        for person, day, cells in _people(office):
            links.setdefault((office.office.id, "participation"), _cell("Participation", len(rows)))
            rows.append([office.office.id, person, day, *map(cells.get, elements)])
    columns = [OFFICE, Column("Person", 22), Column("Counted on", 12)]
    book.sheet(
        "Participation",
        "When each person last drilled, where the rule binds everyone.",
        [*columns, *element_columns(list(map(report.rulebook.element, elements)))],
        rows,
        frozen_columns=2,
        header_height=54,
    )
    return links


def _people(office: OfficeStatus) -> Iterator[tuple[str, date, dict[str, Styled]]]:
    counted = [(f.of.counted_on, f.of.element, f.participation) for f in office.findings]
    known = [
        (day, element, participation)
        for day, element, participation in counted
        if day and participation
    ]
    for day, group in groupby(sorted(known, key=lambda each: each[0]), lambda each: each[0]):
        participations = {element: participation for _, element, participation in group}
        for member in office.staff.members if office.staff else ():
            cells = {
                element: attendance_cell(state, participation.done.get(member.uid))
                for element, participation in participations.items()
                if (state := participation.state_of(member.uid))
            }
            if cells:
                yield member.label, day, cells


def _cell(sheet: str, rows_above: int) -> str:
    return f"{sheet}!A{HEADER_ROW + 1 + rows_above}"
