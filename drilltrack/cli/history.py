"""history, show and audit."""

from collections.abc import Sequence
from typing import Annotated

from drilltrack.cli import options as opt
from drilltrack.cli import terminal
from drilltrack.core.facts import Cue, Entry
from drilltrack.core.reports import ActionItem
from drilltrack.core.revisions import Revision
from drilltrack.core.timeline import outcome
from drilltrack.service import history as service
from drilltrack.writers import shapes
from drilltrack.writers.labels import moment, particulars, summary, what_changed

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
    if not terminal.as_data(output, "drills", shapes.DRILL_FIELDS, map(shapes.drill, drills)):
        terminal.table(
            ["Drill", "Date", "Elements", "Type", "People"],
            (
                [
                    e.id,
                    e.fact.date,
                    ", ".join(e.fact.elements),
                    "VOID" if e.fact.void else e.fact.type,
                    "; ".join(e.fact.people),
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
        shapes.drill(entry),
        attachments=[shapes.attachment(file) for file in record.attachments],
        actions=[shapes.action(ActionItem(action, entry)) for action in record.actions],
        revisions=[shapes.revision(revision) for revision in record.revisions],
        conflicts=[shapes.revision(revision) for revision in record.conflicting],
        plan=record.plan and record.plan.id,
        timeline=[shapes.cue(cue) for cue in record.cues],
    ):
        return
    terminal.fields(
        {
            "Drill": entry.id + " (VOID)" * fact.void,
            **particulars(fact),
            "Plan": record.plan and record.plan.id,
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
    """Who changed settings, rosters, packs and accounts."""
    histories, log = service.audit_trail(opt.caller(db), opt.selection(office, region))
    rows = [(at, by, None, what, None) for at, by, what in log] + [
        (*r.stamp[:2], entry.id, _described(entry.fact.kind, r, revisions), r.stamp.reason or None)
        for entry, revisions in histories
        for r in revisions
    ]
    rows.sort(key=lambda row: row[0])
    columns = ("at", "by", "record", "what", "reason")
    if not terminal.as_data(
        output, "changes", columns, (dict(zip(columns, row, strict=True)) for row in rows)
    ):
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


def _described(kind: str, revision: Revision, revisions: list[Revision]) -> str:
    fact = vars(revision.fact)
    subject = f" {fact.get('name') or fact.get('element')}," if revision.parents else ""
    return f"{kind}{subject} {'; '.join(what_changed(revision, revisions))}"
