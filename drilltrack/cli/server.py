"""serve, user and feed."""

import sys
from typing import Annotated, Literal

import typer
from typer import Option

from drilltrack.cli import options as opt
from drilltrack.cli import terminal
from drilltrack.core.errors import Refusal
from drilltrack.service import accounts
from drilltrack.service.session import Caller

app = opt.commands()
user = opt.commands("Accounts for the web pages.")
feed = opt.commands("Secret addresses for calendar subscriptions.")
app.add_typer(user, name="user")
app.add_typer(feed, name="feed")

Name = Annotated[str, opt.argument("NAME", "The name to sign in with.")]
FromStdin = Annotated[bool, opt.flag("--password-stdin", "Read the password from standard input.")]


@app.command()
def serve(
    host: Annotated[str, Option(metavar="ADDRESS", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="The port to listen on.")] = 8000,
    proxy: Annotated[
        str | None, opt.text("--proxy", "ADDRESS", "The HTTPS proxy in front, such as 127.0.0.1.")
    ] = None,
    db: opt.Db = None,
) -> None:
    """Serve the web pages and calendar feeds."""
    caller = opt.caller(db)
    if not accounts.list_users(caller):
        terminal.warn("Nobody can sign in yet. Add an account with `drilltrack user add`.")
    if host not in ("127.0.0.1", "localhost", "::1") and not proxy:
        terminal.warn("Passwords will cross the network in the clear. Put an HTTPS proxy in front.")
    run_server(caller, host, port, proxy)


def run_server(caller: Caller, host: str, port: int, proxy: str | None = None) -> None:
    from drilltrack.web.server import listen

    with listen(caller.store, host, port, proxy) as (address, run):
        terminal.line(f"Serving {address} (Ctrl-C stops it)")
        run()


@user.command()
def add(
    name: Name,
    role: Annotated[
        Literal["staff", "manager", "region", "admin"], Option(help="What they may do.")
    ],
    office: Annotated[str | None, opt.text("--office", "OFFICE", "For staff and managers.")] = None,
    region: Annotated[str | None, opt.text("--region", "REGION", "For the region role.")] = None,
    password_stdin: FromStdin = False,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Add an account."""
    added = accounts.add_user(opt.caller(db), name, role, office, region, _password(password_stdin))
    if not terminal.as_record(output, {"id": added.name, **added._asdict()}):
        terminal.say(f"Added {added.name}: {added.role} of {added.scope or 'every office'}.")


@user.command("list")
def list_users(output: opt.Format = "table", db: opt.Db = None) -> None:
    """The accounts."""
    users = accounts.list_users(opt.caller(db))
    if not terminal.as_data(
        output, "users", ("name", "role", "scope"), (u._asdict() for u in users)
    ):
        terminal.table(["Name", "Role", "Of"], users, "There are no accounts.")


@user.command()
def remove(name: Name, db: opt.Db = None) -> None:
    """Remove an account, and sign it out everywhere."""
    accounts.remove_user(opt.caller(db), name)
    terminal.say(f"Removed {name}.")


@user.command()
def password(name: Name, password_stdin: FromStdin = False, db: opt.Db = None) -> None:
    """Set a new password, and sign the account out everywhere."""
    accounts.set_password(opt.caller(db), name, _password(password_stdin))
    terminal.say(f"Changed the password of {name}.")


@feed.command()
def url(
    office: opt.Offices = None,
    region: opt.Regions = None,
    base: Annotated[
        str, Option(metavar="URL", help="The server's address.")
    ] = "http://127.0.0.1:8000",
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Print the feed address of one office or region."""
    if not base.startswith(("http://", "https://", "webcal://")):
        raise Refusal(f'"{base}" is not a web address. Write it as https://drills.example.gov.')
    token = accounts.feed_token(opt.caller(db), opt.selection(office, region))
    address = f"{base.rstrip('/')}/f/{token}.ics"
    if not terminal.as_record(output, {"id": token, "url": address}):
        terminal.line(address)


@feed.command()
def revoke(office: opt.Offices = None, region: opt.Regions = None, db: opt.Db = None) -> None:
    """End a feed's address. `feed url` then makes a new one."""
    scope = accounts.revoke_feed(opt.caller(db), opt.selection(office, region))
    terminal.say(f"Revoked the feed address of {scope}.")


def _password(from_stdin: bool) -> str:
    if from_stdin:
        return sys.stdin.buffer.readline(1024).decode(errors="replace").rstrip("\r\n")
    if not sys.stdin.isatty():
        raise Refusal(
            "There is no terminal to ask for a password. Pipe it in with --password-stdin."
        )
    return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
