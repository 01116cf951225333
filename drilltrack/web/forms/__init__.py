"""What all forms share: each submission is saved once, and a rejected one keeps what was typed."""

import hashlib
import io
import json
import secrets
from collections.abc import Callable, Iterable
from typing import NamedTuple

from flask import g, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.compliance.rules import Element
from drilltrack.core.errors import NotFound, UserError
from drilltrack.readers.formats.files import Upload
from drilltrack.service.drills.attachments import file_name
from drilltrack.service.people import accounts
from drilltrack.service.session import Session
from drilltrack.web.forms.base import Form
from drilltrack.web.plumbing import access, confirmation, held_forms, next_steps

_NOT_CONTENT = ("csrf_token", "held", confirmation.FIELD)


class Done(NamedTuple):
    """Where to redirect after a form is saved, and the message to show there."""

    location: str
    lines: list[str]
    #: The address to post to in order to undo it, if that is offered.
    undo: str | None = None


def undoable(session: Session, location: str, lines: list[str]) -> Done:
    """Return a result with an Undo button, if the session has saved anything."""
    office, change = access.office_in_path().id, session.journal.change_id
    undo = url_for("grid.undo", office=office, change=change, back=location)
    return Done(location, lines, undo if session.journal.has_changes() else None)


def form_token() -> str:
    """Return a random value for a hidden field, which tells two copies of a form apart."""
    return request.form.get("once") or secrets.token_urlsafe(16)


def submit(
    act: Callable[[Session], Done], show_form: Callable[[UserError], str], form: Form | None = None
) -> ResponseReturnValue:
    """Run `act` in a transaction and redirect, or show the form again with the error.

    If it gives a warning that must be confirmed, nothing is saved until the user has seen that.
    """
    if form and (mistake := form.first_error()):
        return show_form(mistake), 400
    result = Done("", ["That had already been saved."])

    def run(session: Session) -> str:
        nonlocal result
        result = act(session)
        confirmation.check(session, result.lines)
        return result.location

    try:
        location = accounts.submit_once(access.caller(), _fingerprint(), run)
    except confirmation.Unconfirmed as unconfirmed:
        return confirmation.page(unconfirmed)
    except UserError as error:
        return show_form(error), 404 if isinstance(error, NotFound) else 400
    next_steps.flash_result("\n".join(result.lines), result.undo)
    return redirect(location, 303)


def form_page(
    show: Callable[[UserError | None], str],
    act: Callable[[Session], Done],
    form: Form | None = None,
) -> ResponseReturnValue:
    """Handle a page with one form, which posts to the page's own address."""
    if request.method != "POST" or confirmation.is_declined():
        return show(None)
    g.can_show_form_again = True
    return submit(act, show, form)


def handle(
    form: Form, template: str, act: Callable[[Session], Done], **context: object
) -> ResponseReturnValue:
    """Show a page with one typed form, or validate and save the form when it is posted."""
    return form_page(lambda error: office_page(template, error, form=form, **context), act, form)


def office_page(template: str, error: UserError | None = None, **context: object) -> str:
    return render_template(template, office=access.office_if_in_path(), error=error, **context)


def error_page(error: UserError, title: str = "That did not work") -> str:
    return render_template(
        "shared/error.html", title=title, text=str(error), next_steps=error.next_steps
    )


def posted_files(field: str) -> list[Upload]:
    uploads = [Upload(file_name(name), content) for name, content in held_forms.held_files(field)]
    for file in request.files.getlist(field):
        if file.filename:
            file.stream.seek(0)
            uploads.append(Upload(file_name(file.filename), file.read()))
    return uploads


def download(upload: Upload, mimetype: str = "application/octet-stream") -> ResponseReturnValue:
    response = send_file(
        io.BytesIO(upload.content), mimetype, as_attachment=True, download_name=upload.name
    )
    response.headers["Cache-Control"] = "no-store"
    return response


def grouped(elements: Iterable[Element]) -> dict[str, list[Element]]:
    groups: dict[str, list[Element]] = {}
    for element in elements:
        groups.setdefault(element.group, []).append(element)
    return groups


def _fingerprint() -> str:
    """Identify a submission. A double click gives the same result, and a changed form does not."""
    fields = [pair for pair in request.form.items(multi=True) if pair[0] not in _NOT_CONTENT]
    posted = (upload for field in ("attachment", "file") for upload in posted_files(field))
    files = [(name, hashlib.sha256(content).hexdigest()) for name, content in posted]
    what = json.dumps([access.caller().actor, request.full_path, fields, files])
    return hashlib.sha256(what.encode()).hexdigest()
