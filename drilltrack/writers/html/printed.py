"""Pages to print. Each is one file, with nothing loaded from elsewhere."""

import base64
import hashlib
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from drilltrack.core.errors import UserError
from drilltrack.core.exercise import timeline
from drilltrack.core.exercise.kits import Kit
from drilltrack.core.exercise.lessons import AfterAction
from drilltrack.core.reporting.pace import Pace
from drilltrack.core.reporting.period_reports import PeriodReport
from drilltrack.core.reporting.records import PeriodRecord, PersonRecord, in_rounds
from drilltrack.core.text import printable
from drilltrack.writers.files import write_files
from drilltrack.writers.html import chart
from drilltrack.writers.text import labels, period_labels

TEMPLATES = Path(__file__).parent / "templates"


#: What the templates here call on. The web pages share some of them.
TEMPLATE_NAMES = {"labels": labels, "words": period_labels, "chart": chart, "timeline": timeline}


def kit_html(kit: Kit) -> str:
    return _page("kit.html", kit=kit, names=kit.rulebook.names_of)


def after_action_html(review: AfterAction) -> str:
    return _page("after_action.html", review=review)


def report_html(report: PeriodReport, paces: Sequence[Pace]) -> str:
    return _page("period_report.html", report=report, paces=paces)


def office_record_html(record: PeriodRecord) -> str:
    rounds = in_rounds(record.drills)
    return _page("office_record.html", report=record.report, record=record, rounds=rounds)


def person_record_html(record: PersonRecord) -> str:
    return _page("person_record.html", report=record.report, record=record)


def save_page(page: str, out: Path) -> None:
    check_page_name(out)
    write_files({out: page.encode()})


def check_page_name(out: Path) -> None:
    if out.suffix.lower() in (".pdf", ".xlsx", ".csv", ".json"):
        raise UserError("This is a web page. Name it .html, then print it to PDF from a browser.")


def _page(template: str, **context: object) -> str:
    page = _environment().get_template(template)
    return printable(page.render(style=_style(), **TEMPLATE_NAMES, **context))


@cache
def style_hash() -> str:
    """Lets a content security policy allow these pages' inline style, and no other."""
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
        lstrip_blocks=True,
    )
