"""More kinds of field and form, for the topics that need them."""

from typing import Any

from flask import request
from wtforms import BooleanField, FileField, SelectField
from wtforms.widgets import HiddenInput, PasswordInput

from drilltrack.web.forms.base import Form, Text


class QueryForm(Form):
    """A form that is sent in the address, or that a link can fill in before it is posted."""

    def __init__(self, **starting_values: Any) -> None:
        super().__init__(**starting_values)
        if request.method != "POST" and request.args:
            self.process(request.args, data=starting_values)


class NumberedRow(Form):
    """One of several rows with the same fields. In row 2, the field `due` is posted as `due-2`."""

    def __init__(self, number: int, **starting_values: Any) -> None:
        super().__init__()
        self.number = number
        for field in self:
            field.name = f"{field.name}-{number}"
        self.process(request.form if request.method == "POST" else None, data=starting_values)


class Hidden(Text):
    """A value that the page carries, or that the pressed button sends."""

    widget = HiddenInput()


class Password(Text):
    """A password. It is never shown again, and its spaces count."""

    widget = PasswordInput()

    @property
    def text(self) -> str:
        return self.data or ""


class Flag(BooleanField):
    """A checkbox or a button. It is on if it was sent at all, since a button may have no value."""

    false_values = ()


class Menu(SelectField):
    """One choice. The view or the service that gets it refuses one that it does not know."""

    def __init__(self, label: str = "", validators: Any = None, **options: Any) -> None:
        options.setdefault("choices", [])
        super().__init__(label, validators, validate_choice=False, **options)

    @property
    def text(self) -> str:
        return str(self.data or "").strip()

    @property
    def given(self) -> str | None:
        return self.text or None


class File(FileField):
    """One upload. Read it with `forms.posted_files`, which also finds that of a held form."""
