"""log, amend and void."""

from typing import Annotated

from drilltrack.cli import options as opt
from drilltrack.cli import terminal
from drilltrack.core.reports import Receipt
from drilltrack.service import drills
from drilltrack.service.attachments import read_attachments
from drilltrack.service.details import Details
from drilltrack.writers import shapes
from drilltrack.writers.receipts import receipt_lines

app = opt.commands()

Date = Annotated[str | None, opt.text("--date", "DATE", "When it was held, by the office's clock.")]
Changes = Annotated[str | None, opt.text("--changes", "TEXT", "Resulting changes to operations.")]
Attach = Annotated[
    list[str] | None, opt.text("--attach", "FILE", "Keep a file with it. Repeatable.")
]


@app.command()
def log(
    elements: opt.Elements = None,
    office: opt.Office = None,
    date: Date = None,
    type: opt.Type = None,
    people: opt.People = None,
    partner: opt.Partner = None,
    changes: Changes = None,
    notes: opt.Notes = None,
    attach: Attach = None,
    plan: Annotated[
        str | None, opt.text("--plan", "ID", "Fill in the rest from this plan.")
    ] = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Record a drill, held today unless --date says otherwise."""
    details = Details(elements or None, date, type, opt.names(people), partner, notes, changes)
    receipt = drills.log_drill(
        opt.caller(db), office, details, read_attachments(attach or ()), plan
    )
    _print("Logged", receipt, output)


@app.command()
def amend(
    drill: opt.DrillId,
    reason: opt.Reason,
    elements: opt.Elements = None,
    office: Annotated[str | None, opt.text("--office", "OFFICE", "Move it to this office.")] = None,
    date: Date = None,
    type: opt.Type = None,
    people: opt.People = None,
    partner: opt.Partner = None,
    changes: Changes = None,
    notes: opt.Notes = None,
    attach: Attach = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Correct a drill, keeping its old values.

    What you give replaces what was there, and "" clears a field.
    """
    details = Details(elements or None, date, type, opt.names(people), partner, notes, changes)
    files = read_attachments(attach or ())
    _print(
        "Amended", drills.amend_drill(opt.caller(db), drill, reason, details, files, office), output
    )


@app.command()
def void(
    drill: opt.DrillId, reason: opt.Reason, output: opt.Format = "table", db: opt.Db = None
) -> None:
    """Strike out a drill. It stays in the history."""
    _print("Voided", drills.void_drill(opt.caller(db), drill, reason), output)


def _print(verb: str, receipt: Receipt, output: str) -> None:
    effects = [
        {
            "element": effect.element,
            "counted": effect.why_not is None,
            "reason": effect.why_not,
            "status": effect.standing and effect.standing.status,
            "due": effect.standing and effect.standing.due,
        }
        for effect in receipt.effects
    ]
    plan = receipt.plan and receipt.plan.id
    if not terminal.as_record(output, shapes.drill(receipt.entry), effects=effects, plan=plan):
        heading, *lines = receipt_lines(verb, receipt)
        terminal.say(heading)
        for line in lines:
            terminal.say(line, indent=2)
