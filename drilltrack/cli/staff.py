"""staff."""

from itertools import groupby
from typing import Annotated

from typer import Option

from drilltrack.cli import options as opt
from drilltrack.cli import terminal
from drilltrack.core.facts import Entry, Person
from drilltrack.readers.files import MAX_TABLE, read_file
from drilltrack.service import staff as service
from drilltrack.writers import shapes

app = opt.commands()
staff = opt.commands("The roster, and who still owes a drill.")
app.add_typer(staff, name="staff")

Name = Annotated[str, opt.argument("NAME", 'Such as "Lee Park".')]
Joined = Annotated[str | None, opt.text("--from", "DATE", "The day that they joined.")]
Email = Annotated[str | None, opt.text("--email", "ADDRESS", "Their address.")]
Bound = Annotated[
    bool | None, Option("--bound/--not-bound", help="Whether they must drill.", show_default=False)
]


@staff.command()
def add(
    name: Name,
    office: opt.Office = None,
    joined: Joined = None,
    email: Email = None,
    bound: Bound = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Put someone on the roster, by default from the office's start."""
    _print(
        service.add_person(opt.caller(db), office, name, joined, email, bound is not False), output
    )


@staff.command()
def remove(
    name: Name,
    office: opt.Office = None,
    on: opt.On = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Record that someone has left. Their drills stay."""
    _print(service.remove_person(opt.caller(db), office, name, on), output)


@staff.command()
def rename(
    name: Name,
    new_name: Annotated[str, opt.argument("NEW_NAME", "Their name from now on.")],
    office: opt.Office = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Change a name. Drills under the old one still count for them."""
    _print(service.rename_person(opt.caller(db), office, name, new_name), output)


@staff.command("set")
def set_person(
    name: Name,
    office: opt.Office = None,
    joined: Joined = None,
    email: Email = None,
    bound: Bound = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Correct someone's details."""
    _print(service.set_person(opt.caller(db), office, name, joined, email, bound), output)


@staff.command("list")
def list_staff(
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    everyone: Annotated[bool, opt.flag("--all", "Include those who have left.")] = False,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """The roster."""
    people = service.list_staff(opt.caller(db), opt.selection(office, region, as_of), everyone)
    if not terminal.as_data(output, "staff", shapes.PERSON_FIELDS, map(shapes.person, people)):
        terminal.table(
            ["Office", "Name", "Joined", "Left", "Bound", "E-mail"],
            (
                [
                    p.office,
                    p.fact.name,
                    p.fact.joined,
                    p.fact.left,
                    "yes" if p.fact.bound else "no",
                    p.fact.email,
                ]
                for p in people
            ),
            empty="The roster is empty. Fill it with `drilltrack staff add` or `staff import`.",
        )


@staff.command("import")
def import_staff(
    file: opt.File,
    office: opt.Office = None,
    day_first: opt.DayFirst = False,
    month_first: opt.MonthFirst = False,
    sheet: opt.Sheet = None,
    encoding: opt.Encoding = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Take in a staff list: name, and perhaps joined, left, bound, email."""
    options = opt.table_options(sheet, day_first, month_first, encoding)
    result = service.import_staff(
        opt.caller(db), office, read_file(opt.path(file), MAX_TABLE), options
    )
    if not terminal.as_record(output, result._asdict()):
        terminal.say(
            f"Added {result.added}; changed {result.changed}; {result.unchanged} already known."
        )


@staff.command()
def gaps(
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Who still owes which element this period."""
    owed = service.gaps(opt.caller(db), opt.selection(office, region, as_of))
    columns = ("office", "person", "element", "due")
    if not terminal.as_data(
        output, "gaps", columns, ({c: getattr(row, c) for c in columns} for row in owed)
    ):
        groups = groupby(owed, lambda row: (row.office, row.person, row.due))
        terminal.table(
            ["Office", "Person", "Due", "Still owes"],
            ([*who, ", ".join(row.element for row in rows)] for who, rows in groups),
            empty="Nobody owes a drill.",
        )


def _print(entry: Entry[Person], output: str) -> None:
    if not terminal.as_record(output, shapes.person(entry)):
        person = entry.fact
        left = f", off it from {person.left}" if person.left else ""
        duty = "" if person.bound else ", not bound to drill"
        terminal.say(
            f"{person.name} is on {entry.office}'s roster from {person.joined}{left}{duty}."
        )
