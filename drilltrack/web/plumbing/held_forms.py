"""Holds a form that was posted after a sign-in expired, so it can be resent after signing in."""

import base64
import json
import secrets
from typing import NamedTuple

from flask import g, request, session
from flask_wtf.csrf import validate_csrf
from wtforms import ValidationError

from drilltrack.readers.formats.files import Upload
from drilltrack.web.plumbing import pending_uploads


class HeldForm(NamedTuple):
    path: str
    fields: list[tuple[str, str]]
    #: Each file's field, name and content in base64.
    files: list[tuple[str, str, str]]
    #: The user who had been signed in, if known. No one else is shown the form.
    sender: str | None


def hold() -> str | None:
    """Save the request's form, if one of our own pages sent it, and return the key to it."""
    if not _is_from_our_page() or any("password" in name for name in request.form):
        return None
    fields = [pair for pair in request.form.items(multi=True) if pair[0] != "csrf_token"]
    for _, file in request.files.items(multi=True):
        file.stream.seek(0)
    files = [
        (field, file.filename, base64.b64encode(file.read()).decode())
        for field, file in request.files.items(multi=True)
        if file.filename
    ]
    if all(name in ("once", "sender") for name, _ in fields) and not files:
        return None
    sender = session.get("name") or request.form.get("sender")
    form = HeldForm(request.full_path.rstrip("?"), fields, files, sender)
    key = secrets.token_urlsafe(24)
    pending_uploads.keep("form", key, json.dumps(form).encode())
    return key


def held(key: str) -> HeldForm | None:
    """Return the form that was saved under `key`, if the signed-in user may see it."""
    content = pending_uploads.fetch("form", key)
    if not content or not g.user:
        return None
    form = HeldForm(*json.loads(content))
    return form if form.sender in (None, g.user.name) else None


def held_files(field: str) -> list[Upload]:
    """Return the files in one field of the held form that this request is resending."""
    form = held(request.form["held"]) if "held" in request.form else None
    if form is None:
        return []
    return [
        Upload(name, base64.b64decode(content))
        for file_field, name, content in form.files
        if file_field == field
    ]


def _is_from_our_page() -> bool:
    try:
        validate_csrf(request.form.get("csrf_token"))
    except ValidationError:
        # The cookie is gone or has changed, but the browser's Origin header is still reliable.
        return request.origin == request.host_url.rstrip("/")
    return True
