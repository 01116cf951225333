"""What every form does: act once, and keep what was typed if it is refused."""

import hashlib
import io
import json
import secrets
from collections.abc import Callable, Iterable
from typing import NamedTuple

from flask import flash, g, redirect, render_template, request, send_file
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import MultiDict

from drilltrack.core.errors import NotFound, Refusal
from drilltrack.core.facts import Drill, Plan
from drilltrack.core.rules import Element
from drilltrack.readers.files import Upload
from drilltrack.service import accounts
from drilltrack.service.attachments import file_name
from drilltrack.service.details import Details
from drilltrack.service.pages import Choices, choices
from drilltrack.service.session import Session
from drilltrack.web import access

Values = MultiDict[str, str]


class Done(NamedTuple):
    location: str
    lines: list[str]


def once_token() -> str:
    return request.form.get("once") or secrets.token_urlsafe(16)


def submit(act: Callable[[Session], Done], show_form: Callable[[str], str]) -> ResponseReturnValue:
    """Carry out a posted form and redirect, or show it again with the reason."""
    lines: list[str] = []

    def carry_out(session: Session) -> str:
        done = act(session)
        lines.extend(done.lines)
        return done.location

    try:
        location, is_new = accounts.once(access.caller(), _fingerprint(), carry_out)
    except Refusal as refusal:
        return show_form(str(refusal)), 404 if isinstance(refusal, NotFound) else 400
    flash("\n".join(lines)[:2000] if is_new else "That had already been saved.", "done")
    access.flash_warnings()
    return redirect(location, 303)


def drill_form(purpose: str, offered: Choices, values: Values, error: str | None = None) -> str:
    """The form that logs, amends or plans a drill."""
    context = {"purpose": purpose, "choices": offered, "values": values, "error": error}
    return render_template("drill_form.html", office=access.office_in_path(), **context)


def refused_drill_form(purpose: str, office: str) -> Callable[[str], str]:
    return lambda error: drill_form(purpose, choices(access.caller(), office), request.form, error)


def error_page(text: str) -> str:
    return render_template("error.html", title="That did not work", text=text)


def typed_details(order: Iterable[str] = ()) -> Details:
    """`order` is that of the people already on the record, so that saving it changes nothing."""
    form, position = request.form, {name: n for n, name in enumerate(order)}
    names = [*form.getlist("person"), *map(str.strip, form.get("others", "").split(";"))]
    return Details(
        form.getlist("element"),
        form.get("date", ""),
        form.get("type", ""),
        ";".join(sorted(names, key=lambda name: position.get(name, len(position)))),
        form.get("partner", ""),
        form.get("notes", ""),
        form.get("changes"),
        form.get("time"),
    )


def values_of(record: Drill | Plan, staff: list[str]) -> Values:
    """A form's starting values."""
    values: Values = MultiDict(
        {"date": str(record.date), "type": record.type or "", "partner": record.partner or ""}
    )
    values.setlist("element", record.elements)
    values.setlist("person", [name for name in record.people if name in staff])
    values["others"] = "; ".join(name for name in record.people if name not in staff)
    values["notes"] = record.notes
    if isinstance(record, Drill):
        values["changes"] = record.changes
    return values


def posted_files(field: str) -> list[Upload]:
    uploads = []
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
    """The same for a repeated submit. Going back to send something else is a new one."""
    fields = [pair for pair in request.form.items(multi=True) if pair[0] != "csrf_token"]
    posted = (upload for field in request.files for upload in posted_files(field))
    files = [(name, hashlib.sha256(content).hexdigest()) for name, content in posted]
    what = json.dumps([g.user.name, request.full_path, fields, files])
    return hashlib.sha256(what.encode()).hexdigest()
