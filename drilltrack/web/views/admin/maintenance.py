"""Pages for the database as a whole: backups, the mail server, rule packs and purging."""

from datetime import UTC, datetime

from flask import Blueprint, current_app, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError
from drilltrack.core.text import required
from drilltrack.readers.formats.files import MAX_PACK, Upload, check_size
from drilltrack.service.admin import mail, maintenance
from drilltrack.service.compliance import packs
from drilltrack.service.people import links
from drilltrack.service.session import Selection, Session
from drilltrack.web import forms
from drilltrack.web.forms import Done
from drilltrack.web.forms.admin import (
    MailServerForm,
    PurgeDateForm,
    PurgeForm,
    RestoreForm,
    RulePackForm,
)
from drilltrack.web.plumbing import access, next_steps

pages = Blueprint("maintenance", __name__)


@pages.get("/store")
@access.admin
def page() -> ResponseReturnValue:
    caller = access.caller()
    problems = maintenance.check(caller) if "check" in request.args else None
    return render_template(
        "admin/database.html",
        path=caller.database,
        problems=problems,
        daily_jobs=current_app.config["DAILY_JOBS"],
    )


@pages.get("/store/backup")
@access.admin
def backup() -> ResponseReturnValue:
    name = f"drilltrack-backup-{datetime.now(UTC):%Y-%m-%d}.db"
    return forms.download(Upload(name, maintenance.backup_bytes(access.caller())))


@pages.route("/store/restore", methods=["GET", "POST"])
@access.restores
def restore() -> ResponseReturnValue:
    """Restore a backup. This skips `forms.submit`, since the database is replaced or missing."""
    error = None
    if request.method == "POST":
        try:
            files = forms.posted_files("file")
            if not files:
                raise UserError("Choose a backup file.", field="file")
            kept = maintenance.restore_upload(
                access.caller(), files[0], same_database_only=not access.is_single_user()
            )
            # Show the result without a redirect, because the restore signed everyone out.
            return render_template("admin/restored.html", kept=kept)
        except UserError as caught:
            error = caught
    page = render_template("admin/restore.html", form=RestoreForm(), error=error)
    return page, 400 if error else 200


@pages.route("/store/mail", methods=["GET", "POST"])
@access.admin
def mail_server() -> ResponseReturnValue:
    settings = mail.mail_settings(access.caller())
    form = MailServerForm(
        **settings.values | {"password": ""},
        sender=settings.values["from"],
        base=links.saved_server_address(access.caller()),
    )
    if settings.values["password"]:
        form.password.description = (
            f"{form.password.description} Leave it blank to keep the saved one, unless you change "
            "the server."
        )

    def act(session: Session) -> Done:
        if form.server:
            mail.set_mail_server(session, form.server)
        if form.base.raw_data and form.base.given:
            links.server_address(session, form.base.text)
        return Done(request.path, ["Saved. You can send a test from an office's Settings."])

    return forms.handle(form, "admin/mail_server.html", act, mail=settings)


@pages.route("/store/purge", methods=["GET", "POST"])
@access.admin
def purge() -> ResponseReturnValue:
    """Preview or run a purge.

    This skips `forms.submit`, because a purge rewrites the file, and doing it twice is harmless.
    """
    caller, before = access.caller(), request.args.get("before")
    form, preview = PurgeForm(), None
    error = form.first_error() if request.method == "POST" else None
    try:
        if request.method == "POST" and before and not error:
            maintenance.purge(caller, before)
            next_steps.flash_result(
                "Purged. Earlier backups and downloads still contain the names."
            )
            return redirect(url_for(".page"), 303)
        if before or request.method == "POST":
            preview = maintenance.preview_purge(caller, required(before or "", "A date", "before"))
    except UserError as caught:
        error = caught
    page = render_template(
        "admin/purge.html",
        date_form=PurgeDateForm(before=before),
        form=form,
        preview=preview,
        error=error,
    )
    return page, 400 if error else 200


@pages.get("/rules")
@access.signed_in
def rules() -> ResponseReturnValue:
    if pack := request.args.get("pack"):
        text = packs.pack_text(access.caller(), pack)
        return forms.download(Upload(f"{pack}.toml", text.encode()))
    return _rules_page(None)


@pages.post("/rules")
@access.admin
def change_rules() -> ResponseReturnValue:
    def act(session: Session) -> Done:
        if removed := RulePackForm().remove.given:
            packs.remove_pack(session, removed)
            return Done(request.path, [f'Removed the pack "{removed}".'])
        files = forms.posted_files("file")
        if not files:
            raise UserError("Choose a rule pack file.", field="file")
        check_size(files[0].name, len(files[0].content), MAX_PACK)
        pack = packs.add_pack(session, files[0])
        return Done(request.path, [f'Added the pack "{pack.id}".'])

    return forms.submit(act, _rules_page)


def _rules_page(error: UserError | None) -> str:
    pack_list = packs.list_packs(access.caller(), Selection())
    return render_template(
        "admin/rules.html", form=RulePackForm(), pack_list=pack_list, error=error
    )
