"""Imports a region's own backup table, and saves it as a rule pack that contains nothing else."""

import json
from datetime import date
from itertools import count, groupby
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.core.exercise.procedures import BackupRow
from drilltrack.core.offices import TIERS, Office, Region
from drilltrack.core.text import some
from drilltrack.readers.backup_table import read_backups
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.table.options import TableOptions
from drilltrack.readers.table.reading import Reading
from drilltrack.service.compliance.packs import add_pack
from drilltrack.service.exchange.saved_answers import SavedAnswers
from drilltrack.service.exercise.partners import find_partner
from drilltrack.service.session import Session, writes


class BackupImport(NamedTuple):
    pack: str
    rows: list[tuple[date, BackupRow]]
    reading: Reading


@writes
def import_backup_table(
    session: Session, name: str, upload: Upload, options: TableOptions, start: str | None
) -> BackupImport:
    """Import the table. Earlier dates, and offices that it does not list, keep their old one."""
    directory = session.directory
    region = directory.region(name)
    members = [office for office in directory.offices.values() if office.region == region.id]

    def find_office(text: str) -> str:
        office = directory.office(text, [member.id for member in members])
        if office not in members:
            raise UserError(f"{office.label} is not in the {region.name}.")
        return office.id

    saved_answers = SavedAnswers(session, None, "backups", options.answers)
    rows = read_backups(
        upload,
        options,
        saved_answers.reading,
        find_office,
        lambda text, office: find_partner(session, text, office),
        session.day(members[0].id, start, "from"),
        session.warn,
    )
    saved_answers.keep()
    _warn_about_unaffected(session, members, listed={row.office for _, row in rows})
    pack = _unused_pack_id(session, region)
    add_pack(session, Upload(upload.name, _pack_text(session, pack, region, rows).encode()))
    return BackupImport(pack, rows, saved_answers.reading)


def _warn_about_unaffected(session: Session, members: list[Office], listed: set[str]) -> None:
    """Warn about offices that the table leaves out, or whose own settings override it."""
    absent = [office.id for office in members if office.kind == "WFO" and office.id not in listed]
    if absent:
        session.warn(
            f"These offices are not in the table and keep the backups they had: {some(absent)}."
        )
    profiles = session.profiles([office for office in session.tracked if office in listed])
    corrected = [profile.office.id for profile in profiles if profile.family("backup")]
    if corrected:
        session.warn(
            f"These offices have set their own backups, which still apply: {some(corrected)}."
        )


def _unused_pack_id(session: Session, region: Region) -> str:
    used = session.meta.ever_added_packs()
    candidates = (f"backups-{region.id.lower()}-{number}" for number in count(1))
    return next(pack for pack in candidates if pack not in used)


def _pack_text(
    session: Session, pack: str, region: Region, rows: list[tuple[date, BackupRow]]
) -> str:
    """Return the rule pack as TOML, with one table for each effective date."""

    # The JSON for a string, or for a list of strings, is also valid TOML.
    def toml(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    title = f"The {region.name}'s backup table"
    lines = [f"id = {toml(pack)}", f"title = {toml(title)}", f"directive = {toml(title)}"]
    lines.append(f"revised = {session.today(rows[0][1].office)}")
    for day, dated_rows in groupby(rows, lambda pair: pair[0]):
        day_rows = [row for _, row in dated_rows]
        earlier = session.procedures.assigned(session.directory.offices[day_rows[0].office], day)
        lines += [
            "\n[[backups]]",
            f'section = "as imported, from {day}"',
            f"in_force_from = {day}",
            f"offices = {toml([row.office for row in day_rows])}",
            f"last_resort = {toml(earlier.last_resort)}",
            "rows = [",
        ]
        for row in day_rows:
            fields = (f"{name} = {toml(getattr(row, name))}" for name in ("office", *TIERS))
            lines.append(f"    {{ {', '.join(fields)} }},")
        lines.append("]")
    return "\n".join(lines) + "\n"
