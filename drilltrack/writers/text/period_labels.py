"""The wording of a period report, shared by the terminal, the workbook and the pages."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from drilltrack.core.compliance.results import PeriodResult
from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.compliance.status import DUE_SOON
from drilltrack.core.dates import short_date
from drilltrack.core.facts import Excusal, Exemption
from drilltrack.core.people.participation import NotCounted
from drilltrack.core.periods import FOREVER
from drilltrack.core.reporting.office_status import (
    COMPLIANCE_STATUSES,
    ComplianceStatus,
    ElementProgress,
    Finding,
    OfficeStatus,
)
from drilltrack.core.reporting.period_reports import PeriodReport, Totals
from drilltrack.core.reporting.reporting_periods import ReportingPeriod, period_containing
from drilltrack.core.text import count, humanize
from drilltrack.writers.text.labels import Mark, period_mark

#: The tone (color) and the meaning of each compliance status.
STATUS_LEGEND: dict[ComplianceStatus, tuple[str, str]] = {
    "not-compliant": ("overdue", "A period ended with no drill on record."),
    "in-progress": ("due-soon", "Nothing was missed, but some elements still need a drill."),
    "partial": ("held", "Every element was drilled, but someone is behind on one."),
    "compliant": ("complete", "Every element was drilled, and no one is known to be behind."),
    "nothing-due": ("open", "No drills were due, or the office is exempt from all of them."),
    "without-rules": ("exempt", "No drills are required. This is not the same as compliant."),
}
COUNT_HEADINGS = {
    "missed": "Missed",
    "open": "Due",
    "at_risk": "At risk",
    "exempt": "Exempt",
}
AT_RISK_MEANING = (
    "An element is at risk if it is still due, is not scheduled, and is past its season target or "
    "in the last third of its period. An office is also at risk if anyone is behind in that third."
)
BEHIND_MEANING = (
    "Once the office has drilled an element, anyone who has not done it is behind, unless they "
    "joined too late or were excused for most of the time since."
)
#: What to say of someone who was behind when a period ended.
NOT_DONE = "Not done"
UNTRACKED = "Compliant (participation not tracked)"
_NOT_COUNTED: dict[NotCounted, str] = {
    "new": "joined too late",
    "excused": "excused",
    "not-applicable": "N/A",
    "no-longer-required": "no longer required",
    "left": "left",
}


def status_label(status: ComplianceStatus) -> str:
    return "Partially compliant" if status == "partial" else humanize(status)


def status_mark(office: OfficeStatus) -> Mark:
    text = UNTRACKED if office.is_compliant_untracked else status_label(office.status)
    return Mark(STATUS_LEGEND[office.status][0], text)


def status_counts(offices: Iterable[OfficeStatus]) -> str:
    """Count the offices by status, as in "2 not compliant, 30 compliant"."""
    worst_first = sorted(
        offices, key=lambda office: (COMPLIANCE_STATUSES.index(office.status), office.is_untracked)
    )
    found = Counter(status_mark(office).text.lower() for office in worst_first)
    return ", ".join(f"{number} {status}" for status, number in found.items())


def headline(office: OfficeStatus, period: ReportingPeriod, rulebook: Rulebook) -> str:
    """Return the line that everything about one office leads with."""
    return f"{period.name}: {status_mark(office).text}. {status_reason(office, rulebook)}."


def status_reason(office: OfficeStatus, rulebook: Rulebook) -> str:
    """Return the short phrase that goes beside an office's status, such as "7 days left"."""
    match office.status:
        case "not-compliant":
            return _what_was_missed(office, rulebook)
        case "in-progress":
            return _time_left(office)
        case "partial":
            return _people_behind(office)
        case "compliant":
            return f"Every required {office.office.word_for_drill} is done"
        case "nothing-due":
            return "The office is exempt" if office.findings else "No drills are due"
        case "without-rules":
            return "drilltrack knows of no required drills for this office"


