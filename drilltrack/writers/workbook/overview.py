"""The sheets of the one-day workbook that show each office's status."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from openpyxl.chart import BarChart, Reference
from openpyxl.utils import get_column_letter

from drilltrack.core.compliance.rules import Element, Rulebook
from drilltrack.core.compliance.status import Rates, RequirementStatus
from drilltrack.core.people.participation import share_done
from drilltrack.core.people.progress import PersonProgress
from drilltrack.core.reporting.grid import cells_of
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.reporting.region_report import RegionReport
from drilltrack.core.text import count, humanize
from drilltrack.writers.text.drill_labels import person_mark
from drilltrack.writers.text.labels import LEGEND, RATES_NOTICE, mark
from drilltrack.writers.text.period_labels import BEHIND_MEANING, NOT_DONE
from drilltrack.writers.workbook.book import HEADER_ROW, NAVY, OFFICE, Book, Column, Styled

#: The height of each office's bar in the chart, in centimeters.
_BAR_HEIGHT_CM = 0.53
_COMPLETE = Column("Complete", 14)
_SUMMARY_COLUMNS = (
    OFFICE,
    Column("Name", 25),
    Column("Region", 8),
    _COMPLETE,
    Column("Not overdue", 9),
    Column("Items overdue", 9),
    Column("Missed in past 12 months", 10),
    Column("Items required", 9),
    Column("Participation", 13),
    Column("Open actions", 8),
    Column("Data as of", 11),
    Column("Held", 8),
)


def summary(book: Book, report: RegionReport) -> None:
    open_actions = Counter(item.entry.office for item in report.actions)

    def row(office_report: OfficeReport) -> list[object]:
        office = office_report.office
        return [
            office.id,
            office.name,
            office.region,
            *_rate_cells(office_report),
            Styled(office_report.participation_rate, "percent"),
            open_actions[office.id],
            report.bundle_dates.get(office.id, "Kept here"),
            Styled(office_report.rates.share_complete, "percent"),
        ]

    rows = map(row, _rated_first(report))
    sheet = book.sheet("Summary", RATES_NOTICE, _SUMMARY_COLUMNS, rows, header_height=62)
    # The totals go above the headings, where sorting and filtering don't move them.
    book.write(sheet, HEADER_ROW - 1, _totals_row(report))
    rated = [office for office in report.offices if office.rates.required]
    if rated:
        _add_chart(sheet, len(rated))


def _rate_cells(office: OfficeReport) -> list[object]:
    """Return the summary's cells from "Complete" through "Items required"."""
    rates = office.rates
    missed = _highlight_unless_zero(office.recently_missed, "past-target")
    if not rates.required:
        reason = "Without rules" if office.without_rules else "No rate"
        return [reason, None, None, missed, 0]
    return [
        Styled(office.share_complete_for_everyone, "percent"),
        Styled(rates.share_not_overdue, "percent"),
        _highlight_unless_zero(rates.overdue, "overdue"),
        missed,
        rates.required,
    ]


def _highlight_unless_zero(number: int, tone: str) -> Styled:
    return Styled(number, tone if number else "number")


def _totals_row(report: RegionReport) -> list[Styled]:
    offices = report.offices
    office_rates = [office.rates for office in offices]
    total = Rates(
        required=sum(rates.required for rates in office_rates),
        complete=sum(rates.complete for rates in office_rates),
        overdue=sum(rates.overdue for rates in office_rates),
    )
    partial = sum(office.partial_count for office in offices)
    share_complete_for_everyone = total._replace(complete=total.complete - partial).share_complete
    participation_rate = share_done(
        people for office in offices for people in office.participations.values()
    )
    return [
        Styled("Total", "total"),
        Styled(count(len(offices), "office"), "total"),
        Styled(None, "total"),
        Styled(share_complete_for_everyone, "percent-total"),
        Styled(total.share_not_overdue, "percent-total"),
        Styled(total.overdue, "total"),
        Styled(sum(office.recently_missed for office in offices), "total"),
        Styled(total.required, "total"),
        Styled(participation_rate, "percent-total"),
        Styled(len(report.actions), "total"),
        Styled(None, "total"),
        Styled(total.share_complete, "percent-total"),
    ]


def _add_chart(sheet: Any, office_count: int) -> None:
    """Chart the "Complete" column of the first `office_count` rows, to the right of the table."""
    share_column = _SUMMARY_COLUMNS.index(_COMPLETE) + 1
    chart_column = get_column_letter(len(_SUMMARY_COLUMNS) + 1)
    last = HEADER_ROW + office_count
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
    chart.width, chart.height = 10, max(6, 2.7 + _BAR_HEIGHT_CM * office_count)
    # The chart gets its own column, wide enough that printing does not cut it off.
    sheet.column_dimensions[chart_column].width = 56
    sheet.add_chart(chart, f"{chart_column}{HEADER_ROW}")


