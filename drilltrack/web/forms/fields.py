"""The kinds of field that the forms share."""

from typing import Any

from wtforms import (
    BooleanField,
    FileField,
    MultipleFileField,
    SelectField,
    SelectMultipleField,
    StringField,
)
from wtforms.validators import DataRequired
from wtforms.widgets import (
    CheckboxInput,
    DateInput,
    DateTimeLocalInput,
    HiddenInput,
    PasswordInput,
    TextArea,
    TimeInput,
)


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


class Files(MultipleFileField):
    """Several uploads, which are read the same way."""
