"""Taking in a table: it is read, asked about and previewed before anything is stored."""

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
#: The first form's fields that each preview passes on.
_CARRIED = ("office", "order", "sheet", "encoding", "from", "through")


def take_table(
    show_form: Callable[[UserError | None], str],
    template: str,
    try_out: Callable[[Upload], Trial],
    database: Callable[[Session, Upload], Done],
    as_table: Callable[[str], str] = str,
    **context: object,
) -> ResponseReturnValue:
    """Nothing is stored but what a preview showed, so new answers lead to a new preview."""
    if request.method != "POST":
        return show_form(None)
    try:
        is_previewed = "checksum" in request.form
        upload = _kept() if is_previewed else _sent(as_table)
        digest = _answers_digest()
        is_as_shown = request.form.get("shown", digest) == digest
        if "again" in request.form or not (is_previewed and is_as_shown):
            return _preview(template, upload, try_out, context)
    except UserError as error:
        return show_form(error), 400
    return forms.submit(lambda session: database(session, upload), show_form)


def options() -> TableOptions:
    sheet, order, encoding = map(forms.typed, ("sheet", "order", "encoding"))
    return TableOptions(sheet or None, _ORDERS.get(order), encoding or None, _answers())


def _preview(
    template: str, upload: Upload, try_out: Callable[[Upload], Trial], context: dict[str, object]
) -> str:
    try:
        (result, reading), unanswered = try_out(upload), None
    except UnansweredQuestions as questions:
        result, reading, unanswered = None, questions.reading, questions
    checksum = hashlib.sha256(upload.content).hexdigest()
    pending_uploads.keep("upload", _key(checksum), upload.content)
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
        carried={name: request.form[name] for name in _CARRIED if name in request.form},
        reading_words=reading_summary,
        **context,
    )


def _answers() -> Answers:
    """Each control is named for its kind and subject. A menu left as it was read is no answer."""
    given = Answers(forget=bool(request.form.get("forget")))
    for name in request.form:
        kind, _, subject = name.partition(":")
        values = [value for value in request.form.getlist(name) if value.strip()]
        if kind in get_args(Kind) and values:
            given = given.with_answer(cast(Kind, kind), subject, values[-1])
    return given


def _answers_digest() -> str:
    answers = _answers()
    pairs = [sorted(answers.columns.items()), sorted(answers.means.items())]
    what = [*pairs, answers.year, answers.forget, bool(request.form.get("skip_bad"))]
    return hashlib.sha256(json.dumps(what).encode()).hexdigest()


def _sent(as_table: Callable[[str], str]) -> Upload:
    files, pasted = forms.posted_files("file"), request.form.get("pasted", "")
    if files and pasted.strip():
        raise UserError("There is both a file and pasted text. Send one at a time.")
    if not (files or pasted.strip()):
        raise UserError(f"Choose a file{', or paste the text' * ('pasted' in request.form)}.")
    return files[0] if files else Upload("the pasted text", as_table(pasted).encode())


def _kept() -> Upload:
    if (content := pending_uploads.fetch("upload", _key(request.form["checksum"]))) is None:
        raise UserError("The preview has expired. Upload the file again.")
    return Upload(file_name(request.form.get("name", "")), content)


def _key(checksum: str) -> str:
    return f"{g.user.name}\n{checksum}"
