"""The evidence for a reporting period, gathered for the printable pages and the workbook."""

from collections.abc import Sequence
from functools import partial

from drilltrack.core.facts import Drill, Entry
from drilltrack.core.periods import FOREVER, Span, period_of
from drilltrack.core.reporting.office_status import OfficeStatus
from drilltrack.core.reporting.records import PeriodRecord, PersonRecord, drills_with_records
from drilltrack.core.reporting.records_by_drill import RecordGroup
from drilltrack.service.drills.actions import list_actions
from drilltrack.service.people.staff import find_member
from drilltrack.service.planning.plans import drills_in
from drilltrack.service.reporting.names import drills_of
from drilltrack.service.reporting.period_reports import paces, period_report
from drilltrack.service.session import Caller, Selection, Session, opened, reads


@reads
def period_record(session: Session, selection: Selection, period: str | None) -> PeriodRecord:
    report = period_report(session, selection, period)
    drills, groups = [], {}
    for office in report.offices:
        records = _drills_in_period(session, office)
        drills += records
        groups[office.id] = grouped_records(session, office, records, office.span)
    actions = list_actions(session, selection, "open")
    return PeriodRecord(
        report,
        sorted(drills, key=lambda entry: (entry.fact.date, entry.office, entry.number)),
        groups,
        [item for item in actions if item.drill.fact.date <= report.reporting_period.span.end],
    )


@reads
def person_record(
    session: Session, office: str | None, name: str, period: str | None, as_of: str | None = None
) -> PersonRecord:
    member = find_member(session, office, name)
    report = period_report(session, Selection([member.latest.office], as_of=as_of), period)
    identify = session.staff(member.latest.office).identify
    drills = _drills_in_period(session, report.offices[0])
    took_part_in = [entry for entry in drills if member.uid in map(identify, entry.fact.people)]
    return PersonRecord(report, member, took_part_in, drills_of(session, took_part_in))


def report_page(caller: Caller, selection: Selection, period: str | None) -> str:
    """Return a printable page: the full record of one office, or the statuses of several."""
    from drilltrack.writers.html import printed

    with opened(caller, "read") as session:
        if len(session.select(selection)) == 1:
            render = partial(printed.office_record_html, period_record(session, selection, period))
        else:
            report = period_report(session, selection, period)
            render = partial(
                printed.report_html, report, paces(session, selection, report.reporting_period)
            )
    # Render after the transaction ends, so that it does not keep a writer waiting.
    return render()


def grouped_records(
    session: Session, office: OfficeStatus, records: Sequence[Entry[Drill]], span: Span
) -> list[RecordGroup]:
    """Return the office's drills in `span`, each with its share of the records from that span."""
    # A record may be an early or late completion of any drill of the same year.
    basis = office.profile.basis
    last = FOREVER if span.end == FOREVER else period_of(span.end, "annual", basis).end
    years = Span(period_of(span.start, "annual", basis).start, last)
    evaluator = session.evaluator_for(session.profile(office.id), str(office.as_of))
    return drills_with_records(drills_in(session, evaluator, years), records, span)


def _drills_in_period(session: Session, office: OfficeStatus) -> list[Entry[Drill]]:
    days = Span(office.span.start, min(office.span.end, office.as_of))
    return session.journal.entries(Drill, [office.id], within=days)
