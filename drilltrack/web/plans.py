"""Planning a drill."""

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.service import plans
from drilltrack.service.pages import choices
from drilltrack.service.session import Session
from drilltrack.web import access, forms
from drilltrack.web.forms import Done

pages = Blueprint("plans", __name__, url_prefix="/offices/<office>")


@pages.route("/plan", methods=["GET", "POST"])
@access.writes_office
def add(office: str) -> ResponseReturnValue:
    if request.method != "POST":
        return forms.drill_form("plan", choices(access.caller(), office), request.args)

    def act(session: Session) -> Done:
        entry = plans.add_plan(session, office, forms.typed_details())
        return Done(
            url_for("offices.page", office=office), [f"Planned {entry.id} for {entry.fact.date}."]
        )

    return forms.submit(act, forms.refused_drill_form("plan", office))


@pages.post("/plans/<int:number>/cancel")
@access.writes_office
def cancel(office: str, number: int) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        entry = plans.cancel_plan(session, f"{office}-P{number}")
        return Done(url_for("offices.page", office=office), [f"Cancelled {entry.id}."])

    return forms.submit(act, forms.error_page)
