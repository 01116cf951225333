"""Handles an uploaded table: reads it, asks any questions, and previews it before saving."""

import hashlib
import json
from collections.abc import Callable
from typing import cast, get_args

from flask import g, request
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.formats.sheets import TableOptions
from drilltrack.readers.table import reading_summary
from drilltrack.readers.table.reading import Answers, Kind, Reading, UnansweredQuestions
from drilltrack.readers.values.dates import Order
from drilltrack.service.drills.attachments import file_name
from drilltrack.service.session import Session
from drilltrack.web import forms
from drilltrack.web.forms import Done
from drilltrack.web.plumbing import pending_uploads

#: What a preview shows, and how the table was read.
Trial = tuple[object, Reading | None]

_ORDERS: dict[str, Order] = {"day-first": "day-first", "month-first": "month-first"}
#: The fields of the upload form that each preview passes on to the next request.
_CARRIED_FIELDS = ("office", "order", "sheet", "encoding", "from", "through")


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
    try:
        is_previewed = "checksum" in request.form
        upload = _previewed_upload() if is_previewed else _posted_upload(as_table)
        digest = _answers_digest()
        answers_changed = request.form.get("shown", digest) != digest
        if "again" in request.form or not is_previewed or answers_changed:
            return _preview(template, upload, try_out, context)
    except UserError as error:
        return show_form(error), 400
    return forms.submit(lambda session: save(session, upload), show_form)


def options() -> TableOptions:
    """Return the reading options and answers from the posted form."""
    sheet, order, encoding = map(forms.typed, ("sheet", "order", "encoding"))
    return TableOptions(sheet or None, _ORDERS.get(order), encoding or None, _answers())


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
        reading_words=reading_summary,
        **context,
    )


def _answers() -> Answers:
    """Return the answers in the form, where each control is named `kind:subject`.

    A menu that the user left alone posts a blank value, which is not an answer.
    """
    given = Answers(forget=bool(request.form.get("forget")))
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
    state = [*pairs, answers.year, answers.forget, bool(request.form.get("skip_bad"))]
    return hashlib.sha256(json.dumps(state).encode()).hexdigest()


def _posted_upload(as_table: Callable[[str], str]) -> Upload:
    files, pasted = forms.posted_files("file"), request.form.get("pasted", "")
    if files and pasted.strip():
        raise UserError("Choose a file or paste the text, but not both.", field="file")
    if not (files or pasted.strip()):
        if "pasted" in request.form:
            raise UserError("Choose a file, or paste the text.", field="file")
        raise UserError("Choose a file.", field="file")
    return files[0] if files else Upload("the pasted text", as_table(pasted).encode())


def _previewed_upload() -> Upload:
    if (content := pending_uploads.fetch("upload", _pending_key(request.form["checksum"]))) is None:
        raise UserError("The preview has expired. Upload the file again.")
    return Upload(file_name(request.form.get("name", "")), content)


def _pending_key(checksum: str) -> str:
    return f"{g.user.name}\n{checksum}"
