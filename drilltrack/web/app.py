"""The Flask application: its settings, headers and error pages."""

from pathlib import Path

from flask import Flask, Response, g, render_template, request
from flask_wtf.csrf import CSRFError, CSRFProtect
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException

from drilltrack.core import participation, timeline
from drilltrack.core.errors import NotFound, Refusal, StoreTrouble
from drilltrack.core.periods import FOREVER
from drilltrack.service import accounts
from drilltrack.service.session import Caller
from drilltrack.web import access, drills, feeds, forms, offices, plans, regions, sign_in, uploads
from drilltrack.writers import labels
from drilltrack.writers.kit import style_hash

_EXPLANATIONS = {
    403: "Your account does not allow that. Ask whoever runs this server if it should.",
    404: "There is nothing at this address.",
    413: "What you sent is too large. Go back, and send a smaller file or less text.",
    500: "Something went wrong on the server, and nothing was saved. Tell whoever runs it.",
}


def create_app(store: Path, uploads_folder: Path, *, behind_proxy: bool = False) -> Flask:
    app = Flask(__name__)
    app.config.update(
        STORE=store,
        UPLOADS=uploads_folder,
        THROTTLE=sign_in.Throttle(),
        SECRET_KEY=accounts.server_secret(Caller(store, "server", warn=app.logger.warning)),
        SESSION_COOKIE_NAME="drilltrack",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=behind_proxy,
        # A form left open through a drill must still be accepted; it ends with the sign-in.
        WTF_CSRF_TIME_LIMIT=None,
    )
    app.jinja_env.undefined = StrictUndefined
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.globals.update(
        labels=labels,
        timeline=timeline,
        participation=participation,
        forever=FOREVER,
        grouped=forms.grouped,
        once_token=forms.once_token,
    )
    # Registered first, so that no upload is read before its sender is known.
    app.before_request(access.enforce)
    CSRFProtect(app)
    access.public(app.view_functions["static"])
    for module in (sign_in, regions, offices, drills, plans, uploads, feeds):
        app.register_blueprint(module.pages)
    app.after_request(_add_headers)
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(Refusal, _refused)
    return app


def _add_headers(response: Response) -> Response:
    headers = response.headers
    headers["Content-Security-Policy"] = (
        f"default-src 'none'; style-src 'self' '{style_hash()}'; img-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    )
    headers["X-Content-Type-Options"] = "nosniff"
    headers["Referrer-Policy"] = "same-origin"
    headers.setdefault("Cache-Control", "no-store")
    if request.is_secure:
        headers["Strict-Transport-Security"] = "max-age=31536000"
    return response


def _http_error(error: HTTPException) -> tuple[str, int]:
    status = error.code or 500
    text = _EXPLANATIONS.get(status, error.description)
    if isinstance(error, CSRFError):
        text = "The form has expired, so nothing was saved. Go back, reload it, and send it again."
    return render_template("error.html", title=error.name, text=text), status


def _refused(refusal: Refusal) -> tuple[str, int]:
    if isinstance(refusal, StoreTrouble):
        # The message names a path on the server, which is not for a stranger's eyes.
        text = str(refusal) if g.get("user") else "Try again in a minute."
        return render_template("error.html", title="The store is unavailable", text=text), 503
    title, status = (
        ("Not found", 404) if isinstance(refusal, NotFound) else ("That did not work", 400)
    )
    return render_template("error.html", title=title, text=str(refusal)), status
