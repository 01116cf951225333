"""The part of upgrading a format 1 store that SQL cannot do. It runs after every script."""

from datetime import UTC, datetime

from sqlite_utils import Database

from drilltrack.core.exchange.claims import keeping
from drilltrack.core.exchange.format_1 import upgraded_drill, upgraded_people
from drilltrack.core.exchange.merge import resolve, sheet_revision, withdrawn
from drilltrack.core.exchange.revisions import Revision, Stamp, timestamp
from drilltrack.core.facts import Drill, Person
from drilltrack.database.imports import Imports
from drilltrack.database.journal import Journal
from drilltrack.database.meta import UPGRADE_NOTICE, LogLine, Meta

_BY = "drilltrack"


def upgrade_records(db: Database) -> None:
    journal, meta = Journal(db), Meta(db)
    offices = journal.offices()
    sheets = dict(
        db.execute(
            "SELECT uid, import FROM revisions JOIN imports ON imports.id = import "
            "WHERE kind = 'sheet'"
        ).fetchall()
    )
    journal.index.clear()
    for office in offices:
        for drill, revisions in journal.histories(office, Drill):
            journal.index.add([drill])
            _overwrite(journal, revisions, upgraded_drill(revisions, sheets))
        people = [history.revisions for history in journal.histories(office, Person)]
        for revisions, upgraded in zip(people, upgraded_people(people), strict=True):
            _overwrite(journal, revisions, upgraded)

    now = timestamp(datetime.now(UTC))
    reason = "Kept as it stood before the upgrade"
    kept = []
    for entry, revisions in list(journal.with_several_revisions(offices)):
        if resolve(revisions).fact == entry.fact:
            journal.absorb(entry.key, [])
            continue
        # An upgrade changes no result by itself. Whoever knows the record can correct it.
        journal.revise(entry, entry.fact, Stamp(now, _BY, reason, meta.database_id(), len(offices)))
        kept.append(entry.id)
    if kept:
        what = (
            "These records are kept as they stood before the upgrade, though two stores' versions "
            f"of them would now be merged otherwise. Check each: {'; '.join(kept)}."
        )
        meta.write_log(LogLine(now, _BY, what))
        meta.set(UPGRADE_NOTICE, what)
    _upgrade_sheet_revisions(db, journal, sheets)
    db.execute("DROP TABLE listings")


def _overwrite(journal: Journal, revisions: list[Revision], upgraded: list[Revision]) -> None:
    for old, new in zip(revisions, upgraded, strict=True):
        if new != old:
            journal.overwrite(new)


def _upgrade_sheet_revisions(db: Database, journal: Journal, sheets: dict[str, int]) -> None:
    """Format 1 noted that a sheet listed a drill which it already had, but not what it said."""
    rows = db.execute(
        "SELECT record, import, made_at, made_by FROM listings "
        "JOIN imports ON imports.id = import WHERE NOT undone"
    ).fetchall()
    for key, import_id, at, by in rows:
        revisions = journal.revisions(key)
        gone = withdrawn(revisions)
        own = (r for r in revisions if not r.parents and r.uid in sheets and r.uid not in gone)
        drill = journal.get(Drill, key).fact
        if (first := next(own, None)) is None and drill.live:
            stamp = Stamp(
                at, by, f"Import {import_id}", Meta(db).database_id(), len(journal.offices())
            )
            first = sheet_revision(revisions, keeping(drill, ()), next(journal.new_uids), stamp)
            journal.absorb(key, [first])
        if first:
            Imports(db).repeat(import_id, [first.uid])
