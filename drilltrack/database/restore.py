"""What a restore takes from the store that it replaces, because it must not go back in time."""

from datetime import UTC, datetime

from sqlite_utils import Database

from drilltrack.database.meta import Meta
from drilltrack.database.outbox import Outbox

#: In an order that foreign keys allow.
_AS_THEY_ARE_NOW = ("users", "invitations", "feeds", "attempts", "notices")
_SERVER_SETTINGS = ("mail", "mail_run", "base")


def end_sign_ins(db: Database) -> None:
    db.execute("DELETE FROM sign_ins")


def carry_forward(old: Database, restored: Database) -> bool:
    """True if they are one store, whose accounts, feeds and links then stay as they are."""
    tables = set(old.table_names())
    with restored.atomic():
        if "calendar_events" in tables:
            uids = [row[0] for row in old.execute("SELECT uid FROM calendar_events")]
            Outbox(restored).put_editions(Outbox(old).editions(uids))
        if "meta" not in tables or Meta(old).get("store") != Meta(restored).get("store"):
            return False
        for table in (*_AS_THEY_ARE_NOW, "links"):
            restored.execute(f"DELETE FROM {table}")
        for table in filter(tables.__contains__, _AS_THEY_ARE_NOW):
            restored.table(table).insert_all(old.table(table).rows)
        if "links" in tables:
            _carry_links(old, restored)
        for name in _SERVER_SETTINGS:
            if (value := Meta(old).get(name)) is not None:
                Meta(restored).set(name, value)
    return True


def _carry_links(old: Database, restored: Database) -> None:
    """Not a leaver's: the backup may have them still on the staff list."""
    rows = old.execute(
        "SELECT page, feed, records.uid FROM links JOIN records ON records.id = stint "
        "JOIN revisions ON record = stint AND is_current "
        "WHERE coalesce(json_extract(fact, '$.left'), '9999') > ?",
        [datetime.now(UTC).date().isoformat()],
    )
    restored.conn.executemany(
        "INSERT OR IGNORE INTO links SELECT record, ?, ? FROM revisions WHERE uid = ?", rows
    )
