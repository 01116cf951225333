"""The list of imports, and what each one brought."""

import json
from collections.abc import Iterable
from typing import Literal, NamedTuple

from sqlite_utils import Database

ImportKind = Literal["sheet", "bundle"]

_LISTINGS = (
    "SELECT record, uid, import FROM revisions WHERE listed IS NOT NULL UNION ALL "
    "SELECT record, uid, repeats.import FROM repeats JOIN revisions ON uid = revision"
)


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
        return self._imports([row[0] for row in self._db.execute("SELECT id FROM imports")])

    def brought(self, import_id: int) -> dict[int, set[str]]:
        """The uids of an import's revisions, by the key of their record."""
        query = "SELECT record, uid FROM revisions WHERE import = ? ORDER BY id"
        return _by_record(self._db.execute(query, [import_id]))

    def repeat(self, import_id: int, sheet_revisions: Iterable[str]) -> None:
        self._db.conn.executemany(
            "INSERT INTO repeats VALUES (?, ?) ON CONFLICT DO NOTHING",
            ((uid, import_id) for uid in sheet_revisions),
        )

    def sheet_revisions(self, import_id: int) -> dict[int, set[str]]:
        """The uids of the listings that a sheet made or repeated, by the key of their drill."""
        query = f"SELECT record, uid FROM ({_LISTINGS}) WHERE import = ? ORDER BY record"
        return _by_record(self._db.execute(query, [import_id]))

    def active_sheet_revisions(self) -> dict[str, dict[str, int]]:
        """By file, the listings that are neither undone nor withdrawn, with their drills' keys."""
        undo_revisions = self._db.execute("SELECT withdraws FROM revisions WHERE withdraws != ''")
        gone = {uid for [uids] in undo_revisions for uid in uids.split()}
        by_file: dict[str, dict[str, int]] = {}
        for file, uid, key in self._db.execute(
            f"SELECT file, uid, record FROM ({_LISTINGS}) JOIN imports ON imports.id = import "
            "WHERE kind = 'sheet' AND NOT undone"
        ):
            if uid not in gone:
                by_file.setdefault(file, {})[uid] = key
        return by_file

    def makers(self, sheet_revision: str) -> list[int]:
        """The standing imports that made or repeated a listing."""
        query = (
            f"SELECT import FROM ({_LISTINGS}) JOIN imports ON id = import "
            "WHERE uid = ? AND NOT undone"
        )
        return [row[0] for row in self._db.execute(query, [sheet_revision])]

    def sheets_with(self, key: int) -> list[Import]:
        """The sheets that vouch for a drill."""
        rows = self._db.execute(f"SELECT import FROM ({_LISTINGS}) WHERE record = ?", [key])
        ids = {row[0] for row in rows}
        return [i for i in self._imports(ids) if i.kind == "sheet" and not i.undone]

    def offices_added(self, import_id: int) -> list[str]:
        """The offices whose first record came with this import."""
        rows = self._db.execute(
            "SELECT office FROM records JOIN revisions ON revisions.uid = records.uid "
            "WHERE import = ? AND records.id IN (SELECT min(id) FROM records GROUP BY office)",
            [import_id],
        )
        return [row[0] for row in rows]

    def offices(self, import_id: int) -> list[str]:
        """Those whose records it brought, changed or listed."""
        rows = self._db.execute(
            "SELECT office FROM records WHERE id IN "
            "(SELECT record FROM revisions WHERE import = :id "
            "OR uid IN (SELECT revision FROM repeats WHERE import = :id)) "
            "UNION SELECT office FROM deliveries WHERE import = :id ORDER BY 1",
            {"id": import_id},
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

    def has_delivery(self, office: str, written_at: str) -> bool:
        query = "SELECT 1 FROM deliveries WHERE office = ? AND written_at = ?"
        return self._db.execute(query, [office, written_at]).fetchone() is not None

    def drop_deliveries(self, import_id: int) -> None:
        self._db.execute("DELETE FROM deliveries WHERE import = ?", [import_id])

    def _imports(self, ids: Iterable[int]) -> list[Import]:
        rows = self._db.execute(
            "SELECT id, kind, file, made_at, made_by, undone, "
            "(SELECT count(*) FROM revisions WHERE import = imports.id) FROM imports "
            "WHERE id IN (SELECT value FROM json_each(?)) ORDER BY id",
            [json.dumps(list(ids))],
        )
        return [Import(*row)._replace(undone=bool(row[5])) for row in rows]


def _by_record(rows: Iterable[tuple[int, str]]) -> dict[int, set[str]]:
    result: dict[int, set[str]] = {}
    for key, uid in rows:
        result.setdefault(key, set()).add(uid)
    return result
