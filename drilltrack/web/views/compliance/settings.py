"""An office's settings, a page for each."""

from collections.abc import Callable, Mapping

from flask import Blueprint, g, redirect, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError, in_field
from drilltrack.core.offices import TIERS
from drilltrack.core.planning.shifts import DEFAULT_HOURS
from drilltrack.core.settings import OFF, PERIOD_SETTINGS
from drilltrack.core.text import count
from drilltrack.service.admin.mail import mail_settings, send_test
from drilltrack.service.compliance import offices, tracking
from drilltrack.service.compliance.exemptions import exempt, unexempt
from drilltrack.service.compliance.pages import SettingsPage, settings_page
from drilltrack.service.exchange.conflicts import effect_of
from drilltrack.service.people.links import saved_server_address
from drilltrack.service.planning.reminders import send_reminders
from drilltrack.service.session import Selection, Session, dry_run
from drilltrack.web import forms
from drilltrack.web.forms import Done, given, required_text, typed
from drilltrack.web.plumbing import access, next_steps
from drilltrack.web.views.admin import setup

pages = Blueprint("settings", __name__, url_prefix="/offices/<office>/settings")

_GET_AND_POST = ["GET", "POST"]


def may_change_periods(page: SettingsPage) -> bool:
    """Return whether the user can change the office's start date and year basis.

    A later start would hide missed periods. So if the region has an account here, only it can.
    """
    return g.user.reads_region(page.profile.office.region) or not page.has_region_account


@pages.get("")
@access.merges_office
def page(office: str) -> ResponseReturnValue:
    sheet = offices.show_office(access.caller(), office, None, None)
    return _show("index", sheet=sheet, mail=mail_settings(access.caller()))(None)


@pages.route("/start", methods=_GET_AND_POST)
@access.merges_office
def start(office: str) -> ResponseReturnValue:
    """Preview a new start date or basis, and then save it.

    The values come from the address both times, so what is saved is what was previewed.
    """
    current = settings_page(access.caller(), office)
    asked = {name: request.args.get(name, "") for name in PERIOD_SETTINGS}
    changes = {
        n: text for n, text in asked.items() if text not in ("", current.profile.settings[n])
    }

    def change(session: Session) -> None:
        if not may_change_periods(current):
            raise UserError("Only your region can change the start date or the year basis.")
        offices.set_office(session, office, changes, typed("reason"))

    def show(error: UserError | None) -> str:
        effect = None
        try:
            if changes:
                effect = dry_run(access.caller(), lambda s: effect_of(s, office, change))
                g.warnings = [notice for notice in g.warnings if notice.needs_confirmation]
        except UserError as caught:
            error = caught
        render = _show("start", effect=effect, changes=changes, may=may_change_periods(current))
        return render(error)

    def act(session: Session) -> Done:
        change(session)
        return Done(url_for(".page", office=office), ["Saved."])

    return forms.form_page(show, act)


@pages.route("/tracked", methods=_GET_AND_POST)
@access.writes_office
def tracked(office: str) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        if element := typed("end"):
            day = tracking.untrack(session, office, element, None)
            return Done(request.path, [f"{element} is no longer tracked as of {day}."])
        elements = _selected_elements(session)
        for element in elements:
            tracking.track(session, office, element, given("from"))
        return Done(request.path, [f"Now tracking {', '.join(elements)}."])

    return forms.form_page(_show("tracked"), act)


@pages.route("/exemptions", methods=_GET_AND_POST)
@access.writes_office
def exemptions(office: str) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        here = url_for(".exemptions", office=office)
        if element := typed("end"):
            day = unexempt(session, office, element, None)
            return Done(here, [f"No longer exempt from {element} as of {day}."])
        elements = _selected_elements(session)
        for element in elements:
            exempt(session, office, element, typed("reason"), given("from"), given("until"))
        return Done(setup.onward(here), [f"Exempt from {', '.join(elements)}."])

    return forms.form_page(_show("exemptions"), act)


@pages.route("/targets", methods=_GET_AND_POST)
@access.writes_office
def targets(office: str) -> ResponseReturnValue:
    return _settings_form("targets", office, lambda session: _posted_fields("target:"))


