"""What the user can specify about how to read a file."""

from typing import NamedTuple

from drilltrack.readers.table.cell_states import SheetPage
from drilltrack.readers.table.reading import Answers
from drilltrack.readers.values.dates import Order


class TableOptions(NamedTuple):
    sheet: str | None = None
    order: Order | None = None
    encoding: str | None = None
    answers: Answers = Answers()
    #: The part of the file to show on the check page. Without it, no cell's state is kept.
    show: SheetPage | None = None
