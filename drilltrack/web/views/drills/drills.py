"""Pages to log, show and correct a drill.

Every record id is built from the office in the path, since access is checked for that office.
"""

from dataclasses import replace

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.drills.receipts import Receipt
from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.facts import Drill
from drilltrack.core.people.progress import Progress
from drilltrack.service.drills import actions, attachments, history, logbook
from drilltrack.service.drills.form_logging import log_from_form
from drilltrack.service.drills.pages import choices, drills_to_log
from drilltrack.service.drills.partner_drills import PartnerDrill, find_partner_drill
from drilltrack.service.exercise.debriefs import after_action
from drilltrack.service.planning import plans
from drilltrack.service.session import Session
from drilltrack.web import forms
from drilltrack.web.forms import Done
from drilltrack.web.forms.drills import (
    ActionForm,
    CorrectionForm,
    ReasonForm,
    RecordForm,
    RemoveFileForm,
)
from drilltrack.web.plumbing import access
from drilltrack.writers.text.receipts import short_receipt

pages = Blueprint("drills", __name__, url_prefix="/offices/<office>")


@pages.route("/log", methods=["GET", "POST"])
@access.writes_office
def log(office: str) -> ResponseReturnValue:
    """Log a drill. With nothing in the address, it starts by asking which one."""
    caller, drill = access.caller(), None
    if "plan" in request.args:
        drill = plans.show_progress(caller, f"{office}-P{request.args['plan']}")
    elif request.method != "POST" and not request.args:
        drills = drills_to_log(caller, office)
        if len(drills) > 1:
            return forms.office_page("drills/which_drill.html", drills=drills)
        drill = next(iter(drills), None)
    form = _starting_form(office, drill)

    def act(session: Session) -> Done:
        everyone: list[str] = []
        if form.everyone.data:
            day = session.day(office, form.date.text, "date")
            everyone = form.offered.expected_at(form.element.checked, day)
        files, plan_id = forms.posted_files("attachment"), drill.entry.id if drill else None
        save = log_from_form if form.may_ask.data else logbook.log_drill
        receipt = save(session, office, form.details(everyone), files, plan_id)
        name = session.rulebook.title_of(drill.plan) if drill else None
        lines = list(short_receipt("Logged", receipt, name))
        return Done(url_for("offices.page", office=office), lines)

    return forms.handle(form, "drills/log.html", act, drill=drill)


@pages.get("/drills/<int:number>")
@access.reads_office
def show(office: str, number: int) -> ResponseReturnValue:
    return _page(office, number)


@pages.route("/drills/<int:number>/amend", methods=["GET", "POST"])
@access.writes_office
def amend(office: str, number: int) -> ResponseReturnValue:
    record = history.show_drill(access.caller(), f"{office}-{number}")
    entry, offered = record.entry, choices(access.caller(), office)
    form = CorrectionForm(offered, entry.fact, seen=len(record.revisions))

    def act(session: Session) -> Done:
        files, seen = forms.posted_files("attachment"), form.seen.data or 0
        receipt = logbook.amend_drill(
            session, entry.id, form.reason.text, form.details(), files, revisions_seen=seen
        )
        return _back_to_record("Corrected", receipt)

    return forms.handle(form, "drills/amend.html", act, entry=entry)


@pages.post("/drills/<int:number>/void")
@access.writes_office
def void(office: str, number: int) -> ResponseReturnValue:
    form = ReasonForm()

    def act(session: Session) -> Done:
        receipt = logbook.void_drill(session, f"{office}-{number}", form.reason.text)
        return _back_to_record("Voided", receipt)

    return forms.submit(act, lambda error: _page(office, number, error), form)


@pages.post("/drills/<int:number>/actions")
@access.writes_office
def add_action(office: str, number: int) -> ResponseReturnValue:
    form = ActionForm()

    def act(session: Session) -> Done:
        text, owner, due = form.text.text, form.owner.given, form.due.given
        actions.add_action(session, f"{office}-{number}", text, owner, due)
        return Done(url_for(".show", office=office, number=number), ["Added the action."])

    return forms.submit(act, lambda error: _page(office, number, error), form)


@pages.post("/actions/<int:number>/done")
@access.writes_office
def close_action(office: str, number: int) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        item = actions.finish_action(session, f"{office}-A{number}")
        return Done(
            url_for("offices.page", office=office), [f"Marked as done: {item.entry.fact.text}"]
        )

    return forms.submit(act, forms.error_page)


@pages.get("/attachments/<int:number>")
@access.reads_office
def attachment(office: str, number: int) -> ResponseReturnValue:
    return forms.download(attachments.fetch_attachment(access.caller(), f"{office}-F{number}"))


@pages.post("/drills/<int:number>/attachments")
@access.writes_office
def remove_attachment(office: str, number: int) -> ResponseReturnValue:
    form = RemoveFileForm()

    def act(session: Session) -> Done:
        files = history.show_drill(session, f"{office}-{number}").attachments
        if not (chosen := [file for file in files if file.id == form.file.data]):
            raise UserError("That file is no longer attached.")
        attachments.remove_attachment(session, chosen[0].id, form.why.text)
        return Done(url_for(".show", office=office, number=number), ["Removed the file."])

    return forms.submit(act, lambda error: _page(office, number, error), form)


def _partner_drill(office: str) -> PartnerDrill | None:
    """Return the partner's drill that the address asks to log this office's side of."""
    if "side" not in request.args:
        return None
    if found := find_partner_drill(access.caller(), office, request.args["side"]):
        return found
    raise NotFound("No other office has such a drill with this one.")


def _starting_form(office: str, drill: Progress | None) -> RecordForm:
    """Fill in the form from a scheduled drill, an earlier record or a partner's drill."""
    offered = choices(access.caller(), office)
    today = offered.today
    if drill:
        names = {each.person.name for each in drill.remaining} if drill.plan.people else set()
        # Each person does a window on their own shift, so no one is selected to begin with.
        people = () if drill.plan.until else [p for p in drill.plan.people if p.name in names]
        source = replace(drill.plan, people=tuple(people))
        return RecordForm(offered, source, date=str(drill.likely_date or ""))
    if again := request.args.get("again", type=int):
        return RecordForm(
            offered, history.show_drill(access.caller(), f"{office}-{again}").entry.fact
        )
    if partner_drill := _partner_drill(office):
        return RecordForm(
            offered, partner_drill.drill, date=str(min(partner_drill.drill.date, today))
        )
    elements = request.args.getlist("element") or offered.only_element
    return RecordForm(
        offered, Drill(today, tuple(elements), partner=offered.only_partner(elements))
    )


def _page(office: str, number: int, error: UserError | None = None) -> str:
    record = history.show_drill(access.caller(), f"{office}-{number}")
    review = after_action(access.caller(), record.entry.id)
    file_form = RemoveFileForm()
    file_form.file.choices = {file.id: file.fact.name for file in record.attachments}
    return forms.office_page(
        "drills/record.html",
        error,
        record=record,
        review=review,
        void_form=ReasonForm(),
        action_form=ActionForm(),
        file_form=file_form,
    )


def _back_to_record(verb: str, receipt: Receipt) -> Done:
    entry, lines = receipt.entry, list(short_receipt(verb, receipt))
    return Done(url_for(".show", office=entry.office, number=entry.number), lines)
