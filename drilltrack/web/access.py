"""Who may open which route. A route that declares no rule is closed to everyone."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from flask import abort, current_app, flash, g, redirect, request, session, url_for
from werkzeug.wrappers import Response

from drilltrack.core.accounts import User
from drilltrack.core.offices import Office
from drilltrack.readers.files import MAX_BUNDLE, MAX_TABLE, MB
from drilltrack.rulebook.loader import directory
from drilltrack.service import accounts, pages
from drilltrack.service.session import Caller, opened

View = TypeVar("View", bound=Callable[..., Any])

MAX_REQUEST = MAX_BUNDLE + MB


@dataclass(frozen=True)
class Rule:
    name: str
    #: Judges a signed-in user. None lets anyone in.
    allows: Callable[[User], bool] | None
    max_request: int = MB

    def __call__(self, view: View) -> View:
        vars(view)["access"] = self
        return view


def office_in_path() -> Office:
    return directory().offices.get((request.view_args or {})["office"]) or abort(404)


def _region_in_path() -> str:
    region: str = (request.view_args or {})["region"]
    return region if region in directory().regions else abort(404)


public = Rule("public", None)
signed_in = Rule("signed in", lambda user: True)
reads_office = Rule("reads office", lambda user: user.reads(office_in_path()))
# Above the attachment limit, so that a file just over it is refused with the form kept.
writes_office = Rule("writes office", lambda user: user.writes(office_in_path()), MAX_TABLE)
reads_region = Rule("reads region", lambda user: user.reads_region(_region_in_path()))
# Which offices an upload may touch is checked against its content.
uploads = Rule("uploads", lambda user: user.role != "staff", MAX_REQUEST)


def caller() -> Caller:
    actor = g.user.name if g.get("user") else "server"
    return Caller(current_app.config["STORE"], actor, lambda text: g.warnings.append(text))


def flash_warnings() -> None:
    """Carry warnings over a redirect. They ride in a cookie, which has room for few."""
    for text in g.warnings[:5]:
        flash(text[:300], "warning")
    if len(g.warnings) > 5:
        flash(f"And {len(g.warnings) - 5} more warnings.", "warning")


def enforce() -> Response | None:
    g.user, g.warnings = None, []
    rule: Rule | None = getattr(
        current_app.view_functions.get(request.endpoint or ""), "access", None
    )
    request.max_content_length = rule.max_request if rule else MB
    if rule and rule.allows is None:
        return None
    if token := session.get("token"):
        with opened(caller(), "read") as store:
            g.user, g.site = accounts.signed_in(store, token), pages.site(store)
    if request.routing_exception:
        return None
    if rule is None or rule.allows is None:
        abort(403)
    if g.user is None:
        wanted = request.full_path.rstrip("?") if request.method == "GET" else None
        return redirect(url_for("sign_in.form", next=wanted), 303)
    return None if rule.allows(g.user) else abort(403)
