"""import, imports, undo-import and conflicts."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated

from drilltrack.cli import options as opt
from drilltrack.cli import terminal
from drilltrack.core.text import count
from drilltrack.readers.files import Upload, read_importable
from drilltrack.readers.tables import Progress
from drilltrack.service import history, importing, undoing
from drilltrack.service.session import Caller
from drilltrack.writers import shapes
from drilltrack.writers.labels import differences, made, moment

app = opt.commands()

_PREVIEW_ROWS = 20


@app.command("import")
def import_file(
    file: opt.File,
    office: Annotated[
        str | None, opt.text("--office", "OFFICE", "For rows that name none.")
    ] = None,
    dry_run: Annotated[bool, opt.flag("--dry-run", "Say what it would do; store nothing.")] = False,
    skip_bad: Annotated[bool, opt.flag("--skip-bad", "Take the good rows; list the rest.")] = False,
    day_first: opt.DayFirst = False,
    month_first: opt.MonthFirst = False,
    sheet: opt.Sheet = None,
    encoding: opt.Encoding = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Take in a drill log (CSV, TSV, XLSX) or an office's bundle."""
    caller, upload = opt.caller(db), read_importable(opt.path(file))
    if upload.is_bundle:
        _merge(caller, upload, dry_run, output)
        return
    options = opt.table_options(sheet, day_first, month_first, encoding)
    with _progress_bar(upload.name) as progress:
        result = importing.import_log(
            caller, upload, office, options, dry_run=dry_run, skip_bad=skip_bad, progress=progress
        )
    for problem in result.skipped:
        terminal.warn(f"Skipped {problem}")
    record = {**vars(result), "added": len(result.added), "extended": len(result.extended)}
    if terminal.as_record(output, {**record, "dry_run": dry_run}):
        return
    terminal.fields(
        {
            "Sheets": "; ".join(result.sheets),
            "Layout": "; ".join(result.layouts),
            "Understood": "; ".join(result.understood),
            "Kept in notes": "; ".join(result.not_understood),
        }
    )
    if dry_run:
        terminal.table(
            ["Office", "Date", "Elements", "People"],
            (
                [e.office, e.fact.date, ", ".join(e.fact.elements), "; ".join(e.fact.people)]
                for e in (result.added + result.extended)[:_PREVIEW_ROWS]
            ),
        )
    offices = sorted({entry.office for entry in result.added})
    terminal.say(
        f"{'Would add' if dry_run else 'Added'} {count(len(result.added), 'drill')}"
        + (f" ({', '.join(offices)})" if 0 < len(offices) < 6 else "")
        + f"; {len(result.extended):,} with more names or details; {result.known:,} already known."
    )
    _print_closing(result.id, dry_run)


@app.command()
def imports(output: opt.Format = "table", db: opt.Db = None) -> None:
    """List past imports."""
    done = undoing.list_imports(opt.caller(db))
    if not terminal.as_data(
        output,
        "imports",
        ("id", "kind", "file", "at", "by", "undone", "revisions"),
        (i._asdict() for i in done),
    ):
        terminal.table(
            ["Import", "When", "By", "File", "Changes", ""],
            ([i.id, moment(i.at), i.by, i.file, i.revisions, "undone" * i.undone] for i in done),
            empty="Nothing has been imported.",
        )


@app.command()
def undo_import(
    number: Annotated[int | None, opt.argument("[NUMBER]", "Which. Else the last.")] = None,
    db: opt.Db = None,
) -> None:
    """Take back a mistaken import. Its file can be imported again."""
    undone, records = undoing.undo_import(opt.caller(db), number)
    terminal.say(f"Undid import {undone.id} ({undone.file}): {count(records, 'record')} put back.")


@app.command()
def conflicts(
    office: opt.Offices = None,
    region: opt.Regions = None,
    settle: Annotated[
        str | None, opt.text("--settle", "ID", "Confirm the version that stands.")
    ] = None,
    use_other: Annotated[bool, opt.flag("--use-other", "Settle for the other version.")] = False,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Records that two stores changed differently."""
    if settle:
        terminal.say(f"{history.settle_conflict(opt.caller(db), settle, use_other).id} is settled.")
        return
    found = history.list_conflicts(opt.caller(db), opt.selection(office, region))
    if not terminal.as_data(output, "conflicts", ("id", "kind"), map(_shaped, found)):
        _print_conflicts(found)
        if not found:
            terminal.say("There are no conflicts.")


def _merge(caller: Caller, upload: Upload, dry_run: bool, output: str) -> None:
    from drilltrack.service.bundles import merge_bundle

    result = merge_bundle(caller, upload, dry_run=dry_run)
    record = {
        **vars(result),
        "conflicts": [c.entry.id for c in result.conflicts],
        "dry_run": dry_run,
    }
    if terminal.as_record(output, record, conflicts=[_shaped(c) for c in result.conflicts]):
        return
    terminal.fields({"Offices": " ".join(result.offices), "New here": " ".join(result.new_offices)})
    terminal.say(
        f"{'Would add' if dry_run else 'Added'} {count(result.added, 'record')}; "
        f"{result.updated:,} with new revisions; {result.known:,} already known."
    )
    _print_conflicts(result.conflicts)
    _print_closing(result.id, dry_run)


def _shaped(conflict: history.Conflict) -> shapes.Json:
    return {
        "id": conflict.entry.id,
        "kind": conflict.entry.fact.kind,
        "current": shapes.revision(conflict.current),
        "others": [shapes.revision(other) for other in conflict.others],
    }


def _print_conflicts(found: Sequence[history.Conflict]) -> None:
    for entry, current, others in found:
        subject = f"{entry.fact.kind} {getattr(entry.fact, 'name', '')}".strip()
        terminal.say(f"Conflict in {entry.id} ({subject}). Both versions are kept.")
        for other in others:
            terminal.say(
                f"The version {made(current)} stands. That {made(other)} differs:", indent=2
            )
            for change in differences(other.fact, current.fact):
                terminal.say(change, indent=4)
    if found:
        terminal.say("Settle each with `drilltrack conflicts --settle ID [--use-other]`.")


def _print_closing(import_id: int | None, dry_run: bool) -> None:
    if dry_run:
        terminal.say("This was a dry run. Nothing was stored.")
    elif import_id:
        terminal.say(f"To take it back: `drilltrack undo-import {import_id}`.")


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
