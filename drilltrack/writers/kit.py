"""The drill kit: one page to print, with nothing loaded from elsewhere."""

import base64
import hashlib
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from drilltrack.core import timeline
from drilltrack.core.reports import Kit
from drilltrack.core.text import printable
from drilltrack.writers.labels import DEMO_NOTICE

_TEMPLATES = Path(__file__).parent / "templates"


def kit_html(kit: Kit) -> str:
    page = _environment().get_template("kit.html")
    return printable(page.render(kit=kit, style=_style(), timeline=timeline, demo=DEMO_NOTICE))


@cache
def style_hash() -> str:
    """Lets a content security policy allow the kit's inline style, and no other."""
    return "sha256-" + base64.b64encode(hashlib.sha256(_style().encode()).digest()).decode()


@cache
def _style() -> str:
    return (_TEMPLATES / "kit.css").read_text("utf-8")


@cache
def _environment() -> Environment:
    return Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
