"""The `action` and `attachment` commands."""

from typing import Annotated

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.service.drills import actions, attachments
from drilltrack.service.reporting.names import drills_of, rulebook_of
from drilltrack.writers.data import json_rows

app = opt.commands()
action = opt.commands("Follow-ups and corrective actions.")
attachment = opt.commands("Files attached to a drill. `log` and `amend` add them.")
app.add_typer(action, name="action")
app.add_typer(attachment, name="attachment")

AttachmentId = Annotated[str, opt.argument("ID", "The file's id from `show`, such as DMX-F1.")]


@action.command()
def add(
    drill: opt.DrillId,
    text: Annotated[str, opt.argument("TEXT", "What needs to be done.")],
    owner: Annotated[str | None, opt.text("--owner", "NAME", "Who will do it.")] = None,
    due: Annotated[str | None, opt.text("--due", "DATE", "When it is due.")] = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Add an action that came out of a drill."""
    item = actions.add_action(opt.caller(db), drill, text, owner, due)
    if not terminal.as_record(output, json_rows.action(item)):
        terminal.say(f"Opened {item.entry.id} on {item.drill.id}.")


@action.command()
def done(
    action_id: Annotated[str, opt.argument("ID", "The action, such as DMX-A1.")],
    on: Annotated[str | None, opt.text("--on", "DATE", "When it was done. Default: today.")] = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Close an action."""
    item = actions.finish_action(opt.caller(db), action_id, on)
    if not terminal.as_record(output, json_rows.action(item)):
        terminal.say(f"Closed {item.entry.id}: {item.entry.fact.text}")


@action.command("list")
def list_actions(
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    only_open: opt.OnlyOpen = False,
    everything: opt.AllClosed = False,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """List open actions and those closed in the past 30 days."""
    items = actions.list_actions(
        opt.caller(db), opt.selection(office, region, as_of), opt.list_filter(only_open, everything)
    )
    rows = [json_rows.action(item) for item in items]
    if terminal.as_data(output, "actions", json_rows.ACTION_FIELDS, rows):
        return
    rulebook = rulebook_of(opt.caller(db))
    drills = drills_of(opt.caller(db), [item.drill for item in items])
    table = []
    for entry, record in items:
        drill, fact = drills.get(record.id), entry.fact
        name = rulebook.title_of(drill.fact) if drill else rulebook.names_of(record.fact.elements)
        table.append(
            [entry.id, fact.text, f"{name} ({record.id})", fact.owner, fact.due, fact.done]
        )
    headings = ["Action", "What", "From", "Owner", "Due", "Done"]
    terminal.table(headings, table, "No actions." if everything else "No open actions.")


@attachment.command()
def get(
    attachment_id: AttachmentId,
    out: Annotated[
        str | None, opt.text("--out", "PATH", "Where to save it. Default: its own name.")
    ] = None,
    db: opt.Db = None,
) -> None:
    """Check that an attachment is intact, and save it."""
    saved = attachments.save_attachment(
        opt.caller(db), attachment_id, opt.path(out) if out else None
    )
    terminal.line(f"Wrote {saved}")


@attachment.command()
def remove(attachment_id: AttachmentId, reason: opt.Reason, db: opt.Db = None) -> None:
    """Remove a file from its drill. It stays in the database until a purge."""
    terminal.say(
        f"Removed {attachments.remove_attachment(opt.caller(db), attachment_id, reason).id}."
    )
