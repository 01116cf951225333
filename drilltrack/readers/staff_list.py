"""A list of an office's staff."""

import re
from collections.abc import Callable
from datetime import date
from itertools import chain
from typing import NamedTuple

from drilltrack.core.compliance.profile import check_setting
from drilltrack.core.errors import UserError, Warn
from drilltrack.core.facts import Setting
from drilltrack.core.names import read_name, read_names, read_position
from drilltrack.core.text import lookup_key, words
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.formats.sheets import Sheet, TableOptions
from drilltrack.readers.formats.tables import (
    OFFICE_HEADINGS,
    PERSON_HEADINGS,
    Table,
    Vocabulary,
    recognizer,
)
from drilltrack.readers.table.plain_tables import Columns, Line, fields_of, plain_lines
from drilltrack.readers.table.reading import IGNORE, AmbiguousCell, Question, Reading, quoted
from drilltrack.readers.table.rearranging import stacked, starts_of_tables
from drilltrack.readers.values.names import Titled, apart, is_job, is_no_name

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
#: What someone can say that a column is.
FIELDS = fields_of(_VOCABULARY)
#: What the cells look like, for a field that has no heading of ours.
_BY_CELLS = {
    "email": lambda text: re.fullmatch(r"[^\s@]+@[^\s@]+", text),
    "position": is_job,
}
_ANSWERS = dict.fromkeys(("yes", "y", "true", "1", "x"), True) | dict.fromkeys(
    ("no", "n", "false", "0"), False
)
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
    """A row of the list. None is what the row leaves unsaid."""

    place: str
    office: str
    name: str
    joined: date | None
    left: date | None
    email: str | None
    bound: bool | None
    position: str | None


def read_staff(
    upload: Upload,
    options: TableOptions,
    reading: Reading,
    find_office: Callable[[str], str],
    warn: Warn,
) -> list[StaffRow]:
    table = Table(upload, options, reading, recognizer(_VOCABULARY), warn)
    table.sheets = list(map(_one_list, table.sheets))
    needed = [["name"], ["first-name", "last-name"]]
    people = []
    left_out: dict[str, None] = {}
    section = ""
    for line in plain_lines(
        table, _VOCABULARY, needed, _BY_CELLS, "A staff list needs a Name column."
    ):
        try:
            if _is_section(line):
                section = line.row.texts[0]
                reading.leave_out(f"{quoted(section)} is no person", line.place)
            elif name := _name(table, line, section):
                people.append(_person(table, line, name, find_office))
                left_out |= {heading: None for heading, _ in line.header.others(line.row)}
        except UserError as error:
            table.reject(line.place, "", error)
    table.finish()
    if left_out:
        warn(f"Columns not understood, and left out: {', '.join(left_out)}.")
    return people


def with_header(pasted: str) -> str:
    """Pasted names, a person to a line or as a mail's To line has them, as a table."""
    is_heading = recognizer(_VOCABULARY)
    cells = re.split(r"[\t,;\n]", "\n".join(pasted.strip().splitlines()[:3]))
    if any(is_heading(cell) and not is_job(cell) for cell in cells):
        return pasted
    rows = ["Name\tEmail\tPosition"]
    for line in re.sub(r">[,;]", ">\n", pasted).replace(";", "\n").splitlines():
        line = _BULLET.sub("", line)
        address = _ADDRESS.search(line)
        parts = (part.strip(' ,"') for part in _ADDRESS.sub("\t", line).split("\t"))
        name, *more = [part for part in parts if part] or [""]
        is_list = "," in name and not (address or more or apart(name).aside)
        for each in read_names(name) if is_list else [name]:
            rows.append("\t".join([each, address[1] if address else "", *more]))
    return "\n".join(rows)


def _one_list(sheet: Sheet) -> Sheet:
    """A phone list may run on in a second set of columns."""
    rows, is_name = list(sheet.rows), recognizer({"name": _VOCABULARY["name"]})
    for position, row in enumerate(rows[:20]):
        if starts := starts_of_tables(row, is_name):
            return sheet._replace(rows=stacked(rows, position, starts, _GONE.search))
    return sheet._replace(rows=rows)


def _is_section(line: Line[Columns]) -> bool:
    [text, *others] = line.row.texts
    is_merged = len(line.row.cells) > 1 and line.row.cells.count(text) > 1
    return not others and (is_merged or is_no_name(apart(text).name) or text.endswith(":"))


def _name(table: Table, line: Line[Columns], section: str) -> Titled | None:
    """None for a row that is nobody's."""
    header, row, reading = line.header, line.row, table.reading
    text = header.cell(row, "name")
    text = text or f"{header.cell(row, 'first-name')} {header.cell(row, 'last-name')}".strip()
    if answer := reading.answer("means", text, lambda value: value.strip()):
        return None if answer.lower() == IGNORE else Titled(answer, "")
    titled = apart(text)
    if not _VACANT.isdisjoint(words(titled.name)) or (not text and not header.cell(row, "email")):
        reading.leave_out("A vacancy", line.place)
        return None
    if not table.is_meant(line.sheet, row, header.of.values()):
        return None
    # Someone who has gone would owe every drill, unless the row says when they left.
    signs = (
        titled.aside,
        section,
        line.sheet.name or "",
        *(text for _, text in header.others(row)),
    )
    unusual = (t for h, t in header.others(row) if _STATUS.search(h) and not _IS_HERE.match(t))
    gone = next(chain(filter(_GONE.search, signs), unusual), None)
    if gone and not header.cell(row, "left"):
        choice = reading.choice("means", gone, (IGNORE, "staff"))
        if choice is None:
            doubt = f"{quoted(gone)} may mean that {titled.name} is not on the staff."
            raise AmbiguousCell(Question("means", gone, doubt, IGNORE, (IGNORE, "staff")))
        if choice == IGNORE:
            reading.leave_out(quoted(gone), line.place)
            return None
    is_lone_word = len(titled.name.split()) == 1 and len(row.texts) == 1 < len(header.row.texts)
    if text and (is_no_name(titled.name) or is_lone_word) and not header.cell(row, "email"):
        doubt = f"{quoted(text)} does not look like a person's name."
        raise AmbiguousCell(Question("means", text, doubt, IGNORE, (IGNORE,), "person"))
    return titled


def _person(
    table: Table, line: Line[Columns], name: Titled, find_office: Callable[[str], str]
) -> StaffRow:
    def cell(field: str) -> str:
        return line.header.cell(line.row, field)

    def day(field: str) -> date | None:
        blank = lookup_key(cell(field)) in ("", "na", "present", "current")
        return None if blank else table.dates.read(cell(field), line.place, line.sheet.epoch)

    if line.sheet.name is None and len(line.row.cells) > len(line.header.row.cells):
        raise UserError('The row has more cells than the header. Put quotes round "Park, Lee".')
    email = cell("email") or name.aside * ("@" in name.aside)
    check_setting(Setting("email", email or None))
    if cell("bound") and lookup_key(cell("bound")) not in _ANSWERS:
        raise UserError(
            f'"{cell("bound")}" does not say whether the person drills. Write yes or no.'
        )
    position = cell("position") or name.aside * is_job(name.aside)
    return StaffRow(
        line.place,
        find_office(cell("office")),
        read_name(name.name),
        day("joined"),
        day("left"),
        email or None,
        _ANSWERS.get(lookup_key(cell("bound"))),
        None if lookup_key(position) in ("", "mr", "mrs", "ms", "dr") else read_position(position),
    )
