"""An office's home page, and its read-only pages and downloads."""

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from drilltrack.readers.formats.files import Upload
from drilltrack.service.compliance import status
from drilltrack.service.compliance.pages import settings_page
from drilltrack.service.drills.drill_input import DrillInput
from drilltrack.service.exchange.bundles import make_bundle
from drilltrack.service.exercise import kits
from drilltrack.service.reporting import exports, records
from drilltrack.service.reporting.home import home
from drilltrack.service.reporting.recent_years import recent_years
from drilltrack.service.session import Selection
from drilltrack.web import forms
from drilltrack.web.plumbing import access
from drilltrack.web.views.reporting.regions import as_of, period, workbook_download

pages = Blueprint("offices", __name__, url_prefix="/offices/<office>")


@pages.get("")
@access.reads_office
def page(office: str) -> ResponseReturnValue:
    shown = home(access.caller(), office, as_of())
    return forms.office_page("compliance/home.html", page=shown, as_of=as_of())


@pages.get("/elements/<element>")
@access.reads_office
def explain(office: str, element: str) -> ResponseReturnValue:
    why = status.explain(access.caller(), office, element, as_of())
    return forms.office_page("compliance/explain.html", why=why)


@pages.get("/reports")
@access.reads_office
def reports(office: str) -> ResponseReturnValue:
    page, years = settings_page(access.caller(), office), recent_years(access.caller(), office)
    return forms.office_page("reporting/reports.html", page=page, years=years)


@pages.get("/drills.csv")
@access.reads_office
def drills_csv(office: str) -> ResponseReturnValue:
    _, content = exports.drills_csv(access.caller(), Selection([office]))
    return forms.download(Upload(f"{office}-drills.csv", content), "text/csv")


@pages.get("/bundle")
@access.merges_office
def bundle(office: str) -> ResponseReturnValue:
    exported, content = make_bundle(access.caller(), Selection([office]))
    return forms.download(Upload(f"{office}-bundle-{exported.written_at[:10]}.json", content))


@pages.get("/kit")
@access.reads_office
def kit(office: str) -> ResponseReturnValue:
    args = request.args
    details = DrillInput(args.getlist("element") or None, type=args.get("type") or None)
    plan_id = f"{office}-P{args['plan']}" if "plan" in args else None
    return kits.kit_page(access.caller(), office, details, plan_id)


@pages.get("/workbook")
@access.reads_office
def workbook(office: str) -> ResponseReturnValue:
    return workbook_download(office, Selection([office]))


@pages.get("/record")
@access.reads_office
def record(office: str) -> ResponseReturnValue:
    return records.report_page(access.caller(), Selection([office], as_of=as_of()), period())
