"""What the database knows that helps to read a log, and the cell readers that use it."""

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import cache
from typing import NamedTuple

from drilltrack.core.compliance.rules import Rulebook
from drilltrack.core.errors import UserError
from drilltrack.core.exchange.sheet_changes import NotHeld
from drilltrack.core.offices import Office
from drilltrack.core.people.staff import Staff
from drilltrack.core.text import words
from drilltrack.readers.formats.sheets import MAX_ROWS
from drilltrack.readers.lexicon import word_regex, word_set
from drilltrack.readers.table.tables import Table
from drilltrack.readers.values.days import DayReader, is_month, split_dates
from drilltrack.readers.values.elements import ElementReader
from drilltrack.readers.values.people import PeopleReader

_AROUND_AN_OFFICE = word_set("captions.around_an_office")
_OTHER_OFFICE = word_regex("captions.other_office")
_BETWEEN_PIECES = re.compile(r"\s[-–—]\s|[:()–—]")
_LONGEST_OFFICE_TITLE = 100
_OFFICE_ID_LENGTH = 3


class KnownData(NamedTuple):
    """The rules, offices and staff that a log is read against."""

    rulebook: Rulebook
    #: The ID of the database's office with this name. A blank name means the default office.
    office: Callable[[str], str]
    #: The id of any office of the Weather Service with this name.
    any_office: Callable[[str], str | None]
    partner: Callable[[str, str], str]
    staff: Callable[[str], Staff]
    today: Callable[[str], date]
    this_year: int
    #: The offices that the log may have rows for.
    offices: Sequence[Office]


class ImportContext:
    """The state and cached cell readers that every block of one import shares."""

    def __init__(self, table: Table, known: KnownData, creates_drills: bool) -> None:
        self.table = table
        self.reading = table.reading
        self.known = known
        #: Whether a grid's columns are to become the office's drills.
        self.creates_drills = creates_drills
        self._entries = 0
        #: Whether a log's header has been seen, though perhaps with nothing under it.
        self.has_header = False
        #: The office, day and element of each row that says that its drill was not held.
        self.ruled_out: set[NotHeld] = set()
        self.days = DayReader(table.dates, table.reading, known.this_year)
        self.elements = ElementReader(
            known.rulebook, table.reading, lambda word: bool(known.any_office(word)), known.offices
        )
        self.find_elements = cache(self.elements.find)
        self.people = cache(lambda office: PeopleReader(known.staff(office), table.reading))
        self.office_in = cache(self._office_in)
        self.is_staff = cache(self._is_staff)

    def count_entries(self, number: int) -> None:
        """Refuse a grid that has more in it than the longest list may, to limit memory."""
        self._entries += number
        if self._entries > MAX_ROWS:
            raise UserError(
                f"{self.table.name} is over the limit of {MAX_ROWS:,} dates and marks. "
                "Split it into smaller files."
            )

    def rule_out(self, office: str, days: Iterable[date], elements: Sequence[str]) -> None:
        self.ruled_out.update((office, day, element) for day in days for element in elements)

    def names_office(self, text: str, office: str = "") -> bool:
        """Return whether a text names a certain office, which by default is the default office."""
        try:
            return self.office_in(text) == self.known.office(office)
        except UserError:
            return False

    def _is_staff(self, text: str, office: str = "") -> bool:
        try:
            return self.people(self.known.office(office)).knows(text)
        except UserError:
            return False

    def _office_in(self, text: str) -> str | None:
        """Return the office if a title names one and little else: "WFO Omaha (OAX) drills"."""
        if len(text) > _LONGEST_OFFICE_TITLE or is_month(text) or is_month(text.rsplit(" ", 1)[0]):
            return None
        if office := self.known.any_office(text):
            return office
        if _OTHER_OFFICE.search(text):
            return None
        found = set()
        for piece in _BETWEEN_PIECES.split(split_dates(text)[1]):
            kept = [w for w in words(piece) if w not in _AROUND_AN_OFFICE and not w.isdigit()]
            name = " ".join(kept)
            # IDs such as KEY, TOP and BOX are words too, so they must be in capitals.
            if name and (len(kept) > 1 or len(name) > _OFFICE_ID_LENGTH or name.upper() in piece):
                found.add(self.known.any_office(name))
        offices = found - {None}
        return offices.pop() if len(offices) == 1 else None
