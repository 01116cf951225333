"""The store's format. Add a numbered file to `sql/` to change it; never edit a released one."""

from collections.abc import Iterator
from pathlib import Path

from sqlite_utils import Database, Migrations

from drilltrack.database.sqlite import sqlite3

#: "DRIL", in the file's header. It tells a store from any other SQLite file.
APPLICATION_ID = 0x4452494C

SCRIPTS = sorted((Path(__file__).parent / "sql").glob("*.sql"))


def latest_version() -> int:
    return len(SCRIPTS)


def version_of(db: Database) -> int:
    """The format that a store is in, by its header or its list of migrations if that is longer."""
    in_header: int = db.execute("PRAGMA user_version").fetchone()[0]
    return max(in_header, db.table(Migrations.migrations_table).count)


def migrate(db: Database) -> None:
    """Apply what is pending. The caller holds the write lock and the transaction."""
    migrations, was = Migrations("drilltrack"), db.execute("PRAGMA user_version").fetchone()[0]
    for script in SCRIPTS:

        def run(db: Database, script: Path = script) -> None:
            for statement in _statements(script.read_text("utf-8")):
                db.execute(statement)

        migrations(name=script.stem)(run)
    migrations.apply(db)
    if was <= 1:
        from drilltrack.database.format_1 import upgrade_records

        upgrade_records(db)
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    db.execute(f"PRAGMA user_version = {latest_version()}")


def _statements(script: str) -> Iterator[str]:
    """One at a time, because sqlite3's executescript() would commit the open transaction."""
    statement = ""
    for line in script.splitlines(keepends=True):
        statement += line
        if sqlite3.complete_statement(statement):
            yield statement
            statement = ""
