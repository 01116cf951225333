"""history, show and audit."""

from collections.abc import Sequence
from typing import Annotated

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.core.drills.actions import ActionItem
from drilltrack.core.exercise.timeline import outcome
from drilltrack.core.facts import Cue, Entry, names_on
from drilltrack.service.drills import history as service
from drilltrack.writers.data import json_rows
from drilltrack.writers.text.audit import AuditLine, audit_lines
from drilltrack.writers.text.labels import moment, particulars, summary, what_changed

app = opt.commands()


@app.command()
def history(
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    since: Annotated[str | None, opt.text("--since", "DATE", "Only drills from this date.")] = None,
    element: Annotated[str | None, opt.text("--element", "ELEMENT", "Only drills of this.")] = None,
    everything: Annotated[bool, opt.flag("--all", "Include void drills.")] = False,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """List drills, oldest first."""
    selection = opt.selection(office, region, as_of)
    drills = service.list_drills(
        opt.caller(db), selection, with_void=everything, element=element, since=since
    )
    if not terminal.as_data(output, "drills", json_rows.DRILL_FIELDS, map(json_rows.drill, drills)):
        terminal.table(
            ["Drill", "Date", "Elements", "Type", "People"],
            (
                [
                    e.id,
                    e.fact.date,
                    ", ".join(e.fact.elements),
                    "VOID" if e.fact.void else e.fact.type,
                    "; ".join(names_on(e.fact)),
                ]
                for e in drills
            ),
            empty="No drills. `drilltrack log` records one.",
        )


@app.command()
def show(drill: opt.DrillId, output: opt.Format = "table", db: opt.Db = None) -> None:
    """One drill, with its attachments, actions and every revision."""
    record = service.show_drill(opt.caller(db), drill)
    entry, fact = record.entry, record.entry.fact
    if terminal.as_record(
        output,
        json_rows.drill(entry),
        attachments=[json_rows.attachment(file) for file in record.attachments],
        actions=[json_rows.action(ActionItem(action, entry)) for action in record.actions],
        revisions=[json_rows.revision(revision) for revision in record.revisions],
        conflicts=[json_rows.revision(revision) for revision in record.conflicting],
        plan=record.plan and record.plan.id,
        listed_by=[sheet.id for sheet in record.sheets],
        timeline=[json_rows.cue(cue) for cue in record.cues],
    ):
        return
    terminal.fields(
        {
            "Drill": entry.id + " (VOID)" * fact.void,
            **particulars(fact),
            "Plan": record.plan and record.plan.id,
            "Listed by": "\n".join(f"import {each.id} ({each.file})" for each in record.sheets),
            "Attachments": "\n".join(
                f"{a.id} {a.fact.name} ({a.fact.size:,} bytes)" for a in record.attachments
            ),
            "Actions": "\n".join(
                f"{a.id} {a.fact.text} ({f'done {a.fact.done}' if a.fact.done else 'open'})"
                for a in record.actions
            ),
            "Conflict": "\n".join(
                f"Another store has: {summary(r.fact)}" for r in record.conflicting
            ),
        }
    )
    if record.cues:
        terminal.say()
        print_cues(record.cues, is_over=True)
    terminal.say("\nRevisions")
    for revision in record.revisions:
        at, by, reason, *_ = revision.stamp
        terminal.say(f"{moment(at)} by {by}{reason and ': '}{reason}", indent=2)
        for change in what_changed(revision, record.revisions):
            terminal.say(change, indent=4)


@app.command()
def audit(
    office: opt.Offices = None,
    region: opt.Regions = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Who changed settings, staff lists, packs and accounts."""
    rows = audit_lines(*service.audit_trail(opt.caller(db), opt.selection(office, region)))
    if not terminal.as_data(output, "changes", AuditLine._fields, (r._asdict() for r in rows)):
        for at, by, record, what, reason in rows:
            terminal.say(f"{moment(at)} by {by}" + (f": {reason}" if reason else ""))
            terminal.say(f"{record} {what}" if record else what, indent=2)


def print_cues(cues: Sequence[Entry[Cue]], is_over: bool) -> None:
    terminal.table(
        ["Event", "Time", "What", "Where", "Actual", "Result"],
        (
            [c.id, c.fact.time, c.fact.what, c.fact.where, c.fact.actual, outcome(c.fact, is_over)]
            for c in cues
        ),
        empty="The timeline is empty. `drilltrack timeline add` starts it.",
    )
