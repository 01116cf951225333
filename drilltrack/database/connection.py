"""Opening a database, and the single transaction that a command runs in."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Literal

from sqlite_utils import Database

from drilltrack.core.errors import DatabaseUnavailable
from drilltrack.core.next_steps import NextStep, Task, retry_with
from drilltrack.database import migrations, read_queue
from drilltrack.database.errors import ANOTHER_DATABASE, DamagedDatabase
from drilltrack.database.sqlite import sqlite3

Connection = Database
Mode = Literal["read", "write", "write-if-free", "create"]

WAIT_SECONDS = 20.0

_OLDEST_SQLITE = (3, 38)
# The page size of a new database. A drill takes 0.5 KB, and many rows per page is fastest.
_PAGE_BYTES = 8192
# This is large because a writer blocks readers once its cache spills to the file, until it commits.
_WRITER_CACHE_KB = 120_000
_HUGE_WRITE_CACHE_KB = 16_000
# A reader rarely needs a page twice, and reusing memory is faster than allocating more.
_READER_CACHE_KB = 400


class DatabaseBusy(DatabaseUnavailable):
    """Another program is writing to the database."""


@contextmanager
def transaction(path: Path, mode: Mode) -> Iterator[Database]:
    """Open the database, upgrading it if needed. Commit all that the block writes, or nothing."""
    with (
        read_queue.reading(path) if mode == "read" else nullcontext(),
        connected(path, create=mode == "create") as db,
    ):
        if mode == "read":
            db.execute(f"PRAGMA cache_size = -{_READER_CACHE_KB}")
        _begin(db, mode)
        if mode == "create" and _is_blank(db):
            migrations.migrate(db)
        elif usable_version(db, path) < migrations.latest_version():
            _upgrade(db, path)
        yield db
        db.commit()


@contextmanager
def connected(path: Path, *, create: bool = False) -> Iterator[Database]:
    """Open a connection, and turn any problem with the file into a `DatabaseUnavailable`.

    Whatever has not been committed when the block ends is rolled back.
    """
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise DatabaseUnavailable(
            f"This Python has SQLite {sqlite3.sqlite_version}. drilltrack needs 3.38 or later: "
            "install the package pysqlite3-binary, or use a newer Python."
        )
    try:
        if create:
            path.parent.mkdir(parents=True, exist_ok=True)
        elif not path.exists():
            raise _no_database(path)
        if path.is_dir():
            raise DatabaseUnavailable(f"{path} is a folder. Give the path of the database file.")
    except OSError as error:
        raise DatabaseUnavailable(
            f"Cannot use {path}: {error.strerror}.", ANOTHER_DATABASE
        ) from None
    try:
        with closing(_connect(path)) as connection:
            db = Database(connection, execute_plugins=False)
            if create:
                db.execute(f"PRAGMA page_size = {_PAGE_BYTES}")
            db.execute("PRAGMA foreign_keys = ON")
            db.execute(f"PRAGMA cache_size = -{_WRITER_CACHE_KB}")
            yield db
    except sqlite3.DatabaseError as error:
        if _is_damage(error):
            raise DamagedDatabase(path, str(error)[:80]) from None
        if message := _failure_message(error, path):
            if _primary_code(error) == sqlite3.SQLITE_BUSY:
                raise DatabaseBusy(message) from None
            raise DatabaseUnavailable(message) from None
        raise


def start_over(db: Database) -> None:
    """Roll back, and start a new transaction that can write."""
    db.rollback()
    db.execute("BEGIN IMMEDIATE")


@contextmanager
def released(db: Database) -> Iterator[None]:
    """Release the write lock during slow work that only reads.

    Nothing may be written before this, because it would be committed.
    """
    db.commit()
    yield
    db.execute("BEGIN IMMEDIATE")


@contextmanager
def read_snapshot(db: Database) -> Iterator[None]:
    """Make several reads see the same data. Inside `released`, each would lock separately."""
    db.execute("SAVEPOINT reading")
    try:
        yield
    finally:
        if db.conn.in_transaction:
            db.execute("RELEASE reading")


def use_small_cache(db: Database) -> None:
    """Save memory during a write so large that it would spill and block readers anyway."""
    db.execute(f"PRAGMA cache_size = -{_HUGE_WRITE_CACHE_KB}")


def usable_version(db: Database, path: Path) -> int:
    """Return the database's format number. Raise if it is not ours or is too new."""
    if _is_blank(db):
        raise _no_database(path)
    if belongs_to_another_program(db):
        raise not_a_database(path)
    version = migrations.version_of(db)
    if version > migrations.latest_version():
        raise DatabaseUnavailable(
            f"{path} was written by a newer drilltrack (format {version}; this one reads up to "
            f"{migrations.latest_version()}). Upgrade drilltrack. The database was not touched."
        )
    return version


