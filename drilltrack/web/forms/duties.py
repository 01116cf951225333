"""The table of who needs what, which has a column of checkboxes for each position."""

import wtforms
from flask import request
from wtforms import FieldList, FormField

from drilltrack.core.errors import UserError
from drilltrack.core.settings import NONE
from drilltrack.service.people.duty_table import DutyTable
from drilltrack.web.forms.base import Form
from drilltrack.web.forms.fields import Checkboxes, Day, Hidden, Menu, Text


class PositionColumn(wtforms.Form):
    position = Hidden()
    needs = Checkboxes()
    #: What was checked when the page was opened, so that an untouched column is not saved.
    was = Checkboxes()
    #: The position whose column to copy.
    same_as = Menu()


class DutyTableForm(Form):
    columns = FieldList(FormField(PositionColumn))
    #: The elements that had a row when the page was opened.
    shown = Checkboxes()
    on = Day("These changes apply from")
    #: A button in the table sends "all" or "none", its position's column, and any group of rows.
    select = Hidden()

    @classmethod
    def of(cls, table: DutyTable) -> "DutyTableForm":
        """Return the table as it was posted, or else as it is saved."""
        columns = [
            {"position": each.name, "needs": each.needs, "was": each.needs}
            for each in table.positions
        ]
        saved = {"columns": columns, "shown": table.element_ids, "on": str(table.starts)}
        form = cls(**saved)
        if "shown" not in request.form:
            form.process(data=saved)
        return form

    @property
    def positions(self) -> list[PositionColumn]:
        return [entry.form for entry in self.columns]

    def apply_button(self, table: DutyTable) -> None:
        """Check or clear the boxes that the pressed button covers."""
        action, _, place = self.select.text.partition(":")
        pressed, _, group = place.partition(":")
        covered = [each.id for each in table.elements if group in ("", each.group)]
        for column in self.positions:
            if column.needs.name == pressed:
                others = [each for each in column.needs.checked if each not in covered]
                column.needs.data = others + covered if action == "all" else others
                column.same_as.data = ""

    def changes(self) -> dict[str, list[str]]:
        """Return what is checked for each position that was changed."""
        changed = {}
        for column in self.positions:
            needs = self._original(column).needs.checked
            if set(column.needs.checked) not in (set(), set(needs), set(column.was.checked)):
                raise UserError(
                    f"You changed the boxes for {column.position.text}, and also chose "
                    f'"Same as {column.same_as.text}". Use one or the other.',
                    field=column.same_as.name,
                )
            if set(needs) != set(column.was.checked):
                changed[column.position.text] = needs
        return changed

    def _original(self, column: PositionColumn) -> PositionColumn:
        """Follow "Same as" from a column to the one that has its own boxes."""
        by_position = {each.position.text: each for each in self.positions}
        original = column
        while original.same_as.given:
            if original.same_as.text not in by_position:
                raise UserError(
                    f"{column.position.text} has nothing to copy. Check the boxes for one "
                    "position, and make the others the same as that one.",
                    field=column.same_as.name,
                )
            # Each column is followed only once, so that a circle ends in the error above.
            original = by_position.pop(original.same_as.text)
        return original


class OnePositionForm(Form):
    """The fields that releases 1 and 2 posted, which set the duties of one position."""

    position = Text()
    element = Checkboxes()
    owes = Text()
    on = Day()

    @property
    def elements(self) -> str:
        """Return the list for `set_duties`, to which an empty one means every element."""
        if not (self.element.checked or self.owes.given):
            raise UserError("Select the elements that the position needs.", field="element")
        selected = ",".join(self.element.checked)
        return {"everything": "", "nothing": NONE}.get(self.owes.text, selected)
