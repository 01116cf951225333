"""A record of what has been sent: calendar events and reminders."""

import json
from collections.abc import Iterable, Mapping
from datetime import date

from sqlite_utils import Database

from drilltrack.core.planning.events import Edition
from drilltrack.database.bulk import IN_LIST


class Outbox:
    def __init__(self, db: Database) -> None:
        self._db = db

    def editions(self, uids: Iterable[str]) -> dict[str, Edition]:
        """Return the last published version of each of these calendar events, by uid."""
        rows = self._db.execute(
            f"SELECT uid, digest, sequence, changed_at FROM calendar_events WHERE uid {IN_LIST}",
            [json.dumps(list(uids))],
        )
        return {uid: Edition(*edition) for uid, *edition in rows}

    def put_editions(self, editions: Mapping[str, Edition]) -> None:
        self._db.conn.executemany(
            # Never lower an event's SEQUENCE, or subscribers would ignore the event.
            "INSERT INTO calendar_events VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET "
            "digest = excluded.digest, sequence = excluded.sequence, "
            "changed_at = excluded.changed_at WHERE excluded.sequence > sequence",
            ((uid, *edition) for uid, edition in editions.items()),
        )

    def sent_to(self, audience: str) -> dict[str, date]:
        """Return the day on which each notice was last sent to an audience.

        Format 1 did not store the day, so its notices have `date.min`.
        """
        query = "SELECT notice, told_on FROM notices WHERE audience = ?"
        rows = self._db.execute(query, [audience])
        return {notice: date.fromisoformat(day) if day else date.min for notice, day in rows}

    def mark_sent(self, audience: str, notices: Iterable[str], day: date) -> None:
        self._db.conn.executemany(
            "INSERT OR REPLACE INTO notices VALUES (?, ?, ?)",
            ((audience, notice, day.isoformat()) for notice in notices),
        )
