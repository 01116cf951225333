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
from drilltrack.readers.formats.sheets import Row, Sheet
from drilltrack.readers.lexicon import phrases, vocabulary, word_regex, word_set
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.plain_columns import Schema, field_choices
from drilltrack.readers.table.plain_tables import Line, plain_lines, warn_about_unread_columns
from drilltrack.readers.table.reading import (
    IGNORE,
    AmbiguousCell,
    LeftOut,
    Question,
    Reading,
    quoted,
    sheet_says,
)
from drilltrack.readers.table.rearranging import stack_tables, table_starts
from drilltrack.readers.table.tables import Table, heading_test
from drilltrack.readers.values.days import split_dates
from drilltrack.readers.values.names import (
    NUMBERED_PERSON,
    NameAndNote,
    is_job,
    is_not_a_name,
    looks_like_a_name,
    split_name,
)

_VOCABULARY = vocabulary("staff_list.headings")
#: The fields that a user can assign to a column.
FIELDS = field_choices(_VOCABULARY)
_SCHEMA = Schema(
    _VOCABULARY,
    [["name"], ["first-name", "last-name"]],
    "A staff list needs a Name column.",
    guesses={"name": lambda text: looks_like_a_name(split_name(text).name)},
    by_cells={"email": lambda text: re.fullmatch(r"[^\s@]+@[^\s@]+", text), "position": is_job},
)
_YES_OR_NO = {
    **dict.fromkeys(word_set("status.plain_yes"), True),
    **dict.fromkeys(word_set("status.no"), False),
}
_MAX_ROWS_TO_HEADER = 20
_BULLET = re.compile(r"^\s*(?:\d+[.)]|[•*·▪-])\s+")
_ADDRESS = re.compile(r"[<(]?([^\s<>(),]+@[^\s<>(),]+)[>)]?")
_VACANT = word_set("staff_list.vacant")
_GONE = re.compile(
    rf"(?i)\b(?:{phrases('staff_list.gone').pattern}"
    rf"|{phrases('staff_list.moved').pattern}(?! {phrases('staff_list.moved_here').pattern}))\b"
)
_STATUS = word_regex("staff_list.status")
_IS_HERE = re.compile(rf"(?i){phrases('staff_list.here').pattern}|1$")
_NO_DATE = word_set("staff_list.no_date") | {""}
#: A Title column may have "Dr." where a position is expected.
_NO_POSITION = word_set("people.honorifics") | {""}


class StaffRow(NamedTuple):
    """One person on the list. A field is None if the row does not give it."""

    line: Line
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
    people = []
    section = ""
    for line in plain_lines(table, _SCHEMA):
        with line.entry():
            if _is_section_heading(line):
                section = line.row.texts[0]
                raise LeftOut(f"{quoted(section)} is a heading, not a person")
            people.append(_read_person(line, _read_name(line, section), find_office))
    table.finish()
    warn_about_unread_columns(table, (person.line for person in people))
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


def _is_section_heading(line: Line) -> bool:
    [text, *others] = line.row.texts
    if others or line.is_confirmed:
        return False
    is_merged = line.row.cells.count(text) > 1
    return is_merged or is_not_a_name(split_name(text).name) or text.endswith(":")


def _read_name(line: Line, section: str) -> NameAndNote:
    """Return the name on a row. Raise if the row is left out, or may not be a person's."""
    text = line.cell("name") or f"{line.cell('first-name')} {line.cell('last-name')}".strip()
    answer = line.table.reading.answer("means", text, str.strip)
    if answer and answer.lower() == IGNORE:
        raise LeftOut("You chose to ignore it", is_routine=True)
    person = NameAndNote(answer, "") if answer else split_name(text)
    if line.is_confirmed:
        return person
    is_vacant = not _VACANT.isdisjoint(words(person.name)) or not (text or line.cell("email"))
    if is_vacant and not answer:
        raise LeftOut("The position is vacant")
    line.check_cells()
    if text and not (answer or line.cell("email")):
        _check_is_a_person(line, text, person.name)
    if not answer:
        _check_has_not_left(line, person, section)
    return person


