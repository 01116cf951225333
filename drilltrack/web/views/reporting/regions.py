"""The front page and a region's pages."""

from flask import Blueprint, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.core.errors import UserError
from drilltrack.core.reporting.reporting_periods import read_reporting_period
from drilltrack.core.text import count
from drilltrack.readers.formats.files import Upload
from drilltrack.rulebook.loader import directory
from drilltrack.service.admin.mail import mail_settings
from drilltrack.service.compliance import offices as office_settings
from drilltrack.service.reporting import at_risk, exports, records
from drilltrack.service.reporting.pages import region_page
from drilltrack.service.session import Selection, Session
from drilltrack.web import forms
from drilltrack.web.forms import Done
from drilltrack.web.forms.admin import RegionEmailForm
from drilltrack.web.plumbing import access, next_steps

pages = Blueprint("regions", __name__)

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def as_of() -> str | None:
    """Return the date in the query string, or None for today."""
    return request.args.get("as_of") or None


def period() -> str | None:
    """Return the reporting period in the query string, or None if there is none."""
    return request.args.get("period") or None


def workbook_download(name: str, selection: Selection) -> ResponseReturnValue:
    """Send the workbook for the requested period, or for one day.

    The region's form has a button for each and always sends a period, so the one-day button is
    identified by its name, `snapshot`.
    """
    reporting_period = None if "snapshot" in request.args else period()
    content = exports.workbook(access.caller(), selection._replace(as_of=as_of()), reporting_period)
    suffix = f"-{read_reporting_period(reporting_period).name}" if reporting_period else ""
    return forms.download(Upload(f"{name}-drill-compliance{suffix}.xlsx", content), _XLSX)


@pages.get("/")
@access.signed_in
def home() -> ResponseReturnValue:
    if g.user.role == "staff" and access.own_page.admits(g.user):
        return redirect(url_for("self_service.page"))
    offices = [office for office in g.site.offices if g.user.reads(office)]
    if not offices:
        text = "None of your offices has been added to this database yet."
        return render_template("shared/error.html", title="No offices", text=text)
    if len(offices) == 1 and g.user.role != "region":
        return redirect(url_for("offices.page", office=offices[0].id))
    region = next(region for region in g.site.regions if g.user.reads_region(region.id))
    return redirect(url_for(".matrix", region=region.id))


@pages.get("/regions/<region>")
@access.reads_region
def matrix(region: str) -> ResponseReturnValue:
    page = region_page(access.caller(), region, as_of(), period())
    return render_template(
        "reporting/region.html", region=directory().regions[region], page=page, as_of=as_of()
    )


@pages.get("/regions/<region>/workbook")
@access.reads_region
def workbook(region: str) -> ResponseReturnValue:
    return workbook_download(region, Selection(regions=[region]))


@pages.get("/regions/<region>/report")
@access.reads_region
def report(region: str) -> ResponseReturnValue:
    return records.report_page(
        access.caller(), Selection(regions=[region], as_of=as_of()), period()
    )


@pages.route("/regions/<region>/settings", methods=["GET", "POST"])
@access.reads_region
def settings(region: str) -> ResponseReturnValue:
    form = RegionEmailForm(email=office_settings.region_email(access.caller(), region))

    def act(session: Session) -> Done:
        office_settings.set_region_email(session, region, form.email.text)
        return Done(request.path, ["Saved."])

    return forms.handle(
        form,
        "reporting/region_settings.html",
        act,
        region=directory().regions[region],
        offices=office_settings.list_offices(access.caller(), Selection(regions=[region])),
    )


@pages.route("/regions/<region>/remind", methods=["GET", "POST"])
@access.reads_region
def remind(region: str) -> ResponseReturnValue:
    """Show the at-risk reminders, and send them on a POST.

    This avoids `forms.submit`, which would keep the database locked while the mail server responds.
    """
    selection, error = Selection(regions=[region]), None
    if request.method == "POST":
        try:
            sent = at_risk.send_reminders(access.caller(), selection, period())
        except UserError as caught:
            error = caught
        else:
            next_steps.flash_result(f"Sent {count(len(sent), 'reminder')}.")
            return redirect(url_for(".remind", region=region, period=period()), 303)
    page = render_template(
        "reporting/remind.html",
        region=directory().regions[region],
        reminders=at_risk.reminders_for(access.caller(), selection, period()),
        can_mail=mail_settings(access.caller()).is_set_up,
        error=error,
    )
    return page, 400 if error else 200
