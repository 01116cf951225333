"""Pages that show the year's plan as a calendar, and that propose one."""

from functools import partial

from flask import Blueprint, g, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError
from drilltrack.core.text import count
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.shift_roster import FIELDS
from drilltrack.service.planning.pages import months_with, year_page
from drilltrack.service.planning.repeating import propose_repeat, store_repeat
from drilltrack.service.planning.scheduling import Request, plan_automatically, store_schedule
from drilltrack.service.session import Session
from drilltrack.web import forms
from drilltrack.web.forms import Done, table_upload
from drilltrack.web.forms.schedule import repeat_form
from drilltrack.web.plumbing import access
from drilltrack.web.views.admin import setup
from drilltrack.web.views.planning.plans import USUAL_WINDOW
from drilltrack.writers.text.schedules import drill_details, uncovered_list

pages = Blueprint("schedule", __name__, url_prefix="/offices/<office>/plans")

_MAX_WINDOW_DAYS = 366


@pages.get("")
@access.reads_office
def year(office: str) -> ResponseReturnValue:
    page = year_page(access.caller(), office, request.args.get("day"))
    return forms.office_page("planning/year.html", page=page)


@pages.route("/repeat", methods=["GET", "POST"])
@access.writes_office
def repeat(office: str) -> ResponseReturnValue:
    """Set up the year after the one in the address, from that one's drills."""
    proposal = propose_repeat(access.caller(), office, request.args.get("year"))
    form, rulebook = repeat_form(proposal.copies), g.site.rulebook

    def act(session: Session) -> Done:
        saved = store_repeat(session, office, proposal.source.name, form.chosen)
        target = saved.target.name
        lines = [f"Added {count(len(saved.drills), _noun())} to {target}."]
        if saved.uncovered:
            lines.append(f"No {_noun()} covers {uncovered_list(saved.uncovered, rulebook)} yet.")
        return Done(url_for("grid.page", office=office, year=target), lines)

    return forms.handle(
        form,
        "planning/repeat.html",
        act,
        repeat=proposal,
        uncovered=uncovered_list(proposal.uncovered, rulebook),
        details=partial(drill_details, rulebook=rulebook),
    )


@pages.route("/auto", methods=["GET", "POST"])
@access.writes_office
def propose(office: str) -> ResponseReturnValue:
    """Preview a proposal, or accept it.

    The options are in the address, so accepting uses the same ones as the preview did.
    """
    args = request.args
    days = min(args.get("window", USUAL_WINDOW.days, type=int), _MAX_WINDOW_DAYS)
    window = days if days > 0 else None
    wanted = Request(office, args.get("from") or None, args.get("through"), window=window)

    def show(error: UserError | None) -> str:
        try:
            result = _preview(wanted)[0]
        except UserError as caught:
            result, error = None, caught
        return forms.office_page("planning/proposal.html", error, result=result, window=days)

    return forms.form_page(show, lambda session: _accept(session, wanted))


@pages.route("/roster", methods=["GET", "POST"])
@access.writes_office
def roster(office: str) -> ResponseReturnValue:
    def wanted(table: Upload) -> Request:
        first, last = forms.given("from"), forms.given("through")
        return Request(office, first, last, roster=table, options=table_upload.options())

    return table_upload.handle_table_upload(
        lambda error: forms.office_page("planning/roster.html", error),
        "planning/preview_roster.html",
        lambda table: _preview(wanted(table)),
        lambda session, table: _accept(session, wanted(table)),
        fields=FIELDS,
    )


def _preview(wanted: Request) -> table_upload.Trial:
    schedule = plan_automatically(access.caller(), wanted, apply=False)
    months = months_with(access.caller(), schedule.office, schedule.horizon, schedule.plans)
    return (schedule, months), schedule.reading


def _accept(session: Session, wanted: Request) -> Done:
    schedule = store_schedule(session, wanted)
    first = min((each.plan.date for each in schedule.plans), default=None)
    return Done(
        setup.onward(url_for(".year", office=schedule.office, day=first)),
        [f"Planned {count(len(schedule.plans), 'drill')}."],
    )


def _noun() -> str:
    return "drill" if g.site.tracks_people(access.office_in_path()) else "test"
