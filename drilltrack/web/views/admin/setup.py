"""First-run setup.

The first page chooses an office. Each later step is an ordinary page with `?setup=yes` in its
address, which makes it lead on to the next step.
"""

from itertools import pairwise
from typing import Any, NamedTuple, cast

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.local import LocalProxy

from drilltrack.core.dates import short_date
from drilltrack.core.errors import UserError
from drilltrack.core.offices import Office
from drilltrack.core.periods import Basis
from drilltrack.core.text import count
from drilltrack.rulebook.loader import directory
from drilltrack.service.compliance import offices
from drilltrack.service.session import Selection
from drilltrack.web.forms.admin import SetupForm
from drilltrack.web.plumbing import access, next_steps

pages = Blueprint("setup", __name__)


class Step(NamedTuple):
    page: str
    title: str


_ALL_STEPS = {
    "staff": Step("staff_list.upload", "Staff list"),
    "log": Step("uploads.preview", "Past drills"),
    "exemptions": Step("settings.exemptions", "What does not apply"),
    "drills": Step("grid.page", "Your drills"),
}
#: A river or national center tracks no one by name, so it has no staff list and no grid.
_CENTER_STEPS = ("log",)


def steps_for(office: Office) -> dict[str, Step]:
    return {name: _ALL_STEPS[name] for name in _CENTER_STEPS} if office.is_center else _ALL_STEPS


#: The steps of the office in the current request's address.
STEPS = cast(dict[str, Step], LocalProxy(lambda: steps_for(access.office_in_path())))


@pages.route("/setup", methods=["GET", "POST"])
@access.first_run
def choose() -> ResponseReturnValue:
    """Choose an office or a region to track.

    This skips `forms.submit`, because there may be no database yet, and doing it twice is harmless.
    """
    form, error = SetupForm(), None
    if request.method == "POST" and not (error := form.first_error()):
        try:
            return redirect(_start_tracking(form), 303)
        except UserError as caught:
            error = caught
    form.place.choices = {"": "Choose one", **_places()}
    page = render_template("admin/setup.html", form=form, error=error)
    return page, 400 if error else 200


def current_step() -> str | None:
    """Return the name of the setup step that this request is on, or None outside of setup."""
    if "setup" not in request.args or not access.office_if_in_path():
        return None
    return next((name for name, step in STEPS.items() if step.page == request.endpoint), None)


def link_to(step: str | None, office: str) -> str:
    """Return the address of a step. None means that setup is over, and gives the office's home."""
    if step is None:
        return url_for("offices.page", office=office)
    return url_for(_ALL_STEPS[step].page, office=office, setup="yes")


def onward(otherwise: str) -> str:
    """Return the address of the next setup step, or `otherwise` outside of setup."""
    step = current_step()
    if not step:
        return otherwise
    next_step = dict(pairwise(STEPS)).get(step)
    return link_to(next_step, access.office_in_path().id)


def stay_in_setup(endpoint: str, values: dict[str, Any]) -> None:
    """Keep `?setup=yes` on a page's links to itself. Flask calls this for every `url_for`."""
    if endpoint == request.endpoint and "setup" in request.args:
        values.setdefault("setup", "yes")


def _places() -> dict[str, dict[str, str]]:
    """Return the menu of offices, grouped by region. Each group ends with the whole region."""
    places = {}
    for region in directory().regions.values():
        members = (each for each in directory().offices.values() if each.region == region.id)
        places[region.name] = {office.id: f"{office.label}, {office.state}" for office in members}
        places[region.name][region.id] = f"The whole {region.name}"
    return places


def _start_tracking(form: SetupForm) -> str:
    """Start tracking the chosen office or region, and return the address to go to next."""
    place, basis = form.place.text, form.basis.given or "calendar"
    is_region = place in directory().regions
    selection = Selection(regions=[place]) if is_region else Selection([place])
    tracked = offices.init(
        access.caller(),
        selection,
        everything=False,
        since=None,
        # Leave the calendar basis unset, so that a region's choice can still override it.
        basis=None if basis == "calendar" else cast(Basis, basis),
        years_back=form.earlier_years,
    )
    new = [office.profile for office in tracked if office.is_new]
    if not new:
        raise UserError("That office or region is tracked here already.", field="place")
    what = count(len(new), "office") if is_region else new[0].office.label
    next_steps.flash_result(f"Tracking {what} from {short_date(new[0].since)}.")
    if is_region:
        return url_for("regions.settings", region=place)
    return link_to(next(iter(steps_for(new[0].office))), new[0].office.id)
