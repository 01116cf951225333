"""Checking, restoring and scrubbing a database file."""

import hashlib
import shutil
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from sqlite_utils import Database

from drilltrack.core.errors import DatabaseUnavailable
from drilltrack.core.exchange.merge import resolve
from drilltrack.core.exchange.retention import PURGED
from drilltrack.core.exchange.revisions import History
from drilltrack.core.facts import FACT_TYPES, Attachment, Fact
from drilltrack.database.connection import (
    belongs_to_another_program,
    connected,
    copy,
    not_a_database,
    transaction,
    usable_version,
)
from drilltrack.database.drill_index import DrillIndex
from drilltrack.database.errors import DamagedDatabase
from drilltrack.database.journal import Journal, day_and_live
from drilltrack.database.meta import Meta
from drilltrack.database.restore import carry_forward, end_sign_ins
from drilltrack.database.sqlite import sqlite3


class Restored(NamedTuple):
    #: Whether there was a database to replace, which has been kept under another name.
    kept_old: bool
    #: Whether the replaced database could say which accounts, links and feeds had been revoked.
    carried_accounts: bool = False
    #: The replaced database's purge date, if it had one.
    purged_before: str = ""


def problems_in(path: Path) -> list[str]:
    """Return every problem found in the database's file, records and indexes."""
    try:
        with transaction(path, "read") as db:
            broken = [row[0] for row in db.execute("PRAGMA integrity_check") if row[0] != "ok"]
            return broken or list(_record_problems(db))
    except DamagedDatabase as error:
        return [error.cause]


def restore(backup: Path, path: Path, keep_as: Path) -> Restored:
    """Check `backup`, then make `path` a copy of it. The old file is kept as `keep_as`."""
    # Checking may upgrade the format, so it is done on a copy and the backup is never written.
    candidate = path.with_name(f".{path.name}.restoring")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        copy(backup, candidate)
        if problems := problems_in(candidate):
            raise DatabaseUnavailable(f"{backup} is damaged: {problems[0]}. Nothing was restored.")
        with transaction(candidate, "write") as db:
            end_sign_ins(db)
        if not path.exists():
            candidate.replace(path)
            return Restored(kept_old=False)
        return _replace(candidate, path, keep_as)
    except OSError as error:
        raise DatabaseUnavailable(f"Cannot restore to {path}: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            for leftover in path.parent.iterdir():
                if leftover.name.startswith(candidate.name):
                    leftover.unlink()


def supersedes(path: Path, backup: Path) -> bool:
    """Return whether `backup` is an earlier copy of the database at `path`."""
    with connected(path) as db:
        usable_version(db, path)
        revisions = set(db.execute("SELECT uid FROM revisions"))
    with suppress(DatabaseUnavailable), connected(backup) as db:
        usable_version(db, backup)
        has_them_all = revisions.issuperset(db.execute("SELECT uid FROM revisions"))
        return has_them_all and is_same_database(path, backup)
    return False


def is_same_database(path: Path, other: Path) -> bool:
    def database_id(file: Path) -> str | None:
        with connected(file) as db:
            usable_version(db, file)
            return Meta(db).get("store")

    return database_id(path) == database_id(other)


def enable_secure_delete(db: Database) -> None:
    """Make SQLite overwrite deleted data, in case the file cannot be compacted afterward."""
    db.execute("PRAGMA secure_delete = ON")


def scrub_logs(db: Database, before: str) -> None:
    """Remove names from the older entries in the database's own logs."""
    db.execute(
        "UPDATE imports SET file = :gone, made_by = :gone WHERE made_at < :before OR NOT EXISTS "
        "(SELECT 1 FROM revisions WHERE import = imports.id AND made_by != :gone)",
        {"gone": PURGED, "before": before},
    )
    db.execute("DELETE FROM attempts")
    db.execute("DELETE FROM store_log WHERE made_at < ?", [before])
    # Any saved answer could contain a name, except those that only list revision uids.
    db.execute("DELETE FROM answers WHERE kind != 'kept'")
    db.execute("DELETE FROM links WHERE stint IN (SELECT id FROM records WHERE NOT live)")
    Meta(db).drop_unused_files()


def compact(path: Path) -> None:
    """Rewrite the file, so that no deleted data remains in its free pages."""
    with connected(path) as db:
        db.execute("VACUUM")


def _replace(candidate: Path, path: Path, keep_as: Path) -> Restored:
    try:
        with connected(path) as db:
            # Lock until the connection closes, so no one writes between the two copies below.
            db.execute("PRAGMA locking_mode = EXCLUSIVE")
            db.execute("BEGIN EXCLUSIVE")
            db.commit()
            if belongs_to_another_program(db):
                raise not_a_database(path)
            with closing(sqlite3.connect(keep_as)) as kept:
                db.conn.backup(kept)
            with connected(candidate) as source:
                is_same = carry_forward(db, source)
                purged_before = Meta(db).get("purged_before") if is_same else None
                source.conn.backup(db.conn)
            return Restored(True, is_same, purged_before or "")
    except DamagedDatabase:
        # SQLite cannot read the file, so no one is writing to it. Move it and its journal aside.
        for suffix in ("", "-journal"):
            damaged = Path(f"{path}{suffix}")
            if damaged.exists():
                shutil.move(damaged, f"{keep_as}{suffix}")
        candidate.replace(path)
        return Restored(kept_old=True)


def _record_problems(db: Database) -> Iterator[str]:
    for table, row, parent, _ in db.execute("PRAGMA foreign_key_check"):
        yield f"row {row} of {table} refers to a missing row of {parent}"
    for kind, office, number in db.execute(
        "SELECT kind, office, number FROM records WHERE 1 != "
        "(SELECT count(*) FROM revisions WHERE record = records.id AND is_current = 1)"
    ):
        yield f"{office}'s {kind} {number} does not have exactly one current revision"
    journal = Journal(db)
    for office in journal.offices():
        for kind in FACT_TYPES.values():
            for history in journal.histories(office, kind):
                yield from _history_problems(db, history)


def _history_problems(db: Database, history: History[Fact]) -> Iterator[str]:
    entry, fact = history.entry, history.entry.fact
    if len(history.revisions) > 1 and resolve(history.revisions).fact != fact:
        yield f"the wrong revision of {entry.id} is current"
    indexed = db.execute("SELECT day, live FROM records WHERE id = ?", [entry.key]).fetchone()
    if indexed != day_and_live(fact) or not DrillIndex(db).agrees_with(entry):
        yield f"the index disagrees with {entry.id}"
    if isinstance(fact, Attachment) and fact.sha256:
        content = Meta(db).file(fact.sha256)
        if content is None or hashlib.sha256(content).hexdigest() != fact.sha256:
            yield f"attachment {entry.id} is missing or fails its checksum"
