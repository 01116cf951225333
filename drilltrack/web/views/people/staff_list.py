"""The pages that add, edit, remove, transfer and import people, match guests, and set duties."""

from flask import Blueprint, g, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.dates import short_date
from drilltrack.core.errors import UserError
from drilltrack.core.next_steps import retry_with
from drilltrack.core.offices import Office
from drilltrack.core.people.staff import Staff
from drilltrack.core.text import count, words
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.staff_list import FIELDS, with_header
from drilltrack.service.compliance.pages import settings_page
from drilltrack.service.drills.guests import match_guest
from drilltrack.service.people import staff, transfers
from drilltrack.service.people.duties import set_duties
from drilltrack.service.people.duty_table import duty_table, save_duty_table
from drilltrack.service.people.pages import member_today, people_page
from drilltrack.service.people.staff_import import StaffImport, import_staff
from drilltrack.service.session import Selection, Session, dry_run
from drilltrack.web import forms
from drilltrack.web.forms import Done, table_upload
from drilltrack.web.forms.duties import DutyTableForm, OnePositionForm
from drilltrack.web.forms.people import (
    EditPersonForm,
    GuestForm,
    LeaveForm,
    NewPersonForm,
    StaffListForm,
    TransferForm,
)
from drilltrack.web.plumbing import access
from drilltrack.web.views.admin import setup

pages = Blueprint("staff_list", __name__, url_prefix="/offices/<office>/people")


@pages.route("/add", methods=["GET", "POST"])
@access.writes_office
def add(office: str) -> ResponseReturnValue:
    settings = settings_page(access.caller(), office)
    form = NewPersonForm()
    if request.method != "POST" and not form.joined.given:
        form.joined.data = str(settings.today)

    def act(session: Session) -> Done:
        if not form.namesake.data:
            _refuse_similar_name(session.staff(office), form.name.text)
        person = staff.add_person(
            session,
            office,
            form.name.text,
            form.joined.text,
            form.email.text,
            not form.not_bound.data,
            position=form.position.given,
            namesake=form.namesake.data,
            other_offices=list(_other_offices(office)),
        ).fact
        joined = short_date(person.joined)
        return _back_to_list(office, f"{person.name} is on the staff list from {joined}.")

    return forms.handle(
        form, "people/person_form.html", act, member=None, positions=settings.positions
    )


@pages.route("/<int:number>/edit", methods=["GET", "POST"])
@access.writes_office
def edit(office: str, number: int) -> ResponseReturnValue:
    handle = f"{office}-R{number}"
    member, today = member_today(access.caller(), office, handle)
    current = member.latest.fact.as_on(today)
    form = EditPersonForm(
        name=current.name,
        email=current.email,
        position=current.position,
        joined=str(current.joined),
        not_bound=not current.bound,
        on=str(today),
    )

    def act(session: Session) -> Done:
        if form.name.text != current.name:
            staff.rename_person(
                session, office, handle, form.name.text, namesake=form.namesake.data
            )
        # The form showed today's values. One that comes back unchanged is not a change, even if
        # the person had a different value on the date that the form gives.
        must_drill = not form.not_bound.data
        position = None if form.position.text == current.position else form.position.text
        bound = None if must_drill == current.bound else must_drill
        on = None if position is None and bound is None else form.on.given
        entry = staff.set_person(
            session, office, handle, form.joined.text, form.email.text, bound, position, on
        )
        back = url_for("people.show", office=office, number=number)
        return Done(back, [f"Saved {entry.fact.name}'s details."])

    positions = settings_page(access.caller(), office).positions
    return forms.handle(form, "people/person_form.html", act, member=member, positions=positions)


@pages.route("/<int:number>/remove", methods=["GET", "POST"])
@access.writes_office
def remove(office: str, number: int) -> ResponseReturnValue:
    handle = f"{office}-R{number}"
    member, today = member_today(access.caller(), office, handle)
    form = LeaveForm(on=str(member.latest.fact.left or today))

    def act(session: Session) -> Done:
        person = staff.remove_person(session, office, handle, form.on.text).fact
        left = short_date(person.left or today)
        return _back_to_list(office, f"{person.name} is off the staff list as of {left}.")

    return forms.handle(form, "people/person_leaves.html", act, member=member)


@pages.route("/<int:number>/transfer", methods=["GET", "POST"])
@access.writes_office
def transfer(office: str, number: int) -> ResponseReturnValue:
    """Ask for the office and the day, and then show what the transfer involves before saving."""
    handle, destinations = f"{office}-R{number}", _other_offices(office)
    member, today = member_today(access.caller(), office, handle)
    form = TransferForm()
    form.to.choices = {"": "Choose one"} | {each.id: each.label for each in destinations.values()}

    def destination() -> str:
        if not form.to.given:
            raise UserError("Choose the office that they are moving to.", field="to")
        if form.to.text not in destinations:
            raise UserError("Choose another office that your account can change.", field="to")
        return form.to.text

    def show(error: UserError | None) -> str:
        planned = None
        if form.to.raw_data and not form.change.data:
            try:
                planned = transfers.plan_transfer(
                    access.caller(), office, handle, destination(), form.on.data
                )
            except UserError as refusal:
                error = refusal
        form.on.data = form.on.given or str(member.latest.fact.left or today)
        return forms.office_page(
            "people/person_moves.html",
            error,
            form=form,
            member=member,
            today=today,
            has_destinations=bool(destinations),
            transfer=planned,
        )

    def act(session: Session) -> Done:
        move, tenure, excusals = transfers.transfer_person(
            session,
            office,
            handle,
            destination(),
            form.on.data,
            excuse=form.excuse.data,
            namesake=form.namesake.data,
        )
        day = short_date(move.day)
        lines = [f"{move.member.label} leaves {office} and joins {move.to} on {day}."]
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
        lambda error: forms.office_page("people/staff_upload.html", error, form=StaffListForm()),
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
        form = GuestForm()
        if not form.person.given:
            raise UserError(f'Choose who "{form.guest.text}" is.', field="person")
        member, records = match_guest(session, office, form.guest.text, form.person.text)
        message = f"Corrected the name to {member.label} on {count(records, 'record')}."
        return Done(url_for(".guests", office=office), [message])

    return forms.form_page(show, act)


@pages.route("/duties", methods=["GET", "POST"])
@access.writes_office
def duties(office: str) -> ResponseReturnValue:
    """Show or save the table of who needs what. Its other buttons only change the boxes."""
    table = duty_table(access.caller(), office, request.args.get("on") or None)
    form, one = DutyTableForm.of(table), OnePositionForm()
    here = url_for(".duties", office=office)

    def show(error: UserError | None) -> str:
        return forms.office_page("people/duties.html", error, form=form, table=table)

    def save_table(session: Session) -> Done:
        changes = form.changes()
        if not changes:
            return Done(here, ["No position was changed, so there was nothing to save."])
        start = save_duty_table(session, office, changes, form.shown.checked, form.on.given)
        return Done(
            here, [f"Saved the changes for {', '.join(changes)}, from {short_date(start)}."]
        )

    def save_one(session: Session) -> Done:
        fact = set_duties(session, office, one.position.text, one.elements, one.on.given).fact
        return Done(
            here, [f"Saved the changes for {fact.position}, from {short_date(fact.start)}."]
        )

    if form.select.given:
        form.apply_button(table)
        return show(None)
    return forms.form_page(show, save_one if one.position.raw_data else save_table)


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


def _back_to_list(office: str, message: str) -> Done:
    return Done(url_for("people.listing", office=office), [message])
