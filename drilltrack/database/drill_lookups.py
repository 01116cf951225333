"""Finding a few drills in a long history. Each query uses an index, and returns records' keys."""

from sqlite_utils import Database


class DrillLookups:
    def __init__(self, db: Database) -> None:
        self._db = db

    def ever_kept_from_another(self, office: str) -> list[int]:
        """Return the office's drills that have, or once had, a `kept_from`."""
        return self._keys(
            "SELECT record FROM revisions INDEXED BY revisions_kept_from "
            "CROSS JOIN records ON records.id = record "
            "WHERE listed IS NULL AND instr(fact, '\"kept_from\"') AND office = ?",
            office,
        )

    def _keys(self, query: str, *values: object) -> list[int]:
        return sorted({key for [key] in self._db.conn.execute(query, values)})
