"""Handles an uploaded table: reads it, shows it on the check page, and then saves it."""

import hashlib
import json
import re
from collections.abc import Callable
from functools import cache

from flask import g, request
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.formats.sheets import column_letter
from drilltrack.readers.table import reading_summary
from drilltrack.readers.table.cell_states import SheetPage, page_of
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.reading import (
    Answers,
    Reading,
    UnansweredQuestions,
    UnfinishedReading,
    subject_of,
)
from drilltrack.readers.values.colors import color_name
from drilltrack.readers.values.dates import Order
from drilltrack.service.drills.attachments import file_name
from drilltrack.service.people.staff import list_staff
from drilltrack.service.session import Selection, Session
from drilltrack.web import forms
from drilltrack.web.forms import Done
from drilltrack.web.forms.base import Form
from drilltrack.web.forms.check_page import CheckPage, Spot
from drilltrack.web.forms.fields import File, Flag, Hidden, Menu, Text
from drilltrack.web.forms.table_answers import posted_answers
from drilltrack.web.plumbing import access, pending_uploads

#: What a preview shows, and how the table was read.
Trial = tuple[object, Reading | None]

_ORDERS: dict[str, Order] = {"day-first": "day-first", "month-first": "month-first"}
#: The fields of the upload form that each preview passes on to the next request.
_CARRIED_FIELDS = ("office", "order", "sheet", "encoding", "from", "through")
_CHOICES_THAT_CHANGE_THE_RESULT = ("skip_bad", "create_drills")
_TEMPLATE_FUNCTIONS = {
    "reading_words": reading_summary,
    "field_name": reading_summary.field_name,
    "answer_name": reading_summary.answer_name,
    "color_name": color_name,
    "column_letter": column_letter,
    "subject_of": subject_of,
}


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
    #: The button that accepts the guesses and checks again.
    again = Flag()
    forget = Flag(false_values=("",))
    #: These buttons look around or give one answer, and leave the other questions open.
    select, show, set, apply = Hidden(), Hidden(), Hidden(), Flag()
    #: The sheet and the page of it that were shown, as "0-2", and the page chosen from the menu.
    showing, page = Hidden(), Hidden()

    @property
    def is_browsing(self) -> bool:
        return any(button.raw_data for button in (self.select, self.show, self.set, self.apply))

    @property
    def selected(self) -> Spot | None:
        return Spot.parse(self.select.text)

    @property
    def page_to_show(self) -> SheetPage:
        if self.selected and self.selected.row:
            return SheetPage(self.selected.sheet, page_of(self.selected.row))
        sheet, _, page = (self.show.given or self.showing.text).partition("-")
        if not self.show.given:
            page = self.page.given or page
        is_valid = re.fullmatch(r"[0-9]{1,4}", sheet) and re.fullmatch(r"[0-9]{1,5}", page)
        return SheetPage(int(sheet), int(page)) if is_valid else SheetPage()


def handle_table_upload(
    show_form: Callable[[UserError | None], str],
    template: str,
    try_out: Callable[[Upload], Trial],
    save: Callable[[Session, Upload], Done],
    as_table: Callable[[str], str] = str,
    **context: object,
) -> ResponseReturnValue:
    """Respond to a request at any step of a table upload: the form, the check page, or the save.

    `try_out` reads the upload without saving it, and `as_table` turns pasted text into a table.
    """
    if request.method != "POST":
        return show_form(None)
    form = _StepForm()
    try:
        upload = _checked_upload(form) if form.checksum.given else _posted_upload(form, as_table)
        if _needs_checking(form):
            return _check_page(template, upload, try_out, context)
    except UserError as error:
        return show_form(error), 400
    return forms.submit(lambda session: save(session, upload), show_form)


def options() -> TableOptions:
    """Return the reading options and answers from the posted form."""
    form = _StepForm()
    order = _ORDERS.get(form.order.text)
    show = form.page_to_show if _needs_checking(form) else None
    return TableOptions(form.sheet.given, order, form.encoding.given, _answers(form), show)


def _needs_checking(form: _StepForm) -> bool:
    """Only what the check page showed is saved, so changed answers lead to it again."""
    if not form.checksum.given or form.again.data or form.is_browsing:
        return True
    return form.shown.given not in (None, _answers_digest(form))


def _check_page(
    template: str, upload: Upload, try_out: Callable[[Upload], Trial], context: dict[str, object]
) -> ResponseReturnValue:
    form, unfinished = _StepForm(), None
    try:
        result, reading = try_out(upload)
    except UnfinishedReading as error:
        result, reading, unfinished = None, error.reading, error
    except UserError as error:
        if not form.checksum.given:
            raise
        # The file was readable before, so an answer is at fault. Keep them all, to be changed.
        result, reading = None, Reading(_answers(form), Answers())
        unfinished = UnfinishedReading(str(error), reading, [str(error)], *error.next_steps)
    checksum = hashlib.sha256(upload.content).hexdigest()
    pending_uploads.keep("upload", _pending_key(checksum), upload.content)
    office, cells = access.office_if_in_path(), reading.cells if reading else None
    page = forms.office_page(
        template,
        None,
        upload=upload,
        checksum=checksum,
        result=result,
        unfinished=unfinished,
        reading=reading,
        check=CheckPage(reading, cells, form.selected) if reading and cells else None,
        answers=_answers(form),
        shown=_answers_digest(form),
        carried={name: request.form[name] for name in _CARRIED_FIELDS if name in request.form},
        rulebook=g.site.rulebook.for_offices(office.id) if office else g.site.rulebook,
        staff_names=cache(_staff_names),
        **_TEMPLATE_FUNCTIONS,
        **context,
    )
    has_errors = unfinished and not isinstance(unfinished, UnansweredQuestions)
    return page, 400 if has_errors else 200


def _staff_names() -> list[str]:
    if not (office := access.office_if_in_path()):
        return []
    lines = list_staff(access.caller(), Selection([office.id]), with_former=True)
    return sorted({line.entry.fact.name for line in lines})


def _answers(form: _StepForm) -> Answers:
    return posted_answers(not form.is_browsing, form.forget.data)


def _answers_digest(form: _StepForm) -> str:
    """Return a hash of the answers, to detect whether they changed after they were checked."""
    answers = _answers(form)
    pairs = [sorted(answers.columns.items()), sorted(answers.means.items())]
    choices = [bool(request.form.get(name)) for name in _CHOICES_THAT_CHANGE_THE_RESULT]
    return hashlib.sha256(
        json.dumps([pairs, answers.year, answers.forget, choices]).encode()
    ).hexdigest()


def _posted_upload(form: _StepForm, as_table: Callable[[str], str]) -> Upload:
    files, pasted = forms.posted_files("file"), form.pasted.data or ""
    if files and pasted.strip():
        raise UserError("Choose a file or paste the text, but not both.", field="file")
    if not (files or pasted.strip()):
        if form.pasted.raw_data:
            raise UserError("Choose a file, or paste the text.", field="file")
        raise UserError("Choose a file.", field="file")
    return files[0] if files else Upload("the pasted text", as_table(pasted).encode())


def _checked_upload(form: _StepForm) -> Upload:
    if (content := pending_uploads.fetch("upload", _pending_key(form.checksum.text))) is None:
        raise UserError("The preview has expired. Upload the file again.")
    return Upload(file_name(form.name.text), content)


def _pending_key(checksum: str) -> str:
    return f"{g.user.name}\n{checksum}"
