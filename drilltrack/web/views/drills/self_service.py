"""A staff member's personal page, which they reach by signing in or by their personal link."""

from flask import Blueprint, g, render_template, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError
from drilltrack.service.drills import self_service
from drilltrack.service.reporting.records import person_record
from drilltrack.service.session import Session
from drilltrack.web import forms
from drilltrack.web.forms import Done
from drilltrack.web.forms.drills import SignOffForm
from drilltrack.web.plumbing import access
from drilltrack.web.views.reporting.regions import period
from drilltrack.writers.html.printed import person_record_html

pages = Blueprint("self_service", __name__)


@pages.get("/me")
@pages.get("/p/<token>")
@access.own_page
def page(token: str | None = None) -> ResponseReturnValue:
    return _page(token)


@pages.post("/me/plans/<int:number>")
@pages.post("/p/<token>/plans/<int:number>")
@access.own_page
def sign_off(number: int, token: str | None = None) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        form = SignOffForm()
        day = self_service.sign_off(session, g.link_owner, number, form.date.data, form.remark.text)
        return Done(url_for(".page", token=token), [f"Thank you. It is recorded, dated {day}."])

    return forms.submit(act, lambda error: _page(token, error))


@pages.post("/me/drills/<int:number>/withdraw")
@pages.post("/p/<token>/drills/<int:number>/withdraw")
@access.own_page
def withdraw(number: int, token: str | None = None) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        day = self_service.withdraw_sign_off(session, g.link_owner, number).fact.date
        return Done(url_for(".page", token=token), [f"Your sign-off for {day} has been withdrawn."])

    return forms.submit(act, lambda error: _page(token, error))


@pages.get("/me/material/<int:number>")
@pages.get("/p/<token>/material/<int:number>")
@access.own_page
def material(number: int, token: str | None = None) -> ResponseReturnValue:
    return forms.download(self_service.own_material(access.caller(), g.link_owner, number))


@pages.get("/me/record")
@pages.get("/p/<token>/record")
@access.own_page
def record(token: str | None = None) -> ResponseReturnValue:
    office, member = g.link_owner
    return person_record_html(person_record(access.caller(), office, member.id, period()))


def _page(token: str | None, error: UserError | None = None) -> str:
    own = self_service.own_page(access.caller(), g.link_owner)
    return render_template(
        "drills/self_service.html", own=own, token=token, error=error, form=SignOffForm()
    )
