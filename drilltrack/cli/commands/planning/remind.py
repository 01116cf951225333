"""remind."""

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


@app.command()
@with_out
def remind(
    office: opt.Offices = None,
    region: opt.Regions = None,
    as_of: opt.AsOf = None,
    send: Annotated[
        bool,
        opt.flag("--send", "Mail the digests, and chase each person. See DRILLTRACK_SMTP_HOST."),
    ] = False,
    everything: Annotated[
        bool, opt.flag("--all", "Print old notices too, and mark nothing.")
    ] = False,
    base: opt.Base = None,
    at_risk: Annotated[
        bool, opt.flag("--at-risk", "Instead, remind each office of what it is at risk of missing.")
    ] = False,
    period: opt.Period = None,
    db: opt.Db = None,
) -> None:
    """Print or mail what is new: overdue, coming up, planned, open."""

    def show(digest: Digest) -> None:
        terminal.say(f"{digest.title}\n{'=' * len(digest.title)}")
        for line in digest.body.split("\n"):
            terminal.say(line.strip(), indent=len(line) - len(line.lstrip()))
        terminal.say()

    caller, selection = opt.caller(db), opt.selection(office, region, as_of)
    if period and not at_risk:
        raise UserError("--period goes with --at-risk. Other reminders are about today.")
    if at_risk and not send:
        for reminder in offices_at_risk.reminders_for(caller, selection, period):
            show(reminder.message)
        return
    if send:
        readers = (
            offices_at_risk.send_reminders(caller, selection, period)
            if at_risk
            else reminders.send_reminders(caller, selection, base)
        )
        told = [f"Sent to {reader}" for reader in readers]
    else:
        told = [""] * reminders.print_reminders(caller, selection, everything, show)
    # Under cron, any output becomes a mail of its own.
    if sys.stderr.isatty():
        terminal.tell(
            "\n".join(told).strip() if told else "Nothing is new. --all prints every notice."
        )
