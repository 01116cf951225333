"""The compliance workbook and the drill CSV."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

from drilltrack.core.compliance.credit import is_exercise
from drilltrack.core.facts import Drill, Entry
from drilltrack.core.offices import TIERS
from drilltrack.core.periods import Span
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.reporting.region_report import PartnerStatus, RegionReport
from drilltrack.service.compliance.status import Depth, office_reports
from drilltrack.service.drills.actions import list_actions
from drilltrack.service.drills.history import list_drills
from drilltrack.service.reporting.period_reports import bundle_dates, this_year
from drilltrack.service.reporting.records import grouped_records, period_record
from drilltrack.service.session import Caller, Selection, Session, reads
from drilltrack.writers.data import json_rows
from drilltrack.writers.data.csv_rows import DRILL_COLUMNS, to_csv
from drilltrack.writers.files import cannot_write, write_files


@reads
def region_report(session: Session, selection: Selection) -> RegionReport:
    reports = office_reports(session, session.select(selection), selection.as_of, Depth.ALL_PERIODS)
    drills = list_drills(session, selection)
    year = this_year(session, selection)
    span = Span(year.reporting_period.span.start)
    recent: dict[str, list[Entry[Drill]]] = {office: [] for office in year.by_office}
    for entry in drills:
        if span.contains(entry.fact.date):
            recent[entry.office].append(entry)
    return RegionReport(
        session.rulebook,
        reports,
        year,
        drills,
        {
            office.id: grouped_records(session, office, recent[office.id], span)
            for office in year.by_office.values()
        },
        list_actions(session, selection, "open"),
        list(_partner_statuses(session, reports, drills)),
        bundle_dates(session),
        session.is_demo,
    )


def workbook(caller: Caller, selection: Selection, period: str | None = None) -> bytes:
    """Return the workbook for a reporting period, or for one day if `period` is None."""
    from drilltrack.writers.workbook import period_workbook_bytes, workbook_bytes

    if period is None:
        return workbook_bytes(region_report(caller, selection))
    return period_workbook_bytes(period_record(caller, selection, period))


def export_workbook(
    caller: Caller, selection: Selection, out: Path, period: str | None = None
) -> None:
    try:
        write_files({out: workbook(caller, selection, period)})
    except OSError as error:  # openpyxl builds each sheet in a temporary file.
        raise cannot_write(out, error) from None


@reads
def _drills_with_distinct_names(session: Session, selection: Selection) -> list[Entry[Drill]]:
    """Return the drills, with a distinct label for each person who shares a name with another."""
    staff_of = cache(session.staff)
    drills = []
    for entry in list_drills(session, selection):
        people = staff_of(entry.office).with_unique_labels(entry.fact.people)
        drills.append(entry._replace(fact=replace(entry.fact, people=people)))
    return drills


def export_csv(caller: Caller, selection: Selection, out: Path) -> int:
    """Write the drills to a CSV file, and return how many there were."""
    drill_count, content = drills_csv(caller, selection)
    write_files({out: content})
    return drill_count


def drills_csv(caller: Caller, selection: Selection) -> tuple[int, bytes]:
    """Return the number of drills and the contents of their CSV file."""
    drills = _drills_with_distinct_names(caller, selection)
    # A text field that is not one of the standard columns is added only if some drill uses it.
    used = (name for name in Drill.texts if any(getattr(entry.fact, name) for entry in drills))
    columns = list(dict.fromkeys([*DRILL_COLUMNS, *used]))
    # Without the byte-order mark, Excel reads "Muñoz" as "MuÃ±oz".
    return len(drills), to_csv(columns, map(json_rows.drill, drills)).encode("utf-8-sig")


def _partner_statuses(
    session: Session, reports: list[OfficeReport], drills: list[Entry[Drill]]
) -> Iterator[PartnerStatus]:
    """Yield each office's backup partners. `drills` must be sorted oldest first."""
    elements = session.rulebook.elements.values()
    partner_elements = {element.id for element in elements if element.with_partner}
    last_exercised = {}
    for entry in drills:
        drill = entry.fact
        if drill.partner and is_exercise(drill) and partner_elements.intersection(drill.elements):
            last_exercised[entry.office, drill.partner] = drill.date
    for report in reports:
        office = report.office.id
        backups = session.procedures.backups(report.profile, report.as_of)
        for tier in TIERS:
            for partner in backups.tiers[tier]:
                day = last_exercised.get((office, partner))
                yield PartnerStatus(office, partner, tier, day, backups.grounds)
