"""Changing the staff list: who is on it, as what, and whose drills are whose."""

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.compliance.profile import NONE
from drilltrack.core.errors import UserError
from drilltrack.core.next_steps import retry_with
from drilltrack.core.text import count, words
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.staff_list import FIELDS, with_header
from drilltrack.service.compliance.pages import settings_page
from drilltrack.service.drills.guests import match_guest
from drilltrack.service.people import duties as position_duties
from drilltrack.service.people import staff
from drilltrack.service.people.pages import people_page, person_page
from drilltrack.service.people.staff_import import import_staff
from drilltrack.service.session import Selection, Session, dry_run
from drilltrack.web import forms
from drilltrack.web.forms import Done, given, table_upload, typed
from drilltrack.web.plumbing import access
from drilltrack.web.views.admin import setup

pages = Blueprint("staff_list", __name__, url_prefix="/offices/<office>/people")


@pages.route("/add", methods=["GET", "POST"])
@access.writes_office
def add(office: str) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        listed = (member.name for member in session.staff(office).members)
        alike = [name for name in listed if words(name) == words(typed("name"))]
        if alike and typed("name") not in session.staff(office) and not typed("namesake"):
            raise UserError(
                f'"{typed("name")}" is much like {alike[0]}, who is on the staff list already.',
                retry_with("If it is another person, say so", "--namesake"),
                field="namesake",
            )
        entry = staff.add_person(
            session,
            office,
            typed("name"),
            typed("joined"),
            typed("email"),
            "not_bound" not in request.form,
            position=typed("position") or None,
            namesake="namesake" in request.form,
        )
        return _done(office, f"{entry.fact.name} is on the staff list from {entry.fact.joined}.")

    return forms.form_page(lambda error: _form(office, None, error), act)


@pages.route("/<int:number>/edit", methods=["GET", "POST"])
@access.writes_office
def edit(office: str, number: int) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        handle = f"{office}-R{number}"
        latest = staff.find_member(session, office, handle).latest.fact
        if typed("name") != latest.name:
            staff.rename_person(
                session, office, handle, typed("name"), namesake="namesake" in request.form
            )
        # The form showed today's position. Sent back as it was, it is no change on any day.
        now, bound = latest.as_on(session.today(office)), "not_bound" not in request.form
        new_position = None if typed("position") == now.position else typed("position")
        new_bound = None if bound == now.bound else bound
        on = given("on") if (new_position, new_bound) != (None, None) else None
        entry = staff.set_person(
            session, office, handle, typed("joined"), typed("email"), new_bound, new_position, on
        )
        back = url_for("people.show", office=office, number=number)
        return Done(back, [f"Saved {entry.fact.name}'s details."])

    return forms.form_page(lambda error: _form(office, number, error), act)


@pages.route("/<int:number>/remove", methods=["GET", "POST"])
@access.writes_office
def remove(office: str, number: int) -> ResponseReturnValue:
    def show(error: UserError | None) -> str:
        page = person_page(access.caller(), office, f"{office}-R{number}")
        return forms.office_page("people/person_leaves.html", error, own=page.own)

    def act(session: Session) -> Done:
        if not typed("on"):
            raise UserError("Give the first day on which they are gone.")
        person = staff.remove_person(session, office, f"{office}-R{number}", typed("on")).fact
        return _done(office, f"{person.name} is off the staff list from {person.left}.")

    return forms.form_page(show, act)


@pages.route("/import", methods=["GET", "POST"])
@access.writes_office
def upload(office: str) -> ResponseReturnValue:
    def try_out(session: Session, table: Upload) -> table_upload.Trial:
        known = staff.list_staff(session, Selection([office]), with_former=True)
        before = {line.entry.uid: line.entry.fact for line in known}
        result = import_staff(session, office, table, table_upload.options(), only_own=True)
        return (result, staff.list_staff(session, Selection([office])), before), result.reading

    def database(session: Session, table: Upload) -> Done:
        result = import_staff(session, office, table, table_upload.options(), only_own=True)
        line = f"Added {count(result.added, 'person', 'people')}, and changed {result.changed}."
        return Done(setup.onward(url_for("people.listing", office=office)), [line])

    return table_upload.take_table(
        lambda error: forms.office_page("people/staff_upload.html", error),
        "people/preview_staff.html",
        lambda table: dry_run(access.caller(), lambda session: try_out(session, table)),
        database,
        with_header,
        fields=FIELDS,
    )


@pages.route("/guests", methods=["GET", "POST"])
@access.writes_office
def guests(office: str) -> ResponseReturnValue:
    def show(error: UserError | None) -> str:
        return forms.office_page(
            "people/guests.html", error, page=people_page(access.caller(), office)
        )

    def act(session: Session) -> Done:
        if not typed("person"):
            raise UserError(f'Choose who "{typed("guest")}" is.')
        member, drills = match_guest(session, office, typed("guest"), typed("person"))
        line = f"Amended {count(drills, 'drill')} to name {member.label}."
        return Done(url_for(".guests", office=office), [line])

    return forms.form_page(show, act)


@pages.route("/duties", methods=["GET", "POST"])
@access.writes_office
def duties(office: str) -> ResponseReturnValue:
    def show(error: UserError | None) -> str:
        return forms.office_page(
            "people/duties.html", error, page=settings_page(access.caller(), office)
        )

    def act(session: Session) -> Done:
        ticked = ",".join(request.form.getlist("element"))
        needed = {"everything": "", "nothing": NONE}.get(typed("owes"), ticked)
        if not (ticked or typed("owes")):
            raise UserError("Tick the elements that the position owes.")
        fact = position_duties.set_duties(
            session, office, typed("position"), needed, given("on")
        ).fact
        line = f"Saved what {fact.position} owes from {fact.start}."
        return Done(url_for(".duties", office=office), [line])

    return forms.form_page(show, act)


def _form(office: str, number: int | None, error: UserError | None) -> str:
    own = person_page(access.caller(), office, f"{office}-R{number}").own if number else None
    page = settings_page(access.caller(), office)
    return forms.office_page("people/person_form.html", error, page=page, member=own and own.member)


def _done(office: str, line: str) -> Done:
    return Done(url_for("people.listing", office=office), [line])
