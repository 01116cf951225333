"""The printable pages. Each is a single file that loads nothing from anywhere else."""

import base64
import hashlib
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from drilltrack.core.dates import short_date
from drilltrack.core.errors import UserError
from drilltrack.core.exercise import timeline
from drilltrack.core.exercise.kits import Kit
from drilltrack.core.exercise.lessons import AfterAction
from drilltrack.core.reporting.pace import Pace
from drilltrack.core.reporting.period_reports import PeriodReport
from drilltrack.core.reporting.records import PeriodRecord, PersonRecord
from drilltrack.core.text import humanize, printable
from drilltrack.writers.files import write_files
from drilltrack.writers.html import chart
from drilltrack.writers.text import drill_labels, group_labels, labels, period_labels

TEMPLATES = Path(__file__).parent / "templates"


#: The modules that these templates use. The web app needs them too, as it shares some templates.
TEMPLATE_NAMES = {
    "labels": labels,
    "drill_labels": drill_labels,
    "group_labels": group_labels,
    "short_date": short_date,
    "words": period_labels,
    "chart": chart,
    "timeline": timeline,
    "humanize": humanize,
}


def kit_html(kit: Kit) -> str:
    return _render("kit.html", kit=kit, names=kit.rulebook.names_of)


def after_action_html(review: AfterAction) -> str:
    return _render("after_action.html", review=review)


def report_html(report: PeriodReport, paces: Sequence[Pace]) -> str:
    return _render("period_report.html", report=report, paces=paces)


def office_record_html(record: PeriodRecord) -> str:
    return _render("office_record.html", report=record.report, record=record)


def person_record_html(record: PersonRecord) -> str:
    return _render("person_record.html", report=record.report, record=record)


def save_page(page: str, out: Path) -> None:
    check_page_name(out)
    write_files({out: page.encode()})


def check_page_name(out: Path) -> None:
    """Raise if the file's extension suggests a format other than HTML."""
    if out.suffix.lower() in (".pdf", ".xlsx", ".csv", ".json"):
        raise UserError(
            f"Cannot write {out}: the output is a web page. Use a name that ends in .html. "
            "To get a PDF, print the page from a browser."
        )


def _render(template: str, **context: object) -> str:
    page = _environment().get_template(template)
    return printable(page.render(style=_style(), **TEMPLATE_NAMES, **context))


@cache
def style_hash() -> str:
    """Return the hash that lets a content security policy allow only these pages' inline style."""
    return "sha256-" + base64.b64encode(hashlib.sha256(_style().encode()).digest()).decode()


@cache
def _style() -> str:
    return (TEMPLATES / "printed.css").read_text("utf-8")


@cache
def _environment() -> Environment:
    return Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
