"""Calendar feeds, and the page that explains how to subscribe."""

import hashlib

from flask import Blueprint, Response, g, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.rulebook.loader import directory
from drilltrack.service.people import accounts, links
from drilltrack.service.planning import calendars
from drilltrack.service.session import Selection, Session
from drilltrack.web import forms
from drilltrack.web.forms import Done
from drilltrack.web.plumbing import access
from drilltrack.writers.data.calendar import calendar_bytes

pages = Blueprint("feeds", __name__)


@pages.get("/f/<token>.ics")
@access.public
def feed(token: str) -> ResponseReturnValue:
    """Serve a calendar to anyone who has its address, because calendar apps cannot sign in."""
    caller = access.caller()
    if link_owner := links.link_owner_by_token(caller, token, "feed"):
        calendar = calendars.own_calendar(caller, link_owner)
    else:
        calendar = calendars.calendar(caller, accounts.feed_selection(caller, token))
    content = calendar_bytes(calendar)
    response = Response(content, mimetype="text/calendar")
    response.set_etag(hashlib.sha256(content).hexdigest()[:32])
    response.headers["Cache-Control"] = "private, no-cache"
    return response.make_conditional(request)


@pages.get("/offices/<office>/subscribe")
@access.reads_office
def subscribe_office(office: str) -> ResponseReturnValue:
    return _subscribe_page(access.office_in_path().label, Selection([office]))


@pages.get("/regions/<region>/subscribe")
@access.reads_region
def subscribe_region(region: str) -> ResponseReturnValue:
    return _subscribe_page(directory().regions[region].name, Selection(regions=[region]))


@pages.post("/offices/<office>/subscribe/revoke")
@access.writes_office
def revoke_office(office: str) -> ResponseReturnValue:
    return _revoke(Selection([office]))


@pages.post("/regions/<region>/subscribe/revoke")
@access.reads_region
def revoke_region(region: str) -> ResponseReturnValue:
    return _revoke(Selection(regions=[region]))


@pages.get("/me/subscribe")
@pages.get("/p/<token>/subscribe")
@access.own_page
def subscribe_own(token: str | None = None) -> ResponseReturnValue:
    link = links.link_of(access.caller(), g.link_owner)
    return _instructions_page("your own drills", link.feed)


def _revoke(selection: Selection) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        accounts.revoke_feed(session, selection)
        return Done(
            request.path.removesuffix("/revoke"),
            ["The old address no longer works. Give subscribers the new one below."],
        )

    return forms.submit(act, forms.error_page)


def _subscribe_page(name: str, selection: Selection) -> str:
    return _instructions_page(name, accounts.feed_token(access.caller(), selection))


def _instructions_page(name: str, token: str) -> str:
    address = url_for(".feed", token=token, _external=True)
    return forms.office_page("planning/subscribe.html", name=name, address=address)
