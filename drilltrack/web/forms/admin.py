"""The forms for first-run setup, and for the database and the region as a whole."""

from wtforms.validators import AnyOf, DataRequired

from drilltrack.core.settings import BASIS_LABELS
from drilltrack.web.forms.base import Form
from drilltrack.web.forms.fields import Day, File, Flag, Hidden, Menu, Password, Text

_MAX_YEARS_BACK = 10


class SetupForm(Form):
    place = Menu(
        "Office or region",
        [DataRequired("Choose an office or a region.")],
        description="Type its ID to jump to it.",
    )
    years_back = Menu(
        "Track it from",
        choices={
            "0": "The start of this year",
            "1": "The start of last year",
            "2": "Two years before this one",
            "3": "Three years before this one",
        },
        description="Go back only as far as your records do. A year with none counts as missed.",
    )
    basis = Menu(
        "A year runs",
        [AnyOf(["", *BASIS_LABELS], "Choose how the year runs.")],
        choices=BASIS_LABELS,
        default="calendar",
    )

    @property
    def earlier_years(self) -> int:
        typed = self.years_back.text
        return min(int(typed), _MAX_YEARS_BACK) if typed.isdecimal() else 0


class RestoreForm(Form):
    file = File("Backup file")
    sure = Flag("I know that anything entered after the backup will be missing")


class MailServerForm(Form):
    host = Text(
        "Server name", description="Your IT staff will know it. Leave it blank to turn email off."
    )
    sender = Text("Sender", name="from", description="The address that reminders come from.")
    tls = Menu(
        "Encryption",
        choices={
            "": "Default",
            "starttls": "STARTTLS",
            "ssl": "TLS from the start",
            "none": "None",
        },
    )
    port = Text("Port, if unusual")
    user = Text("Username", description="Only if the server needs one.")
    password = Password("Password", description="It is saved in the database and its backups.")
    base = Text(
        "The address where staff open these pages", description="For the links in their reminders."
    )

    @property
    def server(self) -> dict[str, str] | None:
        """Return the posted settings by name, or None if the form had only the pages' address."""
        fields = (self.host, self.sender, self.tls, self.port, self.user, self.password)
        posted = {field.name: field.text for field in fields if field.raw_data}
        return posted if "host" in posted else None


class PurgeDateForm(Form):
    before = Day("Purge records dated before")


class PurgeForm(Form):
    sure = Flag(
        "I know that this cannot be undone",
        [DataRequired("Nothing was purged. Check the box to confirm.")],
    )


class RulePackForm(Form):
    file = File(
        "File",
        description="It is checked first. If it has the same ID as a pack above, it replaces that "
        "pack, and past and current statuses are worked out again.",
    )
    #: The id of the pack to remove.
    remove = Hidden()


class RegionEmailForm(Form):
    email = Text("Email the region's digest to", description="Put commas between addresses.")
