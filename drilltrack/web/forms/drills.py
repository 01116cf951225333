"""The forms that log, correct and schedule a drill, and that edit the grid."""

from collections.abc import Sequence
from typing import Any, get_args

from flask import request
from wtforms import (
    BooleanField,
    HiddenField,
    IntegerField,
    RadioField,
    SearchField,
    SelectField,
    ValidationError,
)
from wtforms.widgets import HiddenInput

from drilltrack.core.facts import Drill, Plan
from drilltrack.core.periods import Cadence
from drilltrack.core.text import humanize
from drilltrack.service.drills.drill_input import DrillInput
from drilltrack.service.drills.history import Search
from drilltrack.service.drills.pages import Choices
from drilltrack.web.forms.base import Form
from drilltrack.web.forms.fields import (
    Checkboxes,
    Day,
    Files,
    Flag,
    Moment,
    Paragraph,
    Required,
    Text,
    Time,
)

_TYPES = {
    "": "Not stated",
    "procedural": "Procedural",
    "operational": "Operational",
    "community": "Community",
}


class _DrillForm(Form):
    """The fields that a record and a scheduled drill have in common."""

    element = Checkboxes("What it covers")
    person = Checkboxes("People")
    others = Text("Others and guests", description="Put a semicolon between names.")
    partner = Text("Backup partner", description="An office or agency, if any.")
    notes = Paragraph("Notes")
    #: Our pages send this. A program does not, and could not answer a question.
    may_ask = Flag()

    def __init__(self, offered: Choices, source: Drill | Plan | None = None, **values: Any) -> None:
        """Start from `source`. Any other `values` replace what it has."""
        values = (_values_of(source, offered) if source else {}) | values
        # A field that a post leaves out is blank, and does not keep its starting value.
        super().__init__(**({} if request.method == "POST" else values))
        self.offered = offered
        self.person.choices = {name: name for name in offered.staff}
        self._order = offered.labels_on(source) if source else []

    def names(self, also: Sequence[str] = ()) -> str:
        """Return the chosen names, in their order on the source, so saving doesn't reorder them."""
        names = [*self.person.checked, *also, *map(str.strip, self.others.text.split(";"))]
        position = {name: n for n, name in enumerate(self._order)}
        return ";".join(sorted(names, key=lambda name: position.get(name, len(position))))


class RecordForm(_DrillForm):
    date = Day("Date", [Required("The date")])
    everyone = BooleanField("Select everyone")
    type = SelectField(
        "Type",
        choices=_TYPES | {"real-event": "A real event, which does not count"},
        validate_choice=False,
    )
    changes = Paragraph("Changes to operations", description="What the office will do differently.")
    task_book = Paragraph(
        "Task Book credit",
        description="What it completes in the Deployment-Ready Task Book of each person named.",
    )
    start = Moment("Backup started", description="Local time")
    end = Moment("Backup ended", description="Local time")
    attachment = Files("Attachments", description="A report or sign-in sheet, up to 25 MB each.")

    def details(self, also: Sequence[str] = ()) -> DrillInput:
        return DrillInput(
            elements=self.element.checked,
            date=self.date.text,
            type=self.type.data or "",
            people=self.names(also),
            partner=self.partner.text,
            texts={name: self[name].data for name in Drill.texts},
            start=self.start.data,
            end=self.end.data,
        )


class CorrectionForm(RecordForm):
    reason = Text("Reason for the change", [Required("The reason")])
    #: How many revisions the record had when the form was opened.
    seen = IntegerField(widget=HiddenInput())


