"""The compliance workbook and the drill CSV."""

from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path

from drilltrack.core.credit import is_exercise
from drilltrack.core.facts import Drill, Entry
from drilltrack.core.procedures import TIERS
from drilltrack.core.reports import OfficeReport, Pairing, RegionReport
from drilltrack.service.actions import list_actions
from drilltrack.service.history import list_drills
from drilltrack.service.session import Caller, Selection, Session, reads
from drilltrack.service.status import Depth, office_reports
from drilltrack.store.imports import Imports
from drilltrack.writers import shapes
from drilltrack.writers.csv_rows import DRILL_COLUMNS, to_csv
from drilltrack.writers.files import cannot_write, write_files


@reads
def region_report(session: Session, selection: Selection) -> RegionReport:
    reports = office_reports(session, session.select(selection), selection.as_of, Depth.ALL_PERIODS)
    drills = list_drills(session, selection)
    return RegionReport(
        session.rulebook,
        reports,
        drills,
        list_actions(session, selection, "open"),
        list(_pairings(session, reports, drills)),
        freshness(session),
        session.is_demo,
    )


def freshness(session: Session) -> dict[str, date]:
    """The local date of each office's newest bundle."""
    return {
        office: datetime.fromisoformat(written_at).astimezone(session.zone(office)).date()
        for office, written_at in Imports(session.db).freshness().items()
    }


def workbook(caller: Caller, selection: Selection) -> bytes:
    from drilltrack.writers.workbook import workbook_bytes

    return workbook_bytes(region_report(caller, selection))


def export_workbook(caller: Caller, selection: Selection, out: Path) -> None:
    try:
        write_files({out: workbook(caller, selection)})
    except OSError as error:  # openpyxl builds each sheet in a temporary file.
        raise cannot_write(out, error) from None


def export_csv(caller: Caller, selection: Selection, out: Path) -> int:
    drills = list_drills(caller, selection)
    # Without the byte-order mark Excel reads "Muñoz" as "MuÃ±oz".
    write_files({out: to_csv(DRILL_COLUMNS, map(shapes.drill, drills)).encode("utf-8-sig")})
    return len(drills)


def _pairings(
    session: Session, reports: list[OfficeReport], drills: list[Entry[Drill]]
) -> Iterator[Pairing]:
    with_partner = {e.id for e in session.rulebook.elements.values() if e.with_partner}
    last = {
        (entry.office, entry.fact.partner): entry.fact.date
        for entry in drills
        if entry.fact.partner
        and is_exercise(entry.fact)
        and with_partner & set(entry.fact.elements)
    }
    for report in reports:
        office, backups = report.office.id, session.procedures.backups(report.profile, report.as_of)
        for tier in TIERS:
            for partner in backups.tiers[tier]:
                yield Pairing(office, partner, tier, last.get((office, partner)))
