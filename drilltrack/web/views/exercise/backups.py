"""Service backup pages: an office's readiness checklist, and a region's table of partners."""

from flask import Blueprint, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.dates import short_date
from drilltrack.core.errors import UserError
from drilltrack.core.text import count
from drilltrack.readers.backup_table import FIELDS
from drilltrack.readers.formats.files import Upload
from drilltrack.rulebook.loader import directory
from drilltrack.service.drills.pages import choices
from drilltrack.service.exercise.backup_tables import BackupImport, import_backup_table
from drilltrack.service.exercise.readiness import checklist, confirm
from drilltrack.service.session import Session, dry_run
from drilltrack.web import forms
from drilltrack.web.forms import Done, table_upload
from drilltrack.web.forms.exercise import BackupTableForm, ReadinessForm
from drilltrack.web.plumbing import access

pages = Blueprint("backups", __name__)


@pages.get("/offices/<office>/readiness")
@access.reads_office
def readiness(office: str) -> ResponseReturnValue:
    return _checklist_page(office, ReadinessForm(), None)


@pages.post("/offices/<office>/readiness")
@access.writes_office
def confirm_items(office: str) -> ResponseReturnValue:
    form = ReadinessForm()

    def act(session: Session) -> Done:
        day = short_date(confirm(session, office, form.numbers, form.on.given))
        return Done(request.path, [f"Confirmed {count(len(form.numbers), 'item')} on {day}."])

    return forms.submit(act, lambda error: _checklist_page(office, form, error), form)


@pages.route("/regions/<region>/backups", methods=["GET", "POST"])
@access.uploads_for_region
def table(region: str) -> ResponseReturnValue:
    form = BackupTableForm()

    def run_import(session: Session, upload: Upload) -> BackupImport:
        return import_backup_table(
            session, region, upload, table_upload.options(), form.start.given
        )

    def preview(upload: Upload) -> table_upload.Trial:
        result = dry_run(access.caller(), lambda session: run_import(session, upload))
        return result.rows, result.reading

    def save(session: Session, upload: Upload) -> Done:
        result = run_import(session, upload)
        line = f"The table is now in use: {count(len(result.rows), 'row')}."
        return Done(url_for("regions.settings", region=region), [line])

    return table_upload.handle_table_upload(
        lambda error: forms.office_page(
            "exercise/backup_table.html", error, form=form, region=directory().regions[region]
        ),
        "exercise/preview_backups.html",
        preview,
        save,
        fields=FIELDS,
    )


def _checklist_page(office: str, form: ReadinessForm, error: UserError | None) -> str:
    items = checklist(access.caller(), office)
    today = choices(access.caller(), office).today
    form.item.choices = {str(item.number): item.text for item in items}
    form.on.data = form.on.given or str(today)
    return forms.office_page("exercise/readiness.html", error, form=form, items=items)
