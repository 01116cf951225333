"""What has gone out: calendar events and reminders."""

import json
from collections.abc import Iterable, Mapping

from sqlite_utils import Database

from drilltrack.core.events import Edition


class Outbox:
    def __init__(self, db: Database) -> None:
        self._db = db

    def editions(self, uids: Iterable[str]) -> dict[str, Edition]:
        rows = self._db.execute(
            "SELECT uid, digest, sequence, changed_at FROM calendar_events "
            "WHERE uid IN (SELECT value FROM json_each(?))",
            [json.dumps(list(uids))],
        )
        return {uid: Edition(*edition) for uid, *edition in rows}

    def put_editions(self, editions: Mapping[str, Edition]) -> None:
        self._db.conn.executemany(
            "INSERT OR REPLACE INTO calendar_events VALUES (?, ?, ?, ?)",
            ((uid, *edition) for uid, edition in editions.items()),
        )

    def told(self, audience: str) -> set[str]:
        query = "SELECT notice FROM notices WHERE audience = ?"
        return {row[0] for row in self._db.execute(query, [audience])}

    def mark_told(self, audience: str, notices: Iterable[str]) -> None:
        self._db.conn.executemany(
            "INSERT INTO notices VALUES (?, ?) ON CONFLICT DO NOTHING",
            ((audience, notice) for notice in notices),
        )
