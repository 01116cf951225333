"""The `log`, `amend` and `void` commands."""

from typing import Annotated

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.core.drills.receipts import Receipt
from drilltrack.service.drills import logbook
from drilltrack.service.drills.attachments import read_attachments
from drilltrack.service.drills.drill_input import DrillInput
from drilltrack.writers.data import json_rows
from drilltrack.writers.text.receipts import receipt_lines

app = opt.commands()

Date = Annotated[str | None, opt.text("--date", "DATE", "When it was held, in office time.")]
Changes = Annotated[
    str | None, opt.text("--changes", "TEXT", "Changes to operations that it led to.")
]
TaskBook = Annotated[
    str | None, opt.text("--task-book", "TEXT", "What it counts for in each person's Task Book.")
]
Start = Annotated[str | None, opt.text("--start", "WHEN", 'When a backup began: "DATE HH:MM".')]
End = Annotated[str | None, opt.text("--end", "WHEN", "When it ended.")]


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
    task_book: TaskBook = None,
    start: Start = None,
    end: End = None,
    attach: opt.Attach = None,
    plan: Annotated[
        str | None,
        opt.text("--plan", "ID", "Fill in the rest from this drill, or a partner's."),
    ] = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Record a drill. The date is today unless you give --date."""
    texts = {"notes": notes, "changes": changes, "task_book": task_book}
    details = DrillInput(
        elements or None, date, type, opt.names(people), partner, texts, start=start, end=end
    )
    receipt = logbook.log_drill(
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
    task_book: TaskBook = None,
    start: Start = None,
    end: End = None,
    attach: opt.Attach = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Correct a drill. The old values stay in its history.

    What you give replaces what was there, and "" clears a field.
    """
    texts = {"notes": notes, "changes": changes, "task_book": task_book}
    details = DrillInput(
        elements or None, date, type, opt.names(people), partner, texts, start=start, end=end
    )
    files = read_attachments(attach or ())
    _print(
        "Amended",
        logbook.amend_drill(opt.caller(db), drill, reason, details, files, office),
        output,
    )


@app.command()
def void(
    drill: opt.DrillId, reason: opt.Reason, output: opt.Format = "table", db: opt.Db = None
) -> None:
    """Void a drill so that it no longer counts. It stays in the history."""
    _print("Voided", logbook.void_drill(opt.caller(db), drill, reason), output)


def _print(verb: str, receipt: Receipt, output: str) -> None:
    effects = [
        {
            "element": effect.element,
            "counted": effect.why_not is None,
            "reason": effect.why_not,
            "status": effect.status.state if effect.status else None,
            "due": effect.status.due if effect.status else None,
        }
        for effect in receipt.effects
    ]
    plans = [receipt.plan, *(each.entry for each in receipt.assignments)]
    plan = next((entry.id for entry in plans if entry), None)
    if not terminal.as_record(output, json_rows.drill(receipt.entry), effects=effects, plan=plan):
        heading, *lines = receipt_lines(verb, receipt)
        terminal.say(heading)
        for line in lines:
            terminal.say(line, indent=2)
