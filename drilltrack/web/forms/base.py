"""The base class of every typed form, and the fields that forms share.

A form checks only what it can without the database. A service checks the rest, and its error is
shown beside the field that it names.
"""

from typing import Any

import wtforms
from flask import request
from wtforms import MultipleFileField, SelectMultipleField, StringField
from wtforms.validators import DataRequired
from wtforms.widgets import CheckboxInput, DateInput, DateTimeLocalInput, TextArea, TimeInput

from drilltrack.core.errors import UserError


class Form(wtforms.Form):
    """A form that holds what was posted, or else the starting values that it is given."""

    def __init__(self, **starting_values: Any) -> None:
        super().__init__(request.form if request.method == "POST" else None, data=starting_values)

    def first_error(self) -> UserError | None:
        """Validate the form, and return its first mistake. The fields keep all of them."""
        if self.validate():
            return None
        field = next(field for field in self if field.errors)
        return UserError(str(field.errors[0]), field=field.name)


class Required(DataRequired):
    """Refuses an empty field, in the same words as the services use."""

    def __init__(self, what: str) -> None:
        super().__init__(f"{what} is required.")


class Text(StringField):
    """One line of text."""

    @property
    def text(self) -> str:
        return (self.data or "").strip()

    @property
    def given(self) -> str | None:
        """Return the text, or None if the field is blank."""
        return self.text or None


class Paragraph(Text):
    widget = TextArea()


class Day(Text):
    """A date. It stays text, because the services read dates, in every form that people type."""

    widget = DateInput()


class Time(Text):
    widget = TimeInput()


class Moment(Text):
    widget = DateTimeLocalInput()


class Checkboxes(SelectMultipleField):
    """Any number of choices. The service that gets them refuses one that it does not know."""

    option_widget = CheckboxInput()

    def __init__(self, label: str = "", **options: Any) -> None:
        options.setdefault("choices", [])
        super().__init__(label, validate_choice=False, **options)

    @property
    def checked(self) -> list[str]:
        return list(self.data or ())


class Files(MultipleFileField):
    """Uploads. Read them with `forms.posted_files`, which also finds those of a held form."""
