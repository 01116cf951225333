"""Taking in a region's own backup table. It is kept as a rule pack that holds nothing else."""

import json
from datetime import date
from itertools import count, groupby
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.core.exercise.procedures import TIERS, BackupRow
from drilltrack.core.offices import Region
from drilltrack.core.text import some
from drilltrack.readers.backup_table import read_backups
from drilltrack.readers.formats.files import Upload
from drilltrack.readers.formats.sheets import TableOptions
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
    """Earlier days, and offices that it does not list, keep the table that they had."""
    region, directory = session.directory.region(name), session.directory
    members = [office for office in directory.offices.values() if office.region == region.id]

    def find_office(text: str) -> str:
        office = directory.office(text, [each.id for each in members])
        if office not in members:
            raise UserError(f"{office.label} is not in the {region.name}.")
        return office.id

    saved_answers, day = (
        SavedAnswers(session, None, "backups", options.answers),
        session.day(members[0].id, start, "from"),
    )
    rows = read_backups(
        upload,
        options,
        saved_answers.reading,
        find_office,
        lambda text, office: find_partner(session, text, office),
        day,
        session.warn,
    )
    saved_answers.keep()
    listed = {row.office for _, row in rows}
    if absent := [each.id for each in members if each.kind == "WFO" and each.id not in listed]:
        session.warn(f"These are not in the table, and keep the backups they had: {some(absent)}.")
    profiles = session.profiles([office for office in session.tracked if office in listed])
    if corrected := [profile.office.id for profile in profiles if profile.family("backup")]:
        session.warn(f"These have set their own backups, which still hold: {some(corrected)}.")
    ids = (f"backups-{region.id.lower()}-{n}" for n in count(1))
    pack = next(each for each in ids if each not in session.meta.ever_added_packs())
    text = _pack_text(session, pack, region, rows)
    add_pack(session, Upload(upload.name, text.encode()))
    return BackupImport(pack, rows, saved_answers.reading)


def _pack_text(
    session: Session, pack: str, region: Region, rows: list[tuple[date, BackupRow]]
) -> str:
    # What JSON makes of a text or a list of them is TOML too.
    def toml(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    title = f"The {region.name}'s backup table"
    lines = [f"id = {toml(pack)}", f"title = {toml(title)}", f"directive = {toml(title)}"]
    lines.append(f"revised = {session.today(rows[0][1].office)}")
    for day, dated in groupby(rows, lambda pair: pair[0]):
        own = [row for _, row in dated]
        earlier = session.procedures.assigned(session.directory.offices[own[0].office], day)
        lines += [
            "\n[[backups]]",
            f'section = "as imported, from {day}"',
            f"in_force_from = {day}",
            f"offices = {toml([row.office for row in own])}",
            f"last_resort = {toml(earlier.last_resort)}",
            "rows = [",
        ]
        for row in own:
            fields = (f"{name} = {toml(getattr(row, name))}" for name in ("office", *TIERS))
            lines.append(f"    {{ {', '.join(fields)} }},")
        lines.append("]")
    return "\n".join(lines) + "\n"
