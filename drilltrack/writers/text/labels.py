"""The words for results, the same in the terminal, the workbook and the pages."""

import re
from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from drilltrack.core.codec import values_in
from drilltrack.core.compliance.credit import why_not_counted
from drilltrack.core.compliance.rules import Element, Rule, Rulebook
from drilltrack.core.exchange.revisions import Revision
from drilltrack.core.facts import Drill, Excusal, Fact, Plan, names_on
from drilltrack.core.text import count

if TYPE_CHECKING:
    from drilltrack.core.compliance.status import RequirementStatus
    from drilltrack.core.exercise.lessons import Lessons
    from drilltrack.core.people.progress import PersonProgress, Progress
    from drilltrack.core.reporting.office_report import OfficeReport

DEMO_NOTICE = "Made-up demonstration data."
HELD_NOTICE = "An element is complete once it is held and nobody still owes it."
RATES_NOTICE = (
    "An office with no drills is not overdue until its period ends, so read that figure beside "
    "the others."
)

#: What each mark of the matrix means.
LEGEND = {
    "complete": "Drilled in the current period, and nobody still owes it.",
    "after-season": "Complete, but first drilled after its season target.",
    "held": "The office has held it this period, and some of its people still owe it.",
    "open": "Not yet drilled; due in more than 30 days.",
    "due-soon": "Not yet drilled; due within 30 days.",
    "past-target": "Open or due soon, and its season target has passed.",
    "overdue": "The due date passed without a drill.",
    "exempt": "The office is excused, for a recorded reason.",
}
RESULT_TONES = {"met": "complete", "missed": "overdue", "exempt": "exempt", "open": "open"}
#: Fields that mean nothing to a reader.
_INTERNAL = ("first", "traces", "shared_names")


class Mark(NamedTuple):
    """A status with its season remark. `tone` is a key of the legend."""

    tone: str
    text: str


def spoken(reporting_period: str) -> str:
    return reporting_period.replace("-", " ").capitalize()


def mark(report: "OfficeReport", status: "RequirementStatus") -> Mark:
    text = spoken(status.state)
    if status.past_target:
        return Mark("past-target", f"{text}, past target")
    if report.is_only_held(status):
        return Mark("held", f"Held, {report.participations[status.element].tally}")
    if status.state == "complete" and report.after_season(status):
        return Mark("after-season", f"{text}, after season")
    return Mark(status.state, text)


def grounds(
    report: "OfficeReport", status: "RequirementStatus", element: Element, revision: str
) -> dict[str, object]:
    """What a status rests on, by label."""
    requirement = status.requirement
    return {
        "Last drill": status.last or "none",
        "Due": status.due or "no due date",
        "Season target": status.target,
        "Planned": report.planned(element),
        "Rule": f"{requirement.level}, {requirement.cadence}, {requirement.basis} basis",
        "Source": status.source + (f" ({revision})" if revision else ""),
        "Note": status.rule.note,
        "Owed from": requirement.span.start,
        "Exemptions": "\n".join(
            f"{each.start} to {each.until or 'no end'}: {each.reason}"
            for each in report.profile.exemptions
            if each.element == element.id
        ),
        "Yet to take part": "; ".join(report.yet_to_drill(element.id)),
    }


def needed(rule: Rule) -> str:
    parts = [rule.level + " once tracked" * rule.opt_in, rule.cadence]
    dated = (("target", rule.target), ("from", rule.in_force_from), ("until", rule.in_force_until))
    return ", ".join(parts + [f"{label} {value}" for label, value in dated if value])


def particulars(drill: Drill) -> dict[str, object]:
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
    return drill.start and f"{drill.start} to {drill.end or 'an end not yet recorded'}"


def reasons_not_counted(drill: Drill, rulebook: Rulebook) -> list[str]:
    reasons = (why_not_counted(drill, rulebook.element(e), drill.date) for e in drill.elements)
    return list(dict.fromkeys(filter(None, reasons)))


def percent(share: float | None) -> str:
    """Never rounded up to 100%, nor down to 0%."""
    if share is None:
        return "no rate"
    # Halves go up, as in a spreadsheet.
    nearest = int(share * 100 + 0.5)
    return f"{nearest if share in (0, 1) else min(99, max(1, nearest))}%"


