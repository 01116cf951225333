"""The debrief of a drill or a record, and its after-action report."""

from flask import Blueprint, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError
from drilltrack.core.facts import Debrief
from drilltrack.service.drills.pages import choices
from drilltrack.service.exercise import debriefs
from drilltrack.service.session import Session
from drilltrack.web import forms
from drilltrack.web.forms import Done
from drilltrack.web.forms.exercise import ActionRow, DebriefForm
from drilltrack.web.plumbing import access
from drilltrack.writers.html.printed import after_action_html

pages = Blueprint("debriefs", __name__, url_prefix="/offices/<office>")

ACTION_ROWS = range(1, 4)


@pages.route("/drills/<int:number>/debrief", methods=["GET", "POST"])
@pages.route("/plans/<int:plan>/debrief", methods=["GET", "POST"])
@access.writes_office
def form(office: str, number: int | None = None, plan: int | None = None) -> ResponseReturnValue:
    record_id = _record_id(office, number, plan)
    review = debriefs.after_action(access.caller(), record_id)
    typed = DebriefForm(
        evaluators="; ".join(review.debrief.evaluators),
        **{name: getattr(review.debrief, name) for name in Debrief.texts},
    )
    rows = [ActionRow(row) for row in ACTION_ROWS]

    def act(session: Session) -> Done:
        evaluators = typed.evaluators.data if typed.evaluators.raw_data else None
        debriefs.write_debrief(session, record_id, typed.texts, evaluators, typed.revisions_seen)
        for row in rows:
            _add_action(session, record_id, row)
        back = url_for(
            "plans.show" if plan else "drills.show", office=office, number=plan or number
        )
        return Done(
            back, ["Saved the debrief. It will be shown with the next drill of these elements."]
        )

    staff = choices(access.caller(), office).staff
    return forms.handle(typed, "exercise/debrief.html", act, review=review, rows=rows, staff=staff)


@pages.get("/drills/<int:number>/report")
@pages.get("/plans/<int:plan>/report")
@access.reads_office
def report(office: str, number: int | None = None, plan: int | None = None) -> ResponseReturnValue:
    return after_action_html(
        debriefs.after_action(access.caller(), _record_id(office, number, plan))
    )


def _add_action(session: Session, record_id: str, row: ActionRow) -> None:
    """Add the action in one row of the form, unless the row is blank."""
    text, owner, due = row.action.text, row.owner.given, row.due.given
    if not (text or owner or due):
        return
    try:
        debriefs.add_improvement(session, record_id, text, owner, due)
    except UserError as error:
        # The form has several rows of the same fields.
        if error.field:
            error.field = f"{error.field}-{row.number}"
        raise


def _record_id(office: str, number: int | None, plan: int | None) -> str:
    return f"{office}-{number}" if plan is None else f"{office}-P{plan}"
