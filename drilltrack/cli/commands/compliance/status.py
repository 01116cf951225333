"""The `status`, `overdue` and `explain` commands."""

from datetime import date
from typing import Annotated

import typer

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.core.compliance.requirements import Requirement
from drilltrack.core.compliance.results import PeriodResult, missed
from drilltrack.core.compliance.status import RequirementStatus
from drilltrack.core.dates import short_date
from drilltrack.core.periods import FOREVER
from drilltrack.core.reporting.office_report import OfficeReport
from drilltrack.core.reporting.office_status import Finding
from drilltrack.core.reporting.period_reports import Statuses
from drilltrack.core.text import count
from drilltrack.service.compliance import status as service
from drilltrack.service.compliance.status import Depth, Overview
from drilltrack.service.reporting.names import drills_of
from drilltrack.service.reporting.period_reports import this_year
from drilltrack.service.session import Caller, Selection, opened
from drilltrack.writers.data import json_rows
from drilltrack.writers.text import period_labels as words
from drilltrack.writers.text.drill_labels import plan_mark
from drilltrack.writers.text.labels import mark, period_mark, status_details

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
    """Show an office's status for the year and what is left to do, or a line for each office."""
    caller, selection = opt.caller(db), opt.selection(office, region, as_of)
    if output == "table":
        print_status(caller, selection)
        return
    view = service.overview(caller, selection, Depth.PEOPLE)
    # Scripts rely on this order. Unlike the table's, it ignores who has drilled.
    items = [
        (report, status)
        for report in view.offices
        for status in sorted(report.statuses, key=lambda status: status.urgency)
    ]
    _print_data(output, view, items, offices=[json_rows.rates(report) for report in view.offices])


def print_status(caller: Caller, selection: Selection) -> None:
    with opened(caller, "read") as session:
        year = this_year(session, selection)
        is_single = len(year.by_office) == 1
        view = service.overview(session, selection, Depth.PEOPLE if is_single else Depth.STATUS)
    if is_single:
        _print_office(view, year)
    else:
        _print_offices(view, year)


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
    terminal.say(f"{why.element.name} at {report.office.label}, as of {short_date(report.as_of)}\n")
    details = status_details(report, status, why.element, why.revision)
    terminal.fields({"State": mark(report, status).text, **details, "ID": why.element.id})
    terminal.say()
    terminal.table(
        ["From", "To", "State", "Last drill"], (_result_row(report, each) for each in why.results)
    )
    terminal.say()
    drills = drills_of(opt.caller(db), [entry for entry, _ in why.drills])
    terminal.table(
        ["Record", "Date", "Drill", "Counts"],
        (
            [
                entry.id,
                entry.fact.date,
                drills[entry.id].fact.title if entry.id in drills else None,
                f"no: {reason}" if reason else "yes",
            ]
            for entry, reason in why.drills
        ),
        empty="No record includes this element.",
    )


def _result_row(report: OfficeReport, result: PeriodResult) -> list[object]:
    start, end = result.period
    text = period_mark(result, report.is_after_season(result), report.as_of).text
    return [
        start,
        None if end == FOREVER else end,
        _uncolored_if_optional(text, result.requirement),
        result.drilled,
    ]


def _uncolored_if_optional(text: str, requirement: Requirement) -> str:
    """The terminal shows these words in red when they stand alone, and optional is never red."""
    is_late = text in ("Overdue", "Missed")
    return f"{text} (optional)" if is_late and requirement.is_optional else text


def _print_overdue(view: Overview, items: list[Item]) -> None:
    rows = []
    for report, status in items:
        days_late = (status.as_of - status.due).days if status.due else 0
        name = _name(view, status) + (" (optional)" if status.is_optional else "")
        rows.append(
            [status.office, name, status.due, days_late, _planned_date(view, report, status)]
        )
    headings = ["Office", "Element", "Was due", "Days late", "Scheduled"]
    terminal.table(headings, rows, empty="Nothing is overdue.")


def _print_past_target(view: Overview, items: list[Item]) -> None:
    if not items:
        return
    rows = []
    for report, status in items:
        planned = _planned_date(view, report, status)
        rows.append([status.office, _name(view, status), status.target, status.due, planned])
    terminal.say("\nPast the season target, but not overdue:")
    terminal.table(["Office", "Element", "Target", "Due", "Scheduled"], rows)


