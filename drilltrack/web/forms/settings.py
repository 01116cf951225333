"""The forms on an office's settings pages."""

from collections.abc import Iterable, Mapping
from typing import Any, get_args

from wtforms import Field, RadioField, ValidationError

from drilltrack.core.compliance.own_elements import MAX_ELEMENT_NAME
from drilltrack.core.compliance.rules import Element
from drilltrack.core.errors import UserError
from drilltrack.core.periods import EARLIEST, Cadence
from drilltrack.core.settings import BASIS_LABELS, OFF
from drilltrack.readers.values.dates import read_day
from drilltrack.web.forms.base import Form
from drilltrack.web.forms.fields import Checkboxes, Day, Required, Text, Time


class RowButtons(Form):
    """What a page's single buttons post. At most one of these is given."""

    #: The name of a setting to put back to its default.
    remove = Text()
    #: The element to stop tracking, or whose exemption ends.
    end = Text()
    #: Which email to send.
    send = Text()


class PeriodsForm(Form):
    since = Day(
        "Start date",
        [Required("The start date")],
        description="Periods that ended before this day don't count against the office.",
    )
    basis = RadioField("The office's year runs", choices=BASIS_LABELS)


class ReasonForm(Form):
    reason = Text("Reason (optional)", description="It is kept in the audit trail.")


class OwnElementForm(Form):
    name = Text(
        "Name",
        [Required("The name")],
        description="For example, Active Shooter.",
        render_kw={"maxlength": MAX_ELEMENT_NAME},
    )
    cadence = RadioField(
        "How often",
        choices={cadence: cadence.capitalize() for cadence in get_args(Cadence)},
        default="annual",
        validate_choice=False,
    )


class ElementsForm(Form):
    """A form with a checkbox for each of some elements."""

    element: Checkboxes

    def __init__(self, elements: Iterable[Element], **starting_values: Any) -> None:
        super().__init__(**starting_values)
        self._elements = list(elements)
        self.element.choices = {element.id: element.name for element in self._elements}

    def groups(self) -> dict[str, list[Field]]:
        """Return the checkboxes under the headings of their elements."""
        groups: dict[str, list[Field]] = {}
        for element, checkbox in zip(self._elements, self.element, strict=True):
            groups.setdefault(element.group, []).append(checkbox)
        return groups

    def validate_element(self, field: Checkboxes) -> None:
        if not field.checked:
            raise ValidationError("Choose at least one element.")


class TrackForm(ElementsForm):
    element = Checkboxes("Elements to track")
    start = Day("Starting on", name="from")


class ExemptionForm(ElementsForm):
    element = Checkboxes("Elements that don't apply")
    reason = Text("Reason", [Required("The reason")])
    start = Day("First day", name="from")
    until = Day("Last day (optional)")


class SettingsForm(Form):
    """A form that changes settings. Unless it says otherwise, each field is named for one."""

    #: If several fields make up one setting, the field that shows the setting's errors.
    error_field: str | None = None

    def changes(self) -> dict[str, str]:
        """Return the new text of each setting. One that wasn't posted stays as it is."""
        return {field.name: field.data for field in self if field.raw_data}

    @classmethod
    def showing(cls, settings: Mapping[str, str]) -> "SettingsForm":
        """Return the form, filled in with the office's settings."""
        form = cls()
        for field in form:
            if not field.raw_data:
                field.data = settings.get(field.name, "")
        return form


class EmailForm(SettingsForm):
    email = Text(
        "Send the manager's digest to",
        description="Put commas between addresses.",
    )


class PartnersForm(SettingsForm):
    primary = Text("Primary", name="backup:primary")
    secondary = Text("Secondary", name="backup:secondary")
    tertiary = Text("Tertiary", name="backup:tertiary")
    notify = Text(
        "Surrounding offices",
        description="They go on the TO line of a backup message. Put semicolons between them.",
    )
    masthead = Text("The office's name in a product's header")


def targets_form(elements: Iterable[Element]) -> type[SettingsForm]:
    """Return a form class with a field for each element's season target."""
    fields = {f"target:{element.id}": Text(element.short_name) for element in elements}
    return type("TargetsForm", (SettingsForm,), fields)


class ShiftForm(SettingsForm):
    error_field = "last"

    code = Text("Code", [Required("The code")])
    first = Time("Starts")
    last = Time("Ends")

    def validate_last(self, field: Time) -> None:
        if bool(self.first.text) != bool(field.text):
            raise ValidationError("Enter both a start and an end time, or leave both blank.")

    def changes(self) -> dict[str, str]:
        first, last = self.first.text, self.last.text
        return {f"shift:{self.code.text}": f"{first}-{last}" if first else OFF}


class ContactForm(SettingsForm):
    name = Text("Name", [Required("The name")])
    number = Text("Phone number", [Required("The number")])

    def changes(self) -> dict[str, str]:
        return {f"contact:{self.name.text}": self.number.text}


class BlackoutForm(SettingsForm):
    error_field = "last"

    first = Day("First day", [Required("The first day")])
    last = Day("Last day (optional)")
    reason = Text("Reason (optional)")

    def validate_first(self, field: Day) -> None:
        """Catch a bad first day here, or its error would be shown beside the last day."""
        try:
            read_day(field.text, today=EARLIEST)
        except UserError as error:
            raise ValidationError(str(error)) from None

    def changes(self) -> dict[str, str]:
        return {f"blackout:{self.first.text}..{self.last.text}": self.reason.text or "No drills"}


class TakeoverForm(Form):
    down = Text("If these offices are down too")
