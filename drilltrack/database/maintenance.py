"""Checking, restoring and scrubbing a store's file."""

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
    connected,
    copy,
    is_foreign,
    not_a_database,
    transaction,
    usable_version,
)
from drilltrack.database.drill_index import DrillIndex
from drilltrack.database.errors import DamagedDatabase
from drilltrack.database.journal import Journal, filing
from drilltrack.database.meta import Meta
from drilltrack.database.restore import carry_forward, end_sign_ins
from drilltrack.database.sqlite import sqlite3


class Restored(NamedTuple):
    kept_old: bool
    #: Whether the store that was replaced could say which accounts, links and feeds had ended.
    knew_revoked: bool = False
    #: Its purge date, if it had one.
    purged_before: str = ""


def problems_in(path: Path) -> list[str]:
    """Everything wrong with the store. None means that each record reads and each index is true."""
    try:
        with transaction(path, "read") as db:
            broken = [row[0] for row in db.execute("PRAGMA integrity_check") if row[0] != "ok"]
            return broken or list(_record_problems(db))
    except DamagedDatabase as error:
        return [error.cause]


def restore(backup: Path, path: Path, keep_as: Path) -> Restored:
    """Make `path` a copy of `backup`, once that is seen to be sound."""
    # Checking may upgrade the format, so it is done on a copy and the backup is never written.
    trial = path.with_name(f".{path.name}.restoring")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        copy(backup, trial)
        if problems := problems_in(trial):
            raise DatabaseUnavailable(f"{backup} is damaged: {problems[0]}. Nothing was restored.")
        with transaction(trial, "write") as db:
            end_sign_ins(db)
        if not path.exists():
            trial.replace(path)
            return Restored(kept_old=False)
        return _replace(trial, path, keep_as)
    except OSError as error:
        raise DatabaseUnavailable(f"Cannot restore to {path}: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            for leftover in path.parent.iterdir():
                if leftover.name.startswith(trial.name):
                    leftover.unlink()


def supersedes(path: Path, backup: Path) -> bool:
    """Whether another file is an earlier copy of a store."""
    with connected(path) as db:
        usable_version(db, path)
        held = set(db.execute("SELECT uid FROM revisions"))
    with suppress(DatabaseUnavailable), connected(backup) as db:
        usable_version(db, backup)
        is_held = held.issuperset(db.execute("SELECT uid FROM revisions"))
        return is_held and is_same_database(path, backup)
    return False


def is_same_database(path: Path, other: Path) -> bool:
    def database_id(each: Path) -> str | None:
        with connected(each) as db:
            usable_version(db, each)
            return Meta(db).get("store")

    return database_id(path) == database_id(other)


def erase_thoroughly(db: Database) -> None:
    """Overwrite what is removed, in case the file cannot be compacted afterwards."""
    db.execute("PRAGMA secure_delete = ON")


def scrub_logs(db: Database, before: str) -> None:
    """Take names out of the older lines of the store's own logs."""
    db.execute(
        "UPDATE imports SET file = :gone, made_by = :gone WHERE made_at < :before OR NOT EXISTS "
        "(SELECT 1 FROM revisions WHERE import = imports.id AND made_by != :gone)",
        {"gone": PURGED, "before": before},
    )
    db.execute("DELETE FROM attempts")
    db.execute("DELETE FROM store_log WHERE made_at < ?", [before])
    # Any of them may be a name.
    db.execute("DELETE FROM answers WHERE kind != 'kept'")
    db.execute("DELETE FROM links WHERE stint IN (SELECT id FROM records WHERE NOT live)")
    Meta(db).drop_unused_files()


def compact(path: Path) -> None:
    """Rewrite the file, so that nothing removed lingers in its free pages."""
    with connected(path) as db:
        db.execute("VACUUM")


def _replace(trial: Path, path: Path, keep_as: Path) -> Restored:
    try:
        with connected(path) as db:
            # Held until the connection closes, so no write can fall between keeping and replacing.
            db.execute("PRAGMA locking_mode = EXCLUSIVE")
            db.execute("BEGIN EXCLUSIVE")
            db.commit()
            if is_foreign(db):
                raise not_a_database(path)
            with closing(sqlite3.connect(keep_as)) as kept:
                db.conn.backup(kept)
            with connected(trial) as source:
                is_own = carry_forward(db, source)
                purged_before = is_own and Meta(db).get("purged_before")
                source.conn.backup(db.conn)
            return Restored(True, is_own, purged_before or "")
    except DamagedDatabase:
        # SQLite cannot read the file, so nobody is writing to it. Its journal goes with it.
        for suffix in ("", "-journal"):
            if (damaged := Path(f"{path}{suffix}")).exists():
                shutil.move(damaged, f"{keep_as}{suffix}")
        trial.replace(path)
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
                yield from _problems_of(db, history)


def _problems_of(db: Database, history: History[Fact]) -> Iterator[str]:
    entry, fact = history.entry, history.entry.fact
    if len(history.revisions) > 1 and resolve(history.revisions).fact != fact:
        yield f"the wrong revision of {entry.id} is current"
    filed = db.execute("SELECT day, live FROM records WHERE id = ?", [entry.key]).fetchone()
    if filed != filing(fact) or not DrillIndex(db).is_true_of(entry):
        yield f"the index disagrees with {entry.id}"
    if isinstance(fact, Attachment) and fact.sha256:
        content = Meta(db).file(fact.sha256)
        if content is None or hashlib.sha256(content).hexdigest() != fact.sha256:
            yield f"attachment {entry.id} is missing or fails its checksum"
