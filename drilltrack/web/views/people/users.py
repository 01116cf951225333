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
from drilltrack.web.forms import Done, typed
from drilltrack.web.plumbing import access

pages = Blueprint("users", __name__)


@pages.route("/accounts", methods=["GET", "POST"])
@pages.route("/offices/<office>/accounts", methods=["GET", "POST"])
@access.manages
def page(office: str | None = None) -> ResponseReturnValue:
    def show(error: UserError | None) -> str:
        scope = office or g.user.scope
        own_office = scope if scope in directory().offices else None
        return forms.office_page(
            "people/accounts.html",
            error,
            lines=invitations.account_lines(access.caller(), g.user, scope),
            scope=scope,
            staff=choices(access.caller(), own_office).staff if own_office else None,
        )

    def act(session: Session) -> Done:
        # The buttons beside an existing account send a job. The invitation form sends none.
        name, job = typed("name"), typed("job")
        if not job:
            token = _invite(session, name, office or typed("scope") or g.user.scope)
            if access.uses_proxy_sign_in():
                invitations.withdraw(session, name)
                return Done(request.path, [f"{name} can now sign in through the agency."])
            return _show_link(name, token)
        invitations.user_to_change(session, g.user, name)
        if job == "reset":
            return _show_link(name, invitations.reset(session, g.user, name))
        if job == "remove":
            accounts.remove_user(session, name)
            return Done(request.path, [f"Removed the account {name}."])
        account = accounts.set_person(session, name, typed("person"))
        owner = account.person or "no one on the staff list"
        return Done(request.path, [f"The account {name} now belongs to {owner}."])

    return forms.form_page(show, act)


def _invite(session: Session, name: str, scope: str | None) -> str:
    """Add the account that the form describes, and return the token for its link."""
    role = typed("role")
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
    return invitations.invite(
        session, g.user, name, cast(Role, role), office, region, typed("person")
    )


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
