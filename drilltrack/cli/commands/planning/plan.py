"""The `plan` commands."""

from itertools import groupby
from typing import TYPE_CHECKING, Annotated

from typer import Option

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import questions, terminal
from drilltrack.core.facts import Plan
from drilltrack.core.people.progress import Progress
from drilltrack.core.text import count
from drilltrack.readers.formats.files import MAX_TABLE, read_file
from drilltrack.service.drills.attachments import read_attachments
from drilltrack.service.drills.drill_input import DrillInput
from drilltrack.service.planning import plans
from drilltrack.writers.data import json_rows
from drilltrack.writers.text.drill_labels import person_mark, plan_mark, when
from drilltrack.writers.text.labels import lesson_lines

if TYPE_CHECKING:
    from drilltrack.service.planning.scheduling import Schedule

app = opt.commands()
plan = opt.commands("Schedule drills, by hand or automatically.")
app.add_typer(plan, name="plan")

# A longer list of the elements that someone needs is shown as a count.
_MAX_ELEMENTS_LISTED = 4

PlanId = Annotated[str, opt.argument("ID", "The plan, such as DMX-P3.")]
Date = Annotated[str, opt.text("--date", "DATE", "The date, in the office's time zone.")]
Time = Annotated[
    str | None, opt.text("--time", "HH:MM", "The start time, in the office's time zone.")
]
Until = Annotated[
    str | None, opt.text("--until", "DATE", "The last day. Each person does it on their own shift.")
]
Title = Annotated[str | None, opt.text("--title", "TEXT", "The name that staff see.")]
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
    instructions: Instructions = None,
    attach: opt.Attach = None,
    time: Time = None,
    type: opt.Type = None,
    people: opt.People = None,
    partner: opt.Partner = None,
    notes: opt.Notes = None,
    again: Again = None,
    like: Annotated[
        str | None, opt.text("--like", "ID", "Copy this plan, with its material and timeline.")
    ] = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Plan a drill or, with --until, assign it.

    An assignment is for the people in --people, or by default for everyone who needs it.
    """
    texts = {"title": title, "instructions": instructions, "notes": notes}
    details = DrillInput(
        elements or None, date, type, opt.names(people), partner, texts, time, until, again=again
    )
    added = plans.add_plan(opt.caller(db), office, details, read_attachments(attach or ()), like)
    _print_result("Assigned" if added.plan.until else "Planned", added, output)


@plan.command()
def show(
    plan_id: PlanId, as_of: opt.AsOf = None, output: opt.Format = "table", db: opt.Db = None
) -> None:
    """Show one plan, with the date that each person completed it."""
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
    terminal.fields(
        {
            "Plan": progress.entry.id,
            "From last time": "\n".join(lesson_lines(sheet.lessons)),
            "Elements": ", ".join(fact.elements),
            "When": when(fact),
            "State": plan_mark(progress).text,
            "Ended": progress.ends if progress.has_ended else None,
            "Do it again": "Earlier drills in the period don't count for it"
            if fact.again
            else None,
            "Partner": fact.partner,
            **{heading: getattr(fact, name) for name, heading in Plan.texts.items()},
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
        str | None, opt.text("--date", "DATE", "The new date, or an assignment's new first day.")
    ] = None,
    until: Until = None,
    time: Time = None,
    people: opt.People = None,
    title: Title = None,
    instructions: Instructions = None,
    attach: opt.Attach = None,
    again: Again = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Move or edit a plan. `plan auto` leaves it where you put it.

    An assignment keeps its length unless --until is given.
    """
    texts = {"title": title, "instructions": instructions}
    details = DrillInput(
        date=date, people=opt.names(people), texts=texts, time=time, until=until, again=again
    )
    changed = plans.change_plan(opt.caller(db), plan_id, details, read_attachments(attach or ()))
    _print_result("Moved" if date or until or time else "Changed", changed, output)


@plan.command()
def close(
    plan_id: PlanId, reason: opt.Reason, output: opt.Format = "table", db: opt.Db = None
) -> None:
    """Close a plan without waiting for everyone. People who have not drilled get no credit."""
    _print_result("Closed", plans.close_plan(opt.caller(db), plan_id, reason), output)


@plan.command()
def cancel(
    plan_id: PlanId, reason: opt.Reason = "", output: opt.Format = "table", db: opt.Db = None
) -> None:
    """Cancel a planned drill."""
    _print_result("Canceled", plans.cancel_plan(opt.caller(db), plan_id, reason), output)


@plan.command()
def reopen(
    plan_id: PlanId, reason: opt.Reason = "", output: opt.Format = "table", db: opt.Db = None
) -> None:
    """Reopen a plan that was closed or canceled."""
    _print_result("Reopened", plans.reopen_plan(opt.caller(db), plan_id, reason), output)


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
    """List open plans, and closed ones that are not more than 30 days old."""
    listed = plans.list_plans(
        opt.caller(db), opt.selection(office, region, as_of), opt.list_filter(only_open, everything)
    )
    if not terminal.as_data(output, "planned", json_rows.PLAN_FIELDS, map(json_rows.plan, listed)):
        _print_table(
            listed,
            "Nothing is planned. `drilltrack plan auto --window 21` proposes a year of drills.",
        )


