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
database = opt.commands("Back up, restore, check and purge the database.")
app.add_typer(database, name="db")

BackupPath = Annotated[str, opt.argument("PATH", "The backup file.")]


@database.command()
def check(output: opt.Format = "table", db: opt.Db = None) -> None:
    """Check every record, index and attachment. Exits with 1 if any is damaged."""
    caller = opt.caller(db)
    problems = maintenance.check(caller)
    rows = ({"problem": problem} for problem in problems)
    if not terminal.as_data(output, "problems", ["problem"], rows):
        terminal.line(f"{caller.database} is {'damaged:' if problems else 'OK.'}")
        for problem in problems:
            terminal.say(problem, indent=2)
        if problems:
            terminal.say("Restore a backup with `drilltrack db restore`.")
    if problems:
        raise typer.Exit(1)


@database.command()
def backup(path: BackupPath, db: opt.Db = None) -> None:
    """Write a consistent copy, even while others are writing."""
    maintenance.back_up(opt.caller(db), opt.path(path))
    terminal.line(f"Wrote {path}")


@database.command()
def restore(path: BackupPath, db: opt.Db = None) -> None:
    """Check a backup and restore it. The replaced database is kept."""
    caller = opt.caller(db)
    kept = maintenance.restore(caller, opt.path(path))
    terminal.line(f"Restored {caller.database} from {path}")
    if kept:
        terminal.line(f"The database that it replaced was saved as {kept}")


@database.command()
def purge(
    before: Annotated[
        str, opt.text("--before", "DATE", "Purge before this date, at least a year ago.")
    ],
    yes: Annotated[bool, opt.flag("--yes", "Don't ask for confirmation.")] = False,
    db: opt.Db = None,
) -> None:
    """Remove names, text and files from old records, permanently."""
    caller = opt.caller(db)
    preview = maintenance.preview_purge(caller, before)
    listed = ", ".join(
        count(number, kind, "people" if kind == "person" else "")
        for kind, number in preview.records.items()
    )
    terminal.say(
        f"Names, text and files from before {preview.before} will be removed from "
        f"{listed or 'no records'}. "
        "Dates, offices, types and elements stay."
    )
    if preview.open_actions:
        terminal.warn(f"{count(preview.open_actions, 'open action')} will lose text or an owner.")
    if not yes:
        if not sys.stdin.isatty():
            raise UserError(
                "A purge cannot be undone, and there is no terminal to confirm it in. Add --yes."
            )
        if not typer.confirm("This cannot be undone. Purge?", err=True):
            raise UserError("Nothing was purged.")
    # The preview has already given the warnings.
    maintenance.purge(caller._replace(warn=lambda _: None), before)
    terminal.say("Purged. Backups, bundles and exports made earlier still contain the names.")
