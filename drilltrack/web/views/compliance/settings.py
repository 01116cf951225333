"""An office's settings, a page for each."""

from collections.abc import Callable

from flask import Blueprint, g, redirect, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.dates import short_date
from drilltrack.core.errors import UserError, in_field
from drilltrack.core.planning.shifts import DEFAULT_HOURS
from drilltrack.core.settings import PERIOD_SETTINGS
from drilltrack.core.text import count
from drilltrack.service.admin.mail import mail_settings, send_test
from drilltrack.service.compliance import offices, tracking
from drilltrack.service.compliance.basis_change import running_year_text
from drilltrack.service.compliance.exemptions import exempt, unexempt
from drilltrack.service.compliance.pages import SettingsPage, settings_page
from drilltrack.service.exchange.conflicts import effect_of
from drilltrack.service.people.links import saved_server_address
from drilltrack.service.planning.reminders import send_reminders
from drilltrack.service.session import Selection, Session, dry_run
from drilltrack.web import forms
from drilltrack.web.forms import Done
from drilltrack.web.forms.settings import (
    BlackoutForm,
    ContactForm,
    EmailForm,
    ExemptionForm,
    OwnElementForm,
    PartnersForm,
    PeriodsForm,
    ReasonForm,
    RowButtons,
    SettingsForm,
    ShiftForm,
    TakeoverForm,
    TrackForm,
    targets_form,
)
from drilltrack.web.plumbing import access, next_steps
from drilltrack.web.views.admin import setup
from drilltrack.web.views.compliance.settings_index import index_lines

pages = Blueprint("settings", __name__, url_prefix="/offices/<office>/settings")

_GET_AND_POST = ["GET", "POST"]
Show = Callable[[UserError | None], str]


def may_change_periods(page: SettingsPage) -> bool:
    """Return whether the user can change the office's start date and year basis.

    A later start would hide missed periods. So if the region has an account here, only it can.
    """
    return g.user.reads_region(page.profile.office.region) or not page.has_region_account


@pages.get("")
@access.merges_office
def page(office: str) -> ResponseReturnValue:
    caller = access.caller()
    current = settings_page(caller, office)
    partners = offices.show_office(caller, office, None, None).partnerships.backups.everyone()
    groups = index_lines(current, partners, mail_settings(caller).is_set_up)
    return _show("index", current, groups=groups)(None)


@pages.route("/start", methods=_GET_AND_POST)
@access.merges_office
def start(office: str) -> ResponseReturnValue:
    """Preview a new start date or basis, and then save it.

    The values come from the address both times, so what is saved is what was previewed.
    """
    current, reason_form = settings_page(access.caller(), office), ReasonForm()
    saved, may_change = current.profile.settings, may_change_periods(current)
    asked = {name: request.args.get(name) or saved[name] for name in PERIOD_SETTINGS}
    changes = {name: text for name, text in asked.items() if text != saved[name]}

    def save(session: Session) -> Done:
        if not may_change:
            raise UserError("Only your region can change the start date or the year basis.")
        offices.set_office(session, office, changes, reason_form.reason.text)
        return Done(url_for(".page", office=office), ["Saved."])

    def show(error: UserError | None) -> str:
        preview = []
        try:
            if changes:
                preview = dry_run(access.caller(), lambda s: _preview_periods(s, current, save))
                g.warnings = [notice for notice in g.warnings if notice.needs_confirmation]
        except UserError as caught:
            error = caught
        context = {"form": PeriodsForm(**asked), "reason_form": reason_form, "preview": preview}
        return _show("start", current, may_change=may_change, **context)(error)

    return forms.form_page(show, save)


def _preview_periods(
    session: Session, before: SettingsPage, save: Callable[[Session], Done]
) -> list[str]:
    """Save a new start date or basis, and return a few sentences on what that changed."""
    old = before.profile
    effect = effect_of(session, old.office.id, save)
    new, lines = session.profile(old.office.id), []
    if new.since != old.since:
        lines.append(
            f"The start date moves from {short_date(old.since)} to {short_date(new.since)}."
        )
    if new.basis != old.basis:
        lines.append(running_year_text(old.basis, new.basis, before.today))
    return [*lines, effect]


@pages.route("/tracked", methods=_GET_AND_POST)
@access.writes_office
def tracked(office: str) -> ResponseReturnValue:
    current = settings_page(access.caller(), office)
    own_form, form = OwnElementForm(), TrackForm(current.others, start=str(current.today))
    show = _show("tracked", current, form=form, own_form=own_form)

    def add(session: Session) -> Done:
        name, cadence = own_form.name.text, own_form.cadence.data
        added = tracking.add_own_element(session, office, name, cadence)
        return Done(request.path, [f'Added "{added.fact.name}".'])

    def track(session: Session) -> Done:
        elements = session.rulebook.for_offices(office).resolve_list(form.element.checked)
        for element in elements:
            tracking.track(session, office, element, form.start.given)
        return Done(request.path, [f"Now tracking {session.rulebook.names_of(elements)}."])

    def stop(session: Session) -> Done:
        tracking.untrack(session, office, ended, None)
        name = session.rulebook.names_of([ended])
        return Done(request.path, [f"{name} is no longer tracked. Its records are kept."])

    if ended := RowButtons().end.text:
        return forms.submit(stop, show)
    if own_form.name.raw_data:
        return forms.submit(add, show, own_form)
    return forms.form_page(show, track, form)


