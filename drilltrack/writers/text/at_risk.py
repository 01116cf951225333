"""The region's email to an office that is at risk."""

from drilltrack.core.dates import short_date
from drilltrack.core.reporting.office_status import OfficeStatus
from drilltrack.core.reporting.period_reports import PeriodReport
from drilltrack.core.text import count


def at_risk_message(office: OfficeStatus, report: PeriodReport) -> tuple[str, str]:
    """Return the subject and body of the email to an office that is at risk."""
    name, rulebook = report.reporting_period.name, report.rulebook
    at_risk = [finding.period_result for finding in office.findings if finding.at_risk]
    behind = [each for each in office.findings if each.behind and office.is_behind_in_last_third]
    lines = []
    if at_risk:
        lines += [f"For {name}, these required drills are neither on record nor scheduled:", ""]
        for result in at_risk:
            due = short_date(result.period.end)
            lines.append(f"  {rulebook.element(result.element).name}, due {due}")
        lines += ["", "Please schedule each drill, or log it if you have already held it.", ""]
    if behind:
        lines += [f"For {name}, some of your people are behind on these drills:", ""]
        for finding in behind:
            element = rulebook.element(finding.period_result.element)
            lines.append(f"  {element.name}, {count(len(finding.behind), 'person', 'people')}")
        lines += ["", "Please have them drill before the period ends, or log it if they have.", ""]
    source, day = office.freshness
    if source != "here":
        if day:
            lines.append(f"Your latest bundle is from {short_date(day)}.")
        else:
            lines.append("We have not received a bundle from you.")
        lines.append("If your own database has newer records, please send a new bundle.")
    return f"{office.label}: {count(len(at_risk) + len(behind), 'drill')} at risk", "\n".join(
        lines
    ).strip()
