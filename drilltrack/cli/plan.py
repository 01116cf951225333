"""plan and remind."""

import sys
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

from drilltrack.cli import options as opt
from drilltrack.cli import terminal
from drilltrack.core.facts import Entry, Plan
from drilltrack.core.notices import Digest
from drilltrack.core.text import count
from drilltrack.readers.files import MAX_TABLE, read_file
from drilltrack.service import plans
from drilltrack.service.details import Details
from drilltrack.writers import shapes

if TYPE_CHECKING:
    from drilltrack.service.scheduling import Schedule

app = opt.commands()
plan = opt.commands("Schedule drills, by hand or automatically.")
app.add_typer(plan, name="plan")

PlanId = Annotated[str, opt.argument("ID", "The plan, such as DMX-P3.")]
Date = Annotated[str, opt.text("--date", "DATE", "The day, by the office's clock.")]
Time = Annotated[str | None, opt.text("--time", "HH:MM", "The office's local time.")]


@plan.command()
def add(
    date: Date,
    elements: opt.Elements = None,
    office: opt.Office = None,
    time: Time = None,
    type: opt.Type = None,
    people: opt.People = None,
    partner: opt.Partner = None,
    notes: opt.Notes = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Plan a drill."""
    details = Details(elements, date, type, opt.names(people), partner, notes, time=time)
    _print("Planned", plans.add_plan(opt.caller(db), office, details), output)


@plan.command()
def move(
    plan_id: PlanId,
    date: Date,
    time: Time = None,
    people: opt.People = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Move a planned drill. `plan auto` leaves it where you put it."""
    _print(
        "Moved",
        plans.move_plan(
            opt.caller(db), plan_id, Details(date=date, time=time, people=opt.names(people))
        ),
        output,
    )


@plan.command()
def cancel(
    plan_id: PlanId, reason: opt.Reason = "", output: opt.Format = "table", db: opt.Db = None
) -> None:
    """Cancel a planned drill."""
    _print("Cancelled", plans.cancel_plan(opt.caller(db), plan_id, reason), output)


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
    """Open plans, and closed ones dated in the past 30 days or later."""
    listed = plans.list_plans(
        opt.caller(db), opt.selection(office, region, as_of), opt.listing(only_open, everything)
    )
    rows = [shapes.plan(entry.office, entry.fact, entry.id, unlogged) for entry, unlogged in listed]
    if not terminal.as_data(output, "planned", shapes.PLAN_FIELDS, rows):
        _print_table(rows, "Nothing is planned. `drilltrack plan auto` proposes a year.")


@plan.command()
def auto(
    office: opt.Office = None,
    start: opt.From = None,
    through: Annotated[
        str | None, opt.text("--through", "DATE", "The last day. Else the year's end.")
    ] = None,
    roster: Annotated[
        str | None, opt.text("--roster", "FILE", "A shift roster, to reach everyone.")
    ] = None,
    blackout: Annotated[
        list[str] | None, opt.text("--blackout", "D..D", "Days to avoid. Repeatable.")
    ] = None,
    apply: Annotated[bool, opt.flag("--apply", "Store the plan. Else it is a preview.")] = False,
    day_first: opt.DayFirst = False,
    month_first: opt.MonthFirst = False,
    sheet: opt.Sheet = None,
    encoding: opt.Encoding = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Propose drills for everything owed and not yet planned."""
    from drilltrack.service.scheduling import Request, plan_automatically

    upload = read_file(opt.path(roster), MAX_TABLE) if roster else None
    options = opt.table_options(sheet, day_first, month_first, encoding)
    request = Request(office, start, through, blackout or (), upload, options)
    schedule = plan_automatically(opt.caller(db), request, apply)
    rows = [shapes.plan(schedule.office, fact, plan_id) for fact, plan_id in schedule.plans]
    if not terminal.as_data(
        output,
        "planned",
        shapes.PLAN_FIELDS,
        rows,
        applied=apply,
        through=schedule.horizon.end,
        unreachable=[each._asdict() for each in schedule.unreachable],
        unplaced=[each._asdict() for each in schedule.unplaced],
        replaced=[entry.id for entry in schedule.replaced],
    ):
        _print_schedule(schedule, rows, apply)
    elif schedule.unplaced or schedule.unreachable:
        terminal.warn(
            "The plan is not complete: something could not be placed, or someone reached."
        )


@app.command()
def remind(
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    send: Annotated[
        bool, opt.flag("--send", "Mail the digests. See DRILLTRACK_SMTP_HOST.")
    ] = False,
    everything: Annotated[
        bool, opt.flag("--all", "Print old notices too, and mark nothing.")
    ] = False,
    db: opt.Db = None,
) -> None:
    """Print or mail what is new: overdue, coming up, planned, open."""
    from drilltrack.service import reminders

    def show(digest: Digest) -> None:
        terminal.say(f"{digest.title}\n{'=' * len(digest.title)}")
        for line in digest.body.split("\n"):
            terminal.say(line.strip(), indent=2 * line.startswith(" "))
        terminal.say()

    caller, selection = opt.caller(db), opt.selection(office, region, as_of)
    if send:
        told = [f"Sent to {reader}" for reader in reminders.send_reminders(caller, selection)]
    else:
        told = [""] * reminders.print_reminders(caller, selection, everything, show)
    # Under cron, any output becomes a mail of its own.
    if sys.stderr.isatty():
        terminal.tell(
            "\n".join(told).strip() if told else "Nothing is new. --all prints every notice."
        )


def _print(verb: str, entry: Entry[Plan], output: str) -> None:
    fact = entry.fact
    if not terminal.as_record(output, shapes.plan(entry.office, fact, entry.id)):
        when = f"{fact.date:%a} {fact.date}" + (f" at {fact.time}" if fact.time else "")
        terminal.say(f"{verb} {entry.id}: {', '.join(fact.elements)}, {when}.")


def _print_table(rows: list[shapes.Json], empty: str) -> None:
    def cells(row: shapes.Json) -> list[object]:
        what = ", ".join(row["elements"]) + (f" with {row['partner']}" if row["partner"] else "")
        state = "NOT LOGGED" if row["unlogged"] else row["state"].replace("planned", "")
        return [
            row["id"],
            f"{row['date']:%a} {row['date']}",
            row["time"],
            row["shift"],
            what,
            len(row["people"]) or None,
            state,
        ]

    terminal.table(
        ["Plan", "Date", "Time", "Shift", "Elements", "People", "State"], map(cells, rows), empty
    )


def _print_schedule(schedule: "Schedule", rows: list[shapes.Json], applied: bool) -> None:
    start, end = schedule.horizon
    terminal.say(f"{schedule.office}, {start} to {end}")
    _print_table(rows, "No drills to propose.")
    if schedule.replaced:
        terminal.say(
            f"\nReplaces what no longer fits: {', '.join(e.id for e in schedule.replaced)}"
        )
    if schedule.unplaced:
        terminal.say("\nCould not be placed:")
        for reason, group in groupby(schedule.unplaced, lambda each: each.reason):
            terminal.say(f"{', '.join(each.element for each in group)}: {reason}.", indent=2)
    if schedule.unreachable:
        terminal.say("\nCannot be reached:")
        missed: dict[tuple[str, str], list[str]] = {}
        for person, element, reason in sorted(schedule.unreachable):
            missed.setdefault((person, reason), []).append(element)
        for (person, reason), elements in missed.items():
            owed = ", ".join(elements) if len(elements) < 5 else count(len(elements), "element")
            terminal.say(f"{person} ({owed}): {reason}.", indent=2)
    if rows:
        stored = "stored." if applied else "proposed. Nothing is stored until you add --apply."
        terminal.say(f"\n{count(len(rows), 'drill')} {stored}")
