"""The `plan` commands for one drill at a time, and the list."""

from typing import Annotated

from typer import Option

from drilltrack.cli.commands.planning import plan_year
from drilltrack.cli.commands.planning.drill_table import print_drills
from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.core.people.progress import Progress
from drilltrack.core.text import count
from drilltrack.service.drills.attachments import read_attachments
from drilltrack.service.drills.drill_input import DrillInput
from drilltrack.service.planning import plans
from drilltrack.service.reporting.names import rulebook_of
from drilltrack.writers.data import json_rows
from drilltrack.writers.text.drill_labels import person_mark, plan_mark, when
from drilltrack.writers.text.labels import lesson_lines

app = opt.commands()
plan = opt.commands("Schedule drills, by hand or automatically.")
app.add_typer(plan, name="plan")

PlanId = Annotated[str, opt.argument("ID", "The drill, such as DMX-P3.")]
Date = Annotated[str, opt.text("--date", "DATE", "The date, in the office's time zone.")]
Time = Annotated[
    str | None, opt.text("--time", "HH:MM", "The start time, in the office's time zone.")
]
Until = Annotated[
    str | None, opt.text("--until", "DATE", "The last day. Each person does it on their own shift.")
]
Title = Annotated[str | None, opt.text("--title", "TEXT", "The name that staff see.")]
Lead = Annotated[str | None, opt.text("--lead", "NAME", "The person who runs it.")]
Instructions = Annotated[
    str | None, opt.text("--instructions", "TEXT", "What each person should do.")
]
Again = Annotated[
    bool | None,
    Option(
        "--again/--not-again",
        help="Everyone must do it, even if they did its elements earlier in the period.",
        show_default=False,
    ),
]


