"""The forms for running a drill: its timeline and debrief, and service backup."""

from wtforms import Field, ValidationError

from drilltrack.core.facts import Debrief
from drilltrack.web.forms.base import Form, NumberedRow, QueryForm
from drilltrack.web.forms.fields import Checkboxes, Day, Hidden, Menu, Moment, Paragraph, Text, Time
from drilltrack.web.forms.table_upload import TableForm


class DebriefForm(Form):
    #: How many revisions the debrief had when the form was opened.
    seen = Hidden()
    objectives = Paragraph(
        Debrief.texts["objectives"], description="What the drill was meant to show. One per line."
    )
    went_well = Paragraph(Debrief.texts["went_well"], description="One per line.")
    improve = Paragraph(
        Debrief.texts["improve"],
        description="One per line. They will be shown with the next drill of these elements.",
    )
    evaluators = Text("Evaluators", description="Put a semicolon between names.")

    @property
    def texts(self) -> dict[str, str | None]:
        """Return the texts by name. One that was not posted is None, which leaves it unchanged."""
        return {name: self[name].data if self[name].raw_data else None for name in Debrief.texts}

    @property
    def revisions_seen(self) -> int | None:
        return int(self.seen.text) if self.seen.text.isdecimal() else None


class ActionRow(NumberedRow):
    action = Text("What needs to be done")
    owner = Text("Owner")
    due = Day("Due")


class TimelineForm(Form):
    """A new event, or the number of the event whose button was pressed."""

    time = Time("Local time")
    what = Text("What")
    where = Text("Where")
    now = Hidden()
    remove = Hidden()


class EventRow(NumberedRow):
    actual = Time()
    #: The time that the page showed, so that an untouched row does not undo someone else's entry.
    was = Hidden()


class MessageForm(QueryForm):
    stage = Menu(
        "Message",
        choices={
            "start": "Asking for backup",
            "assume": "Assuming backup",
            "resume": "Ending backup",
        },
    )
    side = Menu("This office", choices={"down": "Is backed up", "covering": "Is the backup"})
    kind = Menu("It is", choices={"drill": "An exercise", "real": "A real backup"})
    partner = Text("The other office", description="Leave it blank for your primary backup.")
    at = Moment("Local time at the office that is backed up", description="Leave it blank for now.")
    to = Text("Offices on the TO line", description="Their IDs. Leave it blank to use Settings.")
    reason = Text("Reason", description="If your region allows one.")

    @property
    def recipients(self) -> list[str]:
        return self.to.text.replace(",", " ").replace(";", " ").split()


class ReadinessForm(Form):
    item = Checkboxes()
    on = Day("Checked on")

    @property
    def numbers(self) -> list[int]:
        return [int(number) for number in self.item.checked if number.isdecimal()]

    def validate_item(self, _: Field) -> None:
        if not self.numbers:
            raise ValidationError("Select each item that you have checked.")


class BackupTableForm(TableForm):
    start = Day("Effective date", name="from", description="Leave it blank for today.")
