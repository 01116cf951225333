"""Labels for elements and records. The terminal, the workbook and the pages share them."""

import re
from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from drilltrack.core.compliance.credit import why_not_counted
from drilltrack.core.compliance.rules import Element, Rule, Rulebook
from drilltrack.core.dates import short_date
from drilltrack.core.exchange.revisions import Revision
from drilltrack.core.facts import Drill, Entry, Excusal, Plan, names_on
from drilltrack.core.periods import FOREVER
from drilltrack.core.text import count, humanize, one_line

if TYPE_CHECKING:
    from drilltrack.core.compliance.results import PeriodResult
    from drilltrack.core.compliance.status import RequirementStatus
    from drilltrack.core.exercise.lessons import Lessons
    from drilltrack.core.people.staff import Member
    from drilltrack.core.reporting.office_report import OfficeReport

DEMO_NOTICE = "Made-up demonstration data."
HELD_NOTICE = "An element is complete once it has been drilled and no one is behind on it."
RATES_NOTICE = (
    "An office with no drills is not overdue until its period ends, so compare that figure with "
    "the others."
)

#: An example of each `Mark.tone`, and what it means.
LEGEND = {
    "complete": ("Complete", "Drilled this period, and no one is behind on it."),
    "after-season": ("Complete", "The same, but first drilled after its season target."),
    "held": ("14 of 16 people", "Drilled this period. 14 people have done it, and 2 are behind."),
    "open": ("Due Dec 31", "Not yet drilled, and either optional or due in more than 30 days."),
    "due-soon": ("Due Dec 31", "Not yet drilled, and due within 30 days."),
    "past-target": ("Due Dec 31", "Not yet drilled, and its season target has passed."),
    "overdue": ("Overdue", "The due date passed, and there has been no drill since."),
    "exempt": ("Exempt", "The office does not have to drill it, for a recorded reason."),
}


class Mark(NamedTuple):
    """A status as it is shown. `tone` picks its color, and is a key of `LEGEND`."""

    tone: str
    text: str


def mark(report: "OfficeReport", status: "RequirementStatus") -> Mark:
    """Return an element's state today. An optional element never gets a warning color."""
    if status.state == "exempt":
        return Mark("exempt", "Exempt")
    if report.is_partial(status):
        return Mark("held", report.participations[status.element].tally)
    if status.state == "complete":
        return Mark("after-season" if report.after_season(status) else "complete", "Complete")
    text = "Overdue" if status.state == "overdue" else due_text(status.due, status.as_of)
    if status.is_optional:
        return Mark("open", text)
    return Mark("past-target" if status.past_target else status.state, text)


def due_text(due: date | None, as_of: date | None = None) -> str:
    return f"Due {short_date(due, as_of)}" if due else "No due date"


def period_mark(
    result: "PeriodResult", is_after_season: bool = False, as_of: date | None = None
) -> Mark:
    """Return an element's state in one period, without regard to who took part."""
    if result.result == "exempt":
        return Mark("exempt", "Exempt")
    if result.result == "missed":
        return Mark("open" if result.requirement.is_optional else "overdue", "Missed")
    if result.result == "open":
        return Mark("open", due_text(result.period.end, as_of))
    # "Complete" would also claim that no one was behind.
    text = "Drilled" if result.requirement.applies_to_everyone(result.period.end) else "Complete"
    if is_after_season:
        return Mark("after-season", f"{text}, after season")
    return Mark("complete", text)


def status_details(
    report: "OfficeReport", status: "RequirementStatus", element: Element, revision: str
) -> dict[str, object]:
    """Return the facts that explain a status, by label."""
    requirement = status.requirement
    needed_by = "; ".join(report.yet_to_drill(element.id))
    if report.is_still_needed(status):
        needed_by += f" (due {_day(report.people_due(element.id))})"
    target = _day(status.target)
    if report.after_season(status):
        target += " (this period's first drill came after the target)"
    return {
        "Behind": "; ".join(report.behind(element.id)),
        "Still needed by": needed_by,
        "Due" if report.is_to_do(status) else "Next due": _day(report.due(status)) or "No due date",
        "Last drill": _day(status.last) or "None",
        "Season target": target.strip(),
        "Scheduled": _day(report.planned(element)),
        "Rule": f"{humanize(requirement.level)}, {requirement.cadence}, {requirement.basis} basis",
        "Source": status.source + (f" ({revision})" if revision else ""),
        "Note": status.rule.note,
        "Applies from": _day(requirement.span.start),
        "Exemptions": "\n".join(
            f"{_day(each.start)} to {_day(each.until) or 'no end'}: {each.reason}"
            for each in report.profile.exemptions
            if each.element == element.id
        ),
    }


