"""Uploading a drill log or a bundle. It is previewed first, and waits in a folder meanwhile."""

import hashlib
import time
from contextlib import suppress
from pathlib import Path

from flask import Blueprint, current_app, g, render_template, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import Refusal
from drilltrack.core.text import count
from drilltrack.readers.dates import Order
from drilltrack.readers.files import Upload
from drilltrack.readers.sheets import TableOptions
from drilltrack.rulebook.loader import directory
from drilltrack.service.attachments import file_name
from drilltrack.service.bundles import Merge, merge_bundle
from drilltrack.service.importing import LogImport, import_log
from drilltrack.service.session import Caller, Session
from drilltrack.web import access, forms
from drilltrack.web.forms import Done
from drilltrack.writers.files import write_files

pages = Blueprint("uploads", __name__)

KEPT_SECONDS = 3600
_ORDERS: dict[str, Order] = {"day-first": "day-first", "month-first": "month-first"}


@pages.route("/upload", methods=["GET", "POST"])
@access.uploads
def preview() -> ResponseReturnValue:
    if request.method != "POST":
        return _form(None)
    try:
        files = forms.posted_files("file")
        if not files:
            raise Refusal("Choose a file to upload.")
        result = _import(access.caller(), files[0], dry_run=True)
        checksum = _keep(files[0])
    except Refusal as refusal:
        return _form(str(refusal)), 400
    return render_template("preview.html", upload=files[0], checksum=checksum, result=result)


@pages.post("/upload/confirm")
@access.uploads
def confirm() -> ResponseReturnValue:
    def act(session: Session) -> Done:
        try:
            content = _waiting(request.form.get("checksum", "")).read_bytes()
        except OSError:
            raise Refusal("The preview has expired. Upload the file again.") from None
        result = _import(
            session, Upload(file_name(request.form.get("name", "")), content), dry_run=False
        )
        added = (
            count(result.added, "record")
            if isinstance(result, Merge)
            else count(len(result.added), "drill")
        )
        return Done(url_for("regions.home"), [f"Imported {added}."])

    return forms.submit(act, _form)


def _import(who: Caller | Session, upload: Upload, dry_run: bool) -> LogImport | Merge:
    user, offices, form = g.user, directory().offices, request.form
    if upload.is_bundle:
        return merge_bundle(
            who, upload, dry_run=dry_run, may_write=lambda o: user.merges(offices[o])
        )
    if user.role == "region":
        raise Refusal("A region uploads its offices' bundles. An office uploads its own drill log.")
    return import_log(
        who,
        upload,
        form.get("office") or user.scope,
        TableOptions(order=_ORDERS.get(form.get("order", ""))),
        dry_run=dry_run,
        skip_bad=bool(form.get("skip_bad")),
        may_write=lambda office: user.writes(offices[office]),
    )


def _form(error: str | None) -> str:
    return render_template("upload.html", error=error)


def _keep(upload: Upload) -> str:
    folder: Path = current_app.config["UPLOADS"]
    for path in folder.iterdir():
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - KEPT_SECONDS:
                path.unlink()
    checksum = hashlib.sha256(upload.content).hexdigest()
    write_files({_waiting(checksum): upload.content})
    return checksum


def _waiting(checksum: str) -> Path:
    """Named by a hash of user and content, so that nothing a client sends becomes a path."""
    folder: Path = current_app.config["UPLOADS"]
    return folder / hashlib.sha256(f"{g.user.name}\n{checksum}".encode()).hexdigest()
