"""The `region` commands."""

from typing import Annotated

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import questions, terminal
from drilltrack.readers.formats.files import MAX_TABLE, read_file
from drilltrack.service.compliance import offices
from drilltrack.service.exercise.backup_tables import import_backup_table

app = opt.commands()
region = opt.commands("Manage a region's settings and backup table.")
app.add_typer(region, name="region")

Name = Annotated[str, opt.argument("REGION", "A region, such as CR or central.")]


@region.command("set")
def set_region(
    name: Name,
    email: Annotated[
        str,
        opt.text("--email", "ADDRESS", "Where to send its digest. Separate addresses with commas."),
    ],
    db: opt.Db = None,
) -> None:
    """Set where the region's reminders go."""
    region_name = offices.set_region_email(opt.caller(db), name, email)
    terminal.say(f"{region_name}: {email or 'no address'}")


@region.command()
def backups(
    name: Name,
    file: opt.File,
    start: opt.From = None,
    sheet: opt.Sheet = None,
    encoding: opt.Encoding = None,
    column: questions.Column = None,
    means: questions.Means = None,
    forget: questions.Forget = False,
    db: opt.Db = None,
) -> None:
    """Import the region's backup table: office, primary, and optional secondary and tertiary."""
    upload = read_file(opt.path(file), MAX_TABLE)
    answers = questions.answers(column, means, None, forget)
    result = questions.ask_until_answered(
        lambda given: import_backup_table(opt.caller(db), name, upload, given, start),
        opt.table_options(
            sheet, day_first=False, month_first=False, encoding=encoding, answers=answers
        ),
    )
    questions.print_reading(result.reading)
    terminal.table(
        ["From", "Office", "Primary", "Secondary", "Tertiary"],
        (
            [day, row.office, *map(", ".join, (row.primary, row.secondary, row.tertiary))]
            for day, row in result.rows
        ),
    )
    terminal.say(f"To undo this: `drilltrack rules remove {result.pack}`.")
