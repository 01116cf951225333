"""A list of an office's staff."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import Refusal
from drilltrack.core.facts import Setting
from drilltrack.core.names import read_name
from drilltrack.core.profile import check_setting
from drilltrack.core.text import lookup_key
from drilltrack.readers.files import Upload
from drilltrack.readers.sheets import TableOptions
from drilltrack.readers.tables import (
    OFFICE_HEADINGS,
    PERSON_HEADINGS,
    Columns,
    Line,
    Table,
    Vocabulary,
    Warn,
    plain_header,
    recogniser,
)

_VOCABULARY: Vocabulary = {
    "name": (*PERSON_HEADINGS, "staff", "names", "personnel"),
    "first name": ("firstname", "givenname", "first"),
    "last name": ("lastname", "surname", "last"),
    "office": OFFICE_HEADINGS,
    "joined": (
        *("joined", "from", "start", "startdate", "started", "datejoined", "joindate"),
        *("joiningdate", "arrived", "hired", "hiredate", "eod", "since"),
    ),
    "left": (
        *("left", "until", "to", "end", "enddate", "dateleft", "leavingdate", "leavedate"),
        *("departed", "departuredate", "separated"),
    ),
    "email": ("email", "emailaddress", "mail"),
    "bound": ("bound", "boundtodrill", "mustdrill", "drills", "required", "operational"),
}
_ANSWERS = dict.fromkeys(("yes", "y", "true", "1", "x"), True) | dict.fromkeys(
    ("no", "n", "false", "0"), False
)


class Listed(NamedTuple):
    """A row of the list. None is what the row leaves unsaid."""

    place: str
    office: str
    name: str
    joined: date | None
    left: date | None
    email: str | None
    bound: bool | None


def read_staff(
    upload: Upload, options: TableOptions, find_office: Callable[[str], str], warn: Warn
) -> list[Listed]:
    table = Table(upload, options, recogniser(_VOCABULARY), warn)
    lines = table.lines(
        lambda sheet, row: plain_header(
            sheet, row, _VOCABULARY, ["name"], ["first name", "last name"]
        ),
        "A staff list needs a Name column.",
    )
    people = []
    left_out: dict[str, None] = {}
    for line in lines:
        left_out |= {heading: None for heading, _ in line.header.others(line.row)}
        try:
            people.append(_person(table, line, find_office))
        except Refusal as refusal:
            table.reject(line.place, "", refusal)
    table.finish()
    if left_out:
        warn(f"Columns not understood, and left out: {', '.join(left_out)}.")
    return people


def _person(table: Table, line: Line[Columns], find_office: Callable[[str], str]) -> Listed:
    def cell(field: str) -> str:
        return line.header.cell(line.row, field)

    def day(field: str) -> date | None:
        blank = lookup_key(cell(field)) in ("", "na", "present", "current")
        return None if blank else table.dates.read(cell(field), line.place, line.sheet.epoch)

    if line.sheet.name is None and len(line.row.cells) > len(line.header.row.cells):
        raise Refusal('The row has more cells than the header. Put quotes round "Park, Lee".')
    check_setting(Setting("email", cell("email") or None))
    if cell("bound") and lookup_key(cell("bound")) not in _ANSWERS:
        raise Refusal(f'"{cell("bound")}" does not say whether the person drills. Write yes or no.')
    return Listed(
        line.place,
        find_office(cell("office")),
        read_name(cell("name") or f"{cell('first name')} {cell('last name')}"),
        day("joined"),
        day("left"),
        cell("email") or None,
        _ANSWERS.get(lookup_key(cell("bound"))),
    )
