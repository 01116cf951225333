"""The `report` command."""

from typing import TYPE_CHECKING, Annotated

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.cli.plumbing.out_option import format_for, write_to
from drilltrack.core.errors import UserError
from drilltrack.core.next_steps import retry_with
from drilltrack.core.people.progress import PersonProgress
from drilltrack.core.reporting.office_status import Finding, OfficeStatus
from drilltrack.core.reporting.period_reports import PeriodReport
from drilltrack.service.reporting.period_reports import period_report
from drilltrack.writers.text import period_labels as words
from drilltrack.writers.text.drill_labels import person_mark
from drilltrack.writers.text.labels import record_title

if TYPE_CHECKING:
    from drilltrack.core.reporting.records import PersonRecord

app = opt.commands()

#: The most elements to name in a remark when there are several offices.
_LONGEST_LIST = 8


@app.command()
def report(
    period: opt.Period = None,
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    person: Annotated[str | None, opt.text("--person", "NAME", "Show one person's record.")] = None,
    out: Annotated[
        str | None, opt.text("--out", "FILE", "Save a printable page, or a .csv or .json file.")
    ] = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Show each office's status for a year or quarter. The default is this year.

    For one office, --out saves its full record.
    """
    if out:
        file_format = format_for(out, output)
        if file_format != "table":
            # Run the command again without --out, and capture what it prints.
            write_to(
                out,
                file_format,
                lambda: report(period, office, region, as_of, person, None, file_format, db),
            )
            return
    caller, selection = opt.caller(db), opt.selection(office, region, as_of)
    if not (person or out):
        _print_report(period_report(caller, selection, period), output)
        return
    from drilltrack.service.reporting import records
    from drilltrack.writers.html import printed

    if person:
        if region or len(office or ()) > 1:
            raise UserError(
                "A person's record covers only one office.",
                retry_with("Choose just that office", "--office"),
            )
        record = records.person_record(caller, office[0] if office else None, person, period, as_of)
        if not out:
            _print_person(record, output)
            return
        page = printed.person_record_html(record)
    else:
        page = records.report_page(caller, selection, period)
    printed.save_page(page, opt.path(out or ""))
    terminal.line(f"Wrote {out}")


def _print_report(report: PeriodReport, output: str) -> None:
    is_single = len(report.offices) == 1
    if output != "table":
        _print_data(report, output, with_results=is_single)
        return
    if is_single:
        _print_office(report)
        return
    terminal.say(f"{report.scope}, {report.reporting_period.name}: {words.dates_line(report)}")
    terminal.say(f"{words.totals_line(report)}\n{words.change_line(report)}\n")
    _print_offices(report)
    if report.without_rules:
        office_ids = " ".join(office.id for office in report.without_rules)
        terminal.say(f"\nWithout rules (not the same as compliant): {office_ids}")


def _print_offices(report: PeriodReport) -> None:
    """Print a table with a row for each office, followed by the remarks about them."""
    terminal.table(
        ["Office", "Status", "Complete", "Missed", "At risk", "Behind", "Data as of"],
        map(_status_row, report.with_rules),
    )
    if report.at_risk:
        terminal.say(f"At risk: {' '.join(office.id for office in report.at_risk)}")
    if stale := words.stale_line(report):
        terminal.say(f"! {stale}")
    remarks = {
        office.id: words.remarks(office, report.rulebook, _LONGEST_LIST)
        for office in report.with_rules
    }
    if any(remarks.values()):
        terminal.say()
        terminal.fields(remarks)


def _status_row(office: OfficeStatus) -> list[object]:
    data_date = str(office.freshness.day or "none")
    if office.is_stale:
        data_date += " !"
    return [
        office.id,
        words.status_mark(office).text,
        words.complete_count(office),
        office.counts["missed"],
        office.counts["at_risk"],
        words.behind_count(office),
        data_date,
    ]


def _print_office(report: PeriodReport) -> None:
    [office], rulebook = report.offices, report.rulebook
    lines = (
        f"{report.scope}, {words.dates_line(report)}",
        words.headline(office, report.reporting_period, rulebook),
        words.progress_line(office),
        words.stale_office_line(office),
    )
    terminal.say("\n".join(filter(None, lines)))
    rows = []
    for finding in office.findings:
        result, state = finding.period_result, words.result_mark(finding, office.as_of).text
        name = rulebook.element(result.element).short_name
        rows.append([name, words.period_name(result), state, result.drilled])
    if rows:
        terminal.say()
        terminal.table(["Element", "Period", "State", "Last drill"], rows)
    closing = filter(None, (words.remarks(office, rulebook), words.change_line(report)))
    terminal.say("\n" + "\n".join(closing))


def _print_data(report: PeriodReport, output: str, with_results: bool) -> None:
    from drilltrack.writers.data import json_reports

    terminal.as_data(
        output,
        "offices",
        json_reports.OFFICE_FIELDS,
        (json_reports.office(office, with_results=with_results) for office in report.offices),
        **json_reports.heading(report),
        totals=json_reports.totals(report.totals),
        previous=json_reports.totals(report.previous),
    )


def _person_row(finding: Finding, person: PersonProgress, report: PeriodReport) -> list[object]:
    result = finding.period_result
    _, state = person_mark(person, finding.is_past_due(report.as_of), words.NOT_DONE)
    name = report.rulebook.element(result.element).short_name
    return [name, words.period_name(result), "Complete" if person.day else state, person.day]


def _print_person(record: "PersonRecord", output: str) -> None:
    from drilltrack.writers.data import json_reports, json_rows

    report, rows = record.report, json_reports.person_results(record)
    if terminal.as_data(
        output,
        "results",
        json_reports.PERSON_FIELDS,
        rows,
        **json_reports.heading(report),
        office=record.office.id,
        person=record.member.label,
        drills=[json_rows.drill(entry) for entry in record.drills],
    ):
        return
    office = record.office
    terminal.say(f"{record.member.label}, {words.dates_line(report)}")
    terminal.say(
        f"{office.label}, {report.reporting_period.name}: {words.status_mark(office).text}.\n"
    )
    terminal.table(
        ["Element", "Period", "State", "Date"],
        (_person_row(finding, person, report) for finding, person in record.findings),
        empty="No drills were due for this person in this reporting period.",
    )
    terminal.say()
    terminal.table(
        ["Record", "Date", "Drill", "Type", "Task Book"],
        (
            [
                entry.id,
                entry.fact.date,
                record_title(entry.fact, record.scheduled.get(entry.id), report.rulebook),
                entry.fact.type,
                entry.fact.task_book,
            ]
            for entry in record.drills
        ),
        empty="This person is not listed on any drill in this reporting period.",
    )
