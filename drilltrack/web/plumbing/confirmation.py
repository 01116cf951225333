"""Makes sure that the user sees certain warnings before a form is saved.

A page that shows such a warning, as a preview does, puts its digest in each of its forms. A form
that is posted without the digest is not saved, and gets a page that shows the warning.
"""

import hashlib
from collections.abc import Sequence

from flask import g, render_template, request

from drilltrack.core.errors import Notice
from drilltrack.service.session import Session
from drilltrack.web.plumbing import held_forms

FIELD = "confirmed"


class Unconfirmed(Exception):
    def __init__(self, notices: Sequence[Notice], result: Sequence[str]) -> None:
        self.notices = notices
        #: What the page would have said if the form had been saved.
        self.result = result


def check(session: Session, result: Sequence[str]) -> None:
    """Raise `Unconfirmed` if the session's writes gave a warning that the user has not seen."""
    session.review_past()
    notices = [notice for notice in session.warnings if notice.needs_confirmation]
    if notices and request.form.get(FIELD) != digest(notices):
        raise Unconfirmed(notices, result)


def is_declined() -> bool:
    """Return whether the user chose not to save, and so wants their form back as they left it."""
    return "declined" in request.form


def digest(notices: Sequence[Notice]) -> str:
    """Identify the warnings that need confirmation. Return "" if there are none."""
    texts = sorted({notice.text for notice in notices if notice.needs_confirmation})
    return hashlib.sha256("\n".join(texts).encode()).hexdigest() if texts else ""


def page(unconfirmed: Unconfirmed) -> str:
    """Show the warnings, with a button that sends the same form again."""
    left_out = ("csrf_token", FIELD)
    fields = [pair for pair in request.form.items(multi=True) if pair[0] not in left_out]
    # A browser cannot send a file a second time, so the server keeps it.
    if any(file.filename for file in request.files.values()) and (key := held_forms.hold()):
        fields.append(("held", key))
    is_ours = (request.referrer or "").startswith(request.host_url)
    # A warning's next steps are for after it is saved.
    g.warnings = [notice._replace(next_steps=()) for notice in unconfirmed.notices]
    return render_template(
        "shared/confirm.html",
        result=unconfirmed.result,
        fields=fields,
        back=request.referrer if is_ours else None,
    )
