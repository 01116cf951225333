"""Reads a region's table of which offices back up each office."""

import re
from collections.abc import Callable
from datetime import date

from drilltrack.core.errors import UserError, Warn
from drilltrack.core.exercise.procedures import BackupRow
from drilltrack.core.offices import TIERS
from drilltrack.core.text import lookup_key
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.lexicon import phrases, vocabulary, word_set
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.plain_columns import Schema, field_choices
from drilltrack.readers.table.plain_tables import Line, plain_lines, warn_about_unread_columns
from drilltrack.readers.table.reading import LeftOut, Reading, quoted
from drilltrack.readers.table.tables import Table, heading_test

_ID_IN_PARENTHESES = re.compile(r"[^;/&\n()]*\(([A-Z]{3,5})\)")
_OFFICE_ID = re.compile(r"\b[A-Z]{3}\b")
_BETWEEN_OFFICES = re.compile(rf"[;,/&\n]|\b{phrases('tables.joining').pattern}\b")
_NO_BACKUP = word_set("backups.none") | {""}
_VOCABULARY = vocabulary("backups.headings")
#: The fields that a user can assign to a column.
FIELDS = field_choices(_VOCABULARY)


def read_backups(
    upload: Upload,
    options: TableOptions,
    reading: Reading,
    find_office: Callable[[str], str],
    find_partner: Callable[[str, str], str],
    usual_day: date,
    warn: Warn,
) -> list[tuple[date, BackupRow]]:
    """Return each row with the day that it takes effect, which by default is `usual_day`."""
    table = Table(upload, options, reading, heading_test(_VOCABULARY), warn)
    expected = "A backup table needs an Office column and a Primary column."
    guesses = dict.fromkeys(("office", "primary"), _OFFICE_ID.search)
    rows: dict[tuple[date, str], BackupRow] = {}
    accepted = []
    for line in plain_lines(table, Schema(_VOCABULARY, [["office", "primary"]], expected, guesses)):
        with line.entry():
            line.check_cells()
            [text, *others] = line.row.texts
            if not (others or line.is_confirmed or _is_an_office(text, find_office)):
                raise LeftOut(f"{quoted(text)} is not an office")
            office = find_office(_office_ids(line.cell("office")))
            day = usual_day
            if text := line.cell("from"):
                day = table.dates.read(text, line.place, line.sheet.epoch)
            row = _backup_row(line, office, find_partner)
            if rows.setdefault((day, office), row) != row:
                raise UserError(f"{office} has another row with different backups. Keep only one.")
            accepted.append(line)
    table.finish()
    if not rows:
        raise UserError(f"{upload.name} does not list any offices. {expected}")
    warn_about_unread_columns(table, accepted)
    return [(day, row) for (day, _), row in sorted(rows.items())]


def _backup_row(line: Line, office: str, find_partner: Callable[[str, str], str]) -> BackupRow:
    primary, secondary, tertiary = (
        _partners(line.cell(tier), office, find_partner) for tier in TIERS
    )
    if not line.cell("primary"):
        raise UserError(f'{office} has no primary backup. If that is correct, write "none".')
    backups = primary + secondary + tertiary
    if len(set(backups)) < len(backups):
        raise UserError(f"The same office is listed twice as a backup for {office}. Remove one.")
    return BackupRow(office, primary, secondary, tertiary)


def _partners(cell: str, office: str, find_partner: Callable[[str, str], str]) -> tuple[str, ...]:
    """Return the offices in a cell. It is tried as one name first, since names can have commas."""
    text = _office_ids(cell)
    if lookup_key(text) in _NO_BACKUP:
        return ()
    try:
        return (find_partner(text, office),)
    except UserError:
        names = filter(str.strip, _BETWEEN_OFFICES.split(text))
        return tuple(find_partner(name.strip(), office) for name in names)


def _office_ids(text: str) -> str:
    """Reduce each name such as "Wichita, KS (ICT)" to its ID."""
    return _ID_IN_PARENTHESES.sub(r"\1;", text).strip("; ")


def _is_an_office(text: str, find_office: Callable[[str], str]) -> bool:
    try:
        return bool(find_office(_office_ids(text)))
    except UserError:
        return False
