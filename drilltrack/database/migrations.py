"""The database's format. To change it, add a numbered file to `sql/`. Never edit a released one."""

from collections.abc import Iterator
from pathlib import Path

from sqlite_utils import Database, Migrations

from drilltrack.database.meta import Meta
from drilltrack.database.sqlite import sqlite3

#: "DRIL", in the file's header. It distinguishes our databases from other SQLite files.
APPLICATION_ID = 0x4452494C

SCRIPTS = sorted((Path(__file__).parent / "sql").glob("*.sql"))


def latest_version() -> int:
    return len(SCRIPTS)


def version_of(db: Database) -> int:
    """Return a database's format: the number in its header, or its migration count if higher."""
    in_header: int = db.execute("PRAGMA user_version").fetchone()[0]
    return max(in_header, db.table(Migrations.migrations_table).count)


def migrate(db: Database) -> None:
    """Apply the pending migrations. The caller must hold the write lock and a transaction."""
    old_version = db.execute("PRAGMA user_version").fetchone()[0]
    migrations = Migrations("drilltrack")
    for script in SCRIPTS:

        def run(db: Database, script: Path = script) -> None:
            for statement in _statements(script.read_text("utf-8")):
                db.execute(statement)

        migrations(name=script.stem)(run)
    migrations.apply(db)
    if old_version <= 1:
        from drilltrack.database.format_1 import upgrade_records

        upgrade_records(db)
    if old_version in (1, 2):
        Meta(db).add_upgrade_notice(
            "This release judges leave, new hires and the rolling basis differently, so some "
            'results may change, even for ended periods. See "Upgrading" in the manual.'
        )
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    db.execute(f"PRAGMA user_version = {latest_version()}")


def _statements(script: str) -> Iterator[str]:
    """Split a script into statements, because executescript() would commit the transaction."""
    statement = ""
    for line in script.splitlines(keepends=True):
        statement += line
        if sqlite3.complete_statement(statement):
            yield statement
            statement = ""
