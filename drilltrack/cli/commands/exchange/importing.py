"""The `import`, `imports`, `undo-import` and `conflicts` commands."""

import gc
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated

import typer

from drilltrack.cli.commands.exchange.import_summary import print_closing, print_log
from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import questions, terminal
from drilltrack.core.errors import UserError
from drilltrack.core.text import count
from drilltrack.readers.formats.files import Upload, read_importable
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.tables import Progress
from drilltrack.service.exchange import undo
from drilltrack.service.exchange.conflicts import Conflict, list_conflicts, settle_conflict
from drilltrack.service.exchange.importing import LogImport, OnChange, import_log
from drilltrack.service.exchange.sheet_changes import SheetChanged
from drilltrack.service.session import Caller
from drilltrack.writers.data import json_rows
from drilltrack.writers.text.labels import made, moment
from drilltrack.writers.text.receipts import change_lines
from drilltrack.writers.text.record_text import RecordText

app = opt.commands()


@app.command("import")
def import_file(
    file: opt.File,
    office: Annotated[
        str | None, opt.text("--office", "OFFICE", "The office for rows that do not name one.")
    ] = None,
    dry_run: Annotated[
        bool, opt.flag("--dry-run", "Show what would be imported, but save nothing.")
    ] = False,
    skip_bad: Annotated[
        bool, opt.flag("--skip-bad", "Import the valid rows and list the others.")
    ] = False,
    apply_changes: Annotated[
        bool, opt.flag("--apply-changes", "If the sheet has changed, update its drills to match.")
    ] = False,
    keep_earlier: Annotated[
        bool, opt.flag("--keep-earlier", "If the sheet has changed, keep the earlier drills too.")
    ] = False,
    create_drills: Annotated[
        bool,
        opt.flag("--create-drills", "Also make each column of a grid one of the office's drills."),
    ] = False,
    no_follow_ups: Annotated[
        bool, opt.flag("--no-follow-ups", "Do not open follow-up actions for the imported drills.")
    ] = False,
    day_first: opt.DayFirst = False,
    month_first: opt.MonthFirst = False,
    sheet: opt.Sheet = None,
    encoding: opt.Encoding = None,
    column: questions.Column = None,
    means: questions.Means = None,
    year: questions.Year = None,
    forget: questions.Forget = False,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Import a drill log (CSV or a workbook) or an office's bundle.

    FIELD is date, elements, people, office, type, partner, changes, notes, status or ignore.
    VALUE is elements, a person, an office, a date, held, not-held or ignore. It can also be new, to
    add a heading as the office's own element, or excused, to keep N/A or leave as an excusal.

    An answer can point at one place: --means "cell H18=2026-07-15", --means "row 4=header" or
    --means "column C=date".
    """
    # An import keeps nearly every object that it creates, so garbage collection is wasted time.
    gc.set_threshold(500_000)
    caller, upload = opt.caller(db), read_importable(opt.path(file))
    if upload.is_bundle:
        _import_bundle(caller, upload, dry_run, output)
        return
    options = opt.table_options(
        sheet, day_first, month_first, encoding, questions.answers(column, means, year, forget)
    )
    on_change = _on_change(apply_changes, keep_earlier)

    def run_import(given: TableOptions) -> LogImport:
        nonlocal on_change
        try:
            with _progress_bar(upload.name) as progress:
                return import_log(
                    caller,
                    upload,
                    office,
                    given,
                    dry_run=dry_run,
                    skip_bad=skip_bad,
                    on_change=on_change,
                    create_drills=create_drills,
                    open_follow_ups=not no_follow_ups,
                    progress=progress,
                )
        except SheetChanged as changed:
            for line in change_lines(changed.changes, changed.added):
                terminal.say_to_stderr(line)
            if not questions.can_ask():
                raise
            on_change = "apply" if typer.confirm("Apply these changes?", True, err=True) else "keep"
            return run_import(given)

    result = questions.ask_until_answered(run_import, options)
    print_log(result, dry_run, on_change, not no_follow_ups, output)


@app.command()
def imports(output: opt.Format = "table", db: opt.Db = None) -> None:
    """List past imports."""
    past_imports = undo.list_imports(opt.caller(db))
    columns = ("id", "kind", "file", "at", "by", "undone", "revisions")
    if terminal.as_data(output, "imports", columns, (item._asdict() for item in past_imports)):
        return
    rows = (
        [
            item.id,
            moment(item.at),
            item.by,
            item.file,
            item.revisions,
            "undone" if item.undone else "",
        ]
        for item in past_imports
    )
    headings = ["Import", "When", "By", "File", "Changes", ""]
    terminal.table(headings, rows, empty="Nothing has been imported.")


@app.command()
def undo_import(
    number: Annotated[
        int | None, opt.argument("[NUMBER]", "The import to undo. The default is the latest.")
    ] = None,
    db: opt.Db = None,
) -> None:
    """Undo an import. Its file can be imported again."""
    undone, records = undo.undo_import(opt.caller(db), number)
    terminal.say(f"Undid import {undone.id} ({undone.file}): {count(records, 'record')} reverted.")


@app.command()
def conflicts(
    office: opt.Offices = None,
    region: opt.Regions = None,
    settle: Annotated[
        str | None, opt.text("--settle", "ID", "Settle a conflict by keeping the current version.")
    ] = None,
    use_other: Annotated[
        bool, opt.flag("--use-other", "With --settle, use the other version instead.")
    ] = False,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """List or settle conflicts between two databases."""
    if settle:
        terminal.say(f"{settle_conflict(opt.caller(db), settle, use_other).id} is settled.")
        return
    found = list_conflicts(opt.caller(db), opt.selection(office, region))
    if not terminal.as_data(output, "conflicts", ("id", "kind"), map(_conflict_json, found)):
        _print_conflicts(found)
        if not found:
            terminal.say("There are no conflicts.")


def _on_change(apply_changes: bool, keep_earlier: bool) -> OnChange:
    if apply_changes and keep_earlier:
        raise UserError("Use --apply-changes or --keep-earlier, not both.")
    if apply_changes:
        return "apply"
    return "keep" if keep_earlier else "ask"


def _import_bundle(caller: Caller, upload: Upload, dry_run: bool, output: str) -> None:
    from drilltrack.service.exchange.bundles import merge_bundle

    result = merge_bundle(caller, upload, dry_run=dry_run)
    record = {
        **vars(result),
        "conflicts": [c.entry.id for c in result.conflicts],
        "dry_run": dry_run,
    }
    if terminal.as_record(output, record, conflicts=[_conflict_json(c) for c in result.conflicts]):
        return
    terminal.fields({"Offices": " ".join(result.offices), "New here": " ".join(result.new_offices)})
    terminal.say(
        f"{'Would add' if dry_run else 'Added'} {count(result.added, 'record')}; "
        f"{result.updated:,} with new revisions; {result.known:,} already known."
    )
    _print_conflicts(result.conflicts)
    print_closing(result.id, dry_run)


def _conflict_json(conflict: Conflict) -> json_rows.Json:
    return {
        "id": conflict.entry.id,
        "kind": conflict.entry.fact.kind,
        "current": json_rows.revision(conflict.current),
        "others": [json_rows.revision(other) for other in conflict.others],
        "effect": conflict.effect,
    }


def _print_conflicts(found: Sequence[Conflict]) -> None:
    for entry, current, others, effect in found:
        subject = f"{entry.fact.kind} {getattr(entry.fact, 'name', '')}".strip()
        terminal.say(f"Conflict in {entry.id} ({subject}). Both versions are kept.")
        for other in others:
            terminal.say(
                f"The version {made(current)} is in use. The one {made(other)} differs:", indent=2
            )
            for change in RecordText().differences(other.fact, current.fact):
                terminal.say(change, indent=4)
        terminal.say(effect, indent=2)
    if found:
        terminal.say("Settle each one with `drilltrack conflicts --settle ID [--use-other]`.")


@contextmanager
def _progress_bar(name: str) -> Iterator[Progress | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(f"Importing {name}", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
