"""The `remind` command."""

import sys
from typing import Annotated

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.cli.plumbing.out_option import with_out
from drilltrack.core.errors import UserError
from drilltrack.core.planning.digests import Digest
from drilltrack.service.planning import reminders
from drilltrack.service.reporting import at_risk as offices_at_risk

app = opt.commands()

_NOTHING_NEW = "There are no new reminders. Use --all to print the earlier ones."


@app.command()
@with_out
def remind(
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    send: Annotated[
        bool,
        opt.flag(
            "--send", "Email the digests and each person's reminders. See DRILLTRACK_SMTP_HOST."
        ),
    ] = False,
    everything: Annotated[
        bool, opt.flag("--all", "Print earlier reminders too, and don't mark any as printed.")
    ] = False,
    base: opt.Base = None,
    at_risk: Annotated[
        bool,
        opt.flag("--at-risk", "Remind each office only of the drills it is at risk of missing."),
    ] = False,
    period: opt.Period = None,
    db: opt.Db = None,
) -> None:
    """Print or email reminders of due dates, drills and actions."""
    caller, selection = opt.caller(db), opt.selection(office, region, as_of)
    if period and not at_risk:
        raise UserError("--period works only with --at-risk. Other reminders are always for today.")
    if send:
        if at_risk:
            readers = offices_at_risk.send_reminders(caller, selection, period)
        else:
            readers = reminders.send_reminders(caller, selection, base)
        _tell_if_interactive("\n".join(f"Sent to {reader}" for reader in readers) or _NOTHING_NEW)
    elif at_risk:
        for reminder in offices_at_risk.reminders_for(caller, selection, period):
            _print_digest(reminder.message)
    else:
        printed = reminders.print_reminders(caller, selection, everything, _print_digest)
        _tell_if_interactive("" if printed else _NOTHING_NEW)


def _print_digest(digest: Digest) -> None:
    terminal.say(f"{digest.title}\n{'=' * len(digest.title)}")
    for line in digest.body.split("\n"):
        terminal.say(line.strip(), indent=len(line) - len(line.lstrip()))
    terminal.say()


def _tell_if_interactive(text: str) -> None:
    # Under cron, any output would become an email of its own.
    if sys.stderr.isatty():
        terminal.say_to_stderr(text)
