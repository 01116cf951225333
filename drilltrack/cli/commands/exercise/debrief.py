"""The debrief command."""

from typing import Annotated

from drilltrack.cli.plumbing import options as opt
from drilltrack.cli.plumbing import terminal
from drilltrack.cli.plumbing.out_option import format_for, write_to
from drilltrack.core.errors import UserError
from drilltrack.core.exercise.lessons import AfterAction
from drilltrack.core.facts import Action, Debrief, Entry
from drilltrack.service.exercise import debriefs
from drilltrack.service.session import opened
from drilltrack.writers.files import check_writable
from drilltrack.writers.html.printed import after_action_html, check_page_name, save_page

app = opt.commands()


@app.command()
def debrief(
    record: Annotated[str, opt.argument("ID", "The drill, such as DMX-P3, or a record.")],
    objectives: Annotated[str | None, opt.text("--objectives", "TEXT", "One per line.")] = None,
    went_well: Annotated[str | None, opt.text("--went-well", "TEXT", "What went well.")] = None,
    improve: Annotated[str | None, opt.text("--improve", "TEXT", "What to do better.")] = None,
    evaluator: Annotated[
        list[str] | None, opt.text("--evaluator", "NAME", "An evaluator. Repeatable.")
    ] = None,
    action: Annotated[str | None, opt.text("--action", "TEXT", "Add an action item.")] = None,
    owner: Annotated[str | None, opt.text("--owner", "NAME", "Who will do the action.")] = None,
    due: Annotated[str | None, opt.text("--due", "DATE", "When the action is due.")] = None,
    out: Annotated[
        str | None, opt.text("--out", "FILE", "Save the after-action report as an .html file.")
    ] = None,
    output: opt.Format = "table",
    db: opt.Db = None,
) -> None:
    """Record or show the lessons from a drill.

    They are shown at the start of the next drill of the same elements. The text that you enter
    replaces what was there, and "" clears it.
    """
    if (owner or due) and not action:
        raise UserError("--owner and --due describe an action. Add --action.")
    # The "table" format, written to a file, is the after-action report as a web page.
    if out:
        output = format_for(out, output)
        check_writable(opt.path(out))
        if output == "table":
            check_page_name(opt.path(out))
    texts = {"objectives": objectives, "went_well": went_well, "improve": improve}
    edits_debrief = evaluator or any(text is not None for text in texts.values())
    needs_write = edits_debrief or action is not None
    with opened(opt.caller(db), "write" if needs_write else "read") as session:
        if edits_debrief:
            debriefs.write_debrief(session, record, texts, opt.names(evaluator))
        if action is not None:
            debriefs.add_improvement(session, record, action, owner, due)
        review = debriefs.after_action(session, record)
    if out:
        _save(review, out, output)
    else:
        _print(review, output)


def _save(review: AfterAction, out: str, output: str) -> None:
    if output == "table":
        save_page(after_action_html(review), opt.path(out))
        terminal.line(f"Wrote {out}. Open it in a browser to print it.")
    else:
        write_to(out, output, lambda: _print(review, output))


def _print(review: AfterAction, output: str) -> None:
    learned = review.debrief
    if terminal.as_record(
        output,
        {"id": review.subject.id, "office": review.office.id, **vars(learned)},
        drills=[entry.id for entry in review.drills],
        actions=[_action_row(action) for action in review.actions],
        remarks=[{"person": name, "text": text} for name, text in review.remarks],
    ):
        return
    terminal.fields(
        {
            "Debrief of": f"{review.subject.id}, {review.title}",
            **{heading: getattr(learned, name) for name, heading in Debrief.texts.items()},
            "Evaluators": "; ".join(learned.evaluators),
            "Remarks": "\n".join(f"{name}: {text}" for name, text in review.remarks),
            "Actions": "\n".join(map(_action_line, review.actions)),
        }
    )
    if not learned.live:
        terminal.say("Nothing is recorded yet. Add --went-well or --improve.")


def _action_row(entry: Entry[Action]) -> dict[str, object]:
    action = entry.fact
    return {
        "id": entry.id,
        "text": action.text,
        "owner": action.owner,
        "due": action.due,
        "done": action.done,
    }


def _action_line(entry: Entry[Action]) -> str:
    return f"{entry.id} {entry.fact.text} ({'done' if entry.fact.done else 'open'})"
