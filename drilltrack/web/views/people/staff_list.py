"""The pages that add, edit, remove, transfer and import people, match guests, and set duties."""

from flask import Blueprint, g, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError
from drilltrack.core.next_steps import retry_with
from drilltrack.core.offices import Office
from drilltrack.core.people.staff import Staff
from drilltrack.core.settings import NONE
from drilltrack.core.text import count, words
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.staff_list import FIELDS, with_header
from drilltrack.service.compliance.pages import settings_page
from drilltrack.service.drills.guests import match_guest
from drilltrack.service.people import duties as position_duties
from drilltrack.service.people import staff, transfers
from drilltrack.service.people.pages import people_page, person_page
from drilltrack.service.people.staff_import import StaffImport, import_staff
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
        if not typed("namesake"):
            _refuse_similar_name(session.staff(office), typed("name"))
        entry = staff.add_person(
            session,
            office,
            typed("name"),
            typed("joined"),
            typed("email"),
            "not_bound" not in request.form,
            position=given("position"),
            namesake="namesake" in request.form,
            other_offices=list(_other_offices(office)),
        )
        return _back_to_list(
            office, f"{entry.fact.name} is on the staff list from {entry.fact.joined}."
        )

    return forms.form_page(lambda error: _person_form(office, None, error), act)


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
        # The form showed today's values. One that comes back unchanged is not a change, even if
        # the person had a different value on the date that the form gives.
        current = latest.as_on(session.today(office))
        must_drill = "not_bound" not in request.form
        new_position = None if typed("position") == current.position else typed("position")
        new_bound = None if must_drill == current.bound else must_drill
        has_dated_change = new_position is not None or new_bound is not None
        on = given("on") if has_dated_change else None
        entry = staff.set_person(
            session, office, handle, typed("joined"), typed("email"), new_bound, new_position, on
        )
        back = url_for("people.show", office=office, number=number)
        return Done(back, [f"Saved {entry.fact.name}'s details."])

    return forms.form_page(lambda error: _person_form(office, number, error), act)


@pages.route("/<int:number>/remove", methods=["GET", "POST"])
@access.writes_office
def remove(office: str, number: int) -> ResponseReturnValue:
    def show(error: UserError | None) -> str:
        page = person_page(access.caller(), office, f"{office}-R{number}")
        return forms.office_page("people/person_leaves.html", error, own_page=page.own_page)

    def act(session: Session) -> Done:
        if not typed("on"):
            raise UserError("Enter their first day off the staff list.", field="on")
        person = staff.remove_person(session, office, f"{office}-R{number}", typed("on")).fact
        return _back_to_list(office, f"{person.name} is off the staff list as of {person.left}.")

    return forms.form_page(show, act)


@pages.route("/<int:number>/transfer", methods=["GET", "POST"])
@access.writes_office
def transfer(office: str, number: int) -> ResponseReturnValue:
    """Ask for the office and the day, and then show what the transfer involves before saving."""
    handle, destinations = f"{office}-R{number}", _other_offices(office)
    to, on = request.values.get("to", ""), request.values.get("on")

    def destination() -> str:
        if not to:
            raise UserError("Choose the office that they are moving to.", field="to")
        if to not in destinations:
            raise UserError("Choose another office that your account can change.", field="to")
        return to

    def show(error: UserError | None) -> str:
        own_page, planned = person_page(access.caller(), office, handle).own_page, None
        if "to" in request.values and "change" not in request.args:
            try:
                planned = transfers.plan_transfer(
                    access.caller(), office, handle, destination(), on
                )
            except UserError as refusal:
                error = refusal
        return forms.office_page(
            "people/person_moves.html",
            error,
            own_page=own_page,
            destinations=[(each.id, each.label) for each in destinations.values()],
            transfer=planned,
        )

    def act(session: Session) -> Done:
        excuse, namesake = "excuse" in request.form, "namesake" in request.form
        move, tenure, excusals = transfers.transfer_person(
            session, office, handle, destination(), on, excuse=excuse, namesake=namesake
        )
        lines = [f"{move.member.label} leaves {office} and joins {move.to} on {move.day}."]
        if excusals:
            lines.append(f"They are excused from {count(len(move.completed), 'element')} there.")
        return Done(url_for("people.show", office=move.to, number=tenure.number), lines)

    return forms.form_page(show, act)


