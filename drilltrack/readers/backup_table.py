"""A region's table of who backs up whom."""

import re
from collections.abc import Callable
from datetime import date

from drilltrack.core.errors import UserError, Warn
from drilltrack.core.exercise.procedures import TIERS, BackupRow
from drilltrack.core.text import lookup_key
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.formats.sheets import TableOptions
from drilltrack.readers.formats.tables import OFFICE_HEADINGS, Table, Vocabulary, recognizer
from drilltrack.readers.table.plain_tables import Columns, Line, fields_of, plain_lines
from drilltrack.readers.table.reading import Reading, quoted

_ENDINGS = [
    kind + place
    for kind in ("", "backup", "servicebackup")
    for place in ("", "office", "offices", "wfo", "site")
]
_ID_IN_BRACKETS = re.compile(r"[^;/&\n()]*\(([A-Z]{3,5})\)")
_OPENINGS = {
    "primary": ("first", "1st"),
    "secondary": ("second", "2nd"),
    "tertiary": ("third", "3rd"),
}
_VOCABULARY: Vocabulary = {
    "office": (*OFFICE_HEADINGS, "id"),
    **{
        tier: tuple(opening + ending for opening in (tier, *others) for ending in _ENDINGS)
        for tier, others in _OPENINGS.items()
    },
    "from": ("inforcefrom", "from", "effective", "effectivedate"),
}
#: What someone can say that a column is.
FIELDS = fields_of(_VOCABULARY)


def read_backups(
    upload: Upload,
    options: TableOptions,
    reading: Reading,
    find_office: Callable[[str], str],
    find_partner: Callable[[str, str], str],
    usual_day: date,
    warn: Warn,
) -> list[tuple[date, BackupRow]]:
    """Each row, with the day from which it holds."""
    table = Table(upload, options, reading, recognizer(_VOCABULARY), warn)
    expected = "A backup table needs an Office column and a Primary column."
    rows: dict[tuple[date, str], BackupRow] = {}
    left_out: dict[str, None] = {}

    def partners(line: Line[Columns], tier: str, office: str) -> tuple[str, ...]:
        text = _ids_alone(line.header.cell(line.row, tier))
        if lookup_key(text) in ("", "none", "na", "tbd"):
            return ()
        try:
            return (find_partner(text, office),)
        except UserError:
            names = filter(str.strip, re.split(r"[;,/&\n]|\band\b", text))
            return tuple(find_partner(name.strip(), office) for name in names)

    for line in plain_lines(table, _VOCABULARY, [["office", "primary"]], {}, expected):
        try:
            if not table.is_meant(line.sheet, line.row, line.header.of.values()):
                continue
            if not line.row.texts[1:] and not _is_an_office(line.row.texts[0], find_office):
                reading.leave_out(f"{quoted(line.row.texts[0])} is no office", line.place)
                continue
            office, day = find_office(_ids_alone(line.header.cell(line.row, "office"))), usual_day
            if text := line.header.cell(line.row, "from"):
                day = table.dates.read(text, line.place, line.sheet.epoch)
            primary, secondary, tertiary = (partners(line, tier, office) for tier in TIERS)
            if not line.header.cell(line.row, "primary"):
                raise UserError(f'{office} has no primary backup. Write "none" if that is so.')
            if len({*primary, *secondary, *tertiary}) < len(primary + secondary + tertiary):
                raise UserError(f"One office backs up {office} twice.")
            row = BackupRow(office, primary, secondary, tertiary)
            if rows.setdefault((day, office), row) != row:
                raise UserError(f"{office} has another row, with other backups. Keep one.")
            left_out |= {heading: None for heading, _ in line.header.others(line.row)}
        except UserError as error:
            table.reject(line.place, "", error)
    table.finish()
    if not rows:
        raise UserError(f"{upload.name} lists no office. {expected}")
    if left_out:
        warn(f"Columns not understood, and left out: {', '.join(left_out)}.")
    return [(day, row) for (day, _), row in sorted(rows.items())]


def _ids_alone(text: str) -> str:
    """Of "Wichita, KS (ICT)", the id."""
    return _ID_IN_BRACKETS.sub(r"\1;", text).strip("; ")


def _is_an_office(text: str, find_office: Callable[[str], str]) -> bool:
    try:
        return bool(find_office(_ids_alone(text)))
    except UserError:
        return False