def _print_offices(view: Overview, year: Statuses) -> None:
    """Print each office's status for the year."""
    rows = []
    for report in view.offices:
        office = year.by_office[report.id]
        if office.status == "without-rules" and not report.statuses:
            continue
        notes = [] if office.status == "compliant" else [words.status_reason(office, view.rulebook)]
        if report.rates.overdue:
            notes.append(f"{report.rates.overdue} overdue")
        if office.is_stale:
            notes.append("no recent data")
        status = words.status_mark(office).text
        rows.append(
            [office.id, office.name, status, words.complete_count(office), "; ".join(notes)]
        )
    as_of = min(report.as_of for report in view.offices)
    counts = words.status_counts(year.by_office.values())
    terminal.say(f"{year.reporting_period.name}, as of {short_date(as_of)}: {counts}.\n")
    terminal.table(["Office", "Name", "Status", "Complete", "Notes"], rows)
    _print_without_rules(view)


def _print_office(view: Overview, year: Statuses) -> None:
    """Print one office's status, followed by its elements, drills and open actions."""
    [report] = view.offices
    office = year.by_office[report.id]
    terminal.say(f"{report.office.label}, as of {short_date(report.as_of)}")
    terminal.say(words.headline(office, year.reporting_period, view.rulebook))
    for line in (
        report.without_rules,
        words.progress_line(office),
        words.stale_office_line(office),
    ):
        if line:
            terminal.say(line)
    annual = []
    for status in report.by_urgency:
        findings = [
            each for each in office.findings if each.period_result.element == status.element
        ]
        if len(findings) > 1 and not status.is_optional:
            _print_periods(view, report, status, findings)
        else:
            annual.append(status)
    _print_elements(view, report, annual)
    _print_drills(view, report)
    _print_open_actions(view)
    _print_disagreements(view)


def _print_periods(
    view: Overview, report: OfficeReport, status: RequirementStatus, findings: list[Finding]
) -> None:
    """Print the quarters or halves of an element that is drilled more than once a year."""
    terminal.say(f"\n{_name(view, status)}")
    rows = []
    for finding in findings:
        result, state = finding.period_result, words.result_mark(finding, report.as_of).text
        rows.append([words.period_name(result), state, *result.period, result.drilled])
    terminal.table(["Period", "State", "From", "To", "Last drill"], rows)
    if status.due:
        due = short_date(status.due)
        is_overdue = status.state == "overdue"
        text = f"Overdue: it was due by {due}." if is_overdue else f"The next one is due by {due}."
        planned = _planned_date(view, report, status)
        scheduled = f"scheduled for {short_date(planned)}" if planned else "not scheduled yet"
        terminal.say(f"{text} It is {scheduled}.")


def _print_elements(
    view: Overview, report: OfficeReport, statuses: list[RequirementStatus]
) -> None:
    if not statuses:
        return
    terminal.say()
    headings = ["State", "Element", "Due", "Target", "Scheduled", "Last drill"]
    terminal.table(headings, (_element_row(view, report, status) for status in statuses))
    if any(status.is_optional for status in statuses):
        terminal.say("* Optional, so it does not affect the status.")
    if any(status.past_target for status in statuses):
        terminal.say("! Past its season target.")
    if any(map(report.is_still_needed, statuses)):
        terminal.say("To see who still needs a drill, run `drilltrack staff gaps`.")


def _element_row(view: Overview, report: OfficeReport, status: RequirementStatus) -> list[object]:
    state = _uncolored_if_optional(mark(report, status).text, status.requirement)
    name = _name(view, status) + (" *" if status.is_optional else "")
    is_pending = status.state in ("open", "due-soon")
    # Otherwise the state gives the date, or it is simply the end of a year.
    shows_due = status.state == "overdue" or (status.requirement.is_rolling and not is_pending)
    target = None
    if status.target and status.state not in ("complete", "exempt"):
        target = short_date(status.target, status.target) + (" !" if status.past_target else "")
    due = report.due(status) if shows_due else None
    return [state, name, due, target, _planned_date(view, report, status), status.last]


def _print_drills(view: Overview, report: OfficeReport) -> None:
    """Print the drills that are under way or late."""
    drills = [
        drill
        for drill in report.plans
        if drill.is_waiting and drill.has_opened and not (drill.is_past_due and drill.is_complete)
    ]
    if not drills:
        return
    terminal.say()
    terminal.table(
        ["ID", "Drill", "Due", "Lead", "State"],
        (
            [
                drill.entry.id,
                view.rulebook.title_of(drill.plan),
                drill.plan.day,
                drill.plan.lead,
                plan_mark(drill).text,
            ]
            for drill in drills
        ),
    )
    unlogged = [drill.entry.id for drill in drills if drill.is_late and not drill.plan.until]
    if unlogged:
        terminal.say(f"Not logged: {', '.join(unlogged)}. Log, move or cancel each one.")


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


def _name(view: Overview, status: RequirementStatus) -> str:
    return view.rulebook.element(status.element).short_name


def _planned_date(view: Overview, report: OfficeReport, status: RequirementStatus) -> date | None:
    return report.planned(view.rulebook.element(status.element))
