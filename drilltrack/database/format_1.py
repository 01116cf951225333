"""The steps of upgrading a format 1 database that SQL cannot do. They run after the scripts."""

from datetime import UTC, datetime

from sqlite_utils import Database

from drilltrack.core.exchange.claims import with_only
from drilltrack.core.exchange.format_1 import upgrade_drill, upgrade_people
from drilltrack.core.exchange.merge import resolve, sheet_revision, withdrawn_uids
from drilltrack.core.exchange.revisions import Revision, Stamp, timestamp
from drilltrack.core.facts import Drill, Person
from drilltrack.database.imports import Imports
from drilltrack.database.journal import Journal
from drilltrack.database.meta import LogLine, Meta

_BY = "drilltrack"


def upgrade_records(db: Database) -> None:
    journal = Journal(db)
    # The sheet import that made each revision, by the revision's uid.
    import_ids = dict(
        db.execute(
            "SELECT uid, import FROM revisions JOIN imports ON imports.id = import "
            "WHERE kind = 'sheet'"
        ).fetchall()
    )
    journal.index.clear()
    for office in journal.offices():
        for drill, revisions in journal.histories(office, Drill):
            journal.index.add([drill])
            _overwrite(journal, revisions, upgrade_drill(revisions, import_ids))
        people = [history.revisions for history in journal.histories(office, Person)]
        for revisions, upgraded in zip(people, upgrade_people(people), strict=True):
            _overwrite(journal, revisions, upgraded)
    _preserve_results(journal, Meta(db))
    _upgrade_repeats(db, journal, import_ids)
    db.execute("DROP TABLE listings")


def _preserve_results(journal: Journal, meta: Meta) -> None:
    """Keep each record as it was, even if today's rules would merge its revisions differently.

    An upgrade must not change any result by itself. The user is told which records to check.
    """
    offices = journal.offices()
    now = timestamp(datetime.now(UTC))
    reason = "Kept as it was before the upgrade"
    kept = []
    for entry, revisions in list(journal.with_several_revisions(offices)):
        if resolve(revisions).fact == entry.fact:
            journal.absorb(entry.key, [])
            continue
        journal.revise(entry, entry.fact, Stamp(now, _BY, reason, meta.database_id(), len(offices)))
        kept.append(entry.id)
    if kept:
        notice = (
            "These records were kept as they were before the upgrade, although this release would "
            f"merge their versions differently. Check each one: {'; '.join(kept)}."
        )
        meta.write_log(LogLine(now, _BY, notice))
        meta.add_upgrade_notice(notice)


def _overwrite(journal: Journal, revisions: list[Revision], upgraded: list[Revision]) -> None:
    for old, new in zip(revisions, upgraded, strict=True):
        if new != old:
            journal.overwrite(new)


def _upgrade_repeats(db: Database, journal: Journal, import_ids: dict[str, int]) -> None:
    """Convert format 1's `listings` table.

    It noted that a sheet had listed a drill that was already stored, but not what the row said.
    """
    rows = db.execute(
        "SELECT record, import, made_at, made_by FROM listings "
        "JOIN imports ON imports.id = import WHERE NOT undone"
    ).fetchall()
    for key, import_id, at, by in rows:
        revisions = journal.revisions(key)
        withdrawn = withdrawn_uids(revisions)
        imported = (r for r in revisions if not r.parents and r.uid in import_ids)
        source = next((r for r in imported if r.uid not in withdrawn), None)
        drill = journal.get(Drill, key).fact
        if source is None and drill.live:
            stamp = Stamp(
                at, by, f"Import {import_id}", Meta(db).database_id(), len(journal.offices())
            )
            source = sheet_revision(revisions, with_only(drill, ()), next(journal.new_uids), stamp)
            journal.absorb(key, [source])
        if source:
            Imports(db).add_repeats(import_id, [source.uid])
