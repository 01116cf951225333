"""The `history`, `show` and `audit` commands."""

from collections.abc import Sequence
from typing import Annotated

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.core.drills.actions import ActionItem
from drilltrack.core.exercise.timeline import outcome
from drilltrack.core.facts import Cue, Entry, names_on
from drilltrack.service.drills import history as service
from drilltrack.service.reporting.names import drills_of, rulebook_of
from drilltrack.writers.data import json_rows
from drilltrack.writers.text.audit import AuditLine, audit_lines
from drilltrack.writers.text.labels import drill_details, moment, record_title
from drilltrack.writers.text.record_text import RecordText

app = opt.commands()

_AUDIT_FIELDS = ("at", "by", "record", "what", "reason")


@app.command()
def history(
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    since: Annotated[str | None, opt.text("--since", "DATE", "Only drills from this date.")] = None,
    element: Annotated[
        str | None, opt.text("--element", "ELEMENT", "Only drills of this element.")
    ] = None,
    everything: Annotated[bool, opt.flag("--all", "Include void drills.")] = False,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """List the records of drills, oldest first."""
    selection = opt.selection(office, region, as_of)
    drills = service.list_drills(
        opt.caller(db), selection, with_void=everything, element=element, since=since
    )
    if not terminal.as_data(output, "drills", json_rows.DRILL_FIELDS, map(json_rows.drill, drills)):
        rulebook, scheduled = rulebook_of(opt.caller(db)), drills_of(opt.caller(db), drills)
        terminal.table(
            ["Record", "Date", "Drill", "Type", "People"],
            (
                [
                    e.id,
                    e.fact.date,
                    record_title(e.fact, scheduled.get(e.id), rulebook),
                    "VOID" if e.fact.void else e.fact.type,
                    "; ".join(names_on(e.fact)),
                ]
                for e in drills
            ),
            empty="No records. `drilltrack log` adds one.",
        )


@app.command()
def show(drill: opt.DrillId, output: opt.Format = "table", db: opt.Db = None) -> None:
    """Show a record, with its files, actions and revisions."""
    record = service.show_drill(opt.caller(db), drill)
    entry, fact = record.entry, record.entry.fact
    if terminal.as_record(
        output,
        json_rows.drill(entry),
        attachments=[json_rows.attachment(file) for file in record.attachments],
        actions=[json_rows.action(ActionItem(action, entry)) for action in record.actions],
        revisions=[json_rows.revision(revision) for revision in record.revisions],
        conflicts=[json_rows.revision(revision) for revision in record.conflicting],
        plan=record.plan.id if record.plan else None,
        listed_by=[sheet.id for sheet in record.sheets],
        timeline=[json_rows.cue(cue) for cue in record.cues],
    ):
        return
    rulebook = rulebook_of(opt.caller(db))
    text = RecordText(rulebook.names_of)
    plan = record.plan or drills_of(opt.caller(db), [entry]).get(entry.id)
    terminal.fields(
        {
            "Record": f"{entry.id} (VOID)" if fact.void else entry.id,
            "Drill": f"{rulebook.title_of(plan.fact)} ({plan.id})" if plan else None,
            **drill_details(fact),
            "Elements": rulebook.names_of(fact.elements),
            "Listed by": "\n".join(f"import {each.id} ({each.file})" for each in record.sheets),
            "Attachments": "\n".join(
                f"{a.id} {a.fact.name} ({a.fact.size:,} bytes)" for a in record.attachments
            ),
            "Actions": "\n".join(
                f"{a.id} {a.fact.text} ({f'done {a.fact.done}' if a.fact.done else 'open'})"
                for a in record.actions
            ),
            "Disagreement": record.disagreement,
            "Conflict": "\n".join(
                f"Another database has: {text.summary(r.fact)}" for r in record.conflicting
            ),
        }
    )
    if record.cues:
        terminal.say()
        print_cues(record.cues, is_over=True)
    terminal.say("\nRevisions")
    for revision in record.revisions:
        stamp = revision.stamp
        terminal.say(_who_and_why(stamp.at, stamp.by, stamp.reason), indent=2)
        for change in text.what_changed(revision, record.revisions):
            terminal.say(change, indent=4)


@app.command()
def audit(
    office: opt.Offices = None,
    region: opt.Regions = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Show who changed settings, staff lists, packs and accounts."""
    histories, log = service.audit_trail(opt.caller(db), opt.selection(office, region))
    # JSON and CSV name each element by its id, as they always have.
    text = RecordText(rulebook_of(opt.caller(db)).names_of) if output == "table" else RecordText()
    lines = audit_lines(histories, log, text)
    if terminal.as_data(output, "changes", _AUDIT_FIELDS, map(_audit_json, lines)):
        return
    for line in lines:
        terminal.say(_who_and_why(line.at, line.by, line.extra_reason))
        terminal.say(f"{line.record} {line.what}" if line.record else line.what, indent=2)
        for detail in line.details:
            terminal.say(detail, indent=4)


def _audit_json(line: AuditLine) -> dict[str, object]:
    what = "; ".join([line.what, *line.details])
    return {
        "at": line.at,
        "by": line.by,
        "record": line.record,
        "what": what,
        "reason": line.reason or None,
    }


def _who_and_why(at: str, by: str, reason: str) -> str:
    return f"{moment(at)} by {by}: {reason}" if reason else f"{moment(at)} by {by}"


def print_cues(cues: Sequence[Entry[Cue]], is_over: bool) -> None:
    terminal.table(
        ["Event", "Time", "What", "Where", "Actual", "Result"],
        (
            [c.id, c.fact.time, c.fact.what, c.fact.where, c.fact.actual, outcome(c.fact, is_over)]
            for c in cues
        ),
        empty="The timeline is empty. `drilltrack timeline add` starts it.",
    )
