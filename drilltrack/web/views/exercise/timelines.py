"""Pages for a drill's sequence of events, and for drafting a backup message."""

from typing import cast, get_args

from flask import Blueprint, url_for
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
from drilltrack.web.forms import Done, table_upload
from drilltrack.web.forms.exercise import EventRow, MessageForm, TimelineForm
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
        form, plan = TimelineForm(), f"{office}-P{number}"
        if form.what.raw_data:
            timelines.add_cue(session, plan, form.time.text, form.what.text, form.where.text)
        # Save every time that was typed, no matter which button was pressed.
        for cue in timelines.show_timeline(session, plan).cues:
            row = EventRow(cue.number)
            if row.actual.text != row.was.text:
                timelines.record_cue(session, cue.id, row.actual.text)
            if form.now.text == str(cue.number):
                timelines.record_cue(session, cue.id, None)
            elif form.remove.text == str(cue.number):
                timelines.remove_cue(session, cue.id)
        return Done(url_for(".page", office=office, number=number), ["Saved the timeline."])

    return forms.submit(act, lambda error: _page(office, number, error))


@pages.post("/plans/<int:number>/timeline/import")
@access.writes_office
def upload(office: str, number: int) -> ResponseReturnValue:
    plan = f"{office}-P{number}"

    def preview(session: Session, table: Upload) -> table_upload.Trial:
        _, reading = timelines.import_cues(session, plan, table, table_upload.options())
        return timelines.show_timeline(session, plan), reading

    def save(session: Session, table: Upload) -> Done:
        changed, _ = timelines.import_cues(session, plan, table, table_upload.options())
        line = f"{count(changed, 'event')} added or updated."
        return Done(url_for(".page", office=office, number=number), [line])

    return table_upload.handle_table_upload(
        lambda error: _page(office, number, error),
        "exercise/preview_timeline.html",
        lambda table: dry_run(access.caller(), lambda session: preview(session, table)),
        save,
        fields=FIELDS,
        number=number,
    )


@pages.get("/message")
@access.writes_office
def message(office: str) -> ResponseReturnValue:
    form, draft, error = MessageForm(), None, None
    has_format = messages.has_format(access.caller(), office)
    if has_format and form.stage.text in get_args(Stage):
        try:
            draft = _draft_message(office, form)
        except UserError as caught:
            error = caught
    return forms.office_page(
        "exercise/message.html",
        error,
        form=form,
        draft=draft,
        choices=choices(access.caller(), office),
        has_format=has_format,
    )


def _draft_message(office: str, form: MessageForm) -> str:
    other = form.partner.text
    if form.side.text == "covering":
        if not other:
            raise UserError("Enter the office that you are backing up.", field="partner")
        down, partner = other, office
    else:
        down, partner = office, other
    return messages.draft_message(
        access.caller(),
        cast(Stage, form.stage.text),
        down,
        partner,
        at=form.at.text.replace("T", " ") or None,
        to=form.recipients,
        reason=form.reason.text,
        is_drill=form.kind.text != "real",
    )


def _page(office: str, number: int, error: UserError | None = None) -> str:
    events = timelines.show_timeline(access.caller(), f"{office}-P{number}")
    rows = {
        cue.number: EventRow(cue.number, actual=cue.fact.actual, was=cue.fact.actual)
        for cue in events.cues
    }
    return forms.office_page(
        "exercise/timeline.html",
        error,
        events=events,
        rows=rows,
        form=TimelineForm(),
        sheet_form=table_upload.TableForm(),
    )
