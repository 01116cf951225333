"""The forms that schedule several drills at once."""

from collections.abc import Sequence

from flask import request
from wtforms import SelectField

from drilltrack.core.planning.repeating import Copy
from drilltrack.service.planning.repeating import Dates
from drilltrack.web.forms.base import Form, NumberedRow
from drilltrack.web.forms.fields import Checkboxes, Day, Hidden
from drilltrack.web.forms.table_upload import TableForm

#: Long enough for a full rotation of shifts.
USUAL_DAYS = 21
_MAX_DAYS = 366
_WINDOWS = {14: "Two weeks", 21: "Three weeks", 28: "Four weeks", 42: "Six weeks", 0: "One day"}


class HorizonForm(Form):
    """The days in which to schedule."""

    first = Day("From", name="from")
    through = Day("Through")


class GapsForm(HorizonForm):
    """The options of the automatic plan. They are in the address, so saving uses what was shown."""

    year = Hidden()
    window = SelectField("Time to do each", coerce=int)

    def __init__(self, default_days: int) -> None:
        super().__init__()
        self.process(request.args)
        days = self.window.data
        self.window.data = days = max(0, min(default_days if days is None else days, _MAX_DAYS))
        self.window.choices = sorted({days: f"{days} days", **_WINDOWS}.items())

    @property
    def days(self) -> int | None:
        """Return the length of each drill's window, or None for one-day drills."""
        return self.window.data or None


class RosterForm(TableForm, HorizonForm):
    """A shift roster, and the days in which to schedule."""


class RepeatRow(NumberedRow):
    """The dates of one drill's copy. Its number is the original's."""

    date = Day("Date")
    until = Day("Due")

    def __init__(self, copy: Copy) -> None:
        plan = copy.plan
        super().__init__(copy.original.number, date=str(plan.date), until=str(plan.until or ""))
        self.copy = copy
        if plan.until:
            self.date.label.text = "Opens"


class RepeatForm(Form):
    """Which drills to repeat, and on what dates. At first, all of them are checked."""

    drill = Checkboxes("Drills")

    def __init__(self, copies: Sequence[Copy]) -> None:
        super().__init__(drill=[str(copy.original.number) for copy in copies])
        self.rows = [RepeatRow(copy) for copy in copies]

    @property
    def chosen(self) -> dict[int, Dates]:
        return {
            row.number: Dates(row.date.text, row.until.text)
            for row in self.rows
            if str(row.number) in self.drill.checked
        }