def _what_was_missed(office: OfficeStatus, rulebook: Rulebook) -> str:
    missed = [each.period_result for each in office.findings if each.progress == "missed"]
    elements = {result.element for result in missed}
    outcome = "not on record" if office.is_stale else "missed"
    if len(elements) > 1:
        return f"{len(elements)} elements were {outcome}"
    requirement = missed[0].requirement
    name = rulebook.element(requirement.element).short_name
    if requirement.is_rolling or requirement.cadence == "annual":
        return f"{name} was {outcome}"
    *earlier, last = map(period_name, missed)
    periods = f"{', '.join(earlier)} and {last}" if earlier else last
    if len(office.element_progress) > 1:
        return f"{name} was {outcome} in {periods}"
    return f"The {periods} {'tests were' if earlier else 'test was'} {outcome}"


def _time_left(office: OfficeStatus) -> str:
    span, as_of = office.span, office.as_of
    if as_of < span.start:
        return f"Starts {short_date(span.start, as_of)}"
    if as_of > span.end:
        # Only the rolling basis leaves an ended period in progress.
        return f"{count(office.counts['open'], 'element')} had never been drilled"
    # A fiscal office's drills are due before a calendar year ends.
    days = (min(span.end, max(period.end for period in office.periods)) - as_of).days
    return f"{count(days, 'day')} left" if days else "Today is the last day"


def _people_behind(office: OfficeStatus) -> str:
    return f"{count(len(office.behind), 'person is', 'people are')} behind"


def progress_line(office: OfficeStatus) -> str:
    """Return a sentence such as "15 of 20 required elements are complete.", or "" for none."""
    return _progress_sentence(Counter(office.element_progress.values()))


def _progress_sentence(progress: Counter[ElementProgress]) -> str:
    complete, required = progress["complete"], progress.total()
    if not required:
        return ""
    if required == 1:
        return f"The one required element is {'complete' if complete else 'not complete'}."
    verb = "is" if complete == 1 else "are"
    return f"{complete:,} of {required:,} required elements {verb} complete."


def complete_count(*offices: OfficeStatus) -> str:
    """Return the numbers of `progress_line` for a table, as in "15 of 20"."""
    progress = [each for office in offices for each in office.element_progress.values()]
    return f"{progress.count('complete'):,} of {len(progress):,}" if progress else ""


def period_name(result: PeriodResult) -> str:
    """Name a result's period: "Q3", "H1", "2026" or "FY2026". A fiscal Q1 starts in October."""
    requirement, end = result.requirement, result.period.end
    if requirement.is_rolling:
        return "Rolling" if end == FOREVER else f"Through {short_date(end)}"
    period = period_containing(end, requirement.cadence, requirement.basis == "fiscal")
    return period.part or period.name


def result_mark(finding: Finding, as_of: date) -> Mark:
    """Return an element's state in one period, such as "14 of 16 people" or "Due Dec 31"."""
    result, participation = finding.period_result, finding.participation
    if result.result == "met":
        if participation and participation.behind:
            return Mark("held", participation.tally)
        return Mark("complete", "Complete")
    mark = period_mark(result, as_of=as_of)
    if result.result == "open" and not result.requirement.is_optional:
        if result.period.end - as_of <= DUE_SOON:
            return mark._replace(tone="due-soon")
        if finding.at_risk:
            return mark._replace(tone="past-target")
    return mark


def took_part(finding: Finding) -> str:
    """Say how many people did the drill, such as "14 of 16 people; 1 excused"."""
    participation = finding.participation
    if not participation:
        return ""
    if participation.drilled.is_purged:
        return "Names purged"
    not_counted = _not_counted_text(Counter(participation.not_counted.values()))
    return "; ".join(filter(None, (participation.tally, not_counted)))


def _not_counted_text(reasons: Mapping[NotCounted, int]) -> str:
    return ", ".join(
        f"{reasons[reason]} {text}" for reason, text in _NOT_COUNTED.items() if reason in reasons
    )