def _day(day: date | None) -> str:
    return short_date(day) if day else ""


def needed(rule: Rule) -> str:
    """Describe a rule, as in "required, annual, target 03-01"."""
    parts = [f"{rule.level} once tracked" if rule.opt_in else rule.level, rule.cadence]
    dated = (("target", rule.target), ("from", rule.in_force_from), ("until", rule.in_force_until))
    return ", ".join(parts + [f"{label} {value}" for label, value in dated if value])


def drill_details(drill: Drill) -> dict[str, object]:
    return {
        "Date": drill.date,
        "Elements": ", ".join(drill.elements),
        "Type": drill.type or "not stated",
        "People": "; ".join(names_on(drill)) or ("purged" if drill.purged else "not recorded"),
        "Entered": "by the person themselves" if drill.part == "own" else None,
        "Partner": drill.partner,
        "Ran": ran(drill),
        **{heading: getattr(drill, name) for name, heading in Drill.texts.items()},
    }


def record_title(record: Drill, drill: Entry[Plan] | None, rulebook: Rulebook) -> str:
    """Name a record's elements, after the name of its drill if that says anything more."""
    names = rulebook.names_of(record.elements)
    title = one_line(drill.fact.title) if drill else ""
    return names if title in ("", names) else f"{title}: {names}"


def ran(drill: Drill) -> str | None:
    if not drill.start:
        return None
    return f"{drill.start} to {drill.end}" if drill.end else f"from {drill.start}, with no end yet"


def reasons_not_counted(drill: Drill, rulebook: Rulebook) -> list[str]:
    reasons = (why_not_counted(drill, rulebook.element(e), drill.date) for e in drill.elements)
    return list(dict.fromkeys(filter(None, reasons)))


def percent(share: float | None) -> str:
    """Format a share as a percentage, without ever rounding up to 100% or down to 0%."""
    if share is None:
        return "no rate"
    # Round halves up, as a spreadsheet does.
    nearest = int(share * 100 + 0.5)
    return f"{nearest if share in (0, 1) else min(99, max(1, nearest))}%"


def long_date(day: date) -> str:
    return f"{day:%A}, {day:%B} {day.day}, {day.year}"


def without_bullet(line: str) -> str:
    return re.sub(r"^(?:[-*•]|\d\d?[.)])\s+", "", line)


def lesson_lines(lessons: "Lessons") -> Iterator[str]:
    for day, _, debrief in lessons.learned:
        for heading, text in (("To improve", debrief.improve), ("Went well", debrief.went_well)):
            if text:
                yield f"{heading} ({day}): {text}"
    yield from (f"Still to do ({entry.id}): {entry.fact.text}" for entry in lessons.unfinished)


def excusal_badge(member: "Member", day: date) -> str:
    """Sum up a person's excusals on one day. Return "" if there are none."""
    excusals = [entry.fact for entry in member.excusals if entry.fact.span.contains(day)]
    ends = [excusal.span.end for excusal in excusals if not excusal.elements]
    if ends:
        return "Excused" if max(ends) == FOREVER else f"Excused to {short_date(max(ends), day)}"
    return "Excused from some drills" if excusals else ""


def excusal_text(excusal: Excusal, names: str = "") -> str:
    ending = f"to {excusal.until}" if excusal.until else "with no end"
    elements = names or ", ".join(excusal.elements) or "every drill"
    return f"from {elements}, {excusal.start} {ending}"


def moment(stamp: str) -> str:
    return f"{stamp[:10]} {stamp[11:16]} UTC"


def made(revision: Revision) -> str:
    """Say where a revision came from, to follow the words "the version"."""
    at, by, _, _, breadth = revision.stamp
    return f"of {moment(at)} by {by}, in a database with {count(breadth, 'office')},"
