"""The forms that schedule several drills at once."""

from collections.abc import Sequence
from typing import NamedTuple

from flask import request
from wtforms import SelectField
from wtforms.widgets import HiddenInput

from drilltrack.core.planning.repeating import Copy
from drilltrack.service.planning.repeating import Dates
from drilltrack.web.forms.base import Checkboxes, Day, Form, Text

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

    year = Text(widget=HiddenInput())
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


class RepeatRow(NamedTuple):
    copy: Copy
    first: Day
    #: Only a drill with a window has a last day.
    last: Day | None


class RepeatForm(Form):
    """Which drills to repeat, and on what dates. Build one with `repeat_form`."""

    drill = Checkboxes("Drills")
    copies: Sequence[Copy] = ()

    @property
    def rows(self) -> list[RepeatRow]:
        rows = []
        for copy in self.copies:
            first, last = Dates.fields(copy.original.number)
            rows.append(RepeatRow(copy, getattr(self, first), getattr(self, last, None)))
        return rows

    @property
    def chosen(self) -> dict[int, Dates]:
        return {
            row.copy.original.number: Dates(row.first.text, row.last.text if row.last else "")
            for row in self.rows
            if str(row.copy.original.number) in self.drill.checked
        }


def repeat_form(copies: Sequence[Copy]) -> RepeatForm:
    """Return a form with date fields for each copy, and with every copy checked."""
    fields = {}
    for copy in copies:
        first, last = Dates.fields(copy.original.number)
        fields[first] = Day("Opens" if copy.plan.until else "Date", default=str(copy.plan.date))
        if copy.plan.until:
            fields[last] = Day("Due", default=str(copy.plan.until))
    form_class = type("RepeatForm", (RepeatForm,), {**fields, "copies": copies})
    form: RepeatForm = form_class(drill=[str(copy.original.number) for copy in copies])
    return form
