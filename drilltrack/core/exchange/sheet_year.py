"""What an office's grid says about its year, besides who drilled and when."""

from collections.abc import Iterable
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
    #: Who completed it.
    people: frozenset[Participant] = frozenset()

    def continues(self, other: "SheetDrill") -> bool:
        """Return whether this is the same column as another, repeated for other people."""
        own, its = ((d.office, d.title, d.elements, d.in_year.year) for d in (self, other))
        return own == its and self.due in (other.due, None) and self.people.isdisjoint(other.people)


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

    def add_drills(self, columns: Iterable[SheetDrill]) -> None:
        """Add one table's columns. A sheet may have a table for each team, with the same ones."""
        earlier = dict(enumerate(self.drills))
        for column in columns:
            position = next((n for n, other in earlier.items() if column.continues(other)), None)
            if position is None:
                self.drills.append(column)
            else:
                other = earlier.pop(position)
                days, people = {*other.days, *column.days}, other.people | column.people
                self.drills[position] = other._replace(days=tuple(sorted(days)), people=people)
