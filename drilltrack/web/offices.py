"""An office's page, and the pages that only read from it."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from drilltrack.service import history, running, status
from drilltrack.service.details import Details
from drilltrack.service.pages import office_page
from drilltrack.service.session import Selection
from drilltrack.web import access
from drilltrack.web.regions import as_of, workbook_download

pages = Blueprint("offices", __name__, url_prefix="/offices/<office>")

PAGE_LENGTH = 100


@pages.get("")
@access.reads_office
def page(office: str) -> ResponseReturnValue:
    view, recent = office_page(access.caller(), office, as_of())
    return render_template(
        "office.html",
        office=access.office_in_path(),
        view=view,
        report=view.offices[0],
        recent=recent,
        as_of=as_of(),
    )


@pages.get("/elements/<element>")
@access.reads_office
def explain(office: str, element: str) -> ResponseReturnValue:
    why = status.explain(access.caller(), office, element, as_of())
    return render_template("explain.html", office=access.office_in_path(), why=why)


@pages.get("/history")
@access.reads_office
def drills(office: str) -> ResponseReturnValue:
    found = history.list_drills(access.caller(), Selection([office]), with_void=True)[::-1]
    skip = max(0, request.args.get("skip", 0, type=int))
    end = skip + PAGE_LENGTH
    return render_template(
        "history.html",
        office=access.office_in_path(),
        drills=found[skip:end],
        older=end if end < len(found) else None,
    )


@pages.get("/kit")
@access.reads_office
def kit(office: str) -> ResponseReturnValue:
    args = request.args
    details = Details(args.getlist("element") or None, type=args.get("type") or None)
    plan_id = f"{office}-P{args['plan']}" if "plan" in args else None
    return running.kit_page(access.caller(), office, details, plan_id)


@pages.get("/workbook")
@access.reads_office
def workbook(office: str) -> ResponseReturnValue:
    return workbook_download(office, Selection([office]))
