"""The demo and init commands."""

import shutil
import sys
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.core.text import count
from drilltrack.service.compliance import offices
from drilltrack.writers.text.labels import DEMO_NOTICE

app = opt.commands()


@app.command()
def demo(
    out: Annotated[
        str, Option("--out", metavar="DIR", help="The folder to write the demo to.")
    ] = "drilltrack-demo",
    serve: Annotated[
        bool, opt.flag("--serve", "Then open its pages, with a temporary sign-in.")
    ] = False,
    port: Annotated[int, Option(min=0, max=65535, help="The port for --serve.")] = 8000,
) -> None:
    """Try it out on a made-up database. Your own is not touched."""
    from drilltrack.cli.commands.compliance.status import print_status
    from drilltrack.service.admin.demo import SHOWCASE, add_visitor, make_demo

    files = make_demo(opt.path(out))
    if serve:
        from drilltrack.cli.commands.admin.server import run_server

        name, password = add_visitor(files.caller)
        terminal.line(f"{DEMO_NOTICE} Sign in as {name} with the password {password}")
        run_server(files.caller, "127.0.0.1", port, visitor=name)
        return
    print_status(files.caller, opt.selection(None, None))
    terminal.say()
    print_status(files.caller, opt.selection([SHOWCASE], None))
    terminal.say(f"\n{DEMO_NOTICE}")
    terminal.line(f"Workbook: {files.workbook}")
    terminal.line(f"Calendars: {files.calendars}")
    # After `make demo` the program is in .venv, and not on the PATH.
    program = (
        "drilltrack" if shutil.which("drilltrack") else Path(sys.executable).with_name("drilltrack")
    )
    terminal.line(f"Try: {program} plan show {SHOWCASE}-P1 --db {files.caller.database}")


@app.command()
def init(
    office: opt.Offices = None,
    region: opt.Regions = None,
    everything: Annotated[bool, opt.flag("--all", "Every office of the Weather Service.")] = False,
    since: Annotated[
        str | None, opt.text("--since", "DATE", "The start date. Default: the start of the year.")
    ] = None,
    basis: Annotated[
        Literal["calendar", "fiscal", "rolling"] | None,
        Option(help='What "annual" means. Default: calendar.'),
    ] = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Create a database, or add offices to it."""
    caller = opt.caller(db)
    tracked = offices.init(caller, opt.selection(office, region), everything, since, basis)
    rows = [
        {
            "id": profile.office.id,
            "since": profile.since,
            "basis": profile.basis,
            "requirements": requirements,
            "new": is_new,
        }
        for profile, requirements, is_new in tracked
    ]
    if terminal.as_data(output, "offices", list(rows[0]), rows, store=caller.database):
        return
    terminal.line(f"Database: {caller.database}")
    groups: dict[str, list[str]] = {}
    for profile, requirements, is_new in tracked:
        how = f"from {profile.since} on the {profile.basis} basis"
        rules = count(requirements, "requirement") if requirements else "no rules"
        state = f"Tracking {how}" if is_new else f"Already tracked {how} (not changed)"
        name = profile.office.label if len(tracked) == 1 else profile.office.id
        groups.setdefault(f"{state}, with {rules}", []).append(name)
    for heading, names in groups.items():
        terminal.say(f"{heading}: {' '.join(names)}")
    terminal.say(
        "Next: `drilltrack staff import` your staff list, `drilltrack import` your log, "
        "and `drilltrack plan add` to schedule a drill."
    )
