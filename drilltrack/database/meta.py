"""What belongs to the database as a whole: its own settings, rule packs, files and log."""

import os
from collections.abc import Callable, Set
from typing import NamedTuple

from sqlite_utils import Database

#: The name under which an upgrade leaves a warning, for the running command to show.
UPGRADE_NOTICE = "upgrade_notice"


class LogLine(NamedTuple):
    at: str
    by: str
    what: str


class Meta:
    def __init__(self, db: Database, before_pack_change: Callable[[], None] = lambda: None) -> None:
        self._db = db
        self._before_pack_change = before_pack_change

    def get(self, name: str) -> str | None:
        row = self._db.execute("SELECT value FROM meta WHERE name = ?", [name]).fetchone()
        return row[0] if row else None

    def set(self, name: str, value: str) -> None:
        self._db.execute("INSERT OR REPLACE INTO meta VALUES (?, ?)", [name, value])

    def take(self, name: str) -> str | None:
        """Return a value and delete it."""
        if (value := self.get(name)) is not None:
            self._db.execute("DELETE FROM meta WHERE name = ?", [name])
        return value

    def add_upgrade_notice(self, text: str) -> None:
        self.set(UPGRADE_NOTICE, f"{self.get(UPGRADE_NOTICE) or ''} {text}".strip())

    def database_id(self) -> str:
        """Return this database's random id, creating it on first use."""
        database_id = self.get("store")
        if database_id is None:
            database_id = os.urandom(16).hex()
            self.set("store", database_id)
        return database_id

    def packs(self) -> dict[str, str]:
        """Return the latest text of each added rule pack that has not been withdrawn."""
        latest = dict(self._db.execute("SELECT pack, toml FROM packs ORDER BY id").fetchall())
        return {pack: toml for pack, toml in latest.items() if toml is not None}

    def ever_added_packs(self) -> Set[str]:
        return {row[0] for row in self._db.execute("SELECT pack FROM packs")}

    def put_pack(self, pack: str, toml: str | None) -> None:
        """Add a version of a rule pack, or withdraw the pack if `toml` is None."""
        self._before_pack_change()
        self._db.execute("INSERT INTO packs (pack, toml) VALUES (?, ?)", [pack, toml])

    def put_file(self, sha256: str, content: bytes) -> None:
        self._db.execute(
            "INSERT INTO files VALUES (?, ?) ON CONFLICT DO NOTHING", [sha256, content]
        )

    def file(self, sha256: str) -> bytes | None:
        row = self._db.execute("SELECT content FROM files WHERE sha256 = ?", [sha256]).fetchone()
        return row[0] if row else None

    def drop_unused_files(self) -> None:
        self._db.execute(
            "DELETE FROM files WHERE sha256 NOT IN (SELECT json_extract(fact, '$.sha256') "
            "FROM records JOIN revisions ON record = records.id WHERE kind = 'attachment')"
        )

    def write_log(self, line: LogLine) -> None:
        self._db.execute("INSERT INTO store_log (made_at, made_by, what) VALUES (?, ?, ?)", line)

    def log(self) -> list[LogLine]:
        rows = self._db.execute("SELECT made_at, made_by, what FROM store_log ORDER BY id")
        return [LogLine(*row) for row in rows]
