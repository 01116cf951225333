"""The words for results, the same in the terminal, the workbook and the pages."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from drilltrack.core.compliance import Standing
from drilltrack.core.facts import Drill, Fact, Plan
from drilltrack.core.reports import OfficeReport
from drilltrack.core.revisions import Revision
from drilltrack.core.rules import Element
from drilltrack.core.text import count

DEMO_NOTICE = "Made-up demonstration data."
RATES_NOTICE = (
    "An office with no drills is not overdue until its period ends, so read that figure beside "
    "the other two."
)

#: What each mark of the matrix means.
LEGEND = {
    "complete": "Drilled in the current period.",
    "after-season": "Complete, but first drilled after its season target.",
    "open": "Not yet drilled; due in more than 30 days.",
    "due-soon": "Not yet drilled; due within 30 days.",
    "past-target": "Open or due soon, and its season target has passed.",
    "overdue": "The due date passed without a drill.",
    "exempt": "The office is excused, for a recorded reason.",
}


class Mark(NamedTuple):
    """A status with its season remark. `tone` is a key of the legend."""

    tone: str
    text: str


def spoken(term: str) -> str:
    return term.replace("-", " ").capitalize()


def mark(report: OfficeReport, standing: Standing) -> Mark:
    status = spoken(standing.status)
    if standing.past_target:
        return Mark("past-target", f"{status}, past target")
    if standing.status == "complete" and report.after_season(standing):
        return Mark("after-season", f"{status}, after season")
    return Mark(standing.status, status)


def grounds(
    report: OfficeReport, standing: Standing, element: Element, revision: str
) -> dict[str, object]:
    """What a status rests on, by label."""
    requirement = standing.requirement
    return {
        "Last drill": standing.last or "none",
        "Due": standing.due or "no due date",
        "Season target": standing.target,
        "Planned": report.planned(element),
        "Rule": f"{requirement.level}, {requirement.cadence}, {requirement.basis} basis",
        "Source": standing.source + (f" ({revision})" if revision else ""),
        "Note": standing.rule.note,
        "Owed from": requirement.span.start,
        "Exemptions": "\n".join(
            f"{each.start} to {each.until or 'no end'}: {each.reason}"
            for each in report.profile.exemptions
            if each.element == element.id
        ),
        "Yet to take part": "; ".join(report.yet_to_drill(element.id)),
    }


def particulars(drill: Drill) -> dict[str, object]:
    return {
        "Date": drill.date,
        "Elements": ", ".join(drill.elements),
        "Type": drill.type or "not stated",
        "People": "; ".join(drill.people) or ("purged" if drill.purged else "not recorded"),
        "Partner": drill.partner,
        "Changes": drill.changes,
        "Notes": drill.notes,
    }


def percent(share: float | None) -> str:
    """Never rounded up to 100%, nor down to 0%."""
    if share is None:
        return "no rate"
    return f"{round(share * 100) if share in (0, 1) else min(99, max(1, round(share * 100)))}%"


def plan_state(plan: Plan, today: date) -> str:
    return "passed, not logged" if plan.live and plan.date < today else plan.state


def moment(stamp: str) -> str:
    return f"{stamp[:10]} {stamp[11:16]} UTC"


def made(revision: Revision) -> str:
    at, by, _, _, breadth = revision.stamp
    return f"of {moment(at)} by {by}, in a store of {count(breadth, 'office')},"


def value(field: object) -> str:
    if isinstance(field, bool):
        return "yes" if field else "no"
    return ("; ".join(field) if isinstance(field, tuple) else str(field or "")) or "(none)"


def differences(before: Fact, after: Fact) -> Iterator[str]:
    for name, new in vars(after).items():
        if (old := getattr(before, name)) != new:
            yield f"{name.replace('_', ' ')}: {value(old)} -> {value(new)}"


def summary(fact: Fact) -> str:
    fields = vars(fact).items()
    return ", ".join(f"{name.replace('_', ' ')} {value(field)}" for name, field in fields if field)


def what_changed(revision: Revision, revisions: list[Revision]) -> list[str]:
    """How a revision differs from the ones that it was built on."""
    parents = [other.fact for other in revisions if other.uid in revision.parents]
    if not parents:
        return [f"entered: {summary(revision.fact)}"]
    changes = (line for parent in parents for line in differences(parent, revision.fact))
    return list(dict.fromkeys(changes)) or ["confirmed as it stood"]
