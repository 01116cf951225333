"""The `import`, `imports`, `undo-import` and `conflicts` commands."""

import gc
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated

import typer

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import questions, terminal
from drilltrack.core.errors import UserError
from drilltrack.core.facts import Entry, Plan, names_on
from drilltrack.core.next_steps import retry_with
from drilltrack.core.text import count, some
from drilltrack.readers.formats.files import Upload, read_importable
from drilltrack.readers.table import reading_summary as words
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.tables import Progress
from drilltrack.service.exchange import undo
from drilltrack.service.exchange.conflicts import Conflict, list_conflicts, settle_conflict
from drilltrack.service.exchange.importing import LogImport, OnChange, import_log
from drilltrack.service.exchange.sheet_changes import SheetChanged
from drilltrack.service.exchange.sheet_excusals import NewExcusal
from drilltrack.service.session import Caller
from drilltrack.writers.data import json_rows
from drilltrack.writers.text.labels import made, moment
from drilltrack.writers.text.receipts import change_lines
from drilltrack.writers.text.record_text import RecordText

app = opt.commands()

_PREVIEW_ROWS = 20
#: The summary names the offices that got new drills, if there are no more than this.
_MAX_OFFICES_NAMED = 5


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
    _print_log(result, dry_run, on_change, not no_follow_ups, output)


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


def _print_log(
    result: LogImport, dry_run: bool, on_change: OnChange, open_follow_ups: bool, output: str
) -> None:
    for problem in result.skipped:
        terminal.warn(f"Skipped {problem}")
    if result.changes and on_change == "ask":
        dropped = some([change.entry.id for change in result.changes])
        terminal.warn(
            f"This copy of the sheet drops rows or details that still count: {dropped}.",
            [retry_with("To apply the changes, import the sheet again", "--apply-changes")],
        )
    reading = result.reading
    how_read = {
        "sheets": words.sheets(reading),
        "layouts": words.layouts(reading),
        "understood": words.understood(reading),
        "not_understood": words.not_understood(reading),
    }
    record = {
        **how_read,
        "skipped": result.skipped,
        "id": result.id,
        "added": len(result.added),
        "extended": len(result.extended),
        "known": result.known,
        "dry_run": dry_run,
        "reading": list(words.reading_lines(reading)),
        "changes": list(change_lines(result.changes, ())),
        "new_drills": [entry.fact.title for entry in result.new_drills],
        "new_excusals": [each.name for each in result.new_excusals],
        "new_elements": result.new_elements,
        "follow_ups": len(result.follow_ups) if open_follow_ups else 0,
    }
    if terminal.as_record(
        output,
        record,
        new_drills=[_new_drill_json(entry) for entry in result.new_drills],
        new_excusals=[_new_excusal_json(each) for each in result.new_excusals],
    ):
        for line in words.left_out_lines(reading):
            terminal.warn(line)
        return
    labels = ("Sheets", "Layout", "Understood", "Kept in notes")
    terminal.fields(
        {label: "; ".join(texts) for label, texts in zip(labels, how_read.values(), strict=True)}
    )
    questions.print_reading(reading)
    for line in change_lines(result.changes, ()):
        terminal.say(line)
    if dry_run:
        terminal.table(
            ["Office", "Date", "Elements", "People"],
            (
                [e.office, e.fact.date, ", ".join(e.fact.elements), "; ".join(names_on(e.fact))]
                for e in (result.added + result.extended)[:_PREVIEW_ROWS]
            ),
        )
    terminal.say(_log_summary(result, dry_run, on_change))
    _print_year(result, dry_run)
    if result.follow_ups:
        terminal.say(_follow_ups_summary(len(result.follow_ups), dry_run, open_follow_ups))
    _print_closing(result.id, dry_run)


def _print_year(result: LogImport, dry_run: bool) -> None:
    """Say which elements, drills and excusals the sheet added."""
    added = "Would add" if dry_run else "Added"
    if result.new_elements:
        elements = count(len(result.new_elements), "element")
        terminal.say(f"{added} {elements} of the office's own: {', '.join(result.new_elements)}.")
    if result.new_drills:
        terminal.say(f"{added} {count(len(result.new_drills), 'drill')} from the sheet's columns:")
        terminal.table(
            ["Office", "Drill", "Opens", "Due", "Elements"],
            (
                [e.office, e.fact.title, e.fact.date, e.fact.day, ", ".join(e.fact.elements)]
                for e in result.new_drills
            ),
        )
    if result.new_excusals:
        terminal.say(f"{added} {count(len(result.new_excusals), 'excusal')}:")
        terminal.table(
            ["Name", "Reason", "From", "Until", "Elements"],
            (
                [
                    name,
                    e.fact.reason,
                    e.fact.start,
                    e.fact.until or "no end",
                    ", ".join(e.fact.elements),
                ]
                for name, e in result.new_excusals
            ),
        )


def _follow_ups_summary(number: int, dry_run: bool, open_follow_ups: bool) -> str:
    actions = count(number, "follow-up action")
    if not open_follow_ups:
        return f"{'Would leave' if dry_run else 'Left'} out {actions}."
    if dry_run:
        return f"Would open {actions}. To open none, add --no-follow-ups."
    return f"Opened {actions}. To see what is open: `drilltrack action list`."


def _new_drill_json(entry: Entry[Plan]) -> json_rows.Json:
    plan = entry.fact
    return {
        "id": entry.id,
        "office": entry.office,
        "title": plan.title,
        "elements": list(plan.elements),
        "date": plan.date,
        "until": plan.until,
        "again": plan.again,
    }


def _new_excusal_json(new: NewExcusal) -> json_rows.Json:
    return {"office": new.entry.office, "name": new.name, **json_rows.excusal(new.entry)}


def _log_summary(result: LogImport, dry_run: bool, on_change: OnChange) -> str:
    text = f"{'Would add' if dry_run else 'Added'} {count(len(result.added), 'drill')}"
    offices = sorted({entry.office for entry in result.added})
    if 0 < len(offices) <= _MAX_OFFICES_NAMED:
        text += f" ({', '.join(offices)})"
    text += (
        f"; {len(result.extended):,} with more names or details; {result.known:,} already known."
    )
    if on_change == "apply":
        text += f" {count(len(result.changes), 'change')} applied."
    return text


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
    _print_closing(result.id, dry_run)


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


def _print_closing(import_id: int | None, dry_run: bool) -> None:
    if dry_run:
        terminal.say("This was a dry run. Nothing was saved.")
    elif import_id:
        terminal.say(f"To undo it: `drilltrack undo-import {import_id}`.")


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
