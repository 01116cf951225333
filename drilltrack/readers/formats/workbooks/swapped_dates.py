"""Notices date cells whose day and month a spreadsheet has probably swapped.

A month-first spreadsheet turns a day-first 04/03/2026 into April 3. It can make nothing of
25/03/2026 and keeps it as text, which is the only trace of what happened.
"""

from datetime import date

from python_calamine import CalamineSheet

from drilltrack.core.errors import Warn
from drilltrack.readers.formats.sheets import Address
from drilltrack.readers.values.dates import is_only_day_first, swapped


class SwappedDates:
    def __init__(self) -> None:
        self._day_first_text: str | None = None
        #: The place, date and swapped date of the first date cell that could be either.
        self._suspect: tuple[str, date, date] | None = None

    def look_at(self, values: CalamineSheet) -> None:
        if not values.start:
            return
        for number, cells in enumerate(values.iter_rows(), start=1):
            if self._suspect and self._day_first_text:
                return
            for column, value in enumerate(cells, start=values.start[1]):
                if isinstance(value, str):
                    if not self._day_first_text and is_only_day_first(value):
                        self._day_first_text = value.strip()
                elif isinstance(value, date) and not self._suspect and (other := swapped(value)):
                    place = f'Sheet "{values.name}", cell {Address(number, column)}'
                    self._suspect = place, value, other

    def report(self, warn: Warn) -> None:
        if self._suspect and self._day_first_text:
            place, day, other = self._suspect
            warn(
                f"{place} is read as {day:%Y-%m-%d}, but may have been typed as {other:%Y-%m-%d}. "
                f'The spreadsheet kept "{self._day_first_text}" as text, so it has probably '
                "swapped the day and month of the dates that it did recognize. Check every date "
                "whose day is 12 or less, retype the wrong ones as YYYY-MM-DD, and import the "
                "file again."
            )
