"""The sheets of the one-day workbook that show each office's status."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from openpyxl.chart import BarChart, Reference
from openpyxl.utils import get_column_letter

from drilltrack.core.compliance.rules import Element, Rulebook
from drilltrack.core.compliance.status import RequirementStatus
from drilltrack.core.people.progress import PersonProgress
from drilltrack.core.reporting.grid import cells_of
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.reporting.office_status import OfficeStatus
from drilltrack.core.reporting.region_report import RegionReport
from drilltrack.core.text import count, humanize
from drilltrack.writers.text import period_labels as words
from drilltrack.writers.text.drill_labels import person_mark
from drilltrack.writers.text.labels import LEGEND, mark
from drilltrack.writers.workbook.book import HEADER_ROW, NAVY, OFFICE, Book, Column, Styled

#: The height of each office's bar in the chart, in centimeters.
_BAR_HEIGHT_CM = 0.53
_PROGRESS = Column("Share complete", 10)
_SUMMARY_COLUMNS = (
    OFFICE,
    Column("Name", 25),
    Column("Status", 22),
    Column("Why", 30),
    Column("Complete", 13),
    _PROGRESS,
    Column("People behind", 11),
    Column("Overdue", 10),
    Column("Open actions", 9),
    Column("Region", 9),
    Column("Data as of", 12),
)


def summary(book: Book, report: RegionReport) -> None:
    """Add the sheet with each office's status for the year."""
    open_actions = Counter(item.entry.office for item in report.actions)
    year, statuses = report.year

    def row(office_report: OfficeReport) -> list[object]:
        office, overdue = statuses[office_report.id], office_report.rates.overdue
        tone, status = words.status_mark(office)
        return [
            office.id,
            office.name,
            # Gray shows that the status may be out of date.
            Styled(status, f"{'exempt' if office.is_stale else tone}-status"),
            words.status_reason(office, report.rulebook),
            Styled(words.complete_count(office), "number"),
            Styled(_share_complete(office), "percent"),
            Styled(words.behind_count(office), "number"),
            Styled(overdue, "overdue" if overdue else "number"),
            open_actions[office.id],
            office.office.region,
            report.bundle_dates.get(office.id, "Kept here"),
        ]

    offices = list(statuses.values())
    if len(offices) == 1:
        opening = (
            f"{words.headline(offices[0], year, report.rulebook)} {words.progress_line(offices[0])}"
        )
    else:
        opening = f"{year.name}: {words.status_counts(offices)}."
    rows = map(row, _rated_first(report))
    sheet = book.sheet("Summary", "", _SUMMARY_COLUMNS, rows)
    book.write(sheet, 1, [Styled(opening.strip(), "title")])
    if len(offices) > 1:
        # The totals go above the headings, where sorting and filtering don't move them.
        book.write(sheet, HEADER_ROW - 1, _totals_row(report))
    if rated := [office for office in offices if office.element_progress]:
        _add_chart(sheet, len(rated))


def _share_complete(*offices: OfficeStatus) -> float | None:
    progress = [each for office in offices for each in office.element_progress.values()]
    return progress.count("complete") / len(progress) if progress else None


def _totals_row(report: RegionReport) -> list[Styled]:
    offices = report.year.by_office.values()
    before = ("Total", count(len(offices), "office"), None, None, words.complete_count(*offices))
    after = (
        sum(len(office.behind) for office in offices),
        sum(office.rates.overdue for office in report.offices),
        len(report.actions),
        None,
        None,
    )
    return [
        *(Styled(value, "total") for value in before),
        Styled(_share_complete(*offices), "percent-total"),
        *(Styled(value, "total") for value in after),
    ]


def _add_chart(sheet: Any, office_count: int) -> None:
    """Chart the share complete in the first `office_count` rows, to the right of the table."""
    share_column = _SUMMARY_COLUMNS.index(_PROGRESS) + 1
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
        "A blank cell does not apply to the office. An element marked * is optional, and does not "
        "affect the status. See the Legend sheet.",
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
        Column("State", 20),
        Column("Level", 14),
        Column("Due", 12),
        Column("Days left", 9),
        Column("Season target", 12),
        Column("Last drill", 12),
        Column("Scheduled", 12),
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
    tone, text = person_mark(person, is_past_due, words.NOT_DONE)
    return Styled(text, tone)


def legend(book: Book) -> None:
    terms = {
        "Missed": "A period ended without a drill that counts. A late drill does not erase that.",
        "Drilled": "The period has a drill that counts, whether or not anyone is behind on it.",
        "Behind": f"{words.BEHIND_MEANING} Anyone else who has not done it is not counted.",
        "Participation": "A blank cell is outside the person's duties. Unknown means that the "
        "names on the drill have been purged.",
        "Data as of": "The date of the newest bundle from the office's own database.",
    }
    rows: list[list[object]] = [
        [Styled(words.status_label(status), f"{tone}-status"), meaning]
        for status, (tone, meaning) in words.STATUS_LEGEND.items()
    ]
    rows += [[Styled(example, tone), meaning] for tone, (example, meaning) in LEGEND.items()]
    rows += [[term, text] for term, text in terms.items()]
    book.sheet("Legend", "", [Column("Term", 22), Column("Meaning", 110)], rows)


def _rated_first(report: RegionReport) -> list[OfficeReport]:
    """Sort the offices with no required element last, so that the chart can leave them out.

    In the chart, such an office would have no bar, which would look like 0%.
    """
    statuses = report.year.by_office
    return sorted(report.offices, key=lambda office: not statuses[office.id].element_progress)


def _in_order(rulebook: Rulebook, element_ids: Iterable[str]) -> list[Element]:
    return [rulebook.element(element_id) for element_id in rulebook.in_order(element_ids)]


def element_columns(elements: list[Element]) -> list[Column]:
    return [Column(element.name, 11.5, element.group) for element in elements]
