"""The `user` and `feed` commands."""

import sys
from typing import Annotated

import typer
from typer import Option

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.core.errors import UserError
from drilltrack.core.people.accounts import Role
from drilltrack.service.people import accounts, invitations
from drilltrack.service.people.links import DEFAULT_BASE_URL, read_base_url, server_address
from drilltrack.service.session import opened

app = opt.commands()
user = opt.commands("Manage accounts for the web pages.")
feed = opt.commands("Manage secret addresses for calendar subscriptions.")
app.add_typer(user, name="user")
app.add_typer(feed, name="feed")

_MAX_PASSWORD_BYTES = 1024

Name = Annotated[str, opt.argument("NAME", "The name to sign in with.")]
_OWNER_HELP = "The person on the staff list who owns the account."
AccountRole = Annotated[Role, Option(help="What the account is allowed to do.")]
AccountOffice = Annotated[
    str | None, opt.text("--office", "OFFICE", "The office of a staff or manager account.")
]
AccountRegion = Annotated[
    str | None, opt.text("--region", "REGION", "The region of a region account.")
]
Owner = Annotated[str | None, opt.text("--person", "NAME", _OWNER_HELP)]
FromStdin = Annotated[bool, opt.flag("--password-stdin", "Read the password from standard input.")]


@user.command()
def add(
    name: Name,
    role: AccountRole,
    office: AccountOffice = None,
    region: AccountRegion = None,
    person: Owner = None,
    password_stdin: FromStdin = False,
    no_password: Annotated[
        bool, opt.flag("--no-password", "Set no password, for use with `serve --user-header`.")
    ] = False,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Add an account."""
    new_password = None if no_password else _read_password(password_stdin)
    added = accounts.add_user(opt.caller(db), name, role, office, region, new_password, person)
    if not terminal.as_record(output, {"id": added.name, **added._asdict()}):
        owner = f", {added.person}'s account" if added.person else ""
        terminal.say(f"Added {added.name}: {added.role} of {added.scope or 'every office'}{owner}.")


@user.command()
def invite(
    name: Name,
    role: AccountRole,
    office: AccountOffice = None,
    region: AccountRegion = None,
    person: Owner = None,
    base: opt.Base = None,
    db: opt.Db = None,
) -> None:
    """Add an account, and print a link that lets its owner choose a password."""
    with opened(opt.caller(db), "write") as session:
        token = invitations.invite(session, None, name, role, office, region, person)
        address = server_address(session, base)
    terminal.line(f"{address}/join/{token}")


@user.command("set")
def set_user(
    name: Name, person: Annotated[str, opt.text("--person", "NAME", _OWNER_HELP)], db: opt.Db = None
) -> None:
    """Link an account to a person on the staff list, so that it opens their own page."""
    account = accounts.set_person(opt.caller(db), name, person)
    terminal.say(
        f"The account {account.name} now belongs to {account.person or 'no one on the staff list'}."
    )


@user.command("list")
def list_users(output: opt.Format = "table", db: opt.Db = None) -> None:
    """List the accounts."""
    users = accounts.list_users(opt.caller(db))
    rows = (account._asdict() for account in users)
    if not terminal.as_data(output, "users", accounts.Account._fields, rows):
        terminal.table(
            ["Name", "Role", "Office or region", "Person"], users, "There are no accounts."
        )


@user.command()
def remove(name: Name, db: opt.Db = None) -> None:
    """Remove an account, and sign it out everywhere."""
    accounts.remove_user(opt.caller(db), name)
    terminal.say(f"Removed {name}.")


@user.command()
def password(name: Name, password_stdin: FromStdin = False, db: opt.Db = None) -> None:
    """Set a new password, and sign the account out everywhere."""
    accounts.set_password(opt.caller(db), name, _read_password(password_stdin))
    terminal.say(f"Changed the password of {name}.")


@feed.command()
def url(
    office: opt.Offices = None,
    region: opt.Regions = None,
    base: Annotated[str, Option(metavar="URL", help="The server's address.")] = DEFAULT_BASE_URL,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Print the feed address of one office or region."""
    base = read_base_url(base, ("http", "https", "webcal"))
    token = accounts.feed_token(opt.caller(db), opt.selection(office, region))
    address = f"{base}/f/{token}.ics"
    if not terminal.as_record(output, {"id": token, "url": address}):
        terminal.line(address)


@feed.command()
def revoke(office: opt.Offices = None, region: opt.Regions = None, db: opt.Db = None) -> None:
    """Revoke a feed's address. Run `feed url` afterward to get a new one."""
    scope = accounts.revoke_feed(opt.caller(db), opt.selection(office, region))
    terminal.say(f"Revoked the feed address of {scope}.")


def _read_password(from_stdin: bool) -> str:
    if from_stdin:
        line = sys.stdin.buffer.readline(_MAX_PASSWORD_BYTES)
        return line.decode(errors="replace").rstrip("\r\n")
    if not sys.stdin.isatty():
        raise UserError(
            "There is no terminal to ask for a password. Pipe it in with --password-stdin."
        )
    return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
