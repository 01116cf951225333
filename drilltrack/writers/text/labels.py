"""Labels for statuses, plans and drills. The terminal, the workbook and the pages share them."""

import re
from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from drilltrack.core.compliance.credit import why_not_counted
from drilltrack.core.compliance.rules import Element, Rule, Rulebook
from drilltrack.core.exchange.revisions import Revision
from drilltrack.core.facts import Drill, Excusal, Plan, names_on
from drilltrack.core.text import count, humanize

if TYPE_CHECKING:
    from drilltrack.core.compliance.status import RequirementStatus
    from drilltrack.core.exercise.lessons import Lessons
    from drilltrack.core.people.progress import PersonProgress, Progress
    from drilltrack.core.reporting.office_report import OfficeReport

DEMO_NOTICE = "Made-up demonstration data."
HELD_NOTICE = "An element is complete once it has been held and no one still needs it."
RATES_NOTICE = (
    "An office with no drills is not overdue until its period ends, so compare that figure with "
    "the others."
)

#: What each `Mark.tone` means.
LEGEND = {
    "complete": "Drilled in the current period, and no one still needs it.",
    "after-season": "Complete, but first drilled after its season target.",
    "held": "The office has held it this period, but some people still need it.",
    "open": "Not yet drilled; due in more than 30 days.",
    "due-soon": "Not yet drilled; due within 30 days.",
    "past-target": "Open or due soon, and its season target has passed.",
    "overdue": "The due date passed without a drill.",
    "exempt": "The office is excused, for a recorded reason.",
}
RESULT_TONES = {"met": "complete", "missed": "overdue", "exempt": "exempt", "open": "open"}


class Mark(NamedTuple):
    """A status as it is shown. `tone` picks its color, and is a key of `LEGEND`."""

    tone: str
    text: str


def mark(report: "OfficeReport", status: "RequirementStatus") -> Mark:
    text = humanize(status.state)
    if status.past_target:
        return Mark("past-target", f"{text}, past target")
    if report.is_only_held(status):
        return Mark("held", f"Held, {report.participations[status.element].tally}")
    if status.state == "complete" and report.after_season(status):
        return Mark("after-season", f"{text}, after season")
    return Mark(status.state, text)


def status_details(
    report: "OfficeReport", status: "RequirementStatus", element: Element, revision: str
) -> dict[str, object]:
    """Return the facts that explain a status, by label."""
    requirement = status.requirement
    return {
        "Last drill": status.last or "none",
        "Due": status.due or "no due date",
        "Season target": status.target,
        "Planned": report.planned(element),
        "Rule": f"{requirement.level}, {requirement.cadence}, {requirement.basis} basis",
        "Source": status.source + (f" ({revision})" if revision else ""),
        "Note": status.rule.note,
        "Applies from": requirement.span.start,
        "Exemptions": "\n".join(
            f"{each.start} to {each.until or 'no end'}: {each.reason}"
            for each in report.profile.exemptions
            if each.element == element.id
        ),
        "Still needed by": "; ".join(report.yet_to_drill(element.id)),
    }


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


def plan_mark(progress: "Progress") -> Mark:
    plan = progress.plan
    if plan.state == "cancelled":
        return Mark("exempt", "Canceled")
    if plan.state == "done":
        return _closed_plan_mark(progress)
    if plan.until and plan.people and not progress.tally:
        return Mark("exempt", "No one needs it")
    if progress.is_late:
        return _late_plan_mark(progress)
    if progress.done and progress.remaining:
        return Mark("held", progress.tally)
    if plan.until and progress.has_opened:
        return Mark("open", f"Open, {progress.tally.lower()}" if progress.tally else "Open")
    return Mark("open", "Planned")


def _closed_plan_mark(progress: "Progress") -> Mark:
    if progress.remaining:
        return Mark("exempt", f"Closed, {len(progress.done)} of {progress.expected}")
    if progress.tally:
        return Mark("complete", progress.tally)
    if any(person.state == "earlier" for person in progress.people):
        return Mark("complete", "Done before it opened")
    if progress.plan.drill or progress.is_done_automatically:
        return Mark("complete", "Done")
    return Mark("exempt", "Closed")


def _late_plan_mark(progress: "Progress") -> Mark:
    is_assignment = progress.plan.until is not None
    text = "Late" if is_assignment else "Not logged"
    if progress.tally and (is_assignment or progress.done):
        text += f": {progress.tally.lower()}"
    return Mark("past-target", text)


def when(plan: Plan) -> str:
    if plan.until:
        return f"{plan.date} to {plan.until}"
    return f"{plan.date:%a} {plan.date}" + (f" at {plan.time}" if plan.time else "")


def short_date(day: date, today: date) -> str:
    text = f"{day:%b} {day.day}"
    return text if day.year == today.year else f"{text} '{day:%y}"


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


def person_state(state: str) -> str:
    return "Needed" if state == "owed" else humanize(state)


def completion_text(person: "PersonProgress") -> str:
    if person.state == "earlier":
        return f"{person.day}, before the window"
    return str(person.day) if person.day else person_state(person.state)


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