def not_done(office: OfficeStatus, finding: Finding) -> str:
    """Name the people who are behind, or say that everyone is."""
    participation = finding.participation
    if not (participation and participation.outstanding):
        return ""
    if not (participation.done or participation.not_counted):
        return "Everyone"
    return "; ".join(office.names(participation.outstanding))


def dates_line(report: PeriodReport) -> str:
    start, end = report.reporting_period.span
    return f"{short_date(start, end)} to {short_date(end)}, as of {short_date(report.as_of)}."


def opening_line(report: PeriodReport) -> str:
    """Return the status of a report's one office, or else the totals."""
    if len(report.offices) > 1:
        return totals_line(report)
    status = headline(report.offices[0], report.reporting_period, report.rulebook)
    return f"{status} {progress_line(report.offices[0])}".strip()


def totals_line(report: PeriodReport) -> str:
    """Summarize the offices' statuses, the required drills, and the drills that are due later."""
    sentences = []
    if len(report.offices) > 1:
        offices = count(len(report.offices), "office")
        sentences.append(f"Of {offices}: {status_counts(report.offices)}.")
    sentences.append(_elements_sentences(report.totals))
    due_later = [is_done for office in report.offices for is_done in office.due_later.values()]
    if due_later:
        drilled = due_later.count(True)
        sentences.append(f"Of {len(due_later):,} due later, {drilled:,} drilled so far.")
    return " ".join(sentences)


def _elements_sentences(totals: Totals) -> str:
    if not totals.required_drills:
        return "No required drills were due."
    counts, sentences = totals.counts, [_progress_sentence(totals.progress)]
    if counts["missed"]:
        sentences.append(f"{count(counts['missed'], 'drill was', 'drills were')} missed.")
    if counts["open"]:
        at_risk = f" ({counts['at_risk']:,} at risk)" if counts["at_risk"] else ""
        sentences.append(f"{count(counts['open'], 'drill is', 'drills are')} still due{at_risk}.")
    if counts["exempt"]:
        sentences.append(f"{count(counts['exempt'], 'is', 'are')} exempt.")
    return " ".join(sentences)


def change_line(report: PeriodReport) -> str:
    """Compare the totals with those of the previous reporting period."""
    now, before = report.totals, report.previous
    name = before.reporting_period.name
    if not before.required_drills:
        return f"No required drills were tracked in {name}, so there is nothing to compare."
    changes = []
    if len(report.offices) > 1:
        compliant = (each.statuses["compliant"] - each.untracked for each in (before, now))
        changes.append(_change("offices compliant", *compliant))
        if before.untracked or now.untracked:
            changes.append(_change(UNTRACKED.lower(), before.untracked, now.untracked))
    changes.append(
        _change("elements complete", before.progress["complete"], now.progress["complete"])
    )
    changes.append(_change("drills missed", before.counts["missed"], now.counts["missed"]))
    has_ended = now.reporting_period.span.end < report.as_of
    opening = "Compared with" if has_ended else "So far, compared with all of"
    return f"{opening} {name}: {'; '.join(changes)}."


def _change(label: str, before: int, now: int) -> str:
    if now == before:
        return f"{label} unchanged at {before:,}"
    direction = "up" if now > before else "down"
    return f"{label} {direction} from {before:,} to {now:,}"


def stale_line(report: PeriodReport) -> str:
    """Warn about the offices whose data is stale. Return an empty string if there are none."""
    stale = len([office for office in report.offices if office.is_stale])
    if not stale:
        return ""
    return (
        f"No recent data has come from {count(stale, 'office')}, so some drills may be missing "
        "from this report. Ask for a new bundle before you act on those results."
    )


def stale_office_line(office: OfficeStatus) -> str:
    """Warn that one office's data is stale. Return an empty string if it is not."""
    if not office.is_stale:
        return ""
    day = office.freshness.day
    since = f" since {short_date(day)}" if day else ""
    return f"No data has come from the office{since}, so some drills may not be on record here."


