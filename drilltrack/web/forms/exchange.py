"""The forms for uploading a drill log or a bundle, and for settling a conflict."""

from drilltrack.service.exchange.importing import OnChange
from drilltrack.web.forms.base import Form
from drilltrack.web.forms.fields import Flag, Hidden, Menu
from drilltrack.web.forms.table_upload import TableForm

_ON_CHANGE: dict[str, OnChange] = {"apply": "apply", "keep": "keep"}


class LogForm(TableForm):
    office = Menu("Office", description="For rows that do not name an office.")
    #: The preview's answer about a sheet that has changed since it was last imported.
    on_change = Hidden()
    create_drills = Flag(
        "Make the columns this office's drills",
        description="Each keeps its name and due date.",
        false_values=("",),
    )
    follow_ups = Flag(false_values=("",))

    @property
    def if_changed(self) -> OnChange:
        return _ON_CHANGE.get(self.on_change.text, "ask")


class ConflictForm(Form):
    record = Hidden()
    #: The button that chooses the other version.
    other = Flag()
