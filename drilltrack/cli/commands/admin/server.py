"""The open and serve commands."""

import os
import sys
from typing import Annotated

from typer import Option

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.service.admin.daily_jobs import DEFAULT_BACKUPS_KEPT, DailyJobs
from drilltrack.service.admin.mail import server_in_use
from drilltrack.service.people import accounts
from drilltrack.service.people.links import server_address
from drilltrack.service.session import Caller
from drilltrack.web.plumbing.proxy import Proxy, proxy_at

app = opt.commands()

_BROWSER_WAIT_SECONDS = 5

Backups = Annotated[
    str | None,
    opt.text("--backups", "DIR", "Where daily backups go. Default: next to the database."),
]
KeepBackups = Annotated[
    int, Option(min=0, metavar="N", help="How many daily backups to keep. 0 turns them off.")
]


@app.command("open")
def open_pages(
    port: Annotated[
        int | None, Option(min=0, max=65535, help="The port to listen on. Default: a free one.")
    ] = None,
    browser: Annotated[bool, Option(help="Open the browser, or only print the link.")] = True,
    backups: Backups = None,
    keep_backups: KeepBackups = DEFAULT_BACKUPS_KEPT,
    db: opt.Db = None,
) -> None:
    """Open drilltrack in your browser, just for you. No setup or account needed."""
    caller = opt.caller(db)
    run_own_server(caller, port, browser, _daily_jobs(caller, backups, keep_backups, remind=False))


def run_own_server(caller: Caller, port: int | None, browser: bool, daily_jobs: DailyJobs) -> None:
    """Serve the pages to this user alone, or reuse the server that they already have running."""
    from drilltrack.web.server import listen_for_owner

    with listen_for_owner(caller.database, caller.actor, port, daily_jobs) as server:
        local_login, address, run = server
        if run:
            terminal.line(f"Serving {address} (Ctrl-C stops it)")
        else:
            terminal.line(f"Serving {address}")
        terminal.line(
            f"If no browser opens, sign in with this one-time link: {local_login.link(address)}"
        )
        if browser:
            show_in_browser(local_login.link(address), wait=run is None)
        if run:
            run()


def show_in_browser(address: str, wait: bool = False) -> None:
    """Open the browser from a thread, because some browsers block until they are closed."""
    import threading
    import webbrowser

    # With no display, Python would start a text browser in this terminal.
    display_variables = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    if sys.platform != "linux" or any(map(os.environ.get, display_variables)):
        opener = threading.Thread(target=webbrowser.open, args=[address], daemon=True)
        opener.start()
        opener.join(_BROWSER_WAIT_SECONDS if wait else 0)


@app.command()
def serve(
    host: Annotated[str, Option(metavar="ADDRESS", help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="The port to listen on.")] = 8000,
    proxy: Annotated[
        str | None, opt.text("--proxy", "ADDRESS", "The HTTPS proxy in front, such as 127.0.0.1.")
    ] = None,
    user_header: Annotated[
        str | None,
        opt.text("--user-header", "NAME", "The header in which the proxy names the user."),
    ] = None,
    base: opt.Base = None,
    remind: Annotated[bool, opt.flag("--remind", "Email each day's reminders.")] = False,
    backups: Backups = None,
    keep_backups: KeepBackups = DEFAULT_BACKUPS_KEPT,
    db: opt.Db = None,
) -> None:
    """Serve the web pages and calendar feeds, with daily backups."""
    caller, trusted_proxy = opt.caller(db), proxy_at(proxy, user_header)
    # Both calls raise if a setting is missing, so the mistake shows up before the server starts.
    if base or remind:
        server_address(caller, base)
    if remind:
        server_in_use(caller)
    if not accounts.list_users(caller):
        terminal.warn("No one can sign in yet. Add an account with `drilltrack user invite`.")
    if host not in ("127.0.0.1", "localhost", "::1") and not proxy:
        terminal.warn("Passwords will cross the network unencrypted. Put an HTTPS proxy in front.")
    run_server(
        caller, host, port, trusted_proxy, _daily_jobs(caller, backups, keep_backups, remind)
    )


def run_server(
    caller: Caller,
    host: str,
    port: int,
    proxy: Proxy | None = None,
    daily_jobs: DailyJobs | None = None,
    visitor: str | None = None,
) -> None:
    """Serve until interrupted. If `visitor` is given, open a browser signed in as that admin."""
    from drilltrack.web.plumbing.local_login import LocalLogin
    from drilltrack.web.server import listen

    local_login = LocalLogin(visitor, single_user=False) if visitor else None
    with listen(
        caller.database, host, port, proxy=proxy, local_login=local_login, daily_jobs=daily_jobs
    ) as (address, run):
        terminal.line(f"Serving {address} (Ctrl-C stops it)")
        if local_login:
            show_in_browser(local_login.link(address))
        run()


def _daily_jobs(caller: Caller, backups: str | None, keep: int, remind: bool) -> DailyJobs:
    whole_database = caller._replace(actor="server", default_office=None)
    return DailyJobs(whole_database, opt.path(backups) if backups else None, keep, remind)
