"""The grid, and the small forms that change one of its cells or columns.

Each form is a page of its own. `static/cells.js` shows it beside the cell instead.
"""

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError
from drilltrack.core.facts import Drill, names_on
from drilltrack.core.text import count
from drilltrack.service.drills import completions
from drilltrack.service.drills.completions import Place
from drilltrack.service.drills.undo import undo_change
from drilltrack.service.people import waivers
from drilltrack.service.planning.repeating import can_repeat
from drilltrack.service.session import Session
from drilltrack.web import forms
from drilltrack.web.forms import Done
from drilltrack.web.forms.drills import CellForm, ColumnForm
from drilltrack.web.plumbing import access
from drilltrack.web.views.reporting.regions import as_of

pages = Blueprint("grid", __name__, url_prefix="/offices/<office>")


@pages.get("/grid")
@access.reads_office
def page(office: str) -> ResponseReturnValue:
    grid = completions.show_grid(access.caller(), office, request.args.get("year"), as_of())
    has_drills = any(column.drill for column in grid.columns)
    return forms.office_page(
        "drills/grid.html",
        grid=grid,
        as_of=as_of(),
        only_behind="behind" in request.args,
        has_drills=has_drills,
        to_repeat=0 if has_drills else can_repeat(access.caller(), office, grid.year.previous),
    )


@pages.route("/grid/cell", methods=["GET", "POST"])
@access.writes_office
def cell(office: str) -> ResponseReturnValue:
    place, person = _read_cell(office, request.args.get("cell", ""))
    form = CellForm()

    def show(error: UserError | None) -> str:
        shown = completions.find_cell(access.caller(), place, person)
        return forms.office_page(
            "drills/cell.html",
            error,
            form=form,
            cell=shown,
            excusals=waivers.excusals_in(shown),
            may_require_again=bool(waivers.own_excusals(shown)),
            back=_back(office),
        )

    def act(session: Session) -> Done:
        line = _change_cell(session, form, place, person)
        return forms.undoable(session, f"{_back(office)}#cell-{place.key}.{person}", [line])

    return forms.form_page(show, act, form)


@pages.route("/grid/column", methods=["GET", "POST"])
@access.writes_office
def column(office: str) -> ResponseReturnValue:
    place = Place(office, request.args.get("column", ""), request.args.get("year"))
    shown, staff = completions.find_column(access.caller(), place)
    # Anyone who is on leave, or had not joined yet, is listed but is not checked to begin with.
    present = [member.uid for member in staff.on(shown.likely_date or shown.period.end)]
    owing = [uid for uid, each in shown.cells.items() if each.state == "owed"]
    form = ColumnForm(person=[uid for uid in owing if uid in present])
    form.person.choices = {uid: shown.cells[uid].person.name for uid in shown.waiting_for}

    def act(session: Session) -> Done:
        recorded = completions.mark_done(session, place, form.person.checked, form.date.text)
        back = f"{_back(office)}#column-{place.key}"
        return forms.undoable(session, back, [_recorded(shown.name, recorded)])

    return forms.handle(form, "drills/column.html", act, column=shown, back=_back(office))


@pages.post("/undo")
@access.writes_office
def undo(office: str) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        undo_change(session, office, request.args.get("change", ""))
        return Done(_back(office), ["Undone."])

    return forms.submit(act, forms.error_page)


@pages.post("/grid")
@access.writes_office
def save(office: str) -> ResponseReturnValue:
    """Clear one cell and fill any number. No page posts here, but programs may."""
    form = request.form

    def act(session: Session) -> Done:
        filled = [_read_cell(office, key) for key in (*form.getlist("tick"), *form.getlist("fill"))]
        if "clear" in form:
            key, _, day = form["clear"].partition("@")
            completions.clear_cell(session, *_read_cell(office, key), day)
        elif not filled:
            raise UserError("No cells are selected.")
        recorded = []
        for place, person in filled:
            recorded += completions.mark_done(session, place, [person], form.get("date"))
        lines = ["Saved." if recorded or "clear" in form else "That already had a date."]
        if plan := request.args.get("plan", type=int):
            return Done(url_for("plans.show", office=office, number=plan), lines)
        return Done(url_for(".page", office=office), lines)

    return forms.submit(act, forms.error_page)


def _change_cell(session: Session, form: CellForm, place: Place, person: str) -> str:
    """Do what the pressed button asks for, and say what was done."""
    before = completions.find_cell(session, place, person)
    drill, name, was = before.column.name, before.member.label, form.was.data or ""
    match form.action.data:
        case "done":
            return _recorded(drill, completions.mark_done(session, place, [person], form.date.text))
        case "move":
            day = completions.change_date(session, place, person, was, form.date.text)
            return f"Changed {name}'s date for {drill} to {day}."
        case "clear":
            other = completions.clear_cell(session, place, person, was).day
            remaining = f" They also did it on {other}." if other else ""
            return f"Cleared {name}'s date for {drill}.{remaining}"
        case "excuse":
            waivers.excuse(session, place, person, form.reason.text)
            return f"{name} is excused from {drill}."
        case "not-applicable":
            waivers.mark_not_applicable(session, place, person)
            return f"{drill} does not apply to {name}, now or in later years."
        case "require":
            waivers.require_again(session, place, person)
            return f"{drill} applies to {name} again."
    raise UserError("Choose what to do with this cell.")


def _read_cell(office: str, key: str) -> tuple[Place, str]:
    column_key, _, person = key.partition(".")
    return Place(office, column_key, request.args.get("year")), person


def _recorded(drill: str, records: list[Drill]) -> str:
    names = [name for record in records for name in names_on(record)]
    if not names:
        return "That already had a date."
    who = names[0] if len(names) == 1 else count(len(names), "person", "people")
    return f"Recorded {drill} for {who} on {records[0].date}."


def _back(office: str) -> str:
    """Return the page that the user came from, if it is one of this office's, or else the grid."""
    back, home = request.args.get("back", ""), url_for("offices.page", office=office)
    if back.isprintable() and back.startswith(home) and back[len(home) :][:1] in ("", *"/?#"):
        return back
    return url_for(".page", office=office, year=request.args.get("year"))
