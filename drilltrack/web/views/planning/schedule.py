"""The Calendar page, and the pages that schedule several drills at once."""

from functools import partial

from flask import Blueprint, g, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError
from drilltrack.core.reporting.reporting_periods import ReportingPeriod
from drilltrack.core.text import count
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.shift_roster import FIELDS
from drilltrack.service.planning.pages import proposal_page, year_page
from drilltrack.service.planning.repeating import propose_repeat, store_repeat
from drilltrack.service.planning.scheduling import Request, plan_automatically, store_schedule
from drilltrack.service.planning.undo_automatic import undo_automatic
from drilltrack.service.planning.years import year_on
from drilltrack.service.session import Session
from drilltrack.web import forms
from drilltrack.web.forms import Done, table_upload
from drilltrack.web.forms.schedule import USUAL_DAYS, GapsForm, HorizonForm, RepeatForm, RosterForm
from drilltrack.web.plumbing import access
from drilltrack.writers.text.schedules import drill_details, uncovered_list

pages = Blueprint("schedule", __name__, url_prefix="/offices/<office>/plans")


@pages.context_processor
def _words() -> dict[str, object]:
    """Give these pages the sentence that describes a drill."""
    if not (g.get("site") and access.office_if_in_path()):
        return {}
    return {"details": partial(drill_details, rulebook=g.site.rulebook)}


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
    form, rulebook = RepeatForm(proposal.copies), g.site.rulebook

    def act(session: Session) -> Done:
        saved = store_repeat(session, office, proposal.source.name, form.chosen)
        target = saved.target.name
        lines = [f"Added {count(len(saved.drills), _noun())} to {target}."]
        if saved.uncovered:
            lines.append(f"No {_noun()} covers {uncovered_list(saved.uncovered, rulebook)} yet.")
        return forms.undoable(session, _year_address(office, saved.target), lines)

    uncovered = uncovered_list(proposal.uncovered, rulebook)
    return forms.handle(form, "planning/repeat.html", act, repeat=proposal, uncovered=uncovered)


@pages.route("/auto", methods=["GET", "POST"])
@access.writes_office
def propose(office: str) -> ResponseReturnValue:
    """Preview the drills that would fill the gaps, or save them."""
    # With no staff there are no shifts to wait for, so a test takes one day.
    form = GapsForm(USUAL_DAYS if _tracks_people() else 0)
    wanted = Request(
        office,
        form.first.given,
        form.through.given,
        window=form.days,
        year=form.year.given,
        one_day_reaches_everyone=True,
    )

    def show(error: UserError | None) -> str:
        try:
            proposal = _preview(wanted)[0]
        except UserError as caught:
            proposal, error = None, caught
        return forms.office_page("planning/proposal.html", error, form=form, proposal=proposal)

    return forms.form_page(show, lambda session: _save(session, wanted))


@pages.post("/auto/cancel")
@access.writes_office
def undo(office: str) -> ResponseReturnValue:
    form = HorizonForm()

    def act(session: Session) -> Done:
        canceled, kept = undo_automatic(session, office, form.first.given, form.through.given)
        lines = [f"Canceled {count(len(canceled), f'automatic {_noun()}')}."]
        if kept:
            lines.append(f"Kept {len(kept)} that someone has worked on or done.")
        return Done(url_for(".year", office=office, day=form.first.given), lines)

    return forms.submit(act, forms.error_page)


@pages.route("/roster", methods=["GET", "POST"])
@access.writes_office
def roster(office: str) -> ResponseReturnValue:
    form = RosterForm()

    def wanted(table: Upload) -> Request:
        first, last = form.first.given, form.through.given
        return Request(office, first, last, roster=table, options=table_upload.options())

    return table_upload.handle_table_upload(
        lambda error: forms.office_page("planning/roster.html", error, form=form),
        "planning/preview_roster.html",
        lambda table: _preview(wanted(table)),
        lambda session, table: _save(session, wanted(table)),
        fields=FIELDS,
    )


def _preview(wanted: Request) -> table_upload.Trial:
    schedule = plan_automatically(access.caller(), wanted, apply=False)
    return proposal_page(access.caller(), schedule), schedule.reading


def _save(session: Session, wanted: Request) -> Done:
    schedule = store_schedule(session, wanted)
    office, days = schedule.office, (each.plan.date for each in schedule.plans)
    first_year = year_on(session, office, min(days, default=schedule.horizon.start))
    lines = [f"Scheduled {count(len(schedule.plans), _noun())}."]
    return forms.undoable(session, _year_address(office, first_year), lines)


def _year_address(office: str, shown: ReportingPeriod) -> str:
    """Return the page that shows a year's drills. An office with no staff has no use for a grid."""
    if _tracks_people():
        return url_for("grid.page", office=office, year=shown.name)
    return url_for(".year", office=office, day=shown.span.start)


def _tracks_people() -> bool:
    return bool(g.site.tracks_people(access.office_in_path()))


def _noun() -> str:
    return access.office_in_path().word_for_drill