@pages.route("/exemptions", methods=_GET_AND_POST)
@access.writes_office
def exemptions(office: str) -> ResponseReturnValue:
    current, here = settings_page(access.caller(), office), url_for(".exemptions", office=office)
    first_day = current.profile.since if setup.current_step() else current.today
    form = ExemptionForm(current.needed, start=str(first_day))
    show = _show("exemptions", current, form=form)

    def add(session: Session) -> Done:
        elements = session.rulebook.for_offices(office).resolve_list(form.element.checked)
        for element in elements:
            exempt(session, office, element, form.reason.text, form.start.given, form.until.given)
        return Done(setup.onward(here), [f"Exempt from {session.rulebook.names_of(elements)}."])

    def end(session: Session) -> Done:
        unexempt(session, office, ended, None)
        return Done(here, [f"No longer exempt from {session.rulebook.names_of([ended])}."])

    if ended := RowButtons().end.text:
        return forms.submit(end, show)
    return forms.form_page(show, add, form)


@pages.route("/targets", methods=_GET_AND_POST)
@access.writes_office
def targets(office: str) -> ResponseReturnValue:
    return _settings_page("targets", targets_form(g.site.rulebook.elements_for(office)))


@pages.route("/partners", methods=_GET_AND_POST)
@access.writes_office
def partners(office: str) -> ResponseReturnValue:
    takeover = TakeoverForm(down=request.args.get("down"))
    down = takeover.down.text.replace(",", " ").replace(";", " ").split()
    try:
        sheet = offices.show_office(access.caller(), office, None, down)
    except UserError as error:
        takeover.down.errors = [str(error)]
        sheet = offices.show_office(access.caller(), office, None, None)
    return _settings_page("partners", PartnersForm, sheet=sheet, takeover=takeover)


@pages.route("/shifts", methods=_GET_AND_POST)
@access.writes_office
def shifts(office: str) -> ResponseReturnValue:
    default_codes: dict[str, list[str]] = {}
    for code in filter(None, DEFAULT_HOURS):
        default_codes.setdefault(DEFAULT_HOURS[code], []).append(code)
    return _settings_page("shifts", ShiftForm, default_codes=default_codes)


@pages.route("/contacts", methods=_GET_AND_POST)
@access.writes_office
def contacts(office: str) -> ResponseReturnValue:
    return _settings_page("contacts", ContactForm)


@pages.route("/blackouts", methods=_GET_AND_POST)
@access.writes_office
def blackouts(office: str) -> ResponseReturnValue:
    return _settings_page("blackouts", BlackoutForm)


@pages.route("/mail", methods=_GET_AND_POST)
@access.writes_office
def mail(office: str) -> ResponseReturnValue:
    server = mail_settings(access.caller())
    if not (job := RowButtons().send.text):
        return _settings_page("mail", EmailForm, server=server)
    # This skips `forms.submit`, which would lock the database while the mail server answers.
    try:
        next_steps.flash_result(_send(job, office))
    except UserError as error:
        current = settings_page(access.caller(), office)
        form = EmailForm.showing(current.profile.settings)
        return _show("mail", current, form=form, server=server)(error), 400
    return redirect(request.path, 303)


def _send(job: str, office: str) -> str:
    """Send a test message or today's reminders, and say what was sent."""
    caller = access.caller()
    if job == "test":
        return f"Sent a test message to {', '.join(send_test(caller, office))}."
    # Personal links work only if there is a shared server for them to point to.
    has_links = bool(saved_server_address(caller)) and not access.is_single_user()
    sent = send_reminders(caller, Selection([office]), with_links=has_links)
    return f"Sent {count(len(sent), 'reminder')}."


def _show(name: str, current: SettingsPage, **context: object) -> Show:
    template = f"compliance/settings/{name}.html"
    return lambda error: forms.office_page(template, error, page=current, **context)


def _settings_page(
    name: str, form_class: type[SettingsForm], **context: object
) -> ResponseReturnValue:
    """Show or save a page of simple settings."""
    office = access.office_in_path().id
    current = settings_page(access.caller(), office)
    form = form_class.showing(current.profile.settings)
    show = _show(name, current, form=form, **context)

    def save(session: Session) -> Done:
        with in_field(form.error_field):
            offices.set_office(session, office, form.changes())
        return Done(request.path, ["Saved."])

    def remove(session: Session) -> Done:
        if ":" not in removed:
            raise UserError("That setting cannot be removed.")
        offices.set_office(session, office, {removed: ""})
        return Done(request.path, ["Removed."])

    if removed := RowButtons().remove.text:
        return forms.submit(remove, show)
    return forms.form_page(show, save, form)
