"""The `status`, `overdue` and `explain` commands."""

from datetime import date
from typing import Annotated

import typer

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.compliance.results import PeriodResult, missed
from drilltrack.core.compliance.status import RequirementStatus
from drilltrack.core.periods import FOREVER
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.text import count
from drilltrack.service.compliance import status as service
from drilltrack.service.compliance.status import Depth, Overview
from drilltrack.writers.data import json_rows
from drilltrack.writers.text.drill_labels import plan_mark
from drilltrack.writers.text.labels import (
    HELD_NOTICE,
    RATES_NOTICE,
    mark,
    percent,
    period_mark,
    status_details,
)

app = opt.commands()

Item = tuple[OfficeReport, RequirementStatus]


@app.command()
def status(
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Show an office's to-do list, or a line for each office."""
    view = service.overview(opt.caller(db), opt.selection(office, region, as_of), Depth.PEOPLE)
    if output != "table":
        # Scripts rely on this order. Unlike the to-do list's, it ignores who has drilled.
        items = [
            (report, status)
            for report in view.offices
            for status in sorted(report.statuses, key=lambda status: status.urgency)
        ]
        _print_data(
            output, view, items, offices=[json_rows.rates(report) for report in view.offices]
        )
    elif len(view.offices) == 1:
        _print_to_do(view)
    else:
        print_offices(view)


@app.command()
def overdue(
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    check: Annotated[bool, opt.flag("--check", "Exit with code 1 if anything is overdue.")] = False,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """List what is overdue or past its season target."""
    depth = Depth.STATUS if output == "table" else Depth.PEOPLE
    view = service.overview(opt.caller(db), opt.selection(office, region, as_of), depth)
    items = [(report, status) for report in view.offices for status in report.statuses]
    late = [(report, status) for report, status in items if status.state == "overdue"]
    late.sort(key=lambda item: item[1].urgency)
    past_target = [(report, status) for report, status in items if status.past_target]
    if output != "table":
        _print_data(output, view, late, past_target=_json_items(view, past_target))
    else:
        _print_overdue(view, sorted(late, key=lambda item: item[1].is_optional))
        _print_past_target(view, past_target)
        _print_without_rules(view)
    if check and late:
        raise typer.Exit(1)


@app.command()
def explain(
    element: opt.ElementName,
    office: opt.Office = None,
    as_of: opt.AsOf = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Show the rule behind a status, and which drills counted."""
    why = service.explain(opt.caller(db), office, element, as_of)
    report, status = why.report, why.status
    item = json_rows.item(report, status, report.planned(why.element))
    # Scripts may read CSV columns by position, so the newest columns must come last.
    people, behind = item.pop("people"), item.pop("behind")
    if terminal.as_record(
        output,
        {
            **item,
            "missed": missed(why.results),
            "counted": [entry.id for entry, reason in why.drills if not reason],
            "after_season": report.after_season(status),
            "yet_to_drill": report.yet_to_drill(status.element),
            "people": people,
            "behind": behind,
        },
        not_counted=[{"id": entry.id, "reason": reason} for entry, reason in why.drills if reason],
    ):
        return
    terminal.say(f"{why.element.name} at {report.office.label}, as of {report.as_of}\n")
    state = mark(report, status).text.lower()
    terminal.fields({"Status": state, **status_details(report, status, why.element, why.revision)})
    terminal.say()
    terminal.table(
        ["From", "To", "Result", "Drilled"], (_result_row(report, result) for result in why.results)
    )
    terminal.say()
    terminal.table(
        ["Drill", "Date", "Counts"],
        (
            [entry.id, entry.fact.date, f"no: {reason}" if reason else "yes"]
            for entry, reason in why.drills
        ),
        empty="No drill includes this element.",
    )


def _result_row(report: OfficeReport, result: PeriodResult) -> list[object]:
    start, end = result.period
    text = period_mark(result, report.is_after_season(result)).text.lower()
    return [
        start,
        None if end == FOREVER else end,
        _uncolored_if_optional(text, result.requirement),
        result.drilled,
    ]


def _uncolored_if_optional(text: str, requirement: Requirement) -> str:
    """The terminal shows these words in red when they stand alone, and optional is never red."""
    is_late = text in ("overdue", "missed")
    return f"{text} (optional)" if is_late and requirement.is_optional else text


def _print_overdue(view: Overview, items: list[Item]) -> None:
    rows = []
    for report, status in items:
        days_late = (status.as_of - status.due).days if status.due else 0
        planned = _planned_date(view, report, status)
        level = status.requirement.level
        rows.append([status.office, status.element, level, status.due, days_late, planned])
    headings = ["Office", "Element", "Level", "Was due", "Days late", "Planned"]
    terminal.table(headings, rows, empty="Nothing is overdue.")


def _print_past_target(view: Overview, items: list[Item]) -> None:
    if not items:
        return
    rows = []
    for report, status in items:
        planned = _planned_date(view, report, status)
        rows.append([status.office, status.element, status.target, status.due, planned])
    terminal.say("\nPast the season target, but not overdue:")
    terminal.table(["Office", "Element", "Target", "Due", "Planned"], rows)


def print_offices(view: Overview) -> None:
    """Print one summary line for each office."""

    def row(report: OfficeReport) -> list[object]:
        rates = report.rates
        shares = map(
            percent,
            (report.share_complete_for_everyone, rates.share_complete, rates.share_not_overdue),
        )
        return [
            report.office.id,
            report.office.name,
            *shares,
            rates.overdue,
            report.recently_missed,
        ]

    with_rules = [report for report in view.offices if report.statuses]
    headings = [
        "\nOffice",
        "\nName",
        "\nComplete",
        "\nHeld",
        "Not\noverdue",
        "Items\noverdue",
        "Missed in\n12 months",
    ]
    terminal.table(headings, map(row, with_rules))
    if with_rules:
        terminal.say(f"\nAs of {view.offices[0].as_of}. {HELD_NOTICE} {RATES_NOTICE}")
    _print_without_rules(view)


def _print_to_do(view: Overview) -> None:
    """Print one office's rates, requirements, plans and open actions."""
    [report] = view.offices
    rates = report.rates
    terminal.say(f"{report.office.label}, as of {report.as_of}")
    if report.without_rules:
        terminal.say(f"Without rules. {report.without_rules}")
    elif rates.required:
        terminal.say(
            f"Complete {percent(report.share_complete_for_everyone)}, "
            f"held {percent(rates.share_complete)} ({rates.complete} of {rates.required}), "
            f"not overdue {percent(rates.share_not_overdue)}, "
            f"missed in 12 months: {report.recently_missed}\n"
        )
    headings = ["Status", "Element", "Due", "Target", "Planned", "Last"]
    terminal.table(headings, (_to_do_row(view, report, status) for status in report.by_urgency))
    _print_footnotes(report)
    _print_plans(view, report)
    _print_open_actions(view)
    _print_disagreements(view)


def _to_do_row(view: Overview, report: OfficeReport, status: RequirementStatus) -> list[object]:
    state = _uncolored_if_optional(status.state.replace("-", " "), status.requirement)
    if report.is_partial(status):
        state = mark(report, status).text
    element = status.element
    if status.is_optional:
        element += " *"
    target = None
    if status.target and status.state not in ("complete", "exempt"):
        target = f"{status.target:%b %d}"
        if status.past_target:
            target += " !"
    planned = _planned_date(view, report, status)
    return [state, element, report.due(status), target, planned, status.last]


def _print_footnotes(report: OfficeReport) -> None:
    if any(status.is_optional for status in report.statuses):
        terminal.say("* Not required, so it doesn't count toward the percentages.")
    if any(status.past_target for status in report.statuses):
        terminal.say("! Past its season target.")
    if any(map(report.is_still_needed, report.statuses)):
        terminal.say("Some people still need a drill that was held. See `drilltrack staff gaps`.")


def _print_plans(view: Overview, report: OfficeReport) -> None:
    """Print the assignments that have started, and the past plans that were never logged."""
    rows = [
        [
            progress.entry.id,
            view.rulebook.title_of(progress.plan),
            progress.plan.day,
            plan_mark(progress).text,
        ]
        for progress in report.open_assignments
        if progress.has_opened and not (progress.is_past_due and progress.is_complete)
    ]
    if rows:
        terminal.say()
        terminal.table(["Assignment", "What", "By", "State"], rows)
    unlogged = [
        progress.entry.id
        for progress in report.open_plans
        if progress.is_late and not progress.plan.until
    ]
    if unlogged:
        terminal.say(
            f"\nPlanned but not logged: {', '.join(unlogged)}. Log, move or cancel each one."
        )


def _print_open_actions(view: Overview) -> None:
    if not view.open_actions:
        return
    entries = [item.entry for item in view.open_actions]
    terminal.say(f"\n{count(len(entries), 'open action')}:")
    terminal.table(
        ["Action", "What", "Owner", "Due"],
        ([entry.id, entry.fact.text, entry.fact.owner, entry.fact.due] for entry in entries),
    )


def _print_disagreements(view: Overview) -> None:
    if not view.disagreements:
        return
    terminal.say("\nThe partner's record differs:")
    for disagreement in view.disagreements:
        terminal.say(str(disagreement), indent=2)
    terminal.say("Correct or void each one. If it is right, amend it with only a reason.")


def _print_without_rules(view: Overview) -> None:
    """List the offices that have no requirements, so that no one assumes they are compliant."""
    without = [report for report in view.offices if report.without_rules]
    not_started = [report for report in without if report.as_of < report.profile.since]
    if len(without) == 1:
        terminal.say(f"Without rules: {without[0].without_rules}")
        return
    if no_rules := [report.office.id for report in without if report not in not_started]:
        terminal.say(f"Without rules (this does not mean compliant): {' '.join(no_rules)}")
    if not_started:
        terminal.say(
            f"Not yet tracked on that date: {' '.join(report.office.id for report in not_started)}"
        )


def _print_data(output: str, view: Overview, items: list[Item], **more: object) -> None:
    without = [report.office.id for report in view.offices if report.without_rules]
    as_of = min((report.as_of for report in view.offices), default=None)
    rows = _json_items(view, items)
    terminal.as_data(
        output, "items", json_rows.ITEM_FIELDS, rows, as_of=as_of, without_rules=without, **more
    )


def _json_items(view: Overview, items: list[Item]) -> list[json_rows.Json]:
    return [
        json_rows.item(report, status, _planned_date(view, report, status))
        for report, status in items
    ]


def _planned_date(view: Overview, report: OfficeReport, status: RequirementStatus) -> date | None:
    return report.planned(view.rulebook.element(status.element))