def plan_mark(progress: "Progress") -> Mark:
    plan, tally = progress.plan, progress.tally
    if plan.state == "cancelled":
        return Mark("exempt", "Cancelled")
    if plan.state == "done":
        if progress.remaining:
            return Mark("exempt", f"Closed, {len(progress.done)} of {progress.expected}")
        if not tally and any(part.state == "earlier" for part in progress.people):
            return Mark("complete", "Done before it opened")
        was_held = plan.drill or tally or progress.has_run_its_course
        return Mark("complete", tally or "Done") if was_held else Mark("exempt", "Closed")
    if plan.until and plan.people and not tally:
        return Mark("exempt", "Nobody owes it")
    if progress.is_late:
        state = "Late" if plan.until else "Not logged"
        has_count = tally and (plan.until or progress.done)
        return Mark("past-target", f"{state}: {tally.lower()}" if has_count else state)
    if progress.done and progress.remaining:
        return Mark("held", tally)
    is_running = plan.until and progress.has_opened
    return Mark("open", f"Open, {tally.lower()}".rstrip(", ") if is_running else "Planned")


def when(plan: Plan) -> str:
    if plan.until:
        return f"{plan.date} to {plan.until}"
    return f"{plan.date:%a} {plan.date}" + (f" at {plan.time}" if plan.time else "")


def short(day: date, today: date) -> str:
    return f"{day:%b} {day.day}" + f" '{day:%y}" * (day.year != today.year)


def long(day: date) -> str:
    return f"{day:%A}, {day:%B} {day.day}, {day.year}"


def without_bullet(line: str) -> str:
    return re.sub(r"^(?:[-*•]|\d\d?[.)])\s+", "", line)


def lesson_lines(lessons: "Lessons") -> Iterator[str]:
    for day, _, debrief in lessons.learned:
        for heading, text in (("To improve", debrief.improve), ("Went well", debrief.went_well)):
            if text:
                yield f"{heading} ({day}): {text}"
    yield from (f"Still to do ({entry.id}): {entry.fact.text}" for entry in lessons.unfinished)


def part_text(part: "PersonProgress") -> str:
    if part.state == "earlier":
        return f"{part.day}, before the window"
    return str(part.day) if part.day else spoken(part.state)


def excusal_text(excusal: Excusal, names: str = "") -> str:
    ending = f"to {excusal.until}" if excusal.until else "with no end"
    elements = names or ", ".join(excusal.elements) or "every drill"
    return f"from {elements}, {excusal.start} {ending}"


def moment(stamp: str) -> str:
    return f"{stamp[:10]} {stamp[11:16]} UTC"


def made(revision: Revision) -> str:
    at, by, _, _, breadth = revision.stamp
    return f"of {moment(at)} by {by}, in a store of {count(breadth, 'office')},"


def value(field: object) -> str:
    if isinstance(field, bool):
        return "yes" if field else "no"
    return (
        "; ".join(map(str, field)) if isinstance(field, tuple) else str(field or "")
    ) or "(none)"


def differences(before: Fact, after: Fact) -> Iterator[str]:
    for name, new in values_in(after).items():
        if (old := getattr(before, name)) != new and name not in _INTERNAL:
            yield f"{name.replace('_', ' ')}: {value(old)} -> {value(new)}"


def summary(fact: Fact) -> str:
    fields = values_in(fact).items()
    return ", ".join(
        f"{name.replace('_', ' ')} {value(field)}"
        for name, field in fields
        if field and name not in _INTERNAL
    )


def built_on(revision: Revision, revisions: list[Revision]) -> list[Fact]:
    parents = [other.fact for other in revisions if other.uid in revision.parents]
    if revision.parents and not parents:
        # Its parent altered nothing, and is not shown.
        return [revisions[revisions.index(revision) - 1].fact]
    return parents


def what_changed(revision: Revision, revisions: list[Revision]) -> list[str]:
    """How a revision differs from the ones that it was built on."""
    parents = built_on(revision, revisions)
    if not parents:
        return [f"entered: {summary(revision.fact)}"]
    changes = (line for parent in parents for line in differences(parent, revision.fact))
    return list(dict.fromkeys(changes)) or ["confirmed as it stood"]
