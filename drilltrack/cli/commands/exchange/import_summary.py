"""Prints what importing a drill log did, or would do."""

from drilltrack.cli.plumbing import questions, terminal
from drilltrack.core.facts import Entry, Plan, names_on
from drilltrack.core.next_steps import retry_with
from drilltrack.core.text import count, some
from drilltrack.readers.table import reading_summary as words
from drilltrack.service.exchange.importing import LogImport, OnChange
from drilltrack.service.exchange.sheet_excusals import NewExcusal
from drilltrack.writers.data import json_rows
from drilltrack.writers.text.receipts import change_lines

_PREVIEW_ROWS = 20
#: The summary names the offices that got new drills, if there are no more than this.
_MAX_OFFICES_NAMED = 5


def print_log(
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
    print_closing(result.id, dry_run)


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
    # When the columns become drills too, the two must not be confused.
    noun = "record" if result.new_drills else "drill"
    text = f"{'Would add' if dry_run else 'Added'} {count(len(result.added), noun)}"
    offices = sorted({entry.office for entry in result.added})
    if 0 < len(offices) <= _MAX_OFFICES_NAMED:
        text += f" ({', '.join(offices)})"
    text += (
        f"; {len(result.extended):,} with more names or details; {result.known:,} already known."
    )
    if on_change == "apply":
        text += f" {count(len(result.changes), 'change')} applied."
    return text


def print_closing(import_id: int | None, dry_run: bool) -> None:
    if dry_run:
        terminal.say("This was a dry run. Nothing was saved.")
    elif import_id:
        terminal.say(f"To undo it: `drilltrack undo-import {import_id}`.")
