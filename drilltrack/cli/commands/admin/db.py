"""The db commands: check, backup, restore and purge."""

import sys
from typing import Annotated

import typer

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.core.errors import UserError
from drilltrack.core.text import count
from drilltrack.service.admin import maintenance

app = opt.commands()
database = opt.commands("Back up, restore, check and purge the store.")
app.add_typer(database, name="db")

BackupPath = Annotated[str, opt.argument("PATH", "The backup's file.")]


@database.command()
def check(output: opt.Format = "table", db: opt.Db = None) -> None:
    """Check every record, index and attachment. Exits 1 on damage."""
    caller = opt.caller(db)
    problems = maintenance.check(caller)
    rows = ({"problem": problem} for problem in problems)
    if not terminal.as_data(output, "problems", ["problem"], rows):
        terminal.line(f"{caller.database} is {'damaged:' if problems else 'sound.'}")
        for problem in problems:
            terminal.say(problem, indent=2)
        if problems:
            terminal.say("Go back to a copy with `drilltrack db restore`.")
    if problems:
        raise typer.Exit(1)


@database.command()
def backup(path: BackupPath, db: opt.Db = None) -> None:
    """Write a consistent copy, even while others are writing."""
    maintenance.back_up(opt.caller(db), opt.path(path))
    terminal.line(f"Wrote {path}")


@database.command()
def restore(path: BackupPath, db: opt.Db = None) -> None:
    """Check a copy, then put it in place. What it replaces is kept."""
    caller = opt.caller(db)
    kept = maintenance.restore(caller, opt.path(path))
    terminal.line(f"Restored {caller.database} from {path}")
    if kept:
        terminal.line(f"The store that it replaced is kept as {kept}")


@database.command()
def purge(
    before: Annotated[str, opt.text("--before", "DATE", "At least a year ago.")],
    yes: Annotated[bool, opt.flag("--yes", "Do not ask.")] = False,
    db: opt.Db = None,
) -> None:
    """Remove names, text and files from old records, for good."""
    caller = opt.caller(db)
    preview = maintenance.preview_purge(caller, before)
    listed = ", ".join(
        count(number, kind, "people" if kind == "person" else "")
        for kind, number in preview.records.items()
    )
    terminal.say(
        f"Before {preview.before}: names, text and files go from {listed or 'no record'}. "
        "Dates, offices, types and elements stay, so no status changes."
    )
    if preview.open_actions:
        terminal.warn(f"{count(preview.open_actions, 'open action')} will lose text or owner.")
    if not yes:
        if not sys.stdin.isatty():
            raise UserError("A purge cannot be undone, and there is no terminal to ask. Add --yes.")
        if not typer.confirm("This cannot be undone. Purge?", err=True):
            raise UserError("Nothing was purged.")
    maintenance.purge(caller, before)
    terminal.say("Purged. Backups, bundles and exports made earlier still hold the names.")