def matrix(book: Book, report: RegionReport) -> None:
    element_ids = (status.element for office in report.offices for status in office.statuses)
    elements = _in_order(report.rulebook, element_ids)

    def cell(office: OfficeReport, status: RequirementStatus | None) -> Styled | None:
        if status is None:
            return None
        tone, text = mark(office, status)
        return Styled(f"{text} *" if status.is_optional else text, tone)

    def row(office: OfficeReport) -> list[object]:
        name = office.name
        if not office.statuses:
            name += " (without rules)"
        statuses = {status.element: status for status in office.statuses}
        cells = (cell(office, statuses.get(element.id)) for element in elements)
        return [office.id, name, *cells]

    book.sheet(
        "Matrix",
        "A blank cell does not apply to the office. An element marked * is not required and is not "
        "counted in the rates. See the Legend sheet.",
        [OFFICE, Column("Name", 28), *element_columns(elements)],
        map(row, _rated_first(report)),
        frozen_columns=2,
        header_height=54,
    )


def overdue_and_upcoming(book: Book, report: RegionReport) -> None:
    def row(office: OfficeReport, status: RequirementStatus) -> list[object]:
        element = report.rulebook.element(status.element)
        tone, text = mark(office, status)
        due = office.due(status)
        return [
            office.id,
            element.name,
            Styled(text, tone),
            humanize(status.requirement.level),
            due,
            (due - office.as_of).days if due else None,
            status.target,
            status.last,
            office.planned(element),
        ]

    to_do = [(office, status) for office in report.offices for status in office.to_do]
    to_do.sort(key=lambda pair: pair[0].urgency(pair[1]))
    rows = [row(office, status) for office, status in to_do]
    columns = [
        OFFICE,
        Column("Element", 42),
        Column("Status", 20),
        Column("Level", 14),
        Column("Due", 12),
        Column("Days left", 9),
        Column("Season target", 12),
        Column("Last drill", 12),
        Column("Planned", 12),
    ]
    book.sheet("Overdue and upcoming", "Most urgent first.", columns, rows)


def participation(book: Book, report: RegionReport) -> None:
    element_ids = (element for office in report.offices for element in office.participations)
    elements = _in_order(report.rulebook, element_ids)
    rows = []
    for office in sorted(report.offices, key=lambda office: office.id):
        for member in office.members:
            if people := cells_of(member, office.participations):
                done = len([each for each in people.values() if each.state == "done"])
                expected = done + len([each for each in people.values() if each.is_outstanding])
                share = Styled(done / expected if expected else None, "percent")
                cells = (person_cell(people.get(element.id)) for element in elements)
                rows.append([office.id, member.label, share, *cells])
    book.sheet(
        "Participation",
        "When each person last drilled this period, for the elements required of everyone.",
        [OFFICE, Column("Person", 22), Column("Done", 8), *element_columns(elements)],
        rows,
        frozen_columns=2,
        header_height=54,
    )


def person_cell(person: PersonProgress | None, is_past_due: bool = False) -> Styled | None:
    if person is None:
        return None
    if person.day:
        return Styled(person.day, "complete-date")
    tone, text = person_mark(person, is_past_due, NOT_DONE)
    return Styled(text, tone)


def legend(book: Book) -> None:
    terms = {
        "Complete (rate)": "The share of required, non-exempt elements that the office has held "
        "and that no one is behind on.",
        "Held (rate)": "The share of those elements that the office has held, no matter who took "
        "part.",
        "Not overdue": f"The share of those elements that are not overdue. {RATES_NOTICE}",
        "Missed": "A period that ended without a drill that counts. A late drill does not erase "
        "the miss.",
        "Behind": f"{BEHIND_MEANING} Anyone else who has not done it is not counted.",
        "Participation": "The share of required completions, one per person and element, that "
        "are done this period. It never changes an element's status. A blank cell is outside the "
        "person's duties. Unknown means that the names on the drill have been purged.",
        "Data as of": "The date of the newest bundle from the office's own database.",
        "Without rules": "None of the loaded rules applies to the office. This is not the same as "
        "compliant.",
    }
    rows: list[list[object]] = [
        [Styled(humanize(tone), tone), text] for tone, text in LEGEND.items()
    ]
    rows += [[term, text] for term, text in terms.items()]
    book.sheet("Legend", "", [Column("Term", 18), Column("Meaning", 110)], rows)


def _rated_first(report: RegionReport) -> list[OfficeReport]:
    """Sort the offices without a rate last, so that the chart can leave them out.

    In the chart, such an office would have no bar, which would look like 0%.
    """
    return sorted(report.offices, key=lambda office: not office.rates.required)


def _in_order(rulebook: Rulebook, element_ids: Iterable[str]) -> list[Element]:
    return [rulebook.element(element_id) for element_id in rulebook.in_order(element_ids)]


def element_columns(elements: list[Element]) -> list[Column]:
    return [Column(element.name, 11.5, element.group) for element in elements]