@plan.command()
def add(
    date: Date,
    elements: opt.Elements = None,
    office: opt.Office = None,
    until: Until = None,
    title: Title = None,
    lead: Lead = None,
    instructions: Instructions = None,
    attach: opt.Attach = None,
    time: Time = None,
    type: opt.Type = None,
    people: opt.People = None,
    partner: opt.Partner = None,
    notes: opt.Notes = None,
    again: Again = None,
    like: Annotated[
        str | None, opt.text("--like", "ID", "Copy this drill, with its material and timeline.")
    ] = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Schedule a drill for one day or, with --until, for each person to do on their own shift.

    It is for the people in --people, or by default for everyone who needs it.
    """
    texts = {"title": title, "instructions": instructions, "notes": notes}
    details = DrillInput(
        elements or None,
        date,
        type,
        opt.names(people),
        partner,
        texts,
        time,
        until,
        again=again,
        lead=lead,
    )
    added = plans.add_plan(opt.caller(db), office, details, read_attachments(attach or ()), like)
    _print_result("Scheduled", added, output, db)


@plan.command()
def show(
    plan_id: PlanId, as_of: opt.AsOf = None, output: opt.Format = "table", db: opt.Db = None
) -> None:
    """Show one drill, with the date that each person completed it."""
    sheet = plans.show_plan(opt.caller(db), plan_id, as_of)
    progress, fact = json_rows.as_released(sheet.progress), sheet.progress.plan
    rows = [
        {"person": each.person.name, "date": each.day, "own": sheet.is_self_signed(each)}
        for each in progress.people
        if each.day or each.state == "owed"
    ]
    if terminal.as_data(
        output,
        "progress",
        ("person", "date", "own"),
        rows,
        **json_rows.plan(progress),
        excused=[each.person.name for each in progress.people if each.state == "excused"],
        lessons=list(lesson_lines(sheet.lessons)),
        attachments=[json_rows.attachment(file) for file in sheet.files],
    ):
        return
    # Unlike the JSON, the text has the people of a one-day drill that is for everyone.
    progress, rulebook = sheet.progress, rulebook_of(opt.caller(db))
    terminal.fields(
        {
            "Drill": f"{progress.entry.id} {rulebook.title_of(fact)}",
            "From last time": "\n".join(lesson_lines(sheet.lessons)),
            "Elements": rulebook.names_of(fact.elements),
            "When": when(fact),
            "Lead": fact.lead,
            "State": plan_mark(progress).text,
            "Ended": progress.ends if progress.has_ended else None,
            "Do it again": "Earlier drills in the period don't count for it"
            if fact.again
            else None,
            "Partner": fact.partner,
            "Instructions": fact.instructions,
            "Notes": fact.notes,
            "Material": "\n".join(f"{file.id} {file.fact.name}" for file in sheet.files),
        }
    )
    if progress.people:
        terminal.say()
    terminal.table(
        ["Person", "Done", ""],
        (
            [
                each.person,
                person_mark(each, progress.is_past_due).text,
                sheet.remark(each).lower(),
            ]
            for each in progress.people
        ),
    )


@plan.command()
def move(
    plan_id: PlanId,
    date: Annotated[
        str | None, opt.text("--date", "DATE", "The new date, or a window's new first day.")
    ] = None,
    until: Until = None,
    time: Time = None,
    people: opt.People = None,
    title: Title = None,
    lead: Lead = None,
    instructions: Instructions = None,
    attach: opt.Attach = None,
    again: Again = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Move or edit a drill. `plan auto` leaves it where you put it.

    A window keeps its length unless --until is given.
    """
    texts = {"title": title, "instructions": instructions}
    details = DrillInput(
        date=date,
        people=opt.names(people),
        texts=texts,
        time=time,
        until=until,
        again=again,
        lead=lead,
    )
    changed = plans.change_plan(opt.caller(db), plan_id, details, read_attachments(attach or ()))
    _print_result("Moved" if date or until or time else "Changed", changed, output, db)


@plan.command()
def close(
    plan_id: PlanId, reason: opt.Reason, output: opt.Format = "table", db: opt.Db = None
) -> None:
    """Close a drill without waiting for everyone. People who have not drilled get no credit."""
    _print_result("Closed", plans.close_plan(opt.caller(db), plan_id, reason), output, db)


@plan.command()
def cancel(
    plan_id: PlanId, reason: opt.Reason = "", output: opt.Format = "table", db: opt.Db = None
) -> None:
    """Cancel a drill."""
    _print_result("Canceled", plans.cancel_plan(opt.caller(db), plan_id, reason), output, db)


@plan.command()
def reopen(
    plan_id: PlanId, reason: opt.Reason = "", output: opt.Format = "table", db: opt.Db = None
) -> None:
    """Reopen a drill that was closed or canceled."""
    _print_result("Reopened", plans.reopen_plan(opt.caller(db), plan_id, reason), output, db)


@plan.command("list")
def list_plans(
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    only_open: opt.OnlyOpen = False,
    everything: opt.AllClosed = False,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """List the open drills, and those that were done or closed in the last 30 days."""
    listed = plans.list_plans(
        opt.caller(db), opt.selection(office, region, as_of), opt.list_filter(only_open, everything)
    )
    if terminal.as_data(output, "planned", json_rows.PLAN_FIELDS, map(json_rows.plan, listed)):
        return
    shown = [each for each in listed if everything or not each.has_ended]
    if shown:
        print_drills(shown, rulebook_of(opt.caller(db)))
    else:
        terminal.say(
            "No drills are scheduled. `drilltrack plan repeat YEAR` repeats a year's drills, and "
            "`drilltrack plan auto --window 21` proposes new ones."
        )
    if ended := len(listed) - len(shown):
        terminal.say(f"\nUse --all to include {count(ended, 'drill')} that ended.")


plan.command()(plan_year.repeat)
plan.command()(plan_year.auto)


def _print_result(verb: str, progress: Progress, output: str, db: str | None) -> None:
    if terminal.as_record(output, json_rows.plan(progress)):
        return
    fact, rulebook = progress.plan, rulebook_of(opt.caller(db))
    line = f"{verb} {progress.entry.id}: {rulebook.title_of(fact)}, {when(fact)}"
    if fact.live and fact.until and progress.assigned:
        line += f", for {count(progress.assigned, 'person', 'people')}"
    terminal.say(f"{line}.")
