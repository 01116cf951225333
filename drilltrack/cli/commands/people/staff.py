"""The `staff` commands."""

from itertools import groupby
from typing import Annotated

from typer import Option

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import questions, terminal
from drilltrack.cli.plumbing.next_steps import with_next_steps
from drilltrack.core.facts import Entry, Person
from drilltrack.core.text import count
from drilltrack.readers.formats.files import MAX_TABLE, read_file
from drilltrack.service.drills.guests import Guest, list_guests, match_guest
from drilltrack.service.people import duties, links, staff_import, transfers
from drilltrack.service.people import staff as service
from drilltrack.service.reporting.names import rulebook_of
from drilltrack.writers.data import json_rows
from drilltrack.writers.text.excusals import is_excused, was_ended

app = opt.commands()
staff = opt.commands("Manage the staff list, and see who still needs a drill.")
app.add_typer(staff, name="staff")

Name = Annotated[str, opt.argument("NAME", 'A name such as "Lee Park", an email address or an id.')]
Position = Annotated[
    str | None, opt.text("--position", "TEXT", "Their position, such as Forecaster.")
]
Namesake = Annotated[
    bool, opt.flag("--namesake", "Confirm that a different person has the same name.")
]
Joined = Annotated[str | None, opt.text("--from", "DATE", "The day that they joined.")]
Email = Annotated[str | None, opt.text("--email", "ADDRESS", "Their email address.")]
MustDrill = Annotated[
    bool | None, Option("--bound/--not-bound", help="Whether they must drill.", show_default=False)
]


