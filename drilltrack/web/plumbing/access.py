"""Who may open which route. A route that declares no gate is closed to everyone."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from flask import abort, current_app, g, redirect, request, session, url_for
from werkzeug.exceptions import HTTPException
from werkzeug.wrappers import Response

from drilltrack.core.errors import NotFound, UserError
from drilltrack.core.offices import Office
from drilltrack.core.people.accounts import User
from drilltrack.readers.formats.files import MAX_ATTACHMENT, MAX_BUNDLE, MAX_PACK, MAX_TABLE, MB
from drilltrack.rulebook.loader import directory
from drilltrack.service.admin.pages import empty_site, site
from drilltrack.service.people import accounts, links
from drilltrack.service.session import Caller, opened
from drilltrack.web.plumbing import held_forms
from drilltrack.web.plumbing.local_login import LocalLogin, is_another_user
from drilltrack.web.plumbing.proxy import FORWARDED_USER, Proxy

View = TypeVar("View", bound=Callable[..., Any])

MAX_REQUEST = MAX_BUNDLE + MB


@dataclass(frozen=True)
class Gate:
    """An access rule for a route. Use it as a decorator on the view."""

    name: str
    #: Tests a signed-in user. None makes the route public.
    allows: Callable[[User], bool] | None
    max_request: int = MB

    def admits(self, user: User) -> bool:
        return self.allows is None or self.allows(user)

    def __call__(self, view: View) -> View:
        vars(view)["access"] = self
        return view


def office_in_path() -> Office:
    return directory().offices.get((request.view_args or {})["office"]) or abort(404)


def office_if_in_path() -> Office | None:
    return office_in_path() if "office" in (request.view_args or {}) else None


def _may_see_path(user: User) -> bool:
    office = office_if_in_path()
    return office is None or user.reads(office)


def _region_in_path() -> str:
    region: str = (request.view_args or {})["region"]
    return region if region in directory().regions else abort(404)


public = Gate("public", None)
signed_in = Gate("signed in", lambda user: True)
reads_office = Gate("reads office", lambda user: user.reads(office_in_path()))
# This size limit is above the attachment limit, so that a file that is a little too big gets an
# error on the form, and the user keeps what they typed.
writes_office = Gate("writes office", lambda user: user.writes(office_in_path()), MAX_TABLE)
# This admits whoever may change the office's records with a bundle: its manager or its region.
merges_office = Gate("merges office", lambda user: user.merges(office_in_path()))
reads_region = Gate("reads region", lambda user: user.reads_region(_region_in_path()))
uploads_for_region = replace(reads_region, max_request=MAX_TABLE)
# The offices that an upload may change are checked later, against its content.
uploads = Gate("uploads", lambda user: user.role != "staff" and _may_see_path(user), MAX_REQUEST)
# These pages list and change only what belongs to the user's office or region.
manages = Gate("manages", lambda user: user.role != "staff" and _may_see_path(user))
admin = Gate("admin", lambda user: user.role == "admin", MAX_PACK + MB)
# These two work without a database.
first_run = Gate("first run", lambda user: user.role == "admin")
restores = Gate("restores", lambda user: user.role == "admin", MAX_REQUEST)
# A personal link in the path can replace signing in. Either way, the person is `g.link_owner`.
own_page = Gate("own page", lambda user: _admit_by_account(user))


def caller() -> Caller:
    """Return the `Caller` to pass to services during this request."""
    actor = "server"
    if g.get("user"):
        actor = g.user.name
    elif g.get("link_owner"):
        actor = f"{g.link_owner.member.label}, by their link"
    return Caller(current_app.config["DATABASE"], actor, lambda notice: g.warnings.append(notice))


def local_login() -> LocalLogin | None:
    login: LocalLogin | None = current_app.config["LOCAL_LOGIN"]
    return login


def is_single_user() -> bool:
    """Return whether this server is only for the person who started it, with no accounts."""
    login = local_login()
    return login is not None and login.single_user


def enforce() -> Response | None:
    """Apply the route's gate before each request: return None to go on, redirect, or abort."""
    _reset_request_state()
    gate = _route_gate()
    request.max_content_length = gate.max_request if gate else MB
    if is_single_user() and not _is_from_owner():
        abort(
            Response(
                "Only the person who started drilltrack can open this page.\n",
                403,
                mimetype="text/plain",
            )
        )
    if gate and gate.allows is None:
        return None
    link_token = (request.view_args or {}).get("token")
    if gate is own_page and link_token:
        _admit_by_link(link_token)
        return None
    _identify_user()
    if request.routing_exception:
        # No route matched, so let Flask answer with its 404, 405 or redirect.
        return None
    if gate is None:
        abort(403)
    return _check_user(gate)