class ScheduleForm(_DrillForm):
    title = Text(
        "Name", description="What your office calls it. If blank, it is named for what it covers."
    )
    own_element = Text("Its name", description='Such as "Active Shooter". It is optional.')
    cadence = SelectField(
        "How often",
        choices={each: humanize(each) for each in get_args(Cadence)},
        default="annual",
    )
    # These three are blank in a form that was posted by a program.
    kind = RadioField(
        "When",
        choices={"window": "Each person does it on their own shift", "day": "On one day"},
        validate_choice=False,
    )
    who = RadioField(
        "Who",
        choices={"everyone": "Everyone who needs it", "some": "Only some people"},
        validate_choice=False,
    )
    again = RadioField(
        "Does an earlier drill in the period count for this one?",
        choices={
            "no": "Yes. Anyone who has already done these elements is done",
            "yes": "No. Everyone must do it again",
        },
        validate_choice=False,
    )
    date = Day("Date")
    time = Time("Local time", description="Optional")
    until = Day("Due")
    lead = Text("Lead", description="Who runs it.")
    type = SelectField("Type", choices=_TYPES, validate_choice=False)
    instructions = Paragraph("Instructions")
    attachment = Files("Material", description="A scenario, checklist or slides, up to 25 MB each.")

    #: Whether to require a due date when `kind` is blank.
    needs_due_date = False

    @property
    def new_element(self) -> tuple[str, Cadence] | None:
        """Return the name and cadence of an element of the office's own, if one was typed."""
        return (self.own_element.text, self.cadence.data) if self.own_element.given else None

    def validate_until(self, field: Day) -> None:
        is_window = self.kind.data == "window" if self.kind.data else self.needs_due_date
        if is_window and not field.given:
            raise ValidationError("The due date is required.")

    def validate_date(self, field: Day) -> None:
        if self.kind.data != "window" and not field.given:
            raise ValidationError("The date is required.")

    def validate_person(self, field: Checkboxes) -> None:
        if self.who.data == "some" and not (field.checked or self.others.given):
            raise ValidationError("Choose at least one person, or choose everyone.")

    def details(self) -> DrillInput:
        """Return what was entered, without the fields that the chosen options hide."""
        kind, again = self.kind.data, self.again.data
        return DrillInput(
            elements=self.element.checked,
            date=self.date.given,
            type=self.type.data or "",
            people="" if self.who.data == "everyone" else self.names(),
            partner=self.partner.text,
            texts={name: self[name].data for name in Plan.texts},
            time="" if kind == "window" else self.time.data,
            until="" if kind == "day" else self.until.data,
            again=None if again is None else again != "no",
            lead=self.lead.data,
        )


class CellForm(Form):
    """Everything that can be done to one cell. The button that is pressed says which."""

    action = HiddenField()
    date = Day("Date")
    #: The date that the cell showed, so that a change made since then is not overwritten.
    was = HiddenField()
    reason = Text("Reason", description="Staff see that the person is excused, but not why.")


class ColumnForm(Form):
    date = Day("Date", [Required("The date")])
    person = Checkboxes("Who did it")


class SearchForm(Form):
    words = SearchField("Search")
    element = SelectField("Element", choices=[])
    person = SelectField("Person", choices=[])
    since = Day("From")
    until = Day("To")
    without_void = SelectField("Void records", choices={"": "Show", "yes": "Hide"})

    def __init__(self, offered: Choices, search: Search) -> None:
        super().__init__(**search._asdict())
        self.element.choices = {"": "Any"} | offered.by_name
        self.person.choices = {"": "Anyone"} | {name: name for name in offered.staff}


class ReasonForm(Form):
    reason = Text("Reason", [Required("The reason")])


class ActionForm(Form):
    text = Text("What is to be done", [Required("The action")])
    owner = Text("Owner")
    due = Day("Due")


class RemoveFileForm(Form):
    file = SelectField("File", choices=[], validate_choice=False)
    why = Text("Why", [Required("The reason")])


class SignOffForm(Form):
    date = Day("Done on")
    remark = Text("A remark for the debrief")


def _values_of(source: Drill | Plan, offered: Choices) -> dict[str, Any]:
    named, staff = offered.labels_on(source), offered.staff
    values: dict[str, Any] = {name: getattr(source, name) for name in source.texts}
    values |= {
        "date": str(source.date),
        "type": source.type or "",
        "partner": source.partner,
        "element": source.elements,
        "person": [name for name in named if name in staff],
        "others": "; ".join(name for name in named if name not in staff),
    }
    if isinstance(source, Drill):
        moments = {"start": source.start, "end": source.end}
        return values | {name: text and text.replace(" ", "T") for name, text in moments.items()}
    return values | {
        "kind": "window" if source.until else "day",
        "who": "some" if source.people else "everyone",
        "until": source.until and str(source.until),
        "time": source.time,
        "lead": source.lead,
        "again": "yes" if source.again else None,
    }
