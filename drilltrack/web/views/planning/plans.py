"""Pages to plan or assign a drill, and to view, edit, close, cancel or reopen it."""

from datetime import timedelta

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError
from drilltrack.core.facts import Plan
from drilltrack.core.people.progress import Progress
from drilltrack.core.periods import add_months
from drilltrack.core.planning.assignments import moved_to
from drilltrack.core.text import count
from drilltrack.service.drills import attachments
from drilltrack.service.drills.drill_input import DrillInput
from drilltrack.service.drills.pages import Choices, choices
from drilltrack.service.exercise.debriefs import after_action
from drilltrack.service.planning import plans
from drilltrack.service.session import Session
from drilltrack.web import forms
from drilltrack.web.forms import Done
from drilltrack.web.plumbing import access
from drilltrack.writers.text.drill_labels import when

pages = Blueprint("plans", __name__, url_prefix="/offices/<office>")

#: The default length of an assignment. It is long enough for a full rotation of shifts.
USUAL_WINDOW = timedelta(days=21)


@pages.route("/plan", methods=["GET", "POST"])
@access.writes_office
def add(office: str) -> ResponseReturnValue:
    if request.method != "POST":
        form_choices = choices(access.caller(), office)
        return forms.drill_form(
            "plan", form_choices, _copied_values(office, form_choices) or request.args
        )

    def act(session: Session) -> Done:
        added = plans.add_plan(
            session, office, forms.typed_details(Plan.texts), like=_plan_to_copy(office)
        )
        line = f"Planned {added.entry.id} for {added.plan.date}."
        return Done(url_for("offices.page", office=office), [line])

    return forms.submit(act, forms.refused_drill_form("plan", office))


@pages.route("/assign", methods=["GET", "POST"])
@access.writes_office
def assign(office: str) -> ResponseReturnValue:
    if request.method != "POST":
        form_choices = choices(access.caller(), office)
        elements, today = tuple(request.args.getlist("element")), form_choices.today
        blank = Plan(today, elements, until=min(today + USUAL_WINDOW, form_choices.year_end))
        return forms.drill_form(
            "assign",
            form_choices,
            _copied_values(office, form_choices) or forms.values_of(blank, form_choices),
        )

    def act(session: Session) -> Done:
        details = forms.typed_details(Plan.texts)
        _require_last_day(details)
        files = forms.posted_files("attachment")
        added = plans.add_plan(session, office, details, files, _plan_to_copy(office))
        return _back_to_plan(added, f"Assigned to {count(added.assigned, 'person', 'people')}.")

    return forms.submit(act, forms.refused_drill_form("assign", office))


@pages.get("/plans/<int:number>")
@access.reads_office
def show(office: str, number: int) -> ResponseReturnValue:
    return plan_page(office, number)


@pages.route("/plans/<int:number>/edit", methods=["GET", "POST"])
@access.writes_office
def edit(office: str, number: int) -> ResponseReturnValue:
    entry = plans.show_plan(access.caller(), f"{office}-P{number}").progress.entry
    purpose = "reassign" if entry.fact.until else "move"
    if request.method != "POST":
        form_choices = choices(access.caller(), office, entry.id)
        return forms.drill_form(purpose, form_choices, forms.values_of(entry.fact, form_choices))

    def act(session: Session) -> Done:
        details = forms.typed_details(Plan.texts, choices(session, office).labels_on(entry.fact))
        if entry.fact.until:
            _require_last_day(details)
        changed = plans.change_plan(session, entry.id, details, forms.posted_files("attachment"))
        return _back_to_plan(changed, f"Saved. It is scheduled for {when(changed.plan)}.")

    return forms.submit(act, forms.refused_drill_form(purpose, office))


@pages.post("/plans/<int:number>/close")
@access.writes_office
def close(office: str, number: int) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        closed = plans.close_plan(session, f"{office}-P{number}", request.form.get("reason", ""))
        return _back_to_plan(closed, f"Closed {closed.entry.id}.")

    return forms.submit(act, lambda error: plan_page(office, number, error))


@pages.post("/plans/<int:number>/cancel")
@access.writes_office
def cancel(office: str, number: int) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        entry = plans.cancel_plan(session, f"{office}-P{number}").entry
        return Done(url_for("offices.page", office=office), [f"Canceled {entry.id}."])

    return forms.submit(act, forms.error_page)


@pages.post("/plans/<int:number>/reopen")
@access.writes_office
def reopen(office: str, number: int) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        reopened = plans.reopen_plan(session, f"{office}-P{number}")
        return _back_to_plan(reopened, f"Reopened {reopened.entry.id}.")

    return forms.submit(act, lambda error: plan_page(office, number, error))


@pages.post("/plans/<int:number>/material")
@access.writes_office
def remove_material(office: str, number: int) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        sheet = plans.show_plan(session, f"{office}-P{number}")
        chosen = [file for file in sheet.files if file.id == request.form.get("file")]
        if not chosen:
            raise UserError("That file is no longer attached to this plan.")
        attachments.remove_attachment(session, chosen[0].id, "Taken off the assignment")
        return _back_to_plan(sheet.progress, f"Removed {chosen[0].fact.name}.")

    return forms.submit(act, lambda error: plan_page(office, number, error))


@pages.post("/plans/<int:number>/reuse")
@access.writes_office
def reuse(office: str, number: int) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        reused = plans.reuse_last_time(session, f"{office}-P{number}")
        return _back_to_plan(reused, "Copied the instructions and material from last time.")

    return forms.submit(act, lambda error: plan_page(office, number, error))


def plan_page(office: str, number: int, error: UserError | None = None) -> str:
    sheet = plans.show_plan(access.caller(), f"{office}-P{number}")
    review = after_action(access.caller(), sheet.progress.entry.id)
    return forms.office_page("planning/plan.html", error, sheet=sheet, review=review)


def _plan_to_copy(office: str) -> str | None:
    """Return the id of the plan that the address asks to copy, if any."""
    number = request.args.get("like", type=int)
    return f"{office}-P{number}" if number else None


def _copied_values(office: str, form_choices: Choices) -> forms.Values | None:
    """Return form values that repeat a plan a year later, or today if that date has passed."""
    if not (like := _plan_to_copy(office)):
        return None
    plan = plans.show_plan(access.caller(), like).progress.plan
    start = max(add_months(plan.date, 12), form_choices.today)
    return forms.values_of(moved_to(plan, start), form_choices)


def _require_last_day(details: DrillInput) -> None:
    if not (details.until or "").strip():
        raise UserError(
            "The last day is empty. Enter the date that the assignment is due.", field="until"
        )


def _back_to_plan(progress: Progress, line: str) -> Done:
    entry = progress.entry
    return Done(url_for(".show", office=entry.office, number=entry.number), [line])
