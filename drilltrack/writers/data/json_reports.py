"""A period report as JSON. Fields may be added here, but never renamed or removed."""

from drilltrack.core.reporting.office_status import Finding, OfficeStatus
from drilltrack.core.reporting.period_reports import PeriodReport, Totals
from drilltrack.core.reporting.records import PersonRecord
from drilltrack.core.reporting.reporting_periods import ReportingPeriod

Json = dict[str, object]

OFFICE_FIELDS = (
    "office",
    "verdict",
    "met",
    "missed",
    "open",
    "exempt",
    "at_risk",
    "participation",
    "held_so_far",
    "due_later",
    "missed_elements",
    "at_risk_elements",
    "exempt_elements",
    "late_start",
    "data_as_of",
    "stale",
    "behind",
    "participation_tracked",
    "on_at_risk_list",
)
PERSON_FIELDS = ("element", "from", "to", "state", "date", "behind")


def heading(report: PeriodReport) -> Json:
    return {"period": _reporting_period(report.reporting_period), "as_of": report.as_of}


def totals(figures: Totals) -> Json:
    return {
        "period": _reporting_period(figures.reporting_period),
        "offices": sum(figures.statuses.values()),
        **figures.counts,
        "verdicts": figures.statuses,
    }


def office(office_status: OfficeStatus, with_results: bool) -> Json:
    fields: Json = {
        "office": office_status.office.id,
        "verdict": office_status.status,
        **office_status.counts,
        "participation": office_status.participation_rate,
        "held_so_far": office_status.held_so_far,
        "due_later": len(office_status.due_later),
        "missed_elements": office_status.elements("missed"),
        "at_risk_elements": office_status.elements("at_risk"),
        "exempt_elements": office_status.elements("exempt"),
        "late_start": office_status.late_start,
        "data_as_of": office_status.freshness.day,
        "stale": office_status.is_stale,
        "behind": len(office_status.behind),
        "participation_tracked": None
        if office_status.staff is None
        else not office_status.is_untracked,
        "on_at_risk_list": office_status.is_at_risk,
        "not_counted": office_status.not_counted,
        "entered_late": [late.entry.id for late in office_status.late_entries],
    }
    if with_results:
        fields["results"] = [_result(office_status, finding) for finding in office_status.findings]
    return fields


def person_results(record: PersonRecord) -> list[Json]:
    return [
        {
            **_element_and_dates(finding),
            "state": "done" if person.day else person.state,
            "date": person.day,
            "behind": record.member.uid in finding.behind,
        }
        for finding, person in record.findings
    ]


def _result(office: OfficeStatus, finding: Finding) -> Json:
    participation = finding.participation
    return {
        **_element_and_dates(finding),
        "result": finding.period_result.result,
        "drilled": finding.period_result.drilled,
        "at_risk": finding.at_risk,
        "owing": office.names(participation.remaining) if participation else [],
        "behind": office.names(finding.behind),
    }


def _element_and_dates(finding: Finding) -> Json:
    start, end = finding.period_result.period
    return {"element": finding.period_result.element, "from": start, "to": end}


def _reporting_period(reporting_period: ReportingPeriod) -> Json:
    return {
        "name": reporting_period.name,
        "from": reporting_period.span.start,
        "to": reporting_period.span.end,
    }