def _check_is_a_person(line: Line, text: str, name: str) -> None:
    """Leave out a note such as "Revised 3/9/2026", and ask about anything that may be one."""
    is_alone = len(line.row.texts) == 1
    if "=" in name or name.endswith(":") or (is_alone and split_dates(name)[0]):
        raise LeftOut(f"{quoted(text)} is a note, not a person")
    lacks_details = is_alone and len(line.header.row.texts) > 1
    is_odd = not (looks_like_a_name(name) or NUMBERED_PERSON.fullmatch(name))
    if is_not_a_name(name) or (is_odd and (lacks_details or line.is_set_apart)):
        doubt = f"{quoted(text)} does not look like a person's name. Who is it?"
        raise AmbiguousCell(Question("means", text, doubt, IGNORE, (IGNORE,), "person"))
    if lacks_details and line.is_set_apart:
        doubt = f"{quoted(text)} stands apart at the end of the list. Is it a person?"
        guess = name if name.istitle() else IGNORE
        raise AmbiguousCell(Question("means", text, doubt, guess, (IGNORE,), "person"))


def _check_has_not_left(line: Line, person: NameAndNote, section: str) -> None:
    """Ask whether to leave out someone who seems to have left.

    Without the date that they left, they would be shown as needing every drill.
    """
    sign = _sign_of_leaving(line, person, section)
    if not sign or line.cell("left"):
        return
    choice = line.table.reading.choice("means", sign, (IGNORE, "staff"))
    if choice is None:
        doubt = f"{sheet_says(sign)}. Should {person.name} be ignored, or listed as staff?"
        raise AmbiguousCell(Question("means", sign, doubt, IGNORE, (IGNORE, "staff")))
    if choice == IGNORE:
        raise LeftOut(sheet_says(sign))


def _sign_of_leaving(line: Line, person: NameAndNote, section: str) -> str | None:
    """Return a text such as "Retired", or a status that is not a usual word for "active"."""
    for text in (person.note, section, line.sheet.name or "", *line.others.values()):
        if _GONE.search(text):
            return text
    for column, text in line.others.items():
        if _STATUS.search(line.header.row.cell(column)) and not _IS_HERE.match(text):
            return text
    return None


def _read_person(line: Line, name: NameAndNote, find_office: Callable[[str], str]) -> StaffRow:
    table, cell = line.table, line.cell

    def day(field: str) -> date | None:
        blank = lookup_key(cell(field)) in _NO_DATE
        return None if blank else table.dates.read(cell(field), line.place, line.sheet.epoch)

    if line.sheet.name is None and _is_wider(line.row, line.header.row):
        raise UserError(
            "The row has more cells than the header. Put quotes around "
            'any text that contains the separator, such as "Park, Lee".'
        )
    email = cell("email")
    if not email and "@" in name.note:
        email = name.note
    if email:
        check_emails(email)
    if cell("must-drill") and lookup_key(cell("must-drill")) not in _YES_OR_NO:
        raise UserError(
            f'"{cell("must-drill")}" does not say whether the person must drill. Write yes or no.'
        )
    position = cell("position")
    if not position and is_job(name.note):
        position = name.note
    return StaffRow(
        line,
        find_office(cell("office")),
        read_name(name.name),
        day("joined"),
        day("left"),
        email or None,
        _YES_OR_NO.get(lookup_key(cell("must-drill"))),
        None if lookup_key(position) in _NO_POSITION else read_position(position),
    )


def _is_wider(row: Row, header: Row) -> bool:
    """Return whether a row of a text file runs past its header, and past any blank headings."""
    is_longer = len(row.cells) + row.padding > len(header.cells) + header.padding
    return is_longer and 0 < len(header.cells) < len(row.cells)
