"""The list of imports, and what each one added.

A *repeat* is a sheet's row that said exactly what an earlier import's row did, so it shares that
revision. A sheet also repeats the first revision of a plan, an excusal or an element that it would
have added, had the office not had it. A *delivery* notes that a bundle covered an office, and how
recent its data was.
"""

import json
from collections.abc import Iterable
from typing import Literal, NamedTuple

from sqlite_utils import Database

from drilltrack.database.bulk import IN_LIST

ImportKind = Literal["sheet", "bundle"]

_IS_ROW = "listed IS NOT NULL AND withdraws = ''"
# Each sheet revision, once for the import that made it and once for each that repeated it.
_SHEET_REVISIONS = (
    f"SELECT record, uid, import FROM revisions WHERE {_IS_ROW} UNION ALL "
    "SELECT record, uid, repeats.import FROM repeats JOIN revisions ON uid = revision "
    f"WHERE {_IS_ROW}"
)
# The plans, excusals and elements that sheets added, with the import that added each one.
_YEAR_RECORDS = (
    "SELECT record, records.uid, import FROM records "
    "JOIN revisions ON revisions.uid = records.uid JOIN imports ON imports.id = import "
    "WHERE records.kind IN ('plan', 'excusal', 'tracking') AND imports.kind = 'sheet'"
)


class Import(NamedTuple):
    id: int
    kind: ImportKind
    file: str
    at: str
    by: str
    undone: bool
    #: How many revisions it added.
    revisions: int


class ImportedSheet(NamedTuple):
    file: str
    #: The sheet revisions that it made or repeated and that still count, as {uid: drill key}.
    revisions: dict[str, int]


class YearRecord(NamedTuple):
    """A plan, an excusal or an element that a sheet added."""

    key: int
    #: The import that added it.
    added_by: int
    #: Whether an import that has not been undone added or repeated it.
    is_listed: bool


class Origins(NamedTuple):
    """Where an office's records of one kind came from. A size is a number of offices tracked."""

    #: The smallest size of this database when it entered one, or None if it never has.
    here: int | None
    #: Whether any that it entered was typed, and not imported.
    is_typed_here: bool
    #: The smallest size of any other database that entered or changed one.
    elsewhere: int | None


