"""Calendar feeds, and the page that says how to subscribe."""

import hashlib

from flask import Blueprint, Response, render_template, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.rulebook.loader import directory
from drilltrack.service import accounts, calendars
from drilltrack.service.session import Selection
from drilltrack.web import access
from drilltrack.writers.calendar import calendar_bytes

pages = Blueprint("feeds", __name__)


@pages.get("/f/<token>.ics")
@access.public
def feed(token: str) -> ResponseReturnValue:
    """Open to whoever has the address: calendar clients cannot sign in."""
    caller = access.caller()
    content = calendar_bytes(calendars.calendar(caller, accounts.feed_selection(caller, token)))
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


def _subscribe_page(name: str, selection: Selection) -> str:
    address = url_for(
        ".feed", token=accounts.feed_token(access.caller(), selection), _external=True
    )
    return render_template("subscribe.html", name=name, address=address)
