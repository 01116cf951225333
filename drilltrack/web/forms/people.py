"""The forms about one person on the staff list."""

from wtforms.validators import InputRequired

from drilltrack.web.forms.base import Form, QueryForm
from drilltrack.web.forms.fields import (
    Checkboxes,
    Day,
    Flag,
    Hidden,
    Menu,
    Paragraph,
    Required,
    Text,
)
from drilltrack.web.forms.table_upload import TableForm


class PersonFields(Form):
    name = Text("Name", [Required("A name")])
    namesake = Flag("This is a different person with the same name")
    email = Text("Email (optional)", description="Their reminders go here.")
    position = Text("Position (optional)")
    joined = Day("First day at this office", description="They need drills from this day on.")
    not_bound = Flag("They are not required to drill")


class NewPersonForm(PersonFields, QueryForm):
    """A link can fill it in, for a guest or for someone who is back."""


class EditPersonForm(PersonFields):
    on = Day(
        "When the change starts",
        description="Only for a new position, or a change in whether they must drill.",
    )


class LeaveForm(Form):
    on = Day(
        "First day off the staff list", [InputRequired("Enter their first day off the staff list.")]
    )


class TransferForm(QueryForm):
    """The office and the day are sent in the address first, and are posted after a review."""

    to = Menu("New office")
    on = Day("First day there")
    change = Flag()
    excuse = Flag("Excuse them from what they have already completed")
    namesake = Flag("The person at the new office is someone else with the same name")


class ExcusalForm(Form):
    reason = Text(
        "Reason",
        [Required("The reason")],
        description="Such as leave or a detail. Other staff see only that they are excused.",
    )
    start = Day("First day", name="from")
    until = Day("Last day, if known")
    element = Checkboxes(
        "Elements", description="If you check none, they are excused from every drill."
    )


class EndExcusalForm(Form):
    excusal = Hidden()


class LinkForm(Form):
    revoke = Flag()


class GuestForm(Form):
    guest = Hidden()
    person = Menu()


class StaffListForm(TableForm):
    pasted = Paragraph(
        "Paste the names",
        description="Put one person on each line, with their email address and position if you "
        "have them. You can also paste cells from a spreadsheet, or the To line of an email.",
    )
