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
    name: str
    #: Judges a signed-in user. None lets anyone in.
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
    return (office := office_if_in_path()) is None or user.reads(office)


def _region_in_path() -> str:
    region: str = (request.view_args or {})["region"]
    return region if region in directory().regions else abort(404)


public = Gate("public", None)
signed_in = Gate("signed in", lambda user: True)
reads_office = Gate("reads office", lambda user: user.reads(office_in_path()))
# Above the attachment limit, so that a file just over it is refused with the form kept.
writes_office = Gate("writes office", lambda user: user.writes(office_in_path()), MAX_TABLE)
# The office's manager, or its region: whoever may change its records with a bundle.
merges_office = Gate("merges office", lambda user: user.merges(office_in_path()))
reads_region = Gate("reads region", lambda user: user.reads_region(_region_in_path()))
uploads_for_region = replace(reads_region, max_request=MAX_TABLE)
# Which offices an upload may touch is checked against its content.
uploads = Gate("uploads", lambda user: user.role != "staff" and _may_see_path(user), MAX_REQUEST)
# What these pages list, and what they change, is narrowed to what is the user's.
manages = Gate("manages", lambda user: user.role != "staff" and _may_see_path(user))
admin = Gate("admin", lambda user: user.role == "admin", MAX_PACK + MB)
# These two need no store.
first_run = Gate("first run", lambda user: user.role == "admin")
restores = Gate("restores", lambda user: user.role == "admin", MAX_REQUEST)
# A personal link in the path stands in for the sign-in. Either way the person is `g.holder`.
own_page = Gate("own page", lambda user: _admit_by_personal_link(user))


def caller() -> Caller:
    actor = "server"
    if g.get("user"):
        actor = g.user.name
    elif g.get("link_owner"):
        actor = f"{g.link_owner.member.label}, by their link"
    return Caller(current_app.config["DATABASE"], actor, lambda each: g.warnings.append(each))


def local_login() -> LocalLogin | None:
    own: LocalLogin | None = current_app.config["LOCAL_LOGIN"]
    return own


def is_owners_alone() -> bool:
    return bool((own := local_login()) and own.is_only_way)


def enforce() -> Response | None:
    g.user, g.link_owner, g.warnings = None, None, []
    gate = _gate()
    request.max_content_length = gate.max_request if gate else MB
    if is_owners_alone() and not _is_from_owner():
        abort(Response("This is not for you.\n", 403, mimetype="text/plain"))
    if gate and gate.allows is None:
        return None
    if gate is own_page and (link := (request.view_args or {}).get("token")):
        _admit_by_link(link)
        return None
    _identify()
    if request.routing_exception:
        return None
    if gate is None or gate.allows is None:
        abort(403)
    if g.user is None:
        return redirect(url_for("sign_in.form", next=_way_back()), 303)
    if not g.site.offices and is_owners_alone() and gate not in (first_run, restores):
        return redirect(url_for("setup.choose"), 303)
    return None if gate.admits(g.user) else abort(403)


def largest_request() -> int:
    """What this request's sender may send to its address, by its headers alone."""
    g.user, g.link_owner, g.warnings, gate = None, None, [], _gate()
    if gate is None or gate.max_request <= MB:
        return MB
    with suppress(UserError, HTTPException):
        _identify()
        if g.user:
            return gate.max_request if gate.admits(g.user) else MB
    return _most_to_hold()


def trusts_a_header() -> bool:
    proxy: Proxy | None = current_app.config["PROXY"]
    return bool(proxy and proxy.user_header)


def forwarded_user() -> str | None:
    name: str | None = request.environ.get(FORWARDED_USER)
    return name


def _gate() -> Gate | None:
    return getattr(current_app.view_functions.get(request.endpoint or ""), "access", None)


def _most_to_hold() -> int:
    """Someone whose sign-in has ended has a cookie that shows it, and may keep an attachment."""
    return MAX_ATTACHMENT + MB if "name" in session else MB


def _is_from_owner() -> bool:
    """Another web site can point a name of its own at this address, but not forge the name."""
    name, _, port = request.host.partition(":")
    if name not in ("127.0.0.1", "localhost"):
        return False
    client, server = (request.environ.get(key) for key in ("REMOTE_PORT", "SERVER_PORT"))
    return not (client and is_another_user(int(client), int(server or port)))


def _identify() -> None:
    own, database = local_login(), caller().database
    if own and session.get("owner"):
        # A damaged store must not keep its owner from the page that restores it.
        has_database = database.exists() and database.stat().st_size and _gate() is not restores
        g.user, g.site = User(own.name, "admin", None), empty_site()
        if has_database:
            g.site = site(caller())
    elif trusts_a_header():
        if name := forwarded_user():
            with opened(caller(), "read") as opening:
                g.user, g.site = accounts.user_named(opening, name), site(opening)
    elif token := session.get("token"):
        with opened(caller(), "read") as opening:
            g.user, g.site = accounts.signed_in(opening, token), site(opening)


def _way_back() -> str | None:
    """Where to go after signing in."""
    if request.method != "POST":
        return request.full_path.rstrip("?")
    request.max_content_length = min(request.max_content_length or MB, _most_to_hold())
    key = held_forms.hold()
    return url_for("sign_in.resume_form", key=key) if key else None


def _admit_by_personal_link(user: User) -> bool:
    if user.scope and user.person:
        g.link_owner = links.current_link_owner(caller(), user.scope, user.person)
    return g.link_owner is not None


def _admit_by_link(token: str) -> None:
    with opened(caller(), "read") as database:
        g.link_owner, g.site = links.link_owner_of(database, token, "page"), site(database)
    if g.link_owner is None:
        raise NotFound(
            "This link is incomplete, or has ended. Use the one in your latest reminder, or ask "
            "your manager for it."
        )


def home() -> str:
    """Someone who came by their link has no other page."""
    if g.get("link_owner") and not g.get("user"):
        return url_for("self_service.page", token=(request.view_args or {})["token"])
    return url_for("regions.home")