def _check_user(gate: Gate) -> Response | None:
    """Redirect to sign-in or setup if either is needed, and abort if the gate refuses the user."""
    if g.user is None:
        return redirect(url_for("sign_in.form", next=_return_address()), 303)
    if not g.site.offices and is_single_user() and gate not in (first_run, restores):
        return redirect(url_for("setup.choose"), 303)
    if not gate.admits(g.user):
        abort(403)
    return None


def _reset_request_state() -> None:
    g.user = None
    g.link_owner = None
    g.warnings = []


def largest_request() -> int:
    """Return the largest body that this sender may send to this route, using only the headers."""
    _reset_request_state()
    gate = _route_gate()
    if gate is None or gate.max_request <= MB:
        return MB
    with suppress(UserError, HTTPException):
        _identify_user()
        if g.user:
            return gate.max_request if gate.admits(g.user) else MB
    return _held_form_limit()


def uses_proxy_sign_in() -> bool:
    """Return whether a proxy signs users in and names them in a header."""
    proxy: Proxy | None = current_app.config["PROXY"]
    return bool(proxy and proxy.user_header)


def forwarded_user() -> str | None:
    name: str | None = request.environ.get(FORWARDED_USER)
    return name


def _route_gate() -> Gate | None:
    return getattr(current_app.view_functions.get(request.endpoint or ""), "access", None)


def _held_form_limit() -> int:
    """Return the largest form to hold for someone who is not signed in.

    If their cookie shows that they were signed in earlier, there is room for an attachment.
    """
    return MAX_ATTACHMENT + MB if "name" in session else MB


def _is_from_owner() -> bool:
    """Return whether the request comes from the user who started the server."""
    # Another website can point its own host name at this address (DNS rebinding), but it cannot
    # forge the Host header.
    name, _, port = request.host.partition(":")
    if name not in ("127.0.0.1", "localhost"):
        return False
    client_port = request.environ.get("REMOTE_PORT")
    if not client_port:
        return True
    server_port = request.environ.get("SERVER_PORT") or port
    return not is_another_user(int(client_port), int(server_port))


def _identify_user() -> None:
    """Set `g.user` and `g.site` from the local login, the proxy's header or the cookie."""
    login, database = local_login(), caller().database
    if login and session.get("owner"):
        g.user, g.site = User(login.name, "admin", None), empty_site()
        has_database = database.exists() and database.stat().st_size > 0
        # A damaged database must not keep its owner from the page that restores it.
        if has_database and _route_gate() is not restores:
            g.site = site(caller())
    elif uses_proxy_sign_in():
        if name := forwarded_user():
            with opened(caller(), "read") as db_session:
                g.user, g.site = accounts.user_named(db_session, name), site(db_session)
    elif token := session.get("token"):
        with opened(caller(), "read") as db_session:
            g.user, g.site = accounts.signed_in(db_session, token), site(db_session)


def _return_address() -> str | None:
    """Return where to go after signing in. A posted form is held, so that it can be resent."""
    if request.method != "POST":
        return request.full_path.rstrip("?")
    request.max_content_length = min(request.max_content_length or MB, _held_form_limit())
    key = held_forms.hold()
    return url_for("sign_in.resume_form", key=key) if key else None


def _admit_by_account(user: User) -> bool:
    """Admit an account that belongs to someone on a staff list, and set `g.link_owner` to them."""
    if user.scope and user.person:
        g.link_owner = links.current_link_owner(caller(), user.scope, user.person)
    return g.link_owner is not None


def _admit_by_link(token: str) -> None:
    with opened(caller(), "read") as db_session:
        g.link_owner, g.site = (
            links.link_owner_by_token(db_session, token, "page"),
            site(db_session),
        )
    if g.link_owner is None:
        raise NotFound(
            "This link is incomplete or no longer works. Use the one in your latest reminder, "
            "or ask your manager for it."
        )


def home() -> str:
    """Return the home page's address. Someone using a personal link has only their own page."""
    if g.get("link_owner") and not g.get("user"):
        return url_for("self_service.page", token=(request.view_args or {})["token"])
    return url_for("regions.home")
