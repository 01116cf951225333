"""A manager's pages for viewing the staff list, excusing people and making personal links."""

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError
from drilltrack.service.drills.pages import choices
from drilltrack.service.people import duties, links
from drilltrack.service.people.pages import people_page, person_page
from drilltrack.service.reporting.records import person_record
from drilltrack.service.session import Session
from drilltrack.web import forms
from drilltrack.web.forms import Done
from drilltrack.web.forms.people import EndExcusalForm, ExcusalForm, LinkForm
from drilltrack.web.plumbing import access
from drilltrack.web.views.reporting.regions import period
from drilltrack.writers.html.printed import person_record_html
from drilltrack.writers.text.excusals import is_excused, was_ended

pages = Blueprint("people", __name__, url_prefix="/offices/<office>/people")


@pages.get("")
@access.writes_office
def listing(office: str) -> ResponseReturnValue:
    page = people_page(access.caller(), office)
    return forms.office_page("people/people.html", page=page)


@pages.post("/links")
@access.writes_office
def make_links(office: str) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        for member, _ in links.links_at(session, office):
            links.link_of(session, links.LinkOwner(office, member))
        return Done(url_for(".listing", office=office, links="yes"), ["Everyone has a link."])

    return forms.submit(act, forms.error_page)


@pages.get("/<int:number>")
@access.writes_office
def show(office: str, number: int) -> ResponseReturnValue:
    return _render_person(office, number)


@pages.get("/<int:number>/record")
@access.writes_office
def record(office: str, number: int) -> ResponseReturnValue:
    return person_record_html(
        person_record(access.caller(), office, f"{office}-R{number}", period())
    )


@pages.post("/<int:number>/excuse")
@access.writes_office
def excuse(office: str, number: int) -> ResponseReturnValue:
    form = ExcusalForm()

    def act(session: Session) -> Done:
        member, entry = duties.excuse(
            session,
            office,
            f"{office}-R{number}",
            form.element.checked,
            form.reason.text,
            form.start.given,
            form.until.given,
        )
        text = is_excused(member.label, entry, session.rulebook.names_of(entry.fact.elements))
        # A manager who came from a drill's page goes back to that page.
        if plan := request.args.get("plan", type=int):
            back = url_for("plans.show", office=office, number=plan)
        else:
            back = url_for(".show", office=office, number=number)
        return Done(back, [text])

    return forms.submit(act, lambda error: _render_person(office, number, error, form), form)


@pages.post("/<int:number>/unexcuse")
@access.writes_office
def unexcuse(office: str, number: int) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        # A request that names no excusal ends all of them.
        name, only = f"{office}-R{number}", EndExcusalForm().excusal.data
        member, day, excusals = duties.end_excusals(session, office, name, None, only)
        lines = [
            was_ended(member.label, entry, day, session.rulebook.names_of(entry.fact.elements))
            for entry in excusals
        ]
        return _back_to_person(office, number, *lines)

    return forms.submit(act, lambda error: _render_person(office, number, error))


@pages.post("/<int:number>/link")
@access.writes_office
def link(office: str, number: int) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        name = f"{office}-R{number}"
        if LinkForm().revoke.data:
            links.revoke_link(session, office, name)
            return _back_to_person(
                office, number, "The link and the calendar's address were revoked."
            )
        links.link_of(session, links.link_owner_by_name(session, office, name))
        return _back_to_person(office, number, "Made their personal link.")

    return forms.submit(act, lambda error: _render_person(office, number, error))


def _render_person(
    office: str, number: int, error: UserError | None = None, form: ExcusalForm | None = None
) -> str:
    page = person_page(access.caller(), office, f"{office}-R{number}")
    is_excusing = form is not None
    if form is None:
        form = ExcusalForm()
        form.process(start=page.today)
    needed = choices(access.caller(), office).needed
    form.element.choices = {each.id: each.short_name for each in needed}
    return forms.office_page(
        "people/person.html", error, page=page, form=form, is_excusing=is_excusing
    )


def _back_to_person(office: str, number: int, *lines: str) -> Done:
    return Done(url_for(".show", office=office, number=number), list(lines))