@pages.route("/import", methods=["GET", "POST"])
@access.writes_office
def upload(office: str) -> ResponseReturnValue:
    def run_import(session: Session, table: Upload) -> StaffImport:
        return import_staff(
            session,
            office,
            table,
            table_upload.options(),
            only_this_office=True,
            other_offices=list(_other_offices(office)),
        )

    def preview(session: Session, table: Upload) -> table_upload.Trial:
        known = staff.list_staff(session, Selection([office]), with_former=True)
        before = {line.entry.uid: line.entry.fact for line in known}
        result = run_import(session, table)
        after = staff.list_staff(session, Selection([office]))
        return (result, after, before), result.reading

    def save(session: Session, table: Upload) -> Done:
        result = run_import(session, table)
        message = f"Added {count(result.added, 'person', 'people')} and changed {result.changed}."
        return Done(setup.onward(url_for("people.listing", office=office)), [message])

    return table_upload.handle_table_upload(
        lambda error: forms.office_page("people/staff_upload.html", error),
        "people/preview_staff.html",
        lambda table: dry_run(access.caller(), lambda session: preview(session, table)),
        save,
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
            raise UserError(f'Choose who "{typed("guest")}" is.', field="person")
        member, drills = match_guest(session, office, typed("guest"), typed("person"))
        message = f"Corrected the name to {member.label} on {count(drills, 'drill')}."
        return Done(url_for(".guests", office=office), [message])

    return forms.form_page(show, act)


@pages.route("/duties", methods=["GET", "POST"])
@access.writes_office
def duties(office: str) -> ResponseReturnValue:
    def show(error: UserError | None) -> str:
        return forms.office_page(
            "people/duties.html", error, page=settings_page(access.caller(), office)
        )

    def act(session: Session) -> Done:
        selected = ",".join(request.form.getlist("element"))
        button = typed("owes")
        if not (selected or button):
            raise UserError("Select the elements that the position needs.", field="element")
        # To `set_duties`, an empty list means every element.
        needed = {"everything": "", "nothing": NONE}.get(button, selected)
        fact = position_duties.set_duties(
            session, office, typed("position"), needed, given("on")
        ).fact
        message = f"Saved the duties for {fact.position}, starting {fact.start}."
        return Done(url_for(".duties", office=office), [message])

    return forms.form_page(show, act)


def _other_offices(office: str) -> dict[str, Office]:
    """Return the other offices that the user may change, by id. No other's staff is shown."""
    return {each.id: each for each in g.site.offices if each.id != office and g.user.writes(each)}


def _refuse_similar_name(staff_list: Staff, name: str) -> None:
    """Raise if the name differs from one on the staff list only in accents or punctuation."""
    similar = [member.name for member in staff_list.members if words(member.name) == words(name)]
    if similar and name not in staff_list:
        raise UserError(
            f'"{name}" is very similar to {similar[0]}, who is already on the staff list.',
            retry_with("If this is a different person, confirm it", "--namesake"),
            field="namesake",
        )


def _person_form(office: str, number: int | None, error: UserError | None) -> str:
    """Render the form that edits person `number`, or that adds a person if `number` is None."""
    member = None
    if number:
        member = person_page(access.caller(), office, f"{office}-R{number}").own_page.member
    page = settings_page(access.caller(), office)
    return forms.office_page("people/person_form.html", error, page=page, member=member)


def _back_to_list(office: str, message: str) -> Done:
    return Done(url_for("people.listing", office=office), [message])