@pages.route("/partners", methods=_GET_AND_POST)
@access.writes_office
def partners(office: str) -> ResponseReturnValue:
    down = request.args.get("down", "").replace(",", " ").replace(";", " ").split()
    sheet = offices.show_office(access.caller(), office, None, down)
    return _settings_form(
        "partners",
        office,
        lambda session: _posted_fields("backup:", "notify", "masthead"),
        sheet=sheet,
        tiers=TIERS,
    )


@pages.route("/shifts", methods=_GET_AND_POST)
@access.writes_office
def shifts(office: str) -> ResponseReturnValue:
    def added(session: Session) -> dict[str, str]:
        hours = f"{typed('first')}-{typed('last')}"
        if bool(typed("first")) != bool(typed("last")):
            raise UserError(
                "Enter both a start and an end time, or leave both blank.", field="last"
            )
        return {f"shift:{required_text('code', 'The code')}": OFF if hours == "-" else hours}

    return _settings_form("shifts", office, added, error_field="last", usual=DEFAULT_HOURS)


@pages.route("/contacts", methods=_GET_AND_POST)
@access.writes_office
def contacts(office: str) -> ResponseReturnValue:
    def added(session: Session) -> dict[str, str]:
        name, number = required_text("name", "The name"), required_text("number", "The number")
        return {f"contact:{name}": number}

    return _settings_form("contacts", office, added)


@pages.route("/blackouts", methods=_GET_AND_POST)
@access.writes_office
def blackouts(office: str) -> ResponseReturnValue:
    def added(session: Session) -> dict[str, str]:
        first = session.day(office, required_text("first", "The first day"), "first")
        return {f"blackout:{first}..{typed('last')}": typed("reason") or "No drills"}

    return _settings_form("blackouts", office, added, error_field="last")


@pages.route("/mail", methods=_GET_AND_POST)
@access.writes_office
def mail(office: str) -> ResponseReturnValue:
    caller = access.caller()
    settings = mail_settings(caller)
    if not (job := typed("send")):
        return _settings_form(
            "mail", office, lambda session: _posted_fields("email"), mail=settings
        )
    # This skips `forms.submit`, which would lock the database while the mail server answers.
    try:
        if job == "test":
            line = f"Sent a test message to {', '.join(send_test(caller, office))}."
        else:
            # Personal links work only if there is a shared server for them to point to.
            has_links = bool(saved_server_address(caller)) and not access.is_single_user()
            sent = send_reminders(caller, Selection([office]), with_links=has_links)
            line = f"Sent {count(len(sent), 'reminder')}."
    except UserError as error:
        return _show("mail", mail=settings)(error), 400
    next_steps.flash_result(line)
    return redirect(request.path, 303)


def _show(name: str, **context: object) -> Callable[[UserError | None], str]:
    def show(error: UserError | None) -> str:
        current = settings_page(access.caller(), access.office_in_path().id)
        return forms.office_page(f"compliance/settings/{name}.html", error, page=current, **context)

    return show


def _settings_form(
    name: str,
    office: str,
    posted: Callable[[Session], Mapping[str, str]],
    error_field: str | None = None,
    **context: object,
) -> ResponseReturnValue:
    """Show or save a page of simple settings. A button named `remove` restores a default.

    If the form builds one setting from several fields, its errors go beside `error_field`.
    """

    def act(session: Session) -> Done:
        removed = typed("remove")
        if removed and ":" not in removed:
            raise UserError("That setting cannot be removed.")
        changes = {removed: ""} if removed else posted(session)
        with in_field(error_field):
            offices.set_office(session, office, changes)
        return Done(request.path, ["Removed." if removed else "Saved."])

    return forms.form_page(_show(name, **context), act)


def _posted_fields(*names: str) -> dict[str, str]:
    """Return the posted fields with these names. A name that ends in a colon is a prefix."""
    prefixes = tuple(name for name in names if name.endswith(":"))
    return {n: text for n, text in request.form.items() if n in names or n.startswith(prefixes)}


def _selected_elements(session: Session) -> tuple[str, ...]:
    if not (selected := request.form.getlist("element")):
        raise UserError("Choose at least one element.", field="element")
    return session.rulebook.resolve_list(selected)
