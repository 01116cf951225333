"""The `plan` commands that schedule many drills at once."""

from itertools import groupby
from typing import TYPE_CHECKING, Annotated

from typer import Option

from drilltrack.cli.commands.planning.drill_table import print_drills
from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import questions, terminal
from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.dates import short_date
from drilltrack.core.errors import UserError
from drilltrack.core.text import count
from drilltrack.readers.formats.files import MAX_TABLE, read_file
from drilltrack.service.planning.repeating import Repeat, propose_repeat, store_repeat
from drilltrack.service.planning.undo_automatic import Undo, undo_automatic
from drilltrack.service.reporting.names import rulebook_of
from drilltrack.writers.data import json_rows
from drilltrack.writers.text.schedules import uncovered_list

if TYPE_CHECKING:
    from drilltrack.service.planning.scheduling import Schedule

# A longer list of the elements that someone needs is shown as a count.
_MAX_ELEMENTS_LISTED = 4

Apply = Annotated[bool, opt.flag("--apply", "Save the drills instead of previewing them.")]


def repeat(
    year: Annotated[str, opt.argument("YEAR", "The year to copy from, such as 2026 or FY2026.")],
    office: opt.Office = None,
    apply: Apply = False,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Set up the next year from YEAR's drills. It adds only the ones that are missing."""
    result = (store_repeat if apply else propose_repeat)(opt.caller(db), office, year)
    rows = [
        {**json_rows.plan(progress), "repeats": copy.original.id}
        for copy, progress in zip(result.copies, result.drills, strict=True)
    ]
    if not terminal.as_data(
        output,
        "planned",
        (*json_rows.PLAN_FIELDS, "repeats"),
        rows,
        applied=apply,
        year=result.target.name,
        existing=[{"id": entry.id, "repeats": original.id} for original, entry in result.existing],
        uncovered=[each._asdict() for each in result.uncovered],
    ):
        _print_repeat(result, apply, rulebook_of(opt.caller(db)))


def auto(
    office: opt.Office = None,
    start: opt.From = None,
    through: Annotated[
        str | None,
        opt.text("--through", "DATE", "The last day to use. Default: the end of the year."),
    ] = None,
    window: Annotated[
        int | None,
        Option(min=1, max=366, metavar="DAYS", help="Give each drill a window of this length."),
    ] = None,
    roster: Annotated[
        str | None,
        opt.text("--roster", "FILE", "A shift roster, to pick shifts that reach everyone."),
    ] = None,
    blackout: Annotated[
        list[str] | None, opt.text("--blackout", "FIRST..LAST", "Days to avoid. Repeatable.")
    ] = None,
    apply: Apply = False,
    undo: Annotated[
        bool,
        opt.flag("--undo", "Cancel the automatic drills that no one has changed or done."),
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
    """Fill the gaps: propose drills for the required elements that no drill covers."""
    from drilltrack.service.planning.scheduling import Request, plan_automatically

    if undo:
        if window or roster or blackout:
            raise UserError("--undo does not work with --window, --roster or --blackout.")
        undone = undo_automatic(opt.caller(db), office, start, through)
        _print_undo(undone, output, rulebook_of(opt.caller(db)))
        return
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
        _print_schedule(schedule, apply, rulebook_of(opt.caller(db)))
    elif schedule.unplaced or schedule.unreachable:
        terminal.warn(
            "The plan is incomplete. Some drills could not be scheduled, "
            "or some people cannot be reached."
        )


def _print_repeat(result: Repeat, applied: bool, rulebook: Rulebook) -> None:
    source, target = result.source.name, result.target.name
    if not (result.copies or result.existing):
        terminal.say(f"{result.office} has no drills in {source} to repeat.")
        return
    if result.copies:
        terminal.say(f"{result.office}, {target}, from the drills of {source}")
        print_drills(result.drills, rulebook, with_state=False)
        terminal.say()
        for copy in result.copies:
            if copy.changes:
                terminal.say(f"{rulebook.title_of(copy.plan)}: {' '.join(copy.changes)}")
    if result.existing:
        terminal.say(f"{target} already has {count(len(result.existing), 'drill')} from {source}.")
    if result.uncovered:
        elements = uncovered_list(result.uncovered, rulebook)
        terminal.say(f"Required, but no drill in {target} covers: {elements}.")
    _print_outcome(len(result.drills), applied)


def _print_undo(undo: Undo, output: str, rulebook: Rulebook) -> None:
    rows, kept = map(json_rows.plan, undo.canceled), [each.entry.id for each in undo.kept]
    if terminal.as_data(output, "planned", json_rows.PLAN_FIELDS, rows, kept=kept):
        return
    if undo.canceled:
        print_drills(undo.canceled, rulebook, with_state=False)
        terminal.say(f"\nCanceled {count(len(undo.canceled), 'automatic drill')}.")
    else:
        terminal.say("There are no automatic drills to cancel.")
    if kept:
        terminal.say(f"Kept these, which someone has worked on or done: {', '.join(kept)}.")


def _print_schedule(schedule: "Schedule", applied: bool, rulebook: Rulebook) -> None:
    start, end = schedule.horizon
    terminal.say(f"{schedule.office}, {short_date(start)} to {short_date(end)}")
    if schedule.plans:
        print_drills(schedule.plans, rulebook, with_state=False)
    else:
        terminal.say("No drills to propose.")
    if schedule.replaced:
        ids = ", ".join(entry.id for entry in schedule.replaced)
        terminal.say(f"\nReplaces these drills, which no longer fit: {ids}")
    if schedule.unplaced:
        terminal.say("\nCould not be scheduled:")
        for reason, group in groupby(schedule.unplaced, lambda each: each.reason):
            names = rulebook.names_of(each.element for each in group)
            terminal.say(f"{names}: {reason}.", indent=2)
    if schedule.unreachable:
        _print_unreachable(schedule, rulebook)
    _print_outcome(len(schedule.plans), applied)


def _print_unreachable(schedule: "Schedule", rulebook: Rulebook) -> None:
    terminal.say("\nCannot be reached:")
    missed: dict[tuple[str, str], list[str]] = {}
    for person, element, reason in sorted(schedule.unreachable):
        missed.setdefault((person, reason), []).append(element)
    for (person, reason), elements in missed.items():
        if len(elements) <= _MAX_ELEMENTS_LISTED:
            needed = rulebook.names_of(elements)
        else:
            needed = count(len(elements), "element")
        terminal.say(f"{person} ({needed}): {reason}.", indent=2)


def _print_outcome(drills: int, applied: bool) -> None:
    if drills:
        outcome = "saved." if applied else "proposed. Nothing is saved until you add --apply."
        terminal.say(f"\n{count(drills, 'drill')} {outcome}")