def data_line(office: OfficeStatus) -> str:
    """Say where the office's data came from and when. Stale data is flagged in capitals."""
    source = office.freshness.source
    day = office.freshness.day and short_date(office.freshness.day)
    if source == "bundle":
        return f"NONE SINCE {day}" if office.is_stale else f"Sent {day}"
    if source == "none":
        return "NONE RECEIVED" if office.is_stale else "None received"
    return f"Entered {day}" if day else "Kept here"


def behind_count(office: OfficeStatus) -> int | str:
    """Return how many people are behind, for a table. It is blank if people are not judged."""
    if office.is_untracked and not office.behind:
        return "Not known"
    return len(office.behind) if office.staff is not None else ""


def remarks(office: OfficeStatus, rulebook: Rulebook, list_limit: int | None = None) -> str:
    """Say what the office missed, and anything else that its status alone would hide.

    A long list of elements is cut off after `list_limit` names.
    """
    sentences = []
    for heading, elements in _element_lists(office).items():
        if not elements:
            continue
        if len(elements) == len(office.findings) and _is_too_long(elements, list_limit):
            sentences.append(f"{heading}: all {len(elements)}.")
        else:
            sentences.append(f"{heading}: {_element_names(elements, rulebook, list_limit)}.")
    if office.behind:
        sentences.append(f"{_people_behind(office)}.")
    if not_counted := _not_counted_text(office.not_counted):
        sentences.append(f"Not counted: {not_counted}.")
    if office.late_entries:
        sentences.append(f"Entered after the period ended: {_late_entries_text(office)}.")
    if office.late_start:
        sentences.append(f"Tracked only from {short_date(office.late_start)}.")
    if office.due_later:
        so_far = f"{office.held_so_far} of {len(office.due_later)} drilled so far"
        sentences.append(f"Due later: {so_far}.")
    return " ".join(sentences)


def _element_lists(office: OfficeStatus) -> dict[str, Sequence[str]]:
    """Return the lists of elements for an office's remarks, by heading. Some may be empty."""
    missed_heading = "Not on record" if office.is_stale else "Missed"
    exempt = office.elements("exempt")
    partly_exempt = dict.fromkeys(
        exemption.element
        for exemption in office.profile.exemptions
        if exemption.element not in exempt
    )
    return {
        missed_heading: office.elements("missed"),
        "At risk": office.elements("at_risk"),
        "Not done by everyone": _not_done_by_everyone(office) if office.status == "partial" else [],
        "Exempt": exempt,
        "Exempt for part of the period": list(partly_exempt),
        "No longer required": office.no_longer_required,
    }


def _not_done_by_everyone(office: OfficeStatus) -> list[str]:
    return [finding.period_result.element for finding in office.findings if finding.behind]


def _late_entries_text(office: OfficeStatus) -> str:
    kinds = Counter(late.entry.fact.kind for late in office.late_entries)
    return " and ".join(count(number, kind) for kind, number in kinds.items())


def entered_late(office: OfficeStatus, fact: Exemption | Excusal) -> str:
    """Return a sentence if the exemption or excusal was entered after the period ended."""
    day = next((late.entered for late in office.late_entries if late.entry.fact == fact), None)
    return f"Entered on {short_date(day)}, after the period ended." if day else ""


def _element_names(elements: Sequence[str], rulebook: Rulebook, list_limit: int | None) -> str:
    names = []
    for element, periods in Counter(elements).items():
        name = rulebook.element(element).short_name
        names.append(f"{name} ({periods} periods)" if periods > 1 else name)
    if not _is_too_long(names, list_limit):
        return ", ".join(names)
    shown = names[:list_limit]
    return f"{', '.join(shown)} and {len(names) - len(shown)} more"


def _is_too_long(names: Sequence[str], list_limit: int | None) -> bool:
    # One extra name is allowed, because "and 1 more" would save no space.
    return list_limit is not None and len(names) > list_limit + 1
