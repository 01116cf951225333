"""Signing in and out."""

import re
import threading
import time

from flask import Blueprint, current_app, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue

from drilltrack.service import accounts
from drilltrack.web import access

pages = Blueprint("sign_in", __name__)

WINDOW_SECONDS = 15 * 60
#: Failures allowed in the window. One guesser cannot lock a user out from everywhere.
PER_NAME_AND_ADDRESS, PER_ADDRESS, PER_NAME = 5, 30, 100

_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")


class Throttle:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._attempts: list[tuple[float, str, str]] = []

    def admit(self, name: str, address: str) -> bool:
        """Count an attempt before its outcome is known, so that parallel guesses count too."""
        now = time.monotonic()
        with self._lock:
            self._attempts = [a for a in self._attempts if a[0] > now - WINDOW_SECONDS]
            matches = [(a[1] == name, a[2] == address) for a in self._attempts]
            if (
                matches.count((True, True)) >= PER_NAME_AND_ADDRESS
                or sum(same_address for _, same_address in matches) >= PER_ADDRESS
                or sum(same_name for same_name, _ in matches) >= PER_NAME
            ):
                return False
            self._attempts.append((now, name, address))
            return True

    def forgive(self, name: str, address: str) -> None:
        with self._lock:
            self._attempts = [a for a in self._attempts if a[1:] != (name, address)]


@pages.route("/sign-in", methods=["GET", "POST"])
@access.public
def form() -> ResponseReturnValue:
    if request.method != "POST":
        return render_template("sign_in.html", error=None)
    name = request.form.get("name", "").strip()[:100]
    who = name.casefold(), request.remote_addr or ""
    throttle: Throttle = current_app.config["THROTTLE"]
    if not throttle.admit(*who):
        error = f"There have been too many attempts. Try again in {WINDOW_SECONDS // 60} minutes."
        return render_template("sign_in.html", error=error), 429
    token = accounts.sign_in(access.caller(), name, request.form.get("password", ""))
    if token is None:
        return render_template("sign_in.html", error="The name or the password is wrong."), 400
    throttle.forgive(*who)
    session.clear()
    session["token"] = token
    wanted = request.args.get("next", "")
    return redirect(wanted if _OWN_PATH.fullmatch(wanted) else url_for("regions.home"), 303)


@pages.post("/sign-out")
@access.signed_in
def sign_out() -> ResponseReturnValue:
    accounts.sign_out(access.caller(), session["token"])
    session.clear()
    return redirect(url_for(".form"), 303)