@plan.command()
def auto(
    office: opt.Office = None,
    start: opt.From = None,
    through: Annotated[
        str | None,
        opt.text("--through", "DATE", "The last day to plan. Default: the end of the year."),
    ] = None,
    window: Annotated[
        int | None,
        Option(min=1, max=366, metavar="DAYS", help="Propose assignments that run this many days."),
    ] = None,
    roster: Annotated[
        str | None,
        opt.text("--roster", "FILE", "A shift roster, to pick shifts that reach everyone."),
    ] = None,
    blackout: Annotated[
        list[str] | None, opt.text("--blackout", "FIRST..LAST", "Days to avoid. Repeatable.")
    ] = None,
    apply: Annotated[bool, opt.flag("--apply", "Save the plan instead of previewing it.")] = False,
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
    """Propose drills for everything that is required and not yet planned."""
    from drilltrack.service.planning.scheduling import Request, plan_automatically

    upload = read_file(opt.path(roster), MAX_TABLE) if roster else None
    options = opt.table_options(
        sheet, day_first, month_first, encoding, questions.answers(column, means, year, forget)
    )
    request = Request(office, start, through, blackout or (), upload, options, window)
    schedule = questions.ask_until_answered(
        lambda given: plan_automatically(opt.caller(db), request._replace(options=given), apply),
        options,
    )
    rows = [json_rows.plan(each) for each in schedule.plans]
    if not terminal.as_data(
        output,
        "planned",
        json_rows.PLAN_FIELDS,
        rows,
        applied=apply,
        through=schedule.horizon.end,
        unreachable=[each._asdict() for each in schedule.unreachable],
        unplaced=[each._asdict() for each in schedule.unplaced],
        replaced=[entry.id for entry in schedule.replaced],
    ):
        _print_schedule(schedule, apply)
    elif schedule.unplaced or schedule.unreachable:
        terminal.warn(
            "The plan is incomplete. Some drills could not be scheduled, "
            "or some people cannot be reached."
        )


def _print_result(verb: str, progress: Progress, output: str) -> None:
    if terminal.as_record(output, json_rows.plan(progress)):
        return
    fact = progress.plan
    line = f"{verb} {progress.entry.id}: {', '.join(fact.elements)}, {when(fact)}"
    if fact.live and fact.until and progress.assigned:
        line += f", for {count(progress.assigned, 'person', 'people')}"
    terminal.say(f"{line}.")


def _print_table(listed: list[Progress], empty: str) -> None:
    headings = ["Plan", "Date", "Until", "Time", "Shift", "What", "State"]
    terminal.table(headings, map(_table_row, listed), empty)


def _table_row(progress: Progress) -> list[object]:
    fact = progress.plan
    what = fact.title or ", ".join(fact.elements)
    if fact.partner:
        what += f" with {fact.partner}"
    state = plan_mark(progress).text
    if state == "Planned":
        # In a list of plans that goes without saying, so show the number of people instead.
        state = count(progress.assigned, "person", "people") if progress.assigned else ""
    return [
        progress.entry.id if progress.entry.number else None,
        fact.date if fact.until else f"{fact.date:%a} {fact.date}",
        fact.until,
        fact.time,
        fact.shift,
        what,
        state,
    ]


def _print_schedule(schedule: "Schedule", applied: bool) -> None:
    start, end = schedule.horizon
    terminal.say(f"{schedule.office}, {start} to {end}")
    _print_table(schedule.plans, "No drills to propose.")
    if schedule.replaced:
        ids = ", ".join(entry.id for entry in schedule.replaced)
        terminal.say(f"\nReplaces these plans, which no longer fit: {ids}")
    if schedule.unplaced:
        terminal.say("\nCould not be scheduled:")
        for reason, group in groupby(schedule.unplaced, lambda each: each.reason):
            terminal.say(f"{', '.join(each.element for each in group)}: {reason}.", indent=2)
    if schedule.unreachable:
        _print_unreachable(schedule)
    if schedule.plans:
        outcome = "saved." if applied else "proposed. Nothing is saved until you add --apply."
        terminal.say(f"\n{count(len(schedule.plans), 'drill')} {outcome}")


def _print_unreachable(schedule: "Schedule") -> None:
    terminal.say("\nCannot be reached:")
    missed: dict[tuple[str, str], list[str]] = {}
    for person, element, reason in sorted(schedule.unreachable):
        missed.setdefault((person, reason), []).append(element)
    for (person, reason), elements in missed.items():
        if len(elements) <= _MAX_ELEMENTS_LISTED:
            needed = ", ".join(elements)
        else:
            needed = count(len(elements), "element")
        terminal.say(f"{person} ({needed}): {reason}.", indent=2)
