"""Pages to schedule a drill, and to view, change, close, cancel or reopen it."""

from flask import Blueprint, g, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError
from drilltrack.core.people.progress import Progress
from drilltrack.core.periods import add_months
from drilltrack.core.planning.assignments import moved_to
from drilltrack.service.drills import attachments, completions, history
from drilltrack.service.drills.completions import Place
from drilltrack.service.drills.pages import choices
from drilltrack.service.exercise.debriefs import after_action
from drilltrack.service.planning import plans
from drilltrack.service.planning.form_scheduling import completed_input, schedule_from_form
from drilltrack.service.session import Session, opened
from drilltrack.web import forms
from drilltrack.web.forms import Done
from drilltrack.web.forms.drills import ReasonForm, RemoveFileForm, ScheduleForm
from drilltrack.web.plumbing import access
from drilltrack.writers.text.drill_labels import dates

pages = Blueprint("plans", __name__, url_prefix="/offices/<office>")


@pages.route("/plan", methods=["GET", "POST"])
@access.writes_office
def add(office: str) -> ResponseReturnValue:
    return _schedule(office, "window" if office in g.site.staffed else "day")


@pages.route("/assign", methods=["GET", "POST"])
@access.writes_office
def assign(office: str) -> ResponseReturnValue:
    """Show the same form, at the address that it has always had for a window."""
    return _schedule(office, "window", needs_due_date=True)


@pages.get("/plans/<int:number>")
@access.reads_office
def show(office: str, number: int) -> ResponseReturnValue:
    return _page(office, number)


@pages.route("/plans/<int:number>/edit", methods=["GET", "POST"])
@access.writes_office
def edit(office: str, number: int) -> ResponseReturnValue:
    drill = plans.show_progress(access.caller(), f"{office}-P{number}")
    form = ScheduleForm(choices(access.caller(), office), drill.plan)
    form.needs_due_date = bool(drill.plan.until)

    def act(session: Session) -> Done:
        details = completed_input(session, office, form.details(), form.new_element)
        files = forms.posted_files("attachment")
        changed = plans.change_plan(session, drill.entry.id, details, files)
        return _back_to_plan(changed, f"Saved. It is scheduled for {dates(changed.plan)}.")

    return forms.handle(form, "planning/schedule.html", act, drill=drill)


@pages.post("/plans/<int:number>/close")
@access.writes_office
def close(office: str, number: int) -> ResponseReturnValue:
    form = ReasonForm()

    def act(session: Session) -> Done:
        closed = plans.close_plan(session, f"{office}-P{number}", form.reason.text)
        return _back_to_plan(closed, f"Closed {_name(closed)}.")

    return forms.submit(act, lambda error: _page(office, number, error), form)


@pages.post("/plans/<int:number>/cancel")
@access.writes_office
def cancel(office: str, number: int) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        canceled = plans.cancel_plan(session, f"{office}-P{number}")
        return _back_to_plan(canceled, f"Canceled {_name(canceled)}.")

    return forms.submit(act, forms.error_page)


@pages.post("/plans/<int:number>/reopen")
@access.writes_office
def reopen(office: str, number: int) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        reopened = plans.reopen_plan(session, f"{office}-P{number}")
        return _back_to_plan(reopened, f"Reopened {_name(reopened)}.")

    return forms.submit(act, lambda error: _page(office, number, error))


@pages.post("/plans/<int:number>/material")
@access.writes_office
def remove_material(office: str, number: int) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        sheet = plans.show_plan(session, f"{office}-P{number}")
        chosen = [file for file in sheet.files if file.id == RemoveFileForm().file.data]
        if not chosen:
            raise UserError("That file is no longer attached to this drill.")
        attachments.remove_attachment(session, chosen[0].id, "Taken off the drill")
        return _back_to_plan(sheet.progress, f"Removed {chosen[0].fact.name}.")

    return forms.submit(act, lambda error: _page(office, number, error))


@pages.post("/plans/<int:number>/reuse")
@access.writes_office
def reuse(office: str, number: int) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        reused = plans.reuse_last_time(session, f"{office}-P{number}")
        return _back_to_plan(reused, "Copied the instructions and material from last time.")

    return forms.submit(act, lambda error: _page(office, number, error))


def _schedule(office: str, kind: str, needs_due_date: bool = False) -> ResponseReturnValue:
    offered, like = choices(access.caller(), office), request.args.get("like", type=int)
    original = f"{office}-P{like}" if like else None
    if request.method == "POST":
        form = ScheduleForm(offered)
    elif original:
        # It repeats a year later, or today if that date has passed.
        plan = plans.show_progress(access.caller(), original).plan
        form = ScheduleForm(offered, moved_to(plan, max(add_months(plan.date, 12), offered.today)))
    else:
        elements = request.args.getlist("element") or offered.only_element
        partner = offered.only_partner(elements)
        form = ScheduleForm(offered, kind=kind, who="everyone", element=elements, partner=partner)
    form.needs_due_date = needs_due_date

    def act(session: Session) -> Done:
        details = completed_input(session, office, form.details(), form.new_element)
        save = schedule_from_form if form.may_ask.data else plans.add_plan
        added = save(session, office, details, forms.posted_files("attachment"), original)
        return _back_to_plan(added, f"Scheduled {_name(added)} for {dates(added.plan)}.")

    return forms.handle(form, "planning/schedule.html", act, drill=None)


def _page(office: str, number: int, error: UserError | None = None) -> str:
    with opened(access.caller(), "read") as session:
        sheet = plans.show_plan(session, f"{office}-P{number}")
        context = {
            "sheet": sheet,
            "column": completions.find_column(session, Place(office, f"P{number}"))[0],
            "review": after_action(session, sheet.progress.entry.id),
            "records": history.records_of(session, sheet.progress),
        }
    return forms.office_page("planning/drill.html", error, close_form=ReasonForm(), **context)


def _name(drill: Progress) -> str:
    return str(g.site.rulebook.title_of(drill.plan))


def _back_to_plan(progress: Progress, line: str) -> Done:
    entry = progress.entry
    return Done(url_for(".show", office=entry.office, number=entry.number), [line])
