"""Telling a drill log's layout from its header row."""

from typing import Literal, NamedTuple

from drilltrack.core.rules import Rulebook
from drilltrack.core.text import one_line
from drilltrack.readers.held import without_completion
from drilltrack.readers.sheets import Row, Sheet
from drilltrack.readers.tables import (
    OFFICE_HEADINGS,
    PERSON_HEADINGS,
    Vocabulary,
    find_columns,
    has_date,
    heading_key,
    single_columns,
)

VOCABULARY: Vocabulary = {
    "date": (
        *("datecompleted", "completiondate", "completeddate", "completedon", "dateofcompletion"),
        *("dateconducted", "dateactual"),
        *("dateheld", "dateperformed", "datedone", "actualdate", "drilldate"),
        *("dateofdrill", "exercisedate", "dateoftraining", "trainingdate"),
        *("date", "datetime", "when", "completed", "conducted"),
    ),
    "elements": (
        *("elements", "element", "drillelement", "drillelements", "drill", "drills", "drillname"),
        *("nameofdrill", "drilltopic", "drilltitle", "exercise", "hazard", "hazards", "topic"),
        *("subject", "scenario", "event"),
    ),
    "office": OFFICE_HEADINGS,
    "type": ("type", "drilltype", "typeofdrill", "exercisetype", "typeofexercise", "kind"),
    "people": (
        *("people", "participants", "personnel", "staff", "names", "attendees", "who"),
        *("namesofpersonnel", "staffpresent", "completedby", "employees", "attendance"),
    ),
    "person": PERSON_HEADINGS,
    "first name": ("firstname", "givenname"),
    "last name": ("lastname", "surname"),
    "partner": ("partner", "partneroffice", "backupoffice", "sisteroffice", "backuppartner"),
    "changes": (
        *("changes", "modificationstooperations", "changestooperations", "modifications"),
        *("operationalchanges", "resultingchanges", "changesmade"),
    ),
    "notes": ("notes", "note", "comments", "comment", "remarks", "description", "details"),
    "status": ("status", "drillstatus", "state", "completed", "complete", "done"),
    "void": ("void", "voided", "cancelled", "canceled"),
}
EXPECTED = (
    "A drill log needs a date column and an element column (such as Date and Drill), or a Name "
    "column and a column for each element."
)
# Fields that may fill several columns, as under a merged heading.
_REPEATABLE = ("elements", "people", "changes", "notes")


class Layout(NamedTuple):
    name: Literal["a row per drill", "a row per person", "a sign-off grid"]
    header: Row
    single: dict[str, int]
    repeated: dict[str, list[int]]
    #: In a grid, the elements that each column of dates is for.
    grid: dict[int, tuple[str, ...]]
    understood: dict[int, str]

    def heading(self, column: int) -> str:
        return one_line(self.header.cell(column)) or f"column {column + 1}"

    def heading_of(self, field: str) -> str:
        columns = [column for column, name in self.understood.items() if name == field]
        return self.heading(columns[0]) if columns else ""


def detect(sheet: Sheet, row: Row, rulebook: Rulebook) -> Layout | None:
    """The layout that `row` is the header of, if it is one."""
    if has_date(row):
        return None
    columns = find_columns(row, VOCABULARY)
    if "date" in columns and "elements" not in columns and "type" in columns:
        # Central Region's §4.1 calls the element the "type of drill".
        columns["elements"] = columns.pop("type")
    grid: dict[int, tuple[str, ...]] = {}
    if not ("date" in columns and "elements" in columns):
        grid = _element_columns(row, rulebook)
        if len(grid) > 1 and min(grid) > 0 and not row.cells[min(grid) - 1]:
            # A blank corner cell stands over the names.
            columns.setdefault("person", [min(grid) - 1])
        if not grid or columns.keys().isdisjoint({"people", "person", "last name", "office"}):
            return None
        columns = {f: c for f, c in columns.items() if f not in ("date", "elements", "status")}
        if "people" in columns and "person" not in columns:
            columns["person"] = columns.pop("people")
    elif "people" in columns:
        columns.pop("person", None)

    understood = {column: field for field, found in columns.items() for column in found}
    understood |= {column: " + ".join(elements) for column, elements in grid.items()}
    repeated = {field: columns.pop(field, []) for field in _REPEATABLE}
    by_person = "person" in columns or "last name" in columns
    return Layout(
        "a sign-off grid" if grid else "a row per person" if by_person else "a row per drill",
        row,
        single_columns(sheet, row, columns),
        repeated,
        grid,
        dict(sorted(understood.items())),
    )


def _element_columns(row: Row, rulebook: Rulebook) -> dict[int, tuple[str, ...]]:
    found = {}
    for column, cell in enumerate(row.cells):
        name = without_completion(cell)
        if elements := rulebook.find_list(name) or rulebook.find_list(heading_key(name)):
            found[column] = elements
    return found
