"""Reads the words that people use for a drill's type."""

from typing import get_args

from drilltrack.core.errors import UserError
from drilltrack.core.facts import DrillType
from drilltrack.core.text import words

#: The words for each type, in lowercase with no spaces. None means that no type was given.
_WORDS: dict[DrillType | None, tuple[str, ...]] = {
    None: ("", "na", "none", "notstated"),
    "procedural": ("procedural", "procedure", "tabletop", "ttx", "seminar", "written"),
    "operational": ("operational", "operation", "wes", "simulation", "functional", "fullscale"),
    "community": ("community",),
    "real-event": ("realevent", "real", "actual", "actualevent", "realworld"),
}


def read_type(text: str) -> DrillType | None:
    key = "".join(word for word in words(text) if word not in ("exercise", "drill"))
    for drill_type, spellings in _WORDS.items():
        if key in spellings:
            return drill_type
    choices = ", ".join(get_args(DrillType))
    raise UserError(f'"{text}" is not a type of drill. Choose from: {choices}.')
