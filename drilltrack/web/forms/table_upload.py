"""Handles an uploaded table: reads it, asks any questions, and previews it before saving."""

import hashlib
import json
from collections.abc import Callable
from typing import cast, get_args

from flask import g, request
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.table import reading_summary
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.reading import Answers, Kind, Reading, UnansweredQuestions
from drilltrack.readers.values.dates import Order
from drilltrack.service.drills.attachments import file_name
from drilltrack.service.session import Session
from drilltrack.web import forms
from drilltrack.web.forms import Done
from drilltrack.web.forms.base import Form
from drilltrack.web.forms.fields import File, Flag, Hidden, Menu, Text
from drilltrack.web.plumbing import pending_uploads

#: What a preview shows, and how the table was read.
Trial = tuple[object, Reading | None]

_ORDERS: dict[str, Order] = {"day-first": "day-first", "month-first": "month-first"}
#: The fields of the upload form that each preview passes on to the next request.
_CARRIED_FIELDS = ("office", "order", "sheet", "encoding", "from", "through")


class TableForm(Form):
    """A file with a table in it, and how to read it. `exchange/table_file.html` shows it."""

    file = File("File")
    order = Menu(
        "Dates",
        choices={
            "": "Month first, but stop if unsure",
            "month-first": "Always month first",
            "day-first": "Day first",
        },
    )
    sheet = Text("Read only this sheet")
    encoding = Menu(
        "Encoding of a text file",
        choices={
            "": "Detect automatically",
            "utf-8": "UTF-8",
            "cp1252": "Windows",
            "mac-roman": "Old Macintosh",
            "cp437": "DOS",
        },
    )
    skip_bad = Flag("Leave out bad rows and import the rest", false_values=("",))


class _StepForm(TableForm):
    """What any step of an upload may send, apart from the answers to the preview's questions."""

    pasted = Text()
    #: These identify the upload that was previewed, and the answers that it was read with.
    checksum = Hidden()
    name = Hidden()
    shown = Hidden()
    #: The button that asks for another preview.
    again = Flag()
    forget = Flag(false_values=("",))


def handle_table_upload(
    show_form: Callable[[UserError | None], str],
    template: str,
    try_out: Callable[[Upload], Trial],
    save: Callable[[Session, Upload], Done],
    as_table: Callable[[str], str] = str,
    **context: object,
) -> ResponseReturnValue:
    """Respond to a request at any step of a table upload: the form, a preview, or the save.

    Only what a preview showed is saved, so changed answers lead to another preview. `try_out` reads
    the upload without saving it, and `as_table` turns pasted text into a table.
    """
    if request.method != "POST":
        return show_form(None)
    form = _StepForm()
    try:
        is_previewed = bool(form.checksum.given)
        upload = _previewed_upload(form) if is_previewed else _posted_upload(form, as_table)
        answers_changed = form.shown.given not in (None, _answers_digest())
        if form.again.data or not is_previewed or answers_changed:
            return _preview(template, upload, try_out, context)
    except UserError as error:
        return show_form(error), 400
    return forms.submit(lambda session: save(session, upload), show_form)


def options() -> TableOptions:
    """Return the reading options and answers from the posted form."""
    form = TableForm()
    order = _ORDERS.get(form.order.text)
    return TableOptions(form.sheet.given, order, form.encoding.given, _answers())


def _preview(
    template: str, upload: Upload, try_out: Callable[[Upload], Trial], context: dict[str, object]
) -> str:
    unanswered = None
    try:
        result, reading = try_out(upload)
    except UnansweredQuestions as questions:
        result, reading, unanswered = None, questions.reading, questions
    checksum = hashlib.sha256(upload.content).hexdigest()
    pending_uploads.keep("upload", _pending_key(checksum), upload.content)
    return forms.office_page(
        template,
        None,
        upload=upload,
        checksum=checksum,
        result=result,
        unanswered=unanswered,
        reading=reading,
        answers=_answers(),
        shown=_answers_digest(),
        carried={name: request.form[name] for name in _CARRIED_FIELDS if name in request.form},
        form=TableForm(),
        reading_words=reading_summary,
        **context,
    )


def _answers() -> Answers:
    """Return the answers in the form, where each control is named `kind:subject`.

    A menu that the user left alone posts a blank value, which is not an answer.
    """
    given = Answers(forget=_StepForm().forget.data)
    for name in request.form:
        kind, _, subject = name.partition(":")
        values = [value for value in request.form.getlist(name) if value.strip()]
        if kind in get_args(Kind) and values:
            given = given.with_answer(cast(Kind, kind), subject, values[-1])
    return given


def _answers_digest() -> str:
    """Return a hash of the answers, to detect whether they changed after the preview."""
    answers = _answers()
    pairs = [sorted(answers.columns.items()), sorted(answers.means.items())]
    state = [*pairs, answers.year, answers.forget, TableForm().skip_bad.data]
    return hashlib.sha256(json.dumps(state).encode()).hexdigest()


def _posted_upload(form: _StepForm, as_table: Callable[[str], str]) -> Upload:
    files, pasted = forms.posted_files("file"), form.pasted.data or ""
    if files and pasted.strip():
        raise UserError("Choose a file or paste the text, but not both.", field="file")
    if not (files or pasted.strip()):
        if form.pasted.raw_data:
            raise UserError("Choose a file, or paste the text.", field="file")
        raise UserError("Choose a file.", field="file")
    return files[0] if files else Upload("the pasted text", as_table(pasted).encode())


def _previewed_upload(form: _StepForm) -> Upload:
    if (content := pending_uploads.fetch("upload", _pending_key(form.checksum.text))) is None:
        raise UserError("The preview has expired. Upload the file again.")
    return Upload(file_name(form.name.text), content)


def _pending_key(checksum: str) -> str:
    return f"{g.user.name}\n{checksum}"
