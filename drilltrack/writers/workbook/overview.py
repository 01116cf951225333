"""The sheets that say where each office stands."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import groupby
from typing import Any

from openpyxl.chart import BarChart, Reference
from openpyxl.utils import get_column_letter

from drilltrack.core.compliance.rules import Element, Rulebook
from drilltrack.core.compliance.status import Rates
from drilltrack.core.people.participation import Attendance, State, share_done
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.reporting.region_report import RegionReport
from drilltrack.core.text import count
from drilltrack.writers.text.labels import LEGEND, RATES_NOTICE, mark, spoken
from drilltrack.writers.workbook.book import HEADER_ROW, NAVY, OFFICE, Book, Column, Styled

_ROW_CM = 0.53


def summary(book: Book, report: RegionReport) -> None:
    open_actions = Counter(item.entry.office for item in report.actions)

    def share(value: float | None) -> Styled:
        return Styled(value, "percent")

    def flagged(number: int, tone: str) -> Styled:
        return Styled(number, tone if number else "number")

    def row(each: OfficeReport) -> list[object]:
        office, rates = each.office, each.rates
        source = report.freshness.get(office.id, "Kept here")
        if not rates.required:
            why = "Without rules" if each.without_rules else "No rate"
            figures: list[object] = [
                why,
                None,
                None,
                flagged(each.recently_missed, "past-target"),
                0,
            ]
        else:
            figures = [
                share(each.share_by_everyone),
                share(rates.share_not_overdue),
                flagged(rates.overdue, "overdue"),
                flagged(each.recently_missed, "past-target"),
                rates.required,
            ]
        rest = (
            share(each.participation_rate),
            open_actions[office.id],
            source,
            share(rates.share_complete),
        )
        return [office.id, office.name, office.region, *figures, *rest]

    columns = [
        *(OFFICE, Column("Name", 25), Column("Region", 8), Column("Complete", 14)),
        *(Column("Not overdue", 9), Column("Items overdue", 9)),
        *(Column("Missed in past 12 months", 10), Column("Items required", 9)),
        *(Column("Participation", 13), Column("Open actions", 8), Column("Data as of", 11)),
        Column("Held", 8),
    ]
    sheet = book.sheet(
        "Summary", RATES_NOTICE, columns, map(row, _rated_first(report)), header_height=62
    )
    book.write(sheet, HEADER_ROW - 1, _totals(report))
    if rated := sum(bool(each.rates.required) for each in report.offices):
        _add_chart(sheet, rated, share_column=4, beside=len(columns) + 1)


def _totals(report: RegionReport) -> list[Styled]:
    """Above the headings, where sorting and filtering leave it alone."""
    offices = report.offices
    rates = Rates(*map(sum, zip(*(each.rates for each in offices), strict=True)))
    only_held = sum(each.is_only_held(s) for each in offices for s in each.statuses)
    complete = rates._replace(complete=rates.complete - only_held).share_complete
    participation_rate = share_done(
        participation for each in offices for participation in each.participations.values()
    )
    return [
        *(Styled(text, "total") for text in ("Total", count(len(offices), "office"), None)),
        *(Styled(share, "percent-total") for share in (complete, rates.share_not_overdue)),
        Styled(rates.overdue, "total"),
        Styled(sum(each.recently_missed for each in offices), "total"),
        Styled(rates.required, "total"),
        Styled(participation_rate, "percent-total"),
        *(Styled(value, "total") for value in (len(report.actions), None)),
        Styled(rates.share_complete, "percent-total"),
    ]


def _add_chart(sheet: Any, offices: int, share_column: int, beside: int) -> None:
    last = HEADER_ROW + offices
    chart: Any = BarChart()
    chart.type = "bar"
    chart.title = "Required elements complete"
    chart.title.overlay = False
    chart.add_data(
        Reference(sheet, share_column, HEADER_ROW, share_column, last), titles_from_data=True
    )
    chart.set_categories(Reference(sheet, 1, HEADER_ROW + 1, 1, last))
    chart.series[0].graphicalProperties.solidFill = NAVY
    chart.legend, chart.gapWidth, chart.roundedCorners = None, 60, False
    chart.x_axis.scaling.orientation = "maxMin"
    chart.x_axis.tickLblSkip = 1
    chart.x_axis.delete = chart.y_axis.delete = False
    chart.y_axis.scaling.min, chart.y_axis.scaling.max = 0, 1
    chart.y_axis.majorUnit, chart.y_axis.number_format = 0.25, "0%"
    chart.width, chart.height = 10, max(6, 2.7 + _ROW_CM * offices)
    # A column of its own, wide enough that printing does not cut the chart.
    sheet.column_dimensions[get_column_letter(beside)].width = 56
    sheet.add_chart(chart, f"{get_column_letter(beside)}{HEADER_ROW}")


def matrix(book: Book, report: RegionReport) -> None:
    elements = _in_order(report.rulebook, (s.element for o in report.offices for s in o.statuses))

    def row(each: OfficeReport) -> Iterator[object]:
        yield from (each.office.id, each.office.name + " (without rules)" * (not each.statuses))
        statuses = {status.element: status for status in each.statuses}
        for element in elements:
            if status := statuses.get(element.id):
                tone, text = mark(each, status)
                yield Styled(text + " *" * (status.requirement.level != "required"), tone)
            else:
                yield None

    book.sheet(
        "Matrix",
        "A blank is not owed. * is not required, and counts toward no rate. See the Legend sheet.",
        [OFFICE, Column("Name", 28), *element_columns(elements)],
        (list(row(each)) for each in _rated_first(report)),
        frozen_columns=2,
        header_height=54,
    )


def overdue_and_upcoming(book: Book, report: RegionReport) -> None:
    to_do = [(each, s) for each in report.offices for s in each.statuses if each.is_to_do(s)]
    rows = []
    for each, status in sorted(to_do, key=lambda pair: pair[0].urgency(pair[1])):
        element, (tone, text) = report.rulebook.element(status.element), mark(each, status)
        due = each.due(status)
        days = (due - each.as_of).days if due else None
        dates = due, days, status.target, status.last, each.planned(element)
        level = spoken(status.requirement.level)
        rows.append([each.office.id, element.name, Styled(text, tone), level, *dates])
    columns = [
        *(OFFICE, Column("Element", 42), Column("Status", 20), Column("Level", 14)),
        *(Column("Due", 12), Column("Days left", 9), Column("Season target", 12)),
        *(Column("Last drill", 12), Column("Planned", 12)),
    ]
    book.sheet("Overdue and upcoming", "Most urgent first.", columns, rows)


def participation_rate(book: Book, report: RegionReport) -> None:
    records = [row for each in report.offices for row in each.attendance]
    elements = _in_order(report.rulebook, (row.element for row in records))

    def cell(row: Attendance | None) -> Styled | None:
        return attendance_cell(row.state, row.drilled) if row else None

    def person(row: Attendance) -> tuple[str, str]:
        return row.office, row.person

    rows = []
    for who, group in groupby(sorted(records, key=person), person):
        own = {row.element: row for row in group}
        states = [row.state for row in own.values() if row.state in ("done", "owed")]
        share = Styled(states.count("done") / len(states) if states else None, "percent")
        rows.append([*who, share, *(cell(own.get(element.id)) for element in elements)])
    book.sheet(
        "Participation",
        "When each person last drilled this period, where the rule binds everyone.",
        [OFFICE, Column("Person", 22), Column("Done", 8), *element_columns(elements)],
        rows,
        frozen_columns=2,
        header_height=54,
    )


def attendance_cell(state: State, drilled: date | None) -> Styled:
    if drilled:
        return Styled(drilled, "complete-date")
    return Styled(spoken(state), "due-soon" if state == "owed" else "exempt")


def legend(book: Book) -> None:
    terms = {
        "Complete (rate)": "The share of required, non-exempt elements that are held, and that "
        "nobody still owes.",
        "Held (rate)": "The share of them that the office has held, whoever took part.",
        "Not overdue": f"The share of them that are not overdue. {RATES_NOTICE}",
        "Missed": "A period that closed with no counting drill. A late drill does not erase it.",
        "Participation": "The share of person-and-element pairs drilled this period. It never "
        "changes a status. A blank is outside the person's duties. Unknown: the names on the "
        "drill have been purged.",
        "Data as of": "The date of the newest bundle from the office's own store.",
        "Without rules": "No rule that is held binds the office. This is not compliance.",
    }
    rows: list[list[object]] = [[Styled(spoken(tone), tone), text] for tone, text in LEGEND.items()]
    rows += [[reporting_period, text] for reporting_period, text in terms.items()]
    book.sheet("Legend", "", [Column("Term", 18), Column("Meaning", 110)], rows)


def _rated_first(report: RegionReport) -> list[OfficeReport]:
    """An office without a rate has no bar, which in the chart would read as 0%."""
    return sorted(report.offices, key=lambda each: not each.rates.required)


def _in_order(rulebook: Rulebook, element_ids: Iterable[str]) -> list[Element]:
    return [rulebook.element(element_id) for element_id in rulebook.in_order(element_ids)]


def element_columns(elements: list[Element]) -> list[Column]:
    return [Column(element.name, 11.5, element.group) for element in elements]