class Imports:
    def __init__(self, db: Database) -> None:
        self._db = db

    def begin(self, kind: ImportKind, file: str, at: str, by: str) -> int:
        """Record a new import, and return its number."""
        query = (
            "INSERT INTO imports (kind, file, made_at, made_by) VALUES (?, ?, ?, ?) RETURNING id"
        )
        return int(self._db.execute(query, [kind, file, at, by]).fetchall()[0][0])

    def all(self) -> list[Import]:
        return self._imports([row[0] for row in self._db.execute("SELECT id FROM imports")])

    def revisions_added(self, import_id: int) -> dict[int, set[str]]:
        """Return the uids of an import's revisions, by the key of their record."""
        query = "SELECT record, uid FROM revisions WHERE import = ? ORDER BY id"
        return _by_record(self._db.execute(query, [import_id]))

    def add_repeats(self, import_id: int, uids: Iterable[str]) -> None:
        """Record that an import repeated these existing revisions."""
        self._db.conn.executemany(
            "INSERT INTO repeats VALUES (?, ?) ON CONFLICT DO NOTHING",
            ((uid, import_id) for uid in uids),
        )

    def sheet_revisions(self, import_id: int) -> dict[int, set[str]]:
        """Return the uids of the sheet revisions that an import made or repeated, by drill key."""
        query = f"SELECT record, uid FROM ({_SHEET_REVISIONS}) WHERE import = ? ORDER BY record"
        return _by_record(self._db.execute(query, [import_id]))

    def active_sheets(self) -> list[ImportedSheet]:
        """Return the sheet imports that still list any drills."""
        undo_revisions = self._db.execute(
            "SELECT withdraws FROM revisions WHERE withdraws != '' AND listed IS NULL"
        )
        withdrawn = {uid for [uids] in undo_revisions for uid in uids.split()}
        sheets: dict[int, ImportedSheet] = {}
        for import_id, file, uid, key in self._db.execute(
            f"SELECT import, file, uid, record FROM ({_SHEET_REVISIONS}) "
            "JOIN imports ON imports.id = import WHERE kind = 'sheet' AND NOT undone"
        ):
            if uid not in withdrawn:
                if import_id not in sheets:
                    sheets[import_id] = ImportedSheet(file, {})
                sheets[import_id].revisions[uid] = key
        return list(sheets.values())

    def year_records(self, import_id: int) -> list[YearRecord]:
        """Return the plans, excusals and elements from sheets that an import added or repeated."""
        rows = self._db.execute(
            "SELECT record, added.import, EXISTS ("
            "SELECT 1 FROM imports WHERE NOT undone AND (id = added.import "
            "OR id IN (SELECT import FROM repeats WHERE revision = added.uid))"
            f") FROM ({_YEAR_RECORDS}) AS added WHERE added.import = :id "
            "OR uid IN (SELECT revision FROM repeats WHERE import = :id) ORDER BY record",
            {"id": import_id},
        )
        return [YearRecord(key, added_by, bool(is_listed)) for key, added_by, is_listed in rows]

    def made_by_sheets(self, office: str) -> set[str]:
        """Return the uids of the revisions that importing or undoing a sheet made for an office."""
        query = (
            "SELECT revisions.uid FROM records JOIN revisions ON record = records.id "
            "JOIN imports ON imports.id = import WHERE office = ? AND imports.kind = 'sheet'"
        )
        return {row[0] for row in self._db.execute(query, [office])}

    def has_export_rows(self, office: str) -> bool:
        """Return whether any of an office's drills was imported from an export, in any database."""
        query = (
            "SELECT 1 FROM records JOIN revisions ON record = records.id "
            "WHERE kind = 'drill' AND office = ? AND from_export"
        )
        return self._db.execute(query, [office]).fetchone() is not None

    def ids_that_list(self, uid: str) -> list[int]:
        """Return the imports that made or repeated a sheet revision and have not been undone."""
        query = (
            f"SELECT import FROM ({_SHEET_REVISIONS}) JOIN imports ON id = import "
            "WHERE uid = ? AND NOT undone"
        )
        return [row[0] for row in self._db.execute(query, [uid])]

    def sheets_with(self, key: int) -> list[Import]:
        """Return the sheet imports that list a drill and have not been undone."""
        rows = self._db.execute(f"SELECT import FROM ({_SHEET_REVISIONS}) WHERE record = ?", [key])
        ids = {row[0] for row in rows}
        return [item for item in self._imports(ids) if item.kind == "sheet" and not item.undone]

    def offices_added(self, import_id: int) -> list[str]:
        """Return the offices whose first record came with this import."""
        rows = self._db.execute(
            "SELECT office FROM records JOIN revisions ON revisions.uid = records.uid "
            "WHERE import = ? AND records.id IN (SELECT min(id) FROM records GROUP BY office)",
            [import_id],
        )
        return [row[0] for row in rows]

    def offices(self, import_id: int) -> list[str]:
        """Return the offices whose records an import added, changed or repeated."""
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

    def add_delivery(self, import_id: int, office: str, written_at: str, as_of: str | None) -> None:
        query = "INSERT INTO deliveries VALUES (?, ?, ?, ?)"
        self._db.execute(query, [office, import_id, written_at, as_of])

    def freshness(self) -> dict[str, str]:
        """Return the time of the most recent data that a bundle has brought for each office."""
        query = "SELECT office, max(as_of) FROM deliveries WHERE as_of IS NOT NULL GROUP BY office"
        return dict(self._db.execute(query).fetchall())

    def origins(self, kind: str, office: str, database_id: str) -> Origins:
        is_entered_here = "store = :id AND parents = '' AND NOT from_export"
        here, typed, elsewhere = self._db.execute(
            f"SELECT min(breadth) FILTER (WHERE {is_entered_here}), "
            f"count(*) FILTER (WHERE {is_entered_here} AND listed IS NULL), "
            "min(breadth) FILTER (WHERE store != :id) "
            "FROM records JOIN revisions ON record = records.id "
            "WHERE kind = :kind AND office = :office",
            {"id": database_id, "kind": kind, "office": office},
        ).fetchone()
        return Origins(here, typed > 0, elsewhere)

    def latest_delivery(self, office: str) -> int | None:
        """Return the latest bundle import that covered an office."""
        query = "SELECT max(import) FROM deliveries WHERE office = ?"
        [import_id] = self._db.execute(query, [office]).fetchone()
        return None if import_id is None else int(import_id)

    def later_delivery(self, import_id: int) -> int | None:
        """Return the latest bundle import after this one that covered any of the same offices."""
        row = self._db.execute(
            "SELECT max(import) FROM deliveries WHERE import > :id "
            "AND office IN (SELECT office FROM deliveries WHERE import = :id)",
            {"id": import_id},
        ).fetchone()
        return None if row[0] is None else int(row[0])

    def has_delivery(self, office: str, written_at: str) -> bool:
        query = "SELECT 1 FROM deliveries WHERE office = ? AND written_at = ?"
        return self._db.execute(query, [office, written_at]).fetchone() is not None

    def drop_deliveries(self, import_id: int) -> None:
        self._db.execute("DELETE FROM deliveries WHERE import = ?", [import_id])

    def _imports(self, ids: Iterable[int]) -> list[Import]:
        rows = self._db.execute(
            "SELECT id, kind, file, made_at, made_by, undone, "
            "(SELECT count(*) FROM revisions WHERE import = imports.id) FROM imports "
            f"WHERE id {IN_LIST} ORDER BY id",
            [json.dumps(list(ids))],
        )
        return [Import(*row)._replace(undone=bool(row[5])) for row in rows]


def _by_record(rows: Iterable[tuple[int, str]]) -> dict[int, set[str]]:
    result: dict[int, set[str]] = {}
    for key, uid in rows:
        result.setdefault(key, set()).add(uid)
    return result
