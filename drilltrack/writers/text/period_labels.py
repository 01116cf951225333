"""The words for a period report, the same in the terminal, the workbook and the pages."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.reporting.period_reports import Finding, OfficeStatus, PeriodReport, Verdict
from drilltrack.core.text import count
from drilltrack.writers.text.labels import RESULT_TONES, Mark, percent, spoken

#: Each verdict's tone in the legend, and its meaning.
VERDICTS: dict[Verdict, tuple[str, str]] = {
    "not-compliant": ("overdue", "A period ended with no drill on record."),
    "in-progress": ("due-soon", "Nothing is missed, and something is still to be held."),
    "partial": ("held", "Every drill was held, but someone still owed one at the end."),
    "compliant": ("complete", "Every drill was held, and nobody is known to owe one."),
    "nothing-due": ("open", "No period ends in the span, or the office is exempt from all."),
    "without-rules": ("exempt", "No required rule applies. This is not compliance."),
}
COUNT_HEADINGS = {
    "met": "Met",
    "missed": "Missed",
    "open": "Open",
    "at_risk": "At risk",
    "exempt": "Exempt",
}
AT_RISK = (
    "At risk is open, unplanned, and past its season target or in the last third of its period."
)


def verdict_mark(office: OfficeStatus) -> Mark:
    return Mark(VERDICTS[office.verdict][0], spoken(office.verdict))


def result_mark(finding: Finding) -> Mark:
    result, participation = finding.of.result, finding.participation
    if finding.at_risk:
        return Mark("past-target", "Open, at risk")
    if result == "met" and participation and participation.remaining:
        return Mark("held", f"Met, {participation.tally}")
    return Mark(RESULT_TONES[result], spoken(result))


def took_part(finding: Finding) -> str:
    if not (participation := finding.participation):
        return ""
    excused = f", {len(participation.excused)} excused" * bool(participation.excused)
    return "Names purged" if participation.unknown else participation.tally + excused


def not_done(office: OfficeStatus, finding: Finding) -> str:
    participation = finding.participation
    is_nobody = participation and participation.remaining and not participation.done
    return "Everyone" if is_nobody else "; ".join(office.remaining(finding))


def span_line(report: PeriodReport) -> str:
    start, end = report.reporting_period.span
    return f"{_day(start)} to {_day(end)}, judged on {_day(report.as_of)}."


def totals_line(report: PeriodReport) -> str:
    totals, offices = report.totals, count(len(report.offices), "office")
    verdicts = (f"{n} {spoken(verdict).lower()}" for verdict, n in totals.verdicts.items() if n)
    text = f"Of {offices}: {', '.join(verdicts)}. " * (len(report.offices) > 1)
    counts = totals.counts
    if totals.needed:
        text += f"Of {count(totals.needed, 'required drill')}, {counts['met']:,} met"
        text += f", {counts['missed']:,} missed" + f", {counts['open']:,} open" * bool(
            counts["open"]
        )
        text += f" ({counts['at_risk']:,} at risk)" * bool(counts["at_risk"])
        text += f"; {counts['exempt']:,} more exempt. " if counts["exempt"] else ". "
    else:
        text += "No required drill fell due. "
    later = [held for each in report.offices for held in each.due_later.values()]
    return (
        text + f"Of {len(later):,} due later, {sum(later):,} held so far." * bool(later)
    ).strip()


def change_line(report: PeriodReport) -> str:
    now, before = report.totals, report.previous
    name = before.reporting_period.name
    if not before.needed:
        return f"No required drill fell due in {name}, so there is nothing to compare."
    figures = {
        "offices compliant": [each.verdicts["compliant"] for each in (before, now)],
        "drills met": [each.counts["met"] for each in (before, now)],
        "missed": [each.counts["missed"] for each in (before, now)],
    }
    changes = [
        f"{what} {'unchanged at' if a == b else 'up from' if b > a else 'down from'} {a:,}"
        + f" to {b:,}" * (a != b)
        for what, (a, b) in figures.items()
    ][len(report.offices) == 1 :]
    is_over = now.reporting_period.span.end < report.as_of
    return (
        f"{'Against' if is_over else 'So far, against the whole of'} {name}: {'; '.join(changes)}."
    )


def stale_line(report: PeriodReport) -> str:
    stale = sum(each.is_stale for each in report.offices)
    if not stale:
        return ""
    return (
        f"No recent data has come from {count(stale, 'office')}, so more may have been held than "
        "is on record. Ask for a bundle before acting on such a verdict."
    )


def data_line(office: OfficeStatus) -> str:
    source, day = office.freshness
    if source == "bundle":
        return f"NONE SINCE {day}" if office.is_stale else f"Sent {day}"
    if source == "none":
        return "NONE RECEIVED" if office.is_stale else "None received"
    return f"Entered {day}" if day else "Kept here"


def participation_text(office: OfficeStatus) -> str:
    if office.participation_rate is not None:
        return percent(office.participation_rate)
    is_asked = office.staff is not None and any(each.of.counted_on for each in office.findings)
    return "Not known" if is_asked and office.verdict != "nothing-due" else ""


def remarks(office: OfficeStatus, rulebook: Rulebook, most: int | None = None) -> str:
    """What it missed, and all that the verdict alone would hide. Lists name at most `most`."""
    return " ".join(_remarks(office, rulebook, most))


def at_risk_message(office: OfficeStatus, report: PeriodReport) -> tuple[str, str]:
    """A mail's subject and text."""
    at_risk = [each.of for each in office.findings if each.at_risk]
    lines = [
        f"For {report.reporting_period.name}, these required drills are neither on record "
        "nor planned:",
        "",
        *(f"  {report.rulebook.element(r.element).name}, due {r.period.end}" for r in at_risk),
        "",
        "Please plan each, or log it if it has been held.",
    ]
    source, day = office.freshness
    if source != "here":
        heard = f"Your latest bundle is of {day}" if day else "No bundle of yours has come"
        lines.append(f"{heard}. If your own store has more, send a new one.")
    return f"{office.office.label}: {count(len(at_risk), 'drill')} at risk", "\n".join(lines)


def _remarks(office: OfficeStatus, rulebook: Rulebook, most: int | None) -> Iterator[str]:
    remaining_people = [
        each.of.element
        for each in office.findings
        if each.of.result == "met" and each.participation and each.participation.remaining
    ]
    exempt = office.elements("exempt")
    lists = {
        "Not on record" if office.is_stale else "Missed": office.elements("missed"),
        "At risk": office.elements("at_risk"),
        "Not done by everyone": remaining_people * (office.verdict == "partial"),
        "Exempt": exempt,
        "Exempt for a time": list(
            dict.fromkeys(e.element for e in office.profile.exemptions if e.element not in exempt)
        ),
        "No longer required": office.dropped,
    }
    for heading, elements in lists.items():
        if elements:
            is_all = most is not None and len(elements) == len(office.findings) > most + 1
            named = f"all {len(elements)}" if is_all else _named(elements, rulebook, most)
            yield f"{heading}: {named}."
    if office.late_start:
        yield f"Tracked only from {office.late_start}."
    if later := office.due_later:
        yield f"Due later: {sum(later.values())} of {len(later)} held so far."


def _named(elements: Sequence[str], rulebook: Rulebook, most: int | None) -> str:
    names = [
        rulebook.element(element).short_name + f" ({times} periods)" * (times > 1)
        for element, times in Counter(elements).items()
    ]
    if most is None or len(names) <= most + 1:
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {len(names) - most} more"


def _day(day: date) -> str:
    return f"{day:%B} {day.day}, {day.year}"
