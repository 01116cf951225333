"""A period report as JSON. Fields may be added here, and never renamed or removed."""

from drilltrack.core.reporting.period_reports import Finding, OfficeStatus, PeriodReport, Totals
from drilltrack.core.reporting.records import PersonRecord
from drilltrack.core.reporting.reporting_periods import ReportingPeriod

Json = dict[str, object]

OFFICE_FIELDS = (
    *("office", "verdict", "met", "missed", "open", "exempt", "at_risk", "participation"),
    *("held_so_far", "due_later", "missed_elements", "at_risk_elements", "exempt_elements"),
    *("late_start", "data_as_of", "stale"),
)
PERSON_FIELDS = ("element", "from", "to", "state", "date")


def heading(report: PeriodReport) -> Json:
    return {"period": _term(report.reporting_period), "as_of": report.as_of}


def totals(figures: Totals) -> Json:
    return {
        "period": _term(figures.reporting_period),
        "offices": sum(figures.verdicts.values()),
        **figures.counts,
        "verdicts": figures.verdicts,
    }


def office(each: OfficeStatus, with_results: bool) -> Json:
    return {
        "office": each.office.id,
        "verdict": each.verdict,
        **each.counts,
        "participation": each.participation_rate,
        "held_so_far": sum(each.due_later.values()),
        "due_later": len(each.due_later),
        **{f"{count}_elements": each.elements(count) for count in ("missed", "at_risk", "exempt")},
        "late_start": each.late_start,
        "data_as_of": each.freshness.day,
        "stale": each.is_stale,
        **({"results": [_result(each, f) for f in each.findings]} if with_results else {}),
    }


def person_results(record: PersonRecord) -> list[Json]:
    return [
        {
            **_period(f),
            "state": state,
            "date": f.participation and f.participation.done.get(record.member.uid),
        }
        for f, state in record.findings
    ]


def _result(office: OfficeStatus, finding: Finding) -> Json:
    return {
        **_period(finding),
        "result": finding.of.result,
        "drilled": finding.of.drilled,
        "at_risk": finding.at_risk,
        "owing": office.remaining(finding),
    }


def _period(finding: Finding) -> Json:
    start, end = finding.of.period
    return {"element": finding.of.element, "from": start, "to": end}


def _term(reporting_period: ReportingPeriod) -> Json:
    return {
        "name": reporting_period.name,
        "from": reporting_period.span.start,
        "to": reporting_period.span.end,
    }
