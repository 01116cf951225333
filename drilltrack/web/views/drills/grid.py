"""Show the grid, and fill or clear its cells. An assignment's page posts here too."""

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError
from drilltrack.core.facts import Drill, Entry, names_on
from drilltrack.core.text import count
from drilltrack.service.drills import completions
from drilltrack.service.drills.completions import Cell
from drilltrack.service.session import Session
from drilltrack.web import forms
from drilltrack.web.forms import Done
from drilltrack.web.plumbing import access
from drilltrack.web.views.planning.plans import plan_page
from drilltrack.web.views.reporting.regions import as_of

pages = Blueprint("grid", __name__, url_prefix="/offices/<office>")


@pages.get("/grid")
@access.reads_office
def page(office: str) -> ResponseReturnValue:
    return _page(office)


@pages.post("/grid")
@access.writes_office
def save(office: str) -> ResponseReturnValue:
    """Save the grid. Every button also fills the checked cells, so that no selection is lost."""
    form, plan = request.form, request.args.get("plan", type=int)
    filled = [*form.getlist("tick"), *form.getlist("fill")]

    def act(session: Session) -> Done:
        lines, changed = [], filled[-1:]
        if "clear" in form:
            cell, _, day = form["clear"].partition("@")
            member = completions.clear_cell(session, office, _read_cell(cell), day)
            lines.append(f"Cleared {member.label}'s date, {day}.")
            changed = [cell]
        if filled or not lines:
            cells = list(map(_read_cell, filled))
            lines.append(
                _confirmation(completions.fill_cells(session, office, cells, form.get("date")))
            )
        # Keep the date, for a manager who is working through one day's sign-in sheet.
        date = form.get("date") if form.get("date") != str(session.today(office)) else None
        anchor = f"cell-{changed[0]}" if len(filled) <= 1 and not session.warnings else None
        if plan:
            back = url_for("plans.show", office=office, number=plan, date=date, _anchor=anchor)
        else:
            back = url_for(".page", office=office, date=date, _anchor=anchor)
        return Done(back, lines)

    return forms.submit(
        act, lambda error: plan_page(office, plan, error) if plan else _page(office, error)
    )


def _page(office: str, error: UserError | None = None) -> str:
    grid = completions.show_grid(access.caller(), office, as_of())
    return forms.office_page("drills/grid.html", error, grid=grid, as_of=as_of())


def _read_cell(key: str) -> Cell:
    column, _, person = key.partition(".")
    return Cell(column, person)


def _confirmation(entries: list[Entry[Drill]]) -> str:
    if not entries:
        return "That already had a date."
    drill = entries[0].fact
    what = f"{names_on(drill)[0]}'s drill" if len(entries) == 1 else count(len(entries), "cell")
    return f"Recorded {what}, dated {drill.date}."
