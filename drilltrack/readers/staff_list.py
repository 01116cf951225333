"""Reads a list of an office's staff."""

import re
from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from drilltrack.core.errors import UserError, Warn
from drilltrack.core.names import read_name, read_names, read_position
from drilltrack.core.settings import check_emails
from drilltrack.core.text import lookup_key, words
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.formats.sheets import Sheet
from drilltrack.readers.formats.tables import (
    OFFICE_HEADINGS,
    PERSON_HEADINGS,
    Table,
    Vocabulary,
    heading_test,
)
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.plain_tables import Columns, Line, field_choices, plain_lines
from drilltrack.readers.table.reading import (
    IGNORE,
    AmbiguousCell,
    Question,
    Reading,
    quoted,
    sheet_says,
)
from drilltrack.readers.table.rearranging import stack_tables, table_starts
from drilltrack.readers.values.names import NameAndNote, is_job, is_not_a_name, split_name

_VOCABULARY: Vocabulary = {
    "name": (*PERSON_HEADINGS, "staff", "names", "personnel", "displayname", "people", "incumbent"),
    "first-name": ("firstname", "givenname", "first"),
    "last-name": ("lastname", "surname", "familyname", "last"),
    "office": OFFICE_HEADINGS,
    "joined": (
        *("joined", "from", "start", "startdate", "started", "datejoined", "joindate"),
        *("joiningdate", "arrived", "hired", "hiredate", "eod", "eoddate", "since"),
        "onstation",
    ),
    "left": (
        *("left", "until", "to", "end", "enddate", "dateleft", "leavingdate", "leavedate"),
        *("departed", "departuredate", "separated"),
    ),
    "email": ("email", "emailaddress", "mail"),
    "position": ("position", "positiontitle", "jobtitle", "role", "title", "organizationtitle"),
    "bound": ("bound", "boundtodrill", "mustdrill", "drills", "required", "operational"),
    IGNORE: ("id", "formernames"),
}
#: The fields that a user can assign to a column.
FIELDS = field_choices(_VOCABULARY)
#: How to recognize a field by its cells, when its heading is not a known one.
_BY_CELLS = {
    "email": lambda text: re.fullmatch(r"[^\s@]+@[^\s@]+", text),
    "position": is_job,
}
_YES_OR_NO = {
    **dict.fromkeys(("yes", "y", "true", "1", "x"), True),
    **dict.fromkeys(("no", "n", "false", "0"), False),
}
_MAX_ROWS_TO_HEADER = 20
_BULLET = re.compile(r"^\s*(?:\d+[.)]|[•*·▪-])\s+")
_ADDRESS = re.compile(r"[<(]?([^\s<>(),]+@[^\s<>(),]+)[>)]?")
_VACANT = frozenset(["vacant", "vacancy", "tbd", "tba", "open", "unfilled"])
_GONE = re.compile(
    r"(?i)\b(former|retired|departed|resigned|transferred(?! (in|from))|inactive|alumni|past"
    r"|separated|terminated|no longer|other (numbers|contacts))\b"
)
_STATUS = re.compile(r"(?i)\b(status|active|current)\b")
_IS_HERE = re.compile(r"(?i)(active|current|employed|on board|perm|full|part|career|y|true|x|1$)")


class StaffRow(NamedTuple):
    """One person on the list. A field is None if the row does not give it."""

    place: str
    office: str
    name: str
    joined: date | None
    left: date | None
    email: str | None
    #: Whether the person must drill.
    bound: bool | None
    position: str | None


def read_staff(
    upload: Upload,
    options: TableOptions,
    reading: Reading,
    find_office: Callable[[str], str],
    warn: Warn,
) -> list[StaffRow]:
    table = Table(upload, options, reading, heading_test(_VOCABULARY), warn)
    table.sheets = list(map(_as_one_list, table.sheets))
    needed = [["name"], ["first-name", "last-name"]]
    people = []
    left_out: dict[str, None] = {}
    section = ""
    for line in plain_lines(
        table, _VOCABULARY, needed, _BY_CELLS, "A staff list needs a Name column."
    ):
        try:
            if _is_section_heading(line):
                section = line.row.texts[0]
                reading.leave_out(f"{quoted(section)} is a heading, not a person", line.place)
            elif name := _read_name(table, line, section):
                people.append(_read_person(table, line, name, find_office))
                left_out |= {heading: None for heading, _ in line.header.others(line.row)}
        except UserError as error:
            table.reject(line.place, "", error)
    table.finish()
    if left_out:
        warn(f"These columns were not recognized, so they were left out: {', '.join(left_out)}.")
    return people


