"""The page that invites, resets and removes accounts. No one can grant access that they lack."""

from typing import cast, get_args

from flask import Blueprint, flash, g, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError
from drilltrack.core.people.accounts import OFFICE_ROLES, Role
from drilltrack.rulebook.loader import directory
from drilltrack.service.drills.pages import choices
from drilltrack.service.people import accounts, invitations
from drilltrack.service.session import Session
from drilltrack.web import forms
from drilltrack.web.forms import Done
from drilltrack.web.forms.users import ROLES, AccountChangeForm, InvitationForm
from drilltrack.web.plumbing import access

pages = Blueprint("users", __name__)


@pages.route("/accounts", methods=["GET", "POST"])
@pages.route("/offices/<office>/accounts", methods=["GET", "POST"])
@access.manages
def page(office: str | None = None) -> ResponseReturnValue:
    scope = office or g.user.scope
    change, invitation = AccountChangeForm(), InvitationForm()

    def show(error: UserError | None) -> str:
        if change.job.given:
            # What was posted is about an existing account, so it must not fill in this form.
            invitation.process()
        _offer_choices(invitation, scope)
        lines = invitations.account_lines(access.caller(), g.user, scope)
        return forms.office_page(
            "people/accounts.html", error, form=invitation, lines=lines, scope=scope
        )

    if change.job.given:
        return forms.submit(lambda session: _change(session, change), show)
    return forms.form_page(show, lambda session: _invite(session, invitation, office), invitation)


def _offer_choices(form: InvitationForm, scope: str | None) -> None:
    """Fill in the menus with what an account for this office, region or database can be."""
    form.role.choices = {
        role: text for role, text in ROLES.items() if not scope or _scope_fits_role(scope, role)
    }
    if not scope:
        regions = {region.id: region.name for region in g.site.regions}
        offices = {office.id: office.label for office in g.site.offices}
        form.scope.choices = {"": "Neither, for an admin"} | regions | offices
    elif scope in directory().offices and (staff := choices(access.caller(), scope).staff):
        form.person.choices = {"": "No one on the staff list"} | {name: name for name in staff}
    if access.uses_proxy_sign_in():
        form.name.description = "Type it the way your agency's sign-in gives it."


def _change(session: Session, form: AccountChangeForm) -> Done:
    name = form.name.text
    invitations.user_to_change(session, g.user, name)
    if form.job.text == "reset":
        return _show_link(name, invitations.reset(session, g.user, name))
    if form.job.text == "remove":
        accounts.remove_user(session, name)
        return Done(request.path, [f"Removed the account {name}."])
    account = accounts.set_person(session, name, form.person.text)
    owner = account.person or "no one on the staff list"
    return Done(request.path, [f"The account {name} now belongs to {owner}."])


def _invite(session: Session, form: InvitationForm, office_in_path: str | None) -> Done:
    name, role = form.name.text, form.role.text
    scope = office_in_path or form.scope.given or g.user.scope
    if role not in get_args(Role):
        raise UserError("Choose a role for the account.", field="role")
    if not _scope_fits_role(scope, role):
        raise UserError(
            "A staff or manager account needs an office, and a region account needs a region. An "
            "admin account covers the whole database, so it has neither.",
            field="scope",
        )
    office = scope if role in OFFICE_ROLES else None
    region = scope if role == "region" else None
    token = invitations.invite(
        session, g.user, name, cast(Role, role), office, region, form.person.text
    )
    if access.uses_proxy_sign_in():
        invitations.withdraw(session, name)
        return Done(request.path, [f"{name} can now sign in through the agency."])
    return _show_link(name, token)


def _scope_fits_role(scope: str | None, role: str) -> bool:
    if not scope:
        return role == "admin"
    if scope in directory().offices:
        return role in OFFICE_ROLES
    return role == "region"


def _show_link(name: str, token: str) -> Done:
    flash(url_for("sign_in.join", token=token, _external=True), "link")
    days = invitations.INVITATION_LIFETIME.days
    message = (
        f"Send {name} this link. It works once, expires in {days} days, and won't be shown again."
    )
    return Done(request.path, [message])