def belongs_to_another_program(db: Database) -> bool:
    application = db.execute("PRAGMA application_id").fetchone()[0]
    return application != migrations.APPLICATION_ID and not _is_blank(db)


def not_a_database(path: Path) -> DatabaseUnavailable:
    return DatabaseUnavailable(
        f"{path} is not a drilltrack database. It was not touched. Choose another file."
    )


def copy(source: Path, target: Path) -> None:
    """Make a consistent copy of a database, even while others are writing to it."""
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        with connected(source) as db:
            # Take the read lock here, where waiting for it has a time limit.
            db.execute("BEGIN")
            usable_version(db, source)
            try:
                with closing(_connect(partial)) as destination:
                    db.conn.backup(destination)
                # The copy has the same secrets, so it must be no easier for others to read.
                with suppress(OSError):
                    partial.chmod(source.stat().st_mode & 0o666 | 0o600)
                partial.replace(target)
            except (OSError, sqlite3.OperationalError) as error:
                cause = error.strerror if isinstance(error, OSError) else error
                raise DatabaseUnavailable(
                    f"Cannot write {target}: {cause}. Choose a folder that exists and has room."
                ) from None
    finally:
        if partial.exists():
            partial.unlink()


def _connect(path: Path) -> sqlite3.Connection:
    # The default rollback journal is kept: write-ahead logging does not work on network drives.
    return sqlite3.connect(path, timeout=WAIT_SECONDS, isolation_level=None)


def _begin(db: Database, mode: Mode) -> None:
    if mode == "write-if-free":
        db.execute("PRAGMA busy_timeout = 20")
    # A deferred transaction that reads and then writes fails immediately if another is writing.
    db.execute("BEGIN" if mode == "read" else "BEGIN IMMEDIATE")


def _is_blank(db: Database) -> bool:
    return db.execute("SELECT 1 FROM sqlite_master LIMIT 1").fetchone() is None


def _upgrade(db: Database, path: Path) -> None:
    start_over(db)
    # Another process may have upgraded it while this one waited for the lock.
    version = usable_version(db, path)
    if version < migrations.latest_version():
        copy(path, path.with_name(f"{path.name}.format-{version}.bak"))
        migrations.migrate(db)


def _no_database(path: Path) -> DatabaseUnavailable:
    return DatabaseUnavailable(
        f"There is no database at {path}.",
        NextStep("Create one, using your own office's id", Task.ADD_OFFICE, office="DMX"),
        retry_with("Or give the path of your database", "--db", "DRILLTRACK_DB"),
    )


def _primary_code(error: sqlite3.DatabaseError) -> int:
    """Return SQLite's basic result code, which is the low byte of the extended code."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def _is_damage(error: sqlite3.DatabaseError) -> bool:
    messages = ("no such table", "no such column", "Could not decode", "malformed JSON")
    codes = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
    return _primary_code(error) in codes or str(error).startswith(messages)


def _failure_message(error: sqlite3.DatabaseError, path: Path) -> str | None:
    """Explain a problem with the file to the user. Return None if it is a bug of ours."""
    unchanged = "Nothing was changed."
    match _primary_code(error):
        case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
            return (
                f"{path} was still locked by another program after {WAIT_SECONDS:.0f} "
                f"seconds. {unchanged} Try again when that program has finished."
            )
        case sqlite3.SQLITE_READONLY | sqlite3.SQLITE_PERM:
            return f"{path} or its folder is read-only. {unchanged} Get write access to both."
        case sqlite3.SQLITE_CANTOPEN:
            return f"Cannot open {path}. {unchanged} Check your access to it and its folder."
        case sqlite3.SQLITE_FULL | sqlite3.SQLITE_IOERR:
            return (
                f"Cannot use {path}: {error}. {unchanged} Check that the disk is not full and "
                "is still connected."
            )
    return None
