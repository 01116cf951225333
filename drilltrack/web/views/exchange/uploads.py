"""Uploading a drill log or a bundle."""

from flask import Blueprint, g, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError
from drilltrack.core.text import count
from drilltrack.readers.drill_log.layout import FIELDS
from drilltrack.readers.formats.files import Upload
from drilltrack.rulebook.loader import directory
from drilltrack.service.exchange.bundles import BundleImport, merge_bundle
from drilltrack.service.exchange.importing import LogImport, import_log
from drilltrack.service.session import Caller, Session
from drilltrack.web import forms
from drilltrack.web.forms import Done, table_upload
from drilltrack.web.forms.exchange import LogForm
from drilltrack.web.plumbing import access
from drilltrack.web.views.admin import setup
from drilltrack.writers.text.receipts import change_lines

pages = Blueprint("uploads", __name__)


@pages.post("/upload/confirm", endpoint="confirm")
@pages.route("/upload", methods=["GET", "POST"])
@pages.route("/offices/<office>/upload", methods=["GET", "POST"])
@access.uploads
def preview(office: str | None = None) -> ResponseReturnValue:
    def try_import(upload: Upload) -> table_upload.Trial:
        result = _import(access.caller(), upload, office, dry_run=True)
        return result, None if isinstance(result, BundleImport) else result.reading

    def save(session: Session, upload: Upload) -> Done:
        result = _import(session, upload, office, dry_run=False)
        added = result.added if isinstance(result, BundleImport) else len(result.added)
        lines = [f"Imported {count(added, 'record')}."]
        place = url_for("offices.page", office=office) if office else url_for("regions.home")
        if isinstance(result, LogImport) and result.new_drills:
            lines.append(f"Added {count(len(result.new_drills), 'drill')} from its columns.")
            place = url_for("grid.page", office=office) if office else place
        return Done(setup.onward(place), lines)

    return table_upload.handle_table_upload(
        _upload_page,
        "exchange/preview_log.html",
        try_import,
        save,
        fields=FIELDS,
        change_lines=change_lines,
        form=LogForm(),
    )


def _upload_page(error: UserError | None) -> str:
    form = LogForm()
    form.office.choices = {"": "As the file says"} | {
        each.id: each.label for each in g.site.offices
    }
    return forms.office_page("exchange/upload.html", error, form=form)


def _import(
    caller: Caller | Session, upload: Upload, office: str | None, dry_run: bool
) -> LogImport | BundleImport:
    user, offices, form = g.user, directory().offices, LogForm()
    if upload.is_bundle:
        return merge_bundle(
            caller,
            upload,
            dry_run=dry_run,
            may_write=lambda office_id: user.merges(offices[office_id]),
            may_change_periods=lambda office_id: user.reads_region(offices[office_id].region),
        )
    if user.role == "region":
        raise UserError(
            "A region account can upload only its offices' bundles. "
            "Ask the office to upload its own drill log.",
            field="file",
        )
    return import_log(
        caller,
        upload,
        office or form.office.given or user.scope,
        table_upload.options(),
        on_change=form.if_changed,
        dry_run=dry_run,
        skip_bad=form.skip_bad.data,
        create_drills=form.create_drills.data,
        open_follow_ups=form.follow_ups.data,
        may_write=lambda office_id: user.writes(offices[office_id]),
    )
