"""What an office's grid says about its year, besides who drilled and when."""

from datetime import date
from typing import NamedTuple

from drilltrack.core.facts import Participant


class SheetDrill(NamedTuple):
    """One column of a grid, which can become one of the office's drills."""

    office: str
    #: The column's heading, without any date in it.
    title: str
    elements: tuple[str, ...]
    #: A day in the year that the sheet is for.
    in_year: date
    due: date | None
    #: The different days on which people completed it, in order.
    days: tuple[date, ...]


class SheetExcusal(NamedTuple):
    """A cell such as "N/A" or "mil leave", which the user chose to keep as an excusal."""

    office: str
    #: Someone on the staff list.
    person: Participant
    elements: tuple[str, ...]
    #: A day in the period that the cell's column is for.
    in_year: date
    #: The cell's text.
    reason: str
    #: Whether the drill never applies to this person. Otherwise it is waived for this year alone.
    is_not_applicable: bool


class SheetYear(NamedTuple):
    drills: list[SheetDrill]
    excusals: list[SheetExcusal]
    #: The name of each element that the user chose to add as the office's own, by its id.
    new_elements: dict[str, str]
