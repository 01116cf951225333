"""Running a drill: its sequence of events, and a backup's messages."""

from typing import cast, get_args

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError
from drilltrack.core.exercise.procedures import Stage
from drilltrack.core.text import count
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.timeline_sheet import FIELDS
from drilltrack.service.drills.pages import choices
from drilltrack.service.exercise import messages, timelines
from drilltrack.service.session import Session, dry_run
from drilltrack.web import forms
from drilltrack.web.forms import Done, table_upload, typed
from drilltrack.web.plumbing import access

pages = Blueprint("timelines", __name__, url_prefix="/offices/<office>")


@pages.get("/plans/<int:number>/timeline")
@access.reads_office
def page(office: str, number: int) -> ResponseReturnValue:
    return _page(office, number)


@pages.post("/plans/<int:number>/timeline")
@access.writes_office
def change(office: str, number: int) -> ResponseReturnValue:
    def act(session: Session) -> Done:
        plan, pressed = f"{office}-P{number}", request.form
        if "what" in pressed:
            timelines.add_cue(session, plan, typed("time"), typed("what"), typed("where"))
        # Whichever button is pressed, every time that was typed is kept.
        for cue in timelines.show_timeline(session, plan).cues:
            own = str(cue.number)
            if typed(f"actual-{own}") != typed(f"was-{own}"):
                timelines.record_cue(session, cue.id, typed(f"actual-{own}"))
            if pressed.get("now") == own:
                timelines.record_cue(session, cue.id, None)
            elif pressed.get("remove") == own:
                timelines.remove_cue(session, cue.id)
        return Done(url_for(".page", office=office, number=number), ["Saved the timeline."])

    return forms.submit(act, lambda error: _page(office, number, error))


@pages.post("/plans/<int:number>/timeline/import")
@access.writes_office
def upload(office: str, number: int) -> ResponseReturnValue:
    plan = f"{office}-P{number}"

    def try_out(session: Session, table: Upload) -> table_upload.Trial:
        _, reading = timelines.import_cues(session, plan, table, table_upload.options())
        return timelines.show_timeline(session, plan), reading

    def database(session: Session, table: Upload) -> Done:
        changed, _ = timelines.import_cues(session, plan, table, table_upload.options())
        line = f"{count(changed, 'event')} added or updated."
        return Done(url_for(".page", office=office, number=number), [line])

    return table_upload.take_table(
        lambda error: _page(office, number, error),
        "exercise/preview_timeline.html",
        lambda table: dry_run(access.caller(), lambda session: try_out(session, table)),
        database,
        fields=FIELDS,
        number=number,
    )


@pages.get("/message")
@access.writes_office
def message(office: str) -> ResponseReturnValue:
    args, draft, error = request.args, None, None
    has_format = messages.has_format(access.caller(), office)
    if has_format and (stage := args.get("stage")) in get_args(Stage):
        other, we_cover = args.get("partner", "").strip(), args.get("side") == "covering"
        try:
            if we_cover and not other:
                raise UserError("Name the office that you are backing up.")
            draft = messages.draft_message(
                access.caller(),
                cast(Stage, stage),
                other if we_cover else office,
                office if we_cover else other,
                at=args.get("at", "").replace("T", " ") or None,
                to=args.get("to", "").replace(",", " ").replace(";", " ").split(),
                reason=args.get("reason", ""),
                drill=args.get("kind") != "real",
            )
        except UserError as caught:
            error = caught
    offered = choices(access.caller(), office)
    return forms.office_page(
        "exercise/message.html", error, draft=draft, choices=offered, known=has_format
    )


def _page(office: str, number: int, error: UserError | None = None) -> str:
    events = timelines.show_timeline(access.caller(), f"{office}-P{number}")
    return forms.office_page("exercise/timeline.html", error, events=events)
