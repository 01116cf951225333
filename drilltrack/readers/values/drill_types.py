"""Reads the words that people use for a drill's type."""

from typing import get_args

from drilltrack.core.errors import UserError
from drilltrack.core.facts import DrillType
from drilltrack.core.text import words

_TYPES: dict[str, DrillType | None] = {
    **dict.fromkeys(("", "na", "none", "notstated"), None),
    **dict.fromkeys(
        ("procedural", "procedure", "tabletop", "ttx", "seminar", "written"), "procedural"
    ),
    **dict.fromkeys(("operational", "operation", "wes", "simulation"), "operational"),
    **dict.fromkeys(("functional", "fullscale"), "operational"),
    "community": "community",
    **dict.fromkeys(("realevent", "real", "actual", "actualevent", "realworld"), "real-event"),
}


def read_type(text: str) -> DrillType | None:
    key = "".join(word for word in words(text) if word not in ("exercise", "drill"))
    if key not in _TYPES:
        raise UserError(
            f'"{text}" is not a type of drill. Choose from: {", ".join(get_args(DrillType))}.'
        )
    return _TYPES[key]
