"""A form that is sent after its sign-in has ended is kept, to be sent again after the next."""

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
    #: Each file's field, name and content in base 64.
    files: list[tuple[str, str, str]]
    #: Who had been signed in, if that is known. Nobody else is shown it.
    sender: str | None


def hold() -> str | None:
    """Keep the request's form, if one of our own pages sent it. Gives the key to it."""
    if not _is_from_our_page() or any("password" in name for name in request.form):
        return None
    fields = [pair for pair in request.form.items(multi=True) if pair[0] != "csrf_token"]
    files = [
        (field, file.filename, base64.b64encode(file.read()).decode())
        for field, file in request.files.items(multi=True)
        if file.filename
    ]
    if all(name in ("once", "sender") for name, _ in fields) and not files:
        return None
    sender = session.get("name") or request.form.get("sender")
    form = HeldForm(request.full_path.rstrip("?"), fields, files, sender)
    pending_uploads.keep("form", key := secrets.token_urlsafe(24), json.dumps(form).encode())
    return key


def held(key: str) -> HeldForm | None:
    content = pending_uploads.fetch("form", key)
    form = HeldForm(*json.loads(content)) if content else None
    return form if form and g.user and form.sender in (None, g.user.name) else None


def held_files(field: str) -> list[Upload]:
    """Those of the form that this request sends again."""
    form = held(request.form["held"]) if "held" in request.form else None
    files = form.files if form else []
    return [Upload(name, base64.b64decode(text)) for own, name, text in files if own == field]


def _is_from_our_page() -> bool:
    try:
        validate_csrf(request.form.get("csrf_token"))
    except ValidationError:
        # The cookie has gone or changed. A browser still says truly where a form came from.
        return request.origin == request.host_url.rstrip("/")
    return True