@staff.command()
def add(
    name: Annotated[str, opt.argument("NAME", 'Their name, such as "Lee Park".')],
    office: opt.Office = None,
    joined: Joined = None,
    email: Email = None,
    bound: MustDrill = None,
    position: Position = None,
    namesake: Namesake = False,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Add someone to the staff list. By default, they join on the office's start date."""
    must_drill = True if bound is None else bound
    added = service.add_person(
        opt.caller(db),
        office,
        name,
        joined,
        email,
        must_drill,
        position=position,
        namesake=namesake,
    )
    _print_person(added, output, db)


@staff.command()
def remove(
    name: Name,
    office: opt.Office = None,
    on: opt.On = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Record that someone has left. Their drills are kept."""
    _print_person(service.remove_person(opt.caller(db), office, name, on), output, db)


@staff.command()
def transfer(
    name: Name,
    to: Annotated[str, opt.text("--to", "OFFICE", "The office that they are moving to.")],
    office: Annotated[
        str | None,
        opt.text("--office", "OFFICE", "The office that they are leaving, if it is not clear."),
    ] = None,
    on: Annotated[
        str | None, opt.text("--on", "DATE", "Their first day at the new office. Default: today.")
    ] = None,
    excuse: Annotated[
        bool,
        opt.flag("--excuse", "Excuse what they have completed, for the rest of the period."),
    ] = False,
    namesake: Namesake = False,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Move someone to another office. Their drills stay with the old one."""
    move, tenure, excusals = transfers.transfer_person(
        opt.caller(db), office, name, to, on, excuse=excuse, namesake=namesake
    )
    if terminal.as_record(
        output,
        {**json_rows.person(tenure), "from": move.office},
        completed=[
            {"element": element, "date": day, "until": until}
            for element, day, until in move.completed
        ],
        excusals=list(map(json_rows.excusal, excusals)),
    ):
        return
    terminal.say(f"{move.member.label} leaves {move.office} and joins {move.to} on {move.day}.")
    names = rulebook_of(opt.caller(db)).names_of
    for entry in excusals:
        terminal.say(is_excused(tenure.fact.name, entry, names(entry.fact.elements)))
    if excuse and not excusals:
        terminal.say(f"They completed nothing that {move.to} needs of them this period.")
    if move.completed and not excuse:
        elements = names(completion.element for completion in move.completed)
        terminal.say(
            f"They completed {elements} at {move.office}, which does not count at {move.to}."
        )
        terminal.line(with_next_steps("", [move.offer]))


@staff.command()
def rename(
    name: Name,
    new_name: Annotated[str, opt.argument("NEW_NAME", "Their name from now on.")],
    office: opt.Office = None,
    namesake: Namesake = False,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Change a name. Drills logged under the old name still count for them."""
    renamed = service.rename_person(opt.caller(db), office, name, new_name, namesake=namesake)
    _print_person(renamed, output, db)


@staff.command("set")
def set_person(
    name: Name,
    office: opt.Office = None,
    joined: Joined = None,
    email: Email = None,
    bound: MustDrill = None,
    position: Position = None,
    on: Annotated[
        str | None,
        opt.text("--on", "DATE", "When a new position or --bound takes effect. Default: today."),
    ] = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Correct someone's details, or change their position or whether they must drill."""
    changed = service.set_person(opt.caller(db), office, name, joined, email, bound, position, on)
    _print_person(changed, output, db)


@staff.command()
def excuse(
    name: Name,
    reason: opt.Reason,
    elements: Annotated[
        list[str] | None, opt.argument("[ELEMENT]...", "Default: every element.")
    ] = None,
    office: opt.Office = None,
    start: opt.From = None,
    until: opt.Until = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Excuse someone from drills for a while, such as during leave or a detail elsewhere."""
    member, entry = duties.excuse(
        opt.caller(db), office, name, elements or (), reason, start, until
    )
    record = {**json_rows.excusal(entry), "office": entry.office, "person": member.label}
    if not terminal.as_record(output, record):
        names = rulebook_of(opt.caller(db)).names_of(entry.fact.elements)
        terminal.say(is_excused(member.label, entry, names))


@staff.command()
def unexcuse(
    name: Name,
    only: Annotated[
        str | None, opt.text("--id", "ID", "End only this excusal, such as DMX-L3. Default: all.")
    ] = None,
    office: opt.Office = None,
    on: opt.On = None,
    db: opt.Db = None,
) -> None:
    """End someone's excusals, or one of them. Earlier days stay excused."""
    member, day, excusals = duties.end_excusals(opt.caller(db), office, name, on, only)
    names = rulebook_of(opt.caller(db)).names_of
    for entry in excusals:
        terminal.say(was_ended(member.label, entry, day, names(entry.fact.elements)))


@staff.command()
def link(
    name: Name,
    office: opt.Office = None,
    base: opt.Base = None,
    revoke: Annotated[
        bool, opt.flag("--revoke", "Revoke the link and their calendar's address.")
    ] = False,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Print the secret address of someone's own page."""
    if revoke:
        member = links.revoke_link(opt.caller(db), office, name)
        terminal.say(f"Revoked {member.label}'s link. Their next reminder will have a new one.")
        return
    address = links.page_address(opt.caller(db), office, name, base)
    if not terminal.as_record(output, {"url": address}):
        terminal.line(address)


@staff.command("list")
def list_staff(
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    everyone: Annotated[bool, opt.flag("--all", "Include people who have left.")] = False,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Show the staff list and who is excused."""
    lines = service.list_staff(opt.caller(db), opt.selection(office, region, as_of), everyone)
    rows = (
        {**json_rows.person(entry), "excusals": list(map(json_rows.excusal, excusals))}
        for entry, excusals in lines
    )
    if terminal.as_data(output, "staff", json_rows.PERSON_FIELDS, rows):
        return
    terminal.table(
        ["ID", "Name", "Position", "Joined", "Left", "Email"],
        (_table_row(line.entry) for line in lines),
        empty="The staff list is empty. Add people with `drilltrack staff add` or `staff import`.",
    )
    names = rulebook_of(opt.caller(db)).names_of
    for entry, excusals in lines:
        for excusal in excusals:
            terminal.say(is_excused(entry.fact.name, excusal, names(excusal.fact.elements)))


@staff.command("import")
def import_staff(
    file: opt.File,
    office: opt.Office = None,
    day_first: opt.DayFirst = False,
    month_first: opt.MonthFirst = False,
    sheet: opt.Sheet = None,
    encoding: opt.Encoding = None,
    column: questions.Column = None,
    means: questions.Means = None,
    forget: questions.Forget = False,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Import a staff list: name, and optionally email, position, joined, left, must drill."""
    options = opt.table_options(
        sheet, day_first, month_first, encoding, questions.answers(column, means, None, forget)
    )
    upload = read_file(opt.path(file), MAX_TABLE)
    result = questions.ask_until_answered(
        lambda given: staff_import.import_staff(opt.caller(db), office, upload, given), options
    )
    counts = {"added": result.added, "changed": result.changed, "unchanged": result.unchanged}
    if not terminal.as_record(output, counts):
        questions.print_reading(result.reading)
        terminal.say(
            f"Added {result.added}; changed {result.changed}; {result.unchanged} unchanged."
        )


@staff.command()
def guests(office: opt.Office = None, output: opt.Format = "table", db: opt.Db = None) -> None:
    """List the names on drills that match no one on the staff list."""
    found = list_guests(opt.caller(db), office)
    if not terminal.as_data(output, "guests", Guest._fields, (guest._asdict() for guest in found)):
        terminal.table(
            ["Name", "Drills", "First", "Last", "Might be"], found, "There are no guests."
        )


@staff.command()
def match(
    guest: Annotated[str, opt.argument("GUEST", "The name as it appears on the drills.")],
    name: Name,
    office: opt.Office = None,
    db: opt.Db = None,
) -> None:
    """Credit the drills under a misspelled name to someone on the staff list."""
    member, drills = match_guest(opt.caller(db), office, guest, name)
    terminal.say(f"Corrected the name to {member.label} on {count(drills, 'drill')}.")


@staff.command()
def gaps(
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    element: Annotated[
        str | None, opt.text("--element", "ELEMENT", "Show only this element.")
    ] = None,
    person: Annotated[str | None, opt.text("--person", "NAME", "Show only this person.")] = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Show the elements that each person still needs this period."""
    needed = service.gaps(opt.caller(db), opt.selection(office, region, as_of), element, person)
    columns = ("office", "person", "element", "due")
    records = ({column: getattr(row, column) for column in columns} for row in needed)
    if not terminal.as_data(output, "gaps", columns, records):
        names = rulebook_of(opt.caller(db)).names_of
        groups = groupby(needed, lambda row: (row.office, row.person, row.due))
        terminal.table(
            ["Office", "Person", "Due", "Still needs"],
            ([*cells, names(row.element for row in rows)] for cells, rows in groups),
            empty="No needed drills match." if element or person else "No one needs a drill.",
        )


def _table_row(entry: Entry[Person]) -> list[object]:
    person = entry.fact
    position = [person.position] if person.position else []
    if not person.bound:
        position.append("not required to drill")
    return [entry.id, person.name, ", ".join(position), person.joined, person.left, person.email]


def _print_person(entry: Entry[Person], output: str, db: str | None) -> None:
    """Print a person's details after a change, as a record or as one sentence."""
    if terminal.as_record(output, json_rows.person(service.as_of_today(opt.caller(db), entry))):
        return
    person = entry.fact
    clauses = [f"{person.name} is on {entry.office}'s staff list from {person.joined}"]
    if person.position:
        clauses.append(f"as {person.position}")
    if not person.bound:
        clauses.append("not required to drill")
    clauses.extend(str(posting) for posting in person.postings)
    if person.left:
        clauses.append(f"off the list as of {person.left}")
    terminal.say(f"{', '.join(clauses)}.")
