"""Create the Flask application, with its settings, security headers and error pages."""

from collections.abc import Iterable
from pathlib import Path
from zlib import crc32

from flask import Flask, Response, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError, CSRFProtect
from jinja2 import FileSystemLoader, StrictUndefined
from werkzeug.exceptions import HTTPException

from drilltrack.core.dates import short_date
from drilltrack.core.errors import DatabaseUnavailable, NotFound, UserError
from drilltrack.core.periods import FOREVER
from drilltrack.core.reporting.reporting_periods import reporting_periods_between, year_containing
from drilltrack.core.settings import BASIS_LABELS
from drilltrack.core.text import count, some
from drilltrack.rulebook.loader import directory
from drilltrack.service.admin.daily_jobs import DailyJobs
from drilltrack.service.admin.demo import SHOWCASE
from drilltrack.service.people import accounts
from drilltrack.service.session import Caller
from drilltrack.web import forms
from drilltrack.web.plumbing import (
    access,
    confirmation,
    held_forms,
    navigation,
    next_steps,
)
from drilltrack.web.plumbing.local_login import LocalLogin
from drilltrack.web.plumbing.proxy import Proxy
from drilltrack.web.plumbing.readable import readable
from drilltrack.web.views.admin import maintenance, setup
from drilltrack.web.views.compliance import offices, settings
from drilltrack.web.views.drills import drills, grid, history, self_service
from drilltrack.web.views.exchange import uploads
from drilltrack.web.views.exercise import backups, debriefs, timelines
from drilltrack.web.views.people import people, sign_in, staff_list, users
from drilltrack.web.views.planning import feeds, plans, schedule
from drilltrack.web.views.reporting import regions
from drilltrack.writers.html.printed import TEMPLATE_NAMES, TEMPLATES, style_hash
from drilltrack.writers.text import home_labels
from drilltrack.writers.text.record_text import RecordText

_VIEWS = (
    backups,
    debriefs,
    drills,
    feeds,
    grid,
    history,
    maintenance,
    offices,
    people,
    plans,
    regions,
    schedule,
    self_service,
    settings,
    setup,
    sign_in,
    staff_list,
    timelines,
    uploads,
    users,
)
_TITLES = {403: "Not allowed", 404: "Not found", 413: "Too large", 500: "Something went wrong"}
_EXPLANATIONS = {
    403: "Your account is not allowed to do that. If it should be, ask your admin.",
    404: "There is nothing at this address.",
    413: "What you sent is too large. Go back, and send a smaller file or less text.",
    500: "Something went wrong on the server, and nothing was saved. Tell your admin.",
}


def create_app(
    database: Path,
    uploads_folder: Path,
    *,
    proxy: Proxy | None = None,
    local_login: LocalLogin | None = None,
    daily_jobs: DailyJobs | None = None,
) -> Flask:
    app = Flask(__name__)
    local_key = local_login.key if local_login and local_login.single_user else None
    app.config.update(
        DATABASE=database,
        LOCAL_LOGIN=local_login,
        UPLOADS=uploads_folder,
        PROXY=proxy,
        DAILY_JOBS=daily_jobs,
        SECRET_KEY=local_key
        or accounts.server_secret(Caller(database, "server", app.logger.warning)),
        # Browsers share cookies between ports, so each local database needs its own cookie name.
        SESSION_COOKIE_NAME=f"drilltrack-{crc32(bytes(database)):x}" if local_key else "drilltrack",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=bool(proxy),
        # A form that is left open during a drill must still work. It expires with the sign-in.
        WTF_CSRF_TIME_LIMIT=None,
    )
    app.jinja_loader = FileSystemLoader([Path(__file__).with_name("templates"), TEMPLATES])
    app.jinja_env.undefined = StrictUndefined
    # Indentation is kept, since it is the only space between two sentences that are each optional.
    app.jinja_env.trim_blocks = True
    app.jinja_env.filters["day"] = short_date
    app.jinja_env.globals.update(
        TEMPLATE_NAMES,
        navigation=navigation,
        home_labels=home_labels,
        advice=next_steps.advice,
        home=access.home,
        is_single_user=access.is_single_user,
        uses_proxy_sign_in=access.uses_proxy_sign_in,
        readable=readable,
        record_text=RecordText(_element_names),
        basis_labels=BASIS_LABELS,
        count=count,
        current_step=setup.current_step,
        steps=setup.STEPS,
        step_link=setup.link_to,
        names=_element_names,
        title_of=lambda plan: g.site.rulebook.title_of(plan),
        showcase=SHOWCASE,
        some=some,
        reporting_periods_between=reporting_periods_between,
        year_containing=year_containing,
        forever=FOREVER,
        grouped=forms.grouped,
        form_token=forms.form_token,
        confirmation_digest=confirmation.digest,
    )
    # This is registered first, so that no upload is read before its sender is known.
    app.before_request(access.enforce)
    CSRFProtect(app)
    access.public(app.view_functions["static"])
    app.url_defaults(setup.stay_in_setup)
    for module in _VIEWS:
        app.register_blueprint(module.pages)
    app.context_processor(_office_words)
    app.after_request(_add_headers)
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(UserError, _user_error)
    return app


def _element_names(elements: Iterable[str]) -> str:
    return str(g.site.rulebook.names_of(elements))


def _office_words() -> dict[str, str]:
    office = directory().offices.get((request.view_args or {}).get("office", ""))
    return {"noun": office.word_for_drill if office else "drill"}


def _add_headers(response: Response) -> Response:
    headers = response.headers
    headers["Content-Security-Policy"] = (
        f"default-src 'none'; style-src 'self' '{style_hash()}'; img-src 'self'; "
        "script-src 'self'; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    )
    headers["X-Content-Type-Options"] = "nosniff"
    headers["X-Robots-Tag"] = "noindex"
    headers["Referrer-Policy"] = "same-origin"
    headers.setdefault("Cache-Control", "no-store")
    if request.is_secure:
        headers["Strict-Transport-Security"] = "max-age=31536000"
    return response


def _http_error(error: HTTPException) -> ResponseReturnValue:
    if isinstance(error, CSRFError) and g.get("user") and (key := held_forms.hold()):
        # The user signed in again after opening the form, so offer to send it again.
        return redirect(url_for("sign_in.resume_form", key=key), 303)
    status = error.code or 500
    text = _EXPLANATIONS.get(status, error.description)
    if isinstance(error, CSRFError):
        text = "The form has expired, so nothing was saved. Go back, reload it, and send it again."
    return render_template(
        "shared/error.html", title=_TITLES.get(status, error.name), text=text
    ), status


def _user_error(error: UserError) -> tuple[str, int]:
    if isinstance(error, DatabaseUnavailable):
        # The message names a path on the server, so only signed-in users may see it.
        shown = error if g.get("user") else UserError("Try again in a minute.")
        return forms.error_page(shown, "The database is unavailable"), 503
    if isinstance(error, NotFound):
        return forms.error_page(error, "Not found"), 404
    return forms.error_page(error), 400
