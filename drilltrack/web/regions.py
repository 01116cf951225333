"""The front page and a region's matrix."""

from flask import Blueprint, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from drilltrack.readers.files import Upload
from drilltrack.rulebook.loader import directory
from drilltrack.service import exports
from drilltrack.service.pages import region_page
from drilltrack.service.session import Selection
from drilltrack.web import access, forms

pages = Blueprint("regions", __name__)

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def as_of() -> str | None:
    return request.args.get("as_of") or None


def workbook_download(name: str, selection: Selection) -> ResponseReturnValue:
    content = exports.workbook(access.caller(), selection._replace(as_of=as_of()))
    return forms.download(Upload(f"{name}-drill-compliance.xlsx", content), _XLSX)


@pages.get("/")
@access.signed_in
def home() -> ResponseReturnValue:
    offices = [office for office in g.site.offices if g.user.reads(office)]
    if not offices:
        text = "This store holds none of your offices yet."
        return render_template("error.html", title="No offices", text=text)
    if len(offices) == 1 and g.user.role != "region":
        return redirect(url_for("offices.page", office=offices[0].id))
    region = next(region for region in g.site.regions if g.user.reads_region(region.id))
    return redirect(url_for(".matrix", region=region.id))


@pages.get("/regions/<region>")
@access.reads_region
def matrix(region: str) -> ResponseReturnValue:
    page = region_page(access.caller(), region, as_of())
    return render_template(
        "region.html", region=directory().regions[region], page=page, as_of=as_of()
    )


@pages.get("/regions/<region>/workbook")
@access.reads_region
def workbook(region: str) -> ResponseReturnValue:
    return workbook_download(region, Selection(regions=[region]))
