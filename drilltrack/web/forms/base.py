"""The base classes of the typed forms.

A form checks only what it can without the database. A service checks the rest, and its error is
shown beside the field that it names.
"""

from typing import Any

import wtforms
from flask import request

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
