"""What a restore copies from the database that it replaces, because it must not go back in time."""

from datetime import UTC, datetime

from sqlite_utils import Database

from drilltrack.database.meta import Meta
from drilltrack.database.outbox import Outbox

#: The tables that a restore does not roll back, in an order that their foreign keys allow.
_CARRIED_TABLES = ("users", "invitations", "feeds", "attempts", "notices")
_SERVER_SETTINGS = ("mail", "mail_run", "base")


def end_sign_ins(db: Database) -> None:
    db.execute("DELETE FROM sign_ins")


def carry_forward(old: Database, restored: Database) -> bool:
    """Copy what must stay current from `old`, and return whether both are the same database.

    Calendar sequence numbers are always copied. Accounts, feeds, links, sent reminders and server
    settings are copied only from the same database.
    """
    tables = set(old.table_names())
    with restored.atomic():
        if "calendar_events" in tables:
            uids = [row[0] for row in old.execute("SELECT uid FROM calendar_events")]
            Outbox(restored).put_editions(Outbox(old).editions(uids))
        if "meta" not in tables or Meta(old).get("store") != Meta(restored).get("store"):
            return False
        for table in (*_CARRIED_TABLES, "links"):
            restored.execute(f"DELETE FROM {table}")
        for table in _CARRIED_TABLES:
            if table in tables:
                restored.table(table).insert_all(old.table(table).rows)
        if "links" in tables:
            _carry_links(old, restored)
        for name in _SERVER_SETTINGS:
            if (value := Meta(old).get(name)) is not None:
                Meta(restored).set(name, value)
    return True


def _carry_links(old: Database, restored: Database) -> None:
    """Copy personal links, except for people who have left. The backup may still list them."""
    rows = old.execute(
        "SELECT page, feed, records.uid FROM links JOIN records ON records.id = stint "
        "JOIN revisions ON record = stint AND is_current "
        "WHERE coalesce(json_extract(fact, '$.left'), '9999') > ?",
        [datetime.now(UTC).date().isoformat()],
    )
    restored.conn.executemany(
        "INSERT OR IGNORE INTO links SELECT record, ?, ? FROM revisions WHERE uid = ?", rows
    )
