"""The pages for signing in, signing out and choosing a password."""

import re
from collections.abc import Callable

from flask import Blueprint, abort, g, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import DatabaseUnavailable, NotFound, UserError
from drilltrack.service.people import accounts, invitations
from drilltrack.web.forms.users import PasswordForm, SignInForm
from drilltrack.web.plumbing import access, held_forms, next_steps

pages = Blueprint("sign_in", __name__)

# This matches a path on this site. A browser would read a leading // or /\ as another host.
_LOCAL_PATH = re.compile(r"/(?![/\\])[!-~]*")
_MAX_NAME_LENGTH = 100


@pages.route("/sign-in", methods=["GET", "POST"])
@access.public
def form() -> ResponseReturnValue:
    if access.is_single_user():
        return render_template("people/closed.html", onward=_next_page()), 403
    if access.uses_proxy_sign_in():
        return _agency_sign_in()
    typed = SignInForm()
    if request.method != "POST":
        return render_template("people/sign_in.html", form=typed, error=None)
    try:
        _start_session(_check_password(typed.name.text[:_MAX_NAME_LENGTH], typed.password.text))
    except DatabaseUnavailable:
        raise
    except UserError as error:
        status = 429 if isinstance(error, accounts.TooManyAttempts) else 400
        return render_template("people/sign_in.html", form=typed, error=error), status
    return redirect(_next_page(), 303)


@pages.get("/open/<token>")
@access.public
def by_one_time_token(token: str) -> ResponseReturnValue:
    """Sign in the person who started drilltrack on this computer."""
    local_login = access.local_login()
    if not local_login:
        abort(404)
    if local_login.admits(token):
        session.update(owner=True, name=local_login.name)
    return redirect(url_for("regions.home"), 303)


@pages.route("/join/<token>", methods=["GET", "POST"])
@access.public
def join(token: str) -> ResponseReturnValue:
    """Let an invited person choose a password.

    Just opening the link changes nothing, because email scanners open links too.
    """
    if access.uses_proxy_sign_in():
        return _agency_sign_in()
    name = invitations.invited_name(access.caller(), token)

    def accept(typed: PasswordForm) -> str:
        _start_session(invitations.accept(access.caller(), token, typed.new_password.text))
        return f"Your password is set. Sign in as {name} from now on."

    return _password_page(name, accept)


@pages.route("/password", methods=["GET", "POST"])
@access.signed_in
def password() -> ResponseReturnValue:
    name = g.user.name

    def change(typed: PasswordForm) -> str:
        _check_current_password(name, typed.password.text)
        accounts.set_password(access.caller(), name, typed.new_password.text)
        _start_session(_check_password(name, typed.new_password.text))
        return "Your password was changed, and you were signed out everywhere else."

    return _password_page(name, change)


@pages.get("/carry-on/<key>")
@access.signed_in
def resume_form(key: str) -> ResponseReturnValue:
    """Offer to resubmit a form that was sent after its sign-in had expired."""
    held_form = held_forms.held(key)
    if not held_form:
        raise NotFound("That form has expired or belongs to someone else. Fill it out again.")
    return render_template("people/resume_form.html", form=held_form, key=key)


@pages.post("/sign-out")
@access.signed_in
def sign_out() -> ResponseReturnValue:
    if token := session.get("token"):
        accounts.sign_out(access.caller(), token)
    session.clear()
    return redirect(url_for(".form"), 303)


def _agency_sign_in() -> ResponseReturnValue:
    """Continue if the agency's proxy named a user who has an account. Otherwise explain why not."""
    name = access.forwarded_user()
    if name and accounts.user_named(access.caller(), name):
        return redirect(_next_page(), 303)
    if name:
        text = (
            f"Your agency has signed you in as {name}, but there is no account with that name "
            "here. Ask your manager for one."
        )
    else:
        text = "Your agency has not signed you in. Use the address that your office gave you."
    return render_template("shared/error.html", title="Not signed in", text=text), 403


def _check_password(name: str, typed: str) -> str:
    """Return a new sign-in token. Raise if the name or the password is wrong."""
    if token := accounts.sign_in(access.caller(), name, typed, request.remote_addr or ""):
        return token
    raise UserError("The name or the password is wrong.")


def _check_current_password(name: str, typed: str) -> None:
    if not accounts.sign_in(access.caller(), name, typed, request.remote_addr or ""):
        raise UserError("The current password is wrong.", field="password")


def _start_session(token: str) -> None:
    """Replace the contents of the session cookie with a new sign-in."""
    user = accounts.signed_in(access.caller(), token)
    session.clear()
    session.update(token=token, name=user.name if user else None)


def _password_page(name: str, save: Callable[[PasswordForm], str]) -> ResponseReturnValue:
    """Show the form for a new password, or save it and show the message that `save` returns."""
    typed, error = PasswordForm(), None
    if request.method == "POST" and not (error := typed.first_error()):
        try:
            next_steps.flash_result(save(typed))
            return redirect(url_for("regions.home"), 303)
        except UserError as caught:
            error = caught
    page = render_template("people/password.html", form=typed, name=name, error=error)
    return page, 400 if error else 200


def _next_page() -> str:
    """Return the page to open after signing in. It is never on another site."""
    path = request.args.get("next", "")
    return path if _LOCAL_PATH.fullmatch(path) else url_for("regions.home")
