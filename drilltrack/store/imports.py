"""The list of imports, and what each one brought."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from sqlite_utils import Database

ImportKind = Literal["sheet", "bundle"]


class Import(NamedTuple):
    id: int
    kind: ImportKind
    file: str
    at: str
    by: str
    undone: bool
    revisions: int


class Imports:
    def __init__(self, db: Database) -> None:
        self._db = db

    def begin(self, kind: ImportKind, file: str, at: str, by: str) -> int:
        query = (
            "INSERT INTO imports (kind, file, made_at, made_by) VALUES (?, ?, ?, ?) RETURNING id"
        )
        return int(self._db.execute(query, [kind, file, at, by]).fetchall()[0][0])

    def all(self) -> list[Import]:
        rows = self._db.execute(
            "SELECT id, kind, file, made_at, made_by, undone, "
            "(SELECT count(*) FROM revisions WHERE import = imports.id) FROM imports ORDER BY id"
        )
        return [Import(*row)._replace(undone=bool(row[5])) for row in rows]

    def brought(self, import_id: int) -> dict[int, set[str]]:
        """The uids of an import's revisions, by the key of their record."""
        result: dict[int, set[str]] = {}
        query = "SELECT record, uid FROM revisions WHERE import = ? ORDER BY id"
        for key, uid in self._db.execute(query, [import_id]):
            result.setdefault(key, set()).add(uid)
        return result

    def list_again(self, import_id: int, keys: Iterable[int]) -> None:
        self._db.conn.executemany(
            "INSERT INTO listings VALUES (?, ?)", ((key, import_id) for key in keys)
        )

    def listed(self, import_id: int) -> set[int]:
        query = "SELECT record FROM listings WHERE import = ?"
        return {row[0] for row in self._db.execute(query, [import_id])}

    def still_listed(self) -> set[int]:
        query = "SELECT record FROM listings JOIN imports ON imports.id = import WHERE NOT undone"
        return {row[0] for row in self._db.execute(query)}

    def first_entered_from(self, file: str) -> set[int]:
        """The records that earlier sheets of this name brought in."""
        rows = self._db.execute(
            "SELECT record FROM revisions WHERE parents = '' AND import IN "
            "(SELECT id FROM imports WHERE file = ? AND kind = 'sheet' AND NOT undone)",
            [file],
        )
        return {row[0] for row in rows}

    def undone_revisions(self) -> set[str]:
        query = "SELECT uid FROM revisions WHERE import IN (SELECT id FROM imports WHERE undone)"
        return {row[0] for row in self._db.execute(query)}

    def offices_added(self, import_id: int) -> list[str]:
        """The offices whose first record came with this import."""
        rows = self._db.execute(
            "SELECT office FROM records JOIN revisions ON revisions.uid = records.uid "
            "WHERE import = ? AND records.id IN (SELECT min(id) FROM records GROUP BY office)",
            [import_id],
        )
        return [row[0] for row in rows]

    def mark_undone(self, import_id: int) -> None:
        self._db.execute("UPDATE imports SET undone = 1 WHERE id = ?", [import_id])

    def deliver(self, import_id: int, office: str, written_at: str) -> None:
        self._db.execute("INSERT INTO deliveries VALUES (?, ?, ?)", [office, import_id, written_at])

    def freshness(self) -> dict[str, str]:
        """When the newest bundle from each office was written."""
        query = "SELECT office, max(written_at) FROM deliveries GROUP BY office"
        return dict(self._db.execute(query).fetchall())

    def later_delivery(self, import_id: int) -> int | None:
        """The last bundle since this one that covered any of the same offices."""
        row = self._db.execute(
            "SELECT max(import) FROM deliveries WHERE import > :id "
            "AND office IN (SELECT office FROM deliveries WHERE import = :id)",
            {"id": import_id},
        ).fetchone()
        return row[0] and int(row[0])

    def take_back_bundle(self, import_id: int, whole_records: Sequence[int]) -> None:
        """Remove a bundle's revisions, which the store that wrote it still holds."""
        keys = [(key,) for key in sorted(whole_records, reverse=True)]
        self._db.execute("DELETE FROM revisions WHERE import = ?", [import_id])
        self._db.execute("DELETE FROM deliveries WHERE import = ?", [import_id])
        self._db.conn.executemany("DELETE FROM drilled WHERE record = ?", keys)
        self._db.conn.executemany("DELETE FROM records WHERE id = ?", keys)
        self._db.execute(
            "DELETE FROM offices WHERE NOT EXISTS "
            "(SELECT 1 FROM records WHERE kind = 'setting' AND office = offices.id)"
        )
