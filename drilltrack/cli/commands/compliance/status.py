"""status, overdue and explain."""

from datetime import date
from typing import Annotated

import typer

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.core.compliance.status import RequirementStatus, missed
from drilltrack.core.periods import FOREVER
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.text import count
from drilltrack.service.compliance import status as service
from drilltrack.service.compliance.status import Depth, Overview
from drilltrack.writers.data import json_rows
from drilltrack.writers.text.labels import (
    HELD_NOTICE,
    RATES_NOTICE,
    grounds,
    mark,
    percent,
    plan_mark,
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
    """One office's to-do list, or a line for each of many."""
    view = service.overview(opt.caller(db), opt.selection(office, region, as_of), Depth.PEOPLE)
    if output != "table":
        # Scripts have this order, in which who took part plays no role.
        items = [(r, s) for r in view.offices for s in sorted(r.statuses, key=lambda s: s.urgency)]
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
    check: Annotated[bool, opt.flag("--check", "Exit 1 if anything is overdue.")] = False,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """What is overdue and, apart, what is past its season target."""
    depth = Depth.STATUS if output == "table" else Depth.PEOPLE
    view = service.overview(opt.caller(db), opt.selection(office, region, as_of), depth)
    items = [(report, status) for report in view.offices for status in report.statuses]
    late = sorted(
        (item for item in items if item[1].state == "overdue"), key=lambda i: i[1].urgency
    )
    past_target = [item for item in items if item[1].past_target]
    if output != "table":
        _print_data(output, view, late, past_target=_shaped(view, past_target))
    else:
        terminal.table(
            ["Office", "Element", "Level", "Was due", "Days late", "Planned"],
            (
                [
                    s.office,
                    s.element,
                    s.requirement.level,
                    s.due,
                    (s.as_of - (s.due or s.as_of)).days,
                    _planned(view, r, s),
                ]
                for r, s in late
            ),
            empty="Nothing is overdue.",
        )
        if past_target:
            terminal.say("\nPast the season target, but not overdue:")
            terminal.table(
                ["Office", "Element", "Target", "Due", "Planned"],
                (
                    [s.office, s.element, s.target, s.due, _planned(view, r, s)]
                    for r, s in past_target
                ),
            )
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
    """The rule behind a status, and which drills counted."""
    why = service.explain(opt.caller(db), office, element, as_of)
    report, status = why.report, why.status
    item = json_rows.item(report, status, report.planned(why.element))
    # Scripts may count CSV columns, so the newest comes last.
    people = item.pop("people")
    if terminal.as_record(
        output,
        {
            **item,
            "missed": missed(why.outcomes),
            "counted": [entry.id for entry, reason in why.drills if not reason],
            "after_season": report.after_season(status),
            "yet_to_drill": report.yet_to_drill(status.element),
            "people": people,
        },
        not_counted=[{"id": e.id, "reason": reason} for e, reason in why.drills if reason],
    ):
        return
    terminal.say(f"{why.element.name} at {report.office.label}, as of {report.as_of}\n")
    state = mark(report, status).text.lower()
    terminal.fields({"Status": state, **grounds(report, status, why.element, why.revision)})
    terminal.say()
    terminal.table(
        ["From", "To", "Result", "Drilled"],
        (
            [
                o.period.start,
                None if o.period.end == FOREVER else o.period.end,
                o.result + ", after season" * o.after_season,
                o.drilled,
            ]
            for o in why.outcomes
        ),
    )
    terminal.say()
    terminal.table(
        ["Drill", "Date", "Counts"],
        ([e.id, e.fact.date, f"no: {reason}" if reason else "yes"] for e, reason in why.drills),
        empty="No drill names this element.",
    )


def print_offices(view: Overview) -> None:
    def row(report: OfficeReport) -> list[object]:
        rates = report.rates
        shares = map(
            percent, (report.share_by_everyone, rates.share_complete, rates.share_not_overdue)
        )
        return [
            report.office.id,
            report.office.name,
            *shares,
            rates.overdue,
            report.recently_missed,
        ]

    ruled = [report for report in view.offices if report.statuses]
    headings = [
        "\nOffice",
        "\nName",
        "\nComplete",
        "\nHeld",
        "Not\noverdue",
        "Items\noverdue",
        "Missed in\n12 months",
    ]
    terminal.table(headings, map(row, ruled))
    if ruled:
        terminal.say(f"\nAs of {view.offices[0].as_of}. {HELD_NOTICE} {RATES_NOTICE}")
    _print_without_rules(view)


def _print_to_do(view: Overview) -> None:
    [report] = view.offices
    rates = report.rates
    terminal.say(f"{report.office.label}, as of {report.as_of}")
    if report.without_rules:
        terminal.say(f"Without rules. {report.without_rules}")
    elif rates.required:
        terminal.say(
            f"Complete {percent(report.share_by_everyone)}, "
            f"held {percent(rates.share_complete)} ({rates.complete} of {rates.required}), "
            f"not overdue {percent(rates.share_not_overdue)}, "
            f"missed in 12 months: {report.recently_missed}\n"
        )

    def row(status: RequirementStatus) -> list[object]:
        element = status.element + " *" * (status.requirement.level != "required")
        is_waiting = status.state not in ("complete", "exempt")
        target = f"{status.target:%b %d}" if status.target and is_waiting else None
        planned = _planned(view, report, status)
        state = status.state.replace("-", " ")
        if report.is_only_held(status):
            state = mark(report, status).text
        return [
            state,
            element,
            report.due(status),
            target and target + " !" * status.past_target,
            planned,
            status.last,
        ]

    headings = ["Status", "Element", "Due", "Target", "Planned", "Last"]
    terminal.table(headings, map(row, report.by_urgency))
    footnotes = {
        "* Not required; it counts toward no rate.": any(
            s.requirement.level != "required" for s in report.statuses
        ),
        "! Past its season target.": any(s.past_target for s in report.statuses),
        "Held: some still owe it. `drilltrack staff gaps` names them.": any(
            map(report.is_only_held, report.statuses)
        ),
    }
    for text in filter(footnotes.get, footnotes):
        terminal.say(text)
    if running := [each for each in report.open_assignments if each.has_opened]:
        terminal.say()
        terminal.table(
            ["Assignment", "What", "By", "State"],
            (
                [a.entry.id, view.rulebook.title_of(a.plan), a.plan.day, plan_mark(a).text]
                for a in running
            ),
        )
    if unlogged := [p.entry.id for p in report.open_plans if p.is_late and not p.plan.until]:
        terminal.say(f"\nPlanned, and not logged: {', '.join(unlogged)}. Log, move or cancel each.")
    if view.open_actions:
        terminal.say(f"\n{count(len(view.open_actions), 'open action')}:")
        actions = ((item.entry.id, item.entry.fact) for item in view.open_actions)
        terminal.table(
            ["Action", "What", "Owner", "Due"], ([i, a.text, a.owner, a.due] for i, a in actions)
        )


def _print_without_rules(view: Overview) -> None:
    without = [report for report in view.offices if report.without_rules]
    early = [report for report in without if report.as_of < report.profile.since]
    if len(without) == 1:
        terminal.say(f"Without rules: {without[0].without_rules}")
        return
    if unbound := [report.office.id for report in without if report not in early]:
        terminal.say(f"Without rules, which is not compliance: {' '.join(unbound)}")
    if early:
        terminal.say(f"Not yet tracked on that date: {' '.join(r.office.id for r in early)}")


def _print_data(output: str, view: Overview, items: list[Item], **more: object) -> None:
    without = [report.office.id for report in view.offices if report.without_rules]
    as_of = min((report.as_of for report in view.offices), default=None)
    rows = _shaped(view, items)
    terminal.as_data(
        output, "items", json_rows.ITEM_FIELDS, rows, as_of=as_of, without_rules=without, **more
    )


def _shaped(view: Overview, items: list[Item]) -> list[json_rows.Json]:
    return [
        json_rows.item(report, status, _planned(view, report, status)) for report, status in items
    ]


def _planned(view: Overview, report: OfficeReport, status: RequirementStatus) -> date | None:
    return report.planned(view.rulebook.element(status.element))
