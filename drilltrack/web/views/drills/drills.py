"""Pages to log, show and correct a drill.

Every record id is built from the office in the path, since access is checked for that office.
"""

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.drills.receipts import Receipt
from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.facts import Drill, Plan
from drilltrack.service.drills import actions, attachments, history, logbook
from drilltrack.service.drills.pages import Choices, choices
from drilltrack.service.drills.partner_drills import PartnerDrill, find_partner_drill
from drilltrack.service.exercise.debriefs import after_action
from drilltrack.service.session import Session
from drilltrack.web import forms
from drilltrack.web.forms import Done
from drilltrack.web.plumbing import access
from drilltrack.writers.text.receipts import receipt_lines

pages = Blueprint("drills", __name__, url_prefix="/offices/<office>")


@pages.route("/log", methods=["GET", "POST"])
@access.writes_office
def log(office: str) -> ResponseReturnValue:
    plan_id = f"{office}-P{request.args['plan']}" if "plan" in request.args else None
    partner_drill = _partner_drill(office)
    if request.method != "POST":
        offered = choices(access.caller(), office, plan_id)
        return forms.drill_form("log", offered, _starting_values(office, offered, partner_drill))

    def act(session: Session) -> Done:
        files = forms.posted_files("attachment")
        receipt = logbook.log_drill(session, office, forms.typed_details(), files, plan_id)
        return Done(url_for("offices.page", office=office), list(receipt_lines("Logged", receipt)))

    return forms.submit(act, forms.refused_drill_form("log", office))


@pages.get("/drills/<int:number>")
@access.reads_office
def show(office: str, number: int) -> ResponseReturnValue:
    return _page(office, number)


@pages.route("/drills/<int:number>/amend", methods=["GET", "POST"])
@access.writes_office
def amend(office: str, number: int) -> ResponseReturnValue:
    record = history.show_drill(access.caller(), f"{office}-{number}")
    entry = record.entry
    if request.method != "POST":
        offered = choices(access.caller(), office)
        values = forms.values_of(entry.fact, offered)
        values["seen"] = str(len(record.revisions))
        return forms.drill_form("amend", offered, values)

    def act(session: Session) -> Done:
        details = forms.typed_details(order=choices(session, office).labels_on(entry.fact))
        files = forms.posted_files("attachment")
        seen = request.form.get("seen", 0, type=int)
        receipt = logbook.amend_drill(
            session, entry.id, _reason(), details, files, revisions_seen=seen
        )
        return _done("Amended", receipt)

    return forms.submit(act, forms.refused_drill_form("amend", office))


@pages.post("/drills/<int:number>/void")
@access.writes_office
def void(office: str, number: int) -> ResponseReturnValue:
    return forms.submit(
        lambda session: _done(
            "Voided", logbook.void_drill(session, f"{office}-{number}", _reason())
        ),
        lambda error: _page(office, number, error),
    )


@pages.post("/drills/<int:number>/actions")
@access.writes_office
def add_action(office: str, number: int) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        text, owner, due = map(forms.typed, ("text", "owner", "due"))
        item = actions.add_action(session, f"{office}-{number}", text, owner, due)
        return Done(url_for(".show", office=office, number=number), [f"Opened {item.entry.id}."])

    return forms.submit(act, lambda error: _page(office, number, error))


@pages.post("/actions/<int:number>/done")
@access.writes_office
def close_action(office: str, number: int) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        item = actions.finish_action(session, f"{office}-A{number}")
        return Done(url_for("offices.page", office=office), [f"Closed {item.entry.id}."])

    return forms.submit(act, forms.error_page)


@pages.get("/attachments/<int:number>")
@access.reads_office
def attachment(office: str, number: int) -> ResponseReturnValue:
    return forms.download(attachments.fetch_attachment(access.caller(), f"{office}-F{number}"))


@pages.post("/drills/<int:number>/attachments")
@access.writes_office
def remove_attachment(office: str, number: int) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        files = history.show_drill(session, f"{office}-{number}").attachments
        if not (chosen := [file for file in files if file.id == forms.typed("file")]):
            raise UserError("That file is no longer attached.")
        attachments.remove_attachment(session, chosen[0].id, forms.typed("why"))
        return Done(url_for(".show", office=office, number=number), ["Removed the file."])

    return forms.submit(act, lambda error: _page(office, number, error))


def _partner_drill(office: str) -> PartnerDrill | None:
    """Return the partner's drill that the address asks to log this office's side of."""
    if "side" not in request.args:
        return None
    if found := find_partner_drill(access.caller(), office, request.args["side"]):
        return found
    raise NotFound("No other office has such a drill with this one.")


def _starting_values(
    office: str, offered: Choices, partner_drill: PartnerDrill | None
) -> forms.Values:
    """Fill in the form from a plan, an earlier drill or a partner's drill, if there is one."""
    source: Drill | Plan
    if offered.plan:
        source = offered.plan.fact
    elif again := request.args.get("again", type=int):
        source = history.show_drill(access.caller(), f"{office}-{again}").entry.fact
    elif partner_drill:
        source = partner_drill.drill
    else:
        source = Drill(offered.today, tuple(request.args.getlist("element")))
    values = forms.values_of(source, offered)
    values["date"] = min(values["until"] or values["date"], str(offered.today))
    if values["until"]:
        # Each person does an assignment separately, so no one is selected to begin with.
        values.setlist("person", [])
        values["others"] = ""
    return values


def _page(office: str, number: int, error: UserError | None = None) -> str:
    record = history.show_drill(access.caller(), f"{office}-{number}")
    review = after_action(access.caller(), record.entry.id)
    return forms.office_page("drills/drill.html", error, record=record, review=review)


def _reason() -> str:
    return request.form.get("reason", "")


def _done(verb: str, receipt: Receipt) -> Done:
    entry = receipt.entry
    return Done(
        url_for(".show", office=entry.office, number=entry.number),
        list(receipt_lines(verb, receipt)),
    )
