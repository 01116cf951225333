"""Signing in and out, and choosing a password."""

import re

from flask import (
    Blueprint,
    abort,
    g,
    redirect,
    render_template,
    request,
    session,
    url_for,
)
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import DatabaseUnavailable, NotFound, UserError
from drilltrack.service.people import accounts, invitations
from drilltrack.web.plumbing import access, held_forms, next_steps

pages = Blueprint("sign_in", __name__)

_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")


@pages.route("/sign-in", methods=["GET", "POST"])
@access.public
def form() -> ResponseReturnValue:
    if access.is_owners_alone():
        return render_template("people/closed.html", onward=_wanted()), 403
    if access.trusts_a_header():
        return _by_agency()
    if request.method != "POST":
        return render_template("people/sign_in.html", error=None)
    name = request.form.get("name", "").strip()[:100]
    try:
        _start(_token_for(name, request.form.get("password", "")))
    except DatabaseUnavailable:
        raise
    except UserError as error:
        status = 429 if isinstance(error, accounts.TooManyAttempts) else 400
        return render_template("people/sign_in.html", error=error), status
    return redirect(_wanted(), 303)


@pages.get("/open/<token>")
@access.public
def by_one_time_token(token: str) -> ResponseReturnValue:
    local_login = access.local_login() or abort(404)
    if local_login.admits(token):
        session.update(owner=True, name=local_login.name)
    return redirect(url_for("regions.home"), 303)


@pages.route("/join/<token>", methods=["GET", "POST"])
@access.public
def join(token: str) -> ResponseReturnValue:
    """Opening the link changes nothing, since mail scanners open links."""
    if access.trusts_a_header():
        return _by_agency()
    name, error = invitations.invited(access.caller(), token), None
    if request.method == "POST":
        try:
            _start(invitations.accept(access.caller(), token, _new_password()))
            next_steps.flash_result(f"Your password is set. Sign in as {name} from now on.")
            return redirect(url_for("regions.home"), 303)
        except UserError as caught:
            error = caught
    return render_template("people/password.html", name=name, error=error), 400 if error else 200


@pages.route("/password", methods=["GET", "POST"])
@access.signed_in
def password() -> ResponseReturnValue:
    name, error = g.user.name, None
    if request.method == "POST":
        try:
            chosen = _new_password()
            _token_for(name, request.form.get("password", ""), "The current password is wrong.")
            accounts.set_password(access.caller(), name, chosen)
            _start(_token_for(name, chosen))
            next_steps.flash_result("Your password is changed, and your other sign-ins have ended.")
            return redirect(url_for("regions.home"), 303)
        except UserError as caught:
            error = caught
    return render_template("people/password.html", name=name, error=error), 400 if error else 200


@pages.get("/carry-on/<key>")
@access.signed_in
def resume_form(key: str) -> ResponseReturnValue:
    if not (kept := held_forms.held(key)):
        raise NotFound("That form was someone else's, or has been kept for too long.")
    return render_template("people/resume_form.html", form=kept, key=key)


@pages.post("/sign-out")
@access.signed_in
def sign_out() -> ResponseReturnValue:
    if token := session.get("token"):
        accounts.sign_out(access.caller(), token)
    session.clear()
    return redirect(url_for(".form"), 303)


def _by_agency() -> ResponseReturnValue:
    name = access.forwarded_user()
    if name and accounts.user_named(access.caller(), name):
        return redirect(_wanted(), 303)
    text = (
        f"Your agency has signed you in as {name}, and there is no account of that name here. Ask "
        "your manager for one."
        if name
        else "Your agency has not signed you in. Use the address that your office gave you."
    )
    return render_template("shared/error.html", title="Not signed in", text=text), 403


def _token_for(name: str, typed: str, if_wrong: str = "The name or the password is wrong.") -> str:
    if token := accounts.sign_in(access.caller(), name, typed, request.remote_addr or ""):
        return token
    raise UserError(if_wrong)


def _start(token: str) -> None:
    user = accounts.signed_in(access.caller(), token)
    session.clear()
    session.update(token=token, name=user and user.name)


def _new_password() -> str:
    chosen = request.form.get("new_password", "")
    if chosen != request.form.get("password_again"):
        raise UserError("The two new passwords differ. Type them again.", field="password_again")
    return chosen


def _wanted() -> str:
    wanted = request.args.get("next", "")
    return wanted if _OWN_PATH.fullmatch(wanted) else url_for("regions.home")
