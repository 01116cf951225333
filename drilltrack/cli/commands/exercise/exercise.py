"""The kit, message and timeline commands."""

from typing import Annotated, Literal

from typer import Argument

from drilltrack.cli.commands.drills.history import print_cues
from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import questions, terminal
from drilltrack.cli.plumbing.out_option import with_out
from drilltrack.core.exercise.timeline import outcome
from drilltrack.core.facts import Cue, Entry
from drilltrack.core.text import count
from drilltrack.readers.formats.files import MAX_TABLE, read_file
from drilltrack.service.drills.drill_input import DrillInput
from drilltrack.service.exercise import kits, messages, timelines
from drilltrack.writers.data import json_rows
from drilltrack.writers.html.printed import save_page

app = opt.commands()
timeline = opt.commands("A scheduled drill's master sequence of events.")
app.add_typer(timeline, name="timeline")

PlanId = Annotated[str, opt.argument("PLAN", "The drill, such as DMX-P3, or its record.")]
CueId = Annotated[str, opt.argument("EVENT", "The event, such as DMX-E2.")]


@app.command()
def kit(
    elements: opt.Elements = None,
    office: opt.Office = None,
    partner: opt.Partner = None,
    date: Annotated[str | None, opt.text("--date", "DATE", "The date of the drill.")] = None,
    type: opt.Type = None,
    plan: Annotated[
        str | None, opt.text("--plan", "ID", "Make the kit for this drill, with its timeline.")
    ] = None,
    out: Annotated[
        str | None, opt.text("--out", "FILE", "The .html file to write. Default: standard output.")
    ] = None,
    db: opt.Db = None,
) -> None:
    """Make a printable kit of steps and checklists for a drill."""
    page = kits.kit_page(
        opt.caller(db), office, DrillInput(elements or None, date, type, partner=partner), plan
    )
    if out:
        save_page(page, opt.path(out))
        terminal.line(f"Wrote {out}. Open it in a browser to print it.")
    else:
        terminal.document(page)


@app.command()
@with_out
def message(
    stage: Annotated[
        Literal["start", "assume", "resume"],
        Argument(help="Whether you are requesting, assuming or ending backup."),
    ],
    office: Annotated[
        str | None, opt.text("--office", "OFFICE", "The office being backed up.")
    ] = None,
    partner: Annotated[
        str | None,
        opt.text("--partner", "OFFICE", "The backup office. Default: the primary backup."),
    ] = None,
    at: Annotated[
        str | None,
        opt.text("--at", "WHEN", '"DATE HH:MM" in the office\'s local time. Default: now.'),
    ] = None,
    to: Annotated[
        list[str] | None, opt.text("--to", "OFFICE", "An office for the TO line. Repeatable.")
    ] = None,
    reason: Annotated[
        str, opt.text("--reason", "TEXT", "The reason, if the region allows one.")
    ] = "",
    drill: Annotated[bool, opt.flag("--drill", "Mark it as an exercise.")] = False,
    db: opt.Db = None,
) -> None:
    """Draft a backup's administrative message. Nothing is sent."""
    terminal.write(
        messages.draft_message(
            opt.caller(db),
            stage,
            office,
            partner,
            at=at,
            to=to or (),
            reason=reason,
            is_drill=drill,
        )
    )


@timeline.command()
def add(
    plan: PlanId,
    time: Annotated[str, opt.argument("HH:MM", "When it should happen, in local time.")],
    what: Annotated[str, opt.argument("WHAT", "The product, report or event.")],
    where: Annotated[str, opt.text("--where", "PLACE", "Where it happens.")] = "",
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Add an event to the timeline."""
    _print("Added", timelines.add_cue(opt.caller(db), plan, time, what, where), output)


@timeline.command("import")
def import_cues(
    plan: PlanId,
    file: opt.File,
    sheet: opt.Sheet = None,
    encoding: opt.Encoding = None,
    column: questions.Column = None,
    means: questions.Means = None,
    forget: questions.Forget = False,
    db: opt.Db = None,
) -> None:
    """Import a table with Time and Event columns. Where and Actual are optional."""
    upload = read_file(opt.path(file), MAX_TABLE)
    answers = questions.answers(column, means, None, forget)
    options = opt.table_options(
        sheet, day_first=False, month_first=False, encoding=encoding, answers=answers
    )
    changed, reading = questions.ask_until_answered(
        lambda given: timelines.import_cues(opt.caller(db), plan, upload, given), options
    )
    questions.print_reading(reading)
    terminal.say(f"{count(changed, 'event')} added or updated.")


@timeline.command()
def record(
    event: CueId,
    time: Annotated[str | None, opt.argument("[HH:MM]", "When it happened. Default: now.")] = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Record when an event actually happened."""
    _print("Recorded", timelines.record_cue(opt.caller(db), event, time), output)


@timeline.command()
def remove(event: CueId, db: opt.Db = None) -> None:
    """Take an event off the timeline."""
    terminal.say(f"Removed {timelines.remove_cue(opt.caller(db), event).id}.")


@timeline.command()
def show(plan: PlanId, output: opt.Format = "table", db: opt.Db = None) -> None:
    """Show the events, their delays, and which did not happen."""
    entry, cues, is_over = timelines.show_timeline(opt.caller(db), plan)
    if not terminal.as_data(
        output, "events", json_rows.CUE_FIELDS, map(json_rows.cue, cues), plan=entry.id
    ):
        print_cues(cues, is_over)


def _print(verb: str, entry: Entry[Cue], output: str) -> None:
    if not terminal.as_record(output, json_rows.cue(entry)):
        line = f"{verb} {entry.id}: {entry.fact.time} {entry.fact.what}"
        if result := outcome(entry.fact, is_over=False):
            line += f", {result}"
        terminal.say(f"{line}.")
