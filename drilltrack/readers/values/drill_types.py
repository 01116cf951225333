"""Reads the words that people use for a drill's type."""

from functools import lru_cache
from typing import cast, get_args

from drilltrack.core.errors import UserError
from drilltrack.core.facts import DrillType


@lru_cache(maxsize=256)
def read_type(text: str) -> DrillType | None:
    """Return the type that a text names, or None if it says that there is none."""
    # Every command that logs a drill imports this module, but most are not given a type.
    from drilltrack.readers.lexicon import meanings, phrases

    key = phrases("types.filler").removed_from(text).replace(" ", "")
    if not key or phrases("types.not_stated").matches(key):
        return None
    if drill_type := meanings("types.names").get(key):
        return cast(DrillType, drill_type)
    choices = ", ".join(get_args(DrillType))
    raise UserError(f'"{text}" is not a type of drill. Choose from: {choices}.')