def with_header(pasted: str) -> str:
    """Turn pasted names into a table. They may be one per line, or an email's To line."""
    is_heading = heading_test(_VOCABULARY)
    cells = re.split(r"[\t,;\n]", "\n".join(pasted.strip().splitlines()[:3]))
    if any(is_heading(cell) and not is_job(cell) for cell in cells):
        return pasted
    rows = ["Name\tEmail\tPosition"]
    for line in re.sub(r">[,;]", ">\n", pasted).replace(";", "\n").splitlines():
        line = _BULLET.sub("", line)
        address = _ADDRESS.search(line)
        parts = (part.strip(' ,"') for part in _ADDRESS.sub("\t", line).split("\t"))
        name, *more = [part for part in parts if part] or [""]
        is_list = "," in name and not (address or more or split_name(name).note)
        names = read_names(name) if is_list else [name]
        email = address[1] if address else ""
        rows += ["\t".join([person, email, *more]) for person in names]
    return "\n".join(rows)


def _as_one_list(sheet: Sheet) -> Sheet:
    """Return the sheet as one list, even if it continues in a second set of columns."""
    rows, is_name = list(sheet.rows), heading_test({"name": _VOCABULARY["name"]})
    for position, row in enumerate(rows[:_MAX_ROWS_TO_HEADER]):
        if starts := table_starts(row, is_name):
            return sheet._replace(rows=stack_tables(rows, position, starts, _GONE.search))
    return sheet._replace(rows=rows)


def _is_section_heading(line: Line[Columns]) -> bool:
    [text, *others] = line.row.texts
    is_merged = len(line.row.cells) > 1 and line.row.cells.count(text) > 1
    return not others and (is_merged or is_not_a_name(split_name(text).name) or text.endswith(":"))


def _read_name(table: Table, line: Line[Columns], section: str) -> NameAndNote | None:
    """Return the name on a row, or None if the row is left out."""
    header, row, reading = line.header, line.row, table.reading
    text = header.cell(row, "name")
    text = text or f"{header.cell(row, 'first-name')} {header.cell(row, 'last-name')}".strip()
    if answer := reading.answer("means", text, str.strip):
        return None if answer.lower() == IGNORE else NameAndNote(answer, "")
    person = split_name(text)
    if not _VACANT.isdisjoint(words(person.name)) or (not text and not header.cell(row, "email")):
        reading.leave_out("The position is vacant", line.place)
        return None
    if not table.should_read(line.sheet, row, header.positions.values()):
        return None
    if _has_left(reading, line, person, section):
        return None
    is_lone_word = len(person.name.split()) == 1 and len(row.texts) == 1 < len(header.row.texts)
    if text and (is_not_a_name(person.name) or is_lone_word) and not header.cell(row, "email"):
        doubt = f"{quoted(text)} does not look like a person's name. Who is it?"
        raise AmbiguousCell(Question("means", text, doubt, IGNORE, (IGNORE,), "person"))
    return person


def _has_left(reading: Reading, line: Line[Columns], person: NameAndNote, section: str) -> bool:
    """Return whether to leave out someone who seems to have left. Raise to ask the user first.

    Without the date that they left, they would be shown as needing every drill.
    """
    sign = _sign_of_leaving(line, person, section)
    if not sign or line.header.cell(line.row, "left"):
        return False
    choice = reading.choice("means", sign, (IGNORE, "staff"))
    if choice is None:
        doubt = f"{sheet_says(sign)}. Should {person.name} be ignored, or listed as staff?"
        raise AmbiguousCell(Question("means", sign, doubt, IGNORE, (IGNORE, "staff")))
    if choice == IGNORE:
        reading.leave_out(sheet_says(sign), line.place)
    return choice == IGNORE


def _sign_of_leaving(line: Line[Columns], person: NameAndNote, section: str) -> str | None:
    """Return a text such as "Retired", or a status that is not a usual word for "active"."""
    other_cells = line.header.others(line.row)
    for text in (person.note, section, line.sheet.name or "", *(text for _, text in other_cells)):
        if _GONE.search(text):
            return text
    for heading, text in other_cells:
        if _STATUS.search(heading) and not _IS_HERE.match(text):
            return text
    return None


def _read_person(
    table: Table, line: Line[Columns], name: NameAndNote, find_office: Callable[[str], str]
) -> StaffRow:
    def cell(field: str) -> str:
        return line.header.cell(line.row, field)

    def day(field: str) -> date | None:
        blank = lookup_key(cell(field)) in ("", "na", "present", "current")
        return None if blank else table.dates.read(cell(field), line.place, line.sheet.epoch)

    if line.sheet.name is None and len(line.row.cells) > len(line.header.row.cells):
        raise UserError(
            "The row has more cells than the header. Put quotes around "
            'any text that contains the separator, such as "Park, Lee".'
        )
    email = cell("email")
    if not email and "@" in name.note:
        email = name.note
    if email:
        check_emails(email)
    if cell("bound") and lookup_key(cell("bound")) not in _YES_OR_NO:
        raise UserError(
            f'"{cell("bound")}" does not say whether the person must drill. Write yes or no.'
        )
    position = cell("position")
    if not position and is_job(name.note):
        position = name.note
    return StaffRow(
        line.place,
        find_office(cell("office")),
        read_name(name.name),
        day("joined"),
        day("left"),
        email or None,
        _YES_OR_NO.get(lookup_key(cell("bound"))),
        None if lookup_key(position) in ("", "mr", "mrs", "ms", "dr") else read_position(position),
    )
