"""report."""

from typing import TYPE_CHECKING, Annotated

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.cli.plumbing.out_option import format_for, write_to
from drilltrack.core.errors import UserError
from drilltrack.core.next_steps import retry_with
from drilltrack.core.reporting.period_reports import PeriodReport
from drilltrack.service.reporting.period_reports import period_report
from drilltrack.writers.text import period_labels as words

if TYPE_CHECKING:
    from drilltrack.core.reporting.records import PersonRecord

app = opt.commands()

#: Of elements, beside each of many offices. One office's report names them all.
_LONGEST_LIST = 8


@app.command()
def report(
    period: opt.Period = None,
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    person: Annotated[str | None, opt.text("--person", "NAME", "One person's record.")] = None,
    out: Annotated[
        str | None, opt.text("--out", "FILE", "The page to print, or a .csv or .json.")
    ] = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Who met their requirements in a year or a quarter. By default this year.

    For one office, --out writes its whole record.
    """
    if out and (data := format_for(out, output)) != "table":
        write_to(out, data, lambda: report(period, office, region, as_of, person, None, data, db))
        return
    caller, selection = opt.caller(db), opt.selection(office, region, as_of)
    if not (person or out):
        _print(period_report(caller, selection, period), output)
        return
    from drilltrack.service.reporting import records
    from drilltrack.writers.html import printed

    if person:
        if region or len(office or ()) > 1:
            raise UserError(
                "A person belongs to one office.", retry_with("Name just it", "--office")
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


def _print(report: PeriodReport, output: str) -> None:
    is_single = len(report.offices) == 1
    if output != "table":
        _print_data(report, output, is_single)
        return
    terminal.say(f"{report.scope}, {report.reporting_period.name}: {words.span_line(report)}")
    lines = words.totals_line(report), words.change_line(report)
    terminal.say("\n".join(filter(None, lines)) + "\n")
    listed = [each for each in report.offices if each.verdict != "without-rules" or is_single]
    terminal.table(
        ["Office", "Verdict", *words.COUNT_HEADINGS.values(), "People", "Data of"],
        (
            [
                each.office.id,
                words.verdict_mark(each).text.lower(),
                *(each.counts[count] for count in words.COUNT_HEADINGS),
                words.participation_text(each).lower(),
                f"{each.freshness.day or 'none'}{' !' * each.is_stale}",
            ]
            for each in listed
        ),
    )
    if stale := words.stale_line(report):
        terminal.say(f"! {stale}")
    most = None if is_single else _LONGEST_LIST
    shown = {each.office.id for each in listed}
    if remarks := [
        (e.office.id, r) for e in listed if (r := words.remarks(e, report.rulebook, most))
    ]:
        terminal.say()
        terminal.fields(dict(remarks))
    if without := [each.office.id for each in report.offices if each.office.id not in shown]:
        terminal.say(f"\nWithout rules, which is not compliance: {' '.join(without)}")
    if is_single and (findings := listed[0].findings):
        terminal.say()
        terminal.table(
            ["Element", "From", "To", "Result", "Drilled"],
            (
                [f.of.element, *f.of.period, words.result_mark(f).text.lower(), f.of.drilled]
                for f in findings
            ),
        )


def _print_data(report: PeriodReport, output: str, with_results: bool) -> None:
    from drilltrack.writers.data import json_reports

    terminal.as_data(
        output,
        "offices",
        json_reports.OFFICE_FIELDS,
        (json_reports.office(each, with_results=with_results) for each in report.offices),
        **json_reports.heading(report),
        totals=json_reports.totals(report.totals),
        previous=json_reports.totals(report.previous),
    )


def _print_person(record: "PersonRecord", output: str) -> None:
    from drilltrack.writers.data import json_reports, json_rows

    report, rows = record.report, json_reports.person_results(record)
    if terminal.as_data(
        output,
        "results",
        json_reports.PERSON_FIELDS,
        rows,
        **json_reports.heading(report),
        office=record.office.office.id,
        person=record.member.label,
        drills=[json_rows.drill(entry) for entry in record.drills],
    ):
        return
    terminal.say(
        f"{record.member.label}, {report.reporting_period.name}: {words.span_line(report)}\n"
    )
    terminal.table(
        ["Element", "From", "To", "State", "Drilled"],
        (list(row.values()) for row in rows),
        empty="No period that ends in this span asked a drill of them.",
    )
    terminal.say()
    terminal.table(
        ["Drill", "Date", "Elements", "Type", "Task Book"],
        (
            [e.id, e.fact.date, ", ".join(e.fact.elements), e.fact.type, e.fact.task_book]
            for e in record.drills
        ),
        empty="No drill in this span names them.",
    )
