"""The first run. After the first, each step is an ordinary page that is told to lead on."""

from typing import Any, NamedTuple, cast, get_args

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError
from drilltrack.core.periods import Basis
from drilltrack.core.text import count
from drilltrack.rulebook.loader import directory
from drilltrack.service.compliance import offices
from drilltrack.service.session import Selection
from drilltrack.web import forms
from drilltrack.web.plumbing import access, next_steps

pages = Blueprint("setup", __name__)


class Step(NamedTuple):
    page: str
    title: str


STEPS = {
    "staff": Step("staff_list.upload", "Staff list"),
    "log": Step("uploads.preview", "Old log"),
    "exemptions": Step("settings.exemptions", "What does not apply"),
    "plan": Step("schedule.propose", "The year's plan"),
}


@pages.route("/setup", methods=["GET", "POST"])
@access.first_run
def choose() -> ResponseReturnValue:
    """Not through `forms.submit`: there may be no store yet, and doing this twice is harmless."""
    error = None
    if request.method == "POST":
        try:
            return redirect(_start_tracking(), 303)
        except UserError as caught:
            error = caught
    page = render_template("admin/setup.html", directory=directory(), error=error)
    return page, 400 if error else 200


def step_now() -> str | None:
    on_page = (name for name, step in STEPS.items() if step.page == request.endpoint)
    return next(on_page, None) if "setup" in request.args and access.office_if_in_path() else None


def link_to(step: str | None, office: str) -> str:
    """To a step, or to the office's home after the last."""
    if step is None:
        return url_for("offices.page", office=office)
    return url_for(STEPS[step].page, office=office, setup="yes")


def onward(otherwise: str) -> str:
    if not (step := step_now()):
        return otherwise
    following = dict(zip(STEPS, [*list(STEPS)[1:], None], strict=True))
    return link_to(following[step], access.office_in_path().id)


def stay_in_setup(endpoint: str, values: dict[str, Any]) -> None:
    if endpoint == request.endpoint and "setup" in request.args:
        values.setdefault("setup", "yes")


def _start_tracking() -> str:
    place, basis = forms.typed("place"), forms.typed("basis") or "calendar"
    if not place or basis not in get_args(Basis):
        raise UserError("Choose an office or a region.")
    is_region = place in directory().regions
    selection = Selection(regions=[place]) if is_region else Selection([place])
    listed = offices.init(
        access.caller(),
        selection,
        everything=False,
        since=None,
        # The usual basis is left as a default, which gives way to a region's choice.
        basis=None if basis == "calendar" else cast(Basis, basis),
        years_back=max(0, min(request.form.get("years_back", 0, type=int), 10)),
    )
    new = [each.profile for each in listed if each.is_new]
    if not new:
        raise UserError("That is tracked here already.")
    what = count(len(new), "office") if is_region else new[0].office.label
    next_steps.flash_result(f"Tracking {what} from {new[0].since}.")
    if is_region:
        return url_for("regions.settings", region=place)
    return link_to(next(iter(STEPS)), new[0].office.id)
