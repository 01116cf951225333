"""Records and their revisions. A change adds a revision, and the indexes follow the result."""

import json
import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import count, groupby, islice, repeat
from typing import Any

from sqlite_utils import Database

from drilltrack.core.exchange.merge import resolve
from drilltrack.core.exchange.revisions import FORMAT, History, Revision, Stamp, tip_uids
from drilltrack.core.facts import Entry, F, Fact
from drilltrack.core.periods import Span
from drilltrack.database.bulk import IN_LIST, insert_rows
from drilltrack.database.drill_index import DrillIndex
from drilltrack.database.fact_text import dump, load
from drilltrack.database.revision_rows import (
    REVISION_COLUMNS,
    SAME_AS_FACT,
    content_columns,
    read_revision,
)

_ENTRY_COLUMNS = "r.id, r.uid, r.office, r.number, r.parent, r.kind"
_STAMP_COLUMNS = ("made_at", "made_by", "reason", "store", "breadth")
# `merged` is set only when a merge has made a drill differ from its current revision.
_CURRENT_FACT = "coalesce(r.merged, v.fact)"
_WITH_REVISIONS = "records AS r JOIN revisions AS v ON v.record = r.id"


#: Called just before a record changes, with its office, its kind and its earliest date.
BeforeChange = Callable[[str, str, date | None], None]


class Journal:
    def __init__(self, db: Database, before_change: BeforeChange = lambda *_: None) -> None:
        self._db = db
        self._before_change = before_change
        #: The import that new revisions are part of, so that it can be undone.
        self.import_id: int | None = None
        #: The start of the uid of every revision that this journal makes, so they can be undone.
        self.change_id = _new_change_id()
        self.new_uids = (f"{self.change_id}{n:07x}" for n in count())
        self.index = DrillIndex(db)

    def offices(self) -> list[str]:
        return [row[0] for row in self._db.execute("SELECT id FROM offices ORDER BY id")]

    def offices_with(self, kind: type[Fact]) -> set[str]:
        """Return the offices that have a live record of this kind."""
        query = (
            "SELECT id FROM offices WHERE EXISTS "
            "(SELECT 1 FROM records WHERE kind = ? AND office = offices.id AND live = 1)"
        )
        return {row[0] for row in self._db.execute(query, [kind.kind])}

    def add_office(self, office: str) -> None:
        self._db.execute("INSERT INTO offices VALUES (?)", [office])

    def add(self, office: str, fact: F, stamp: Stamp, parent: int | None = None) -> Entry[F]:
        return self.add_all(office, [fact], stamp, parent)[0]

    def add_all(
        self,
        office: str,
        facts: Sequence[F],
        stamp: Stamp,
        parent: int | None = None,
        *,
        listed: bool = False,
        from_export: bool = False,
    ) -> list[Entry[F]]:
        """Add new records of one kind. With `listed`, they are drills from a sheet's rows."""
        if not facts:
            return []
        days = filter(None, (fact.day for fact in facts))
        self._before_change(office, facts[0].kind, min(days, default=None))
        key, number = self._next_key(), self._next_number(facts[0].kind, office)
        keys, uids = range(key, key + len(facts)), list(islice(self.new_uids, len(facts)))
        rows = zip(keys, uids, repeat(office), count(number), repeat(parent), facts, strict=False)
        entries: list[Entry[F]] = list(map(Entry._make, rows))
        self._insert_records(entries)
        shared = dict(zip(_STAMP_COLUMNS, stamp, strict=True)) | {
            "parents": "",
            "is_current": 1,
            "import": self.import_id,
            "listed": SAME_AS_FACT if listed else None,
            "format": FORMAT,
            "from_export": int(from_export),
        }
        revisions = list(zip(keys, uids, map(dump, facts), strict=True))
        insert_rows(self._db, "revisions", shared, ("record", "uid", "fact"), revisions)
        self.index.add(entries)
        return entries

    def revise(self, entry: Entry[F], fact: F, stamp: Stamp) -> Entry[F]:
        """Add a new version. It builds on all competing versions, so it settles any conflict."""
        parents = tip_uids(self.revisions(entry.key))
        self.absorb(entry.key, [Revision(next(self.new_uids), parents, stamp, fact)])
        return entry._replace(fact=fact)

    def add_from_bundle(self, entry: Entry[Fact], revisions: Sequence[Revision]) -> Entry[Fact]:
        """Add a record from another database. It keeps its number unless that is taken here."""
        kind = entry.fact.kind
        taken = self.numbered(type(entry.fact), entry.office, entry.number)
        number = self._next_number(kind, entry.office) if taken else entry.number
        entry = entry._replace(key=self._next_key(), number=number)
        self._insert_records([entry])
        return self.absorb(entry.key, revisions)

    def absorb(self, key: int, revisions: Sequence[Revision]) -> Entry[Fact]:
        """Add any new revisions to a record, merge them all, and store and index the result."""
        self._insert_revisions(key, revisions)
        fact, current, _ = resolve(self.revisions(key))
        self._announce(key, fact.day)
        merged = None if fact == current.fact else dump(fact)
        self._db.execute(
            "UPDATE revisions SET is_current = (uid = ?) WHERE record = ?", [current.uid, key]
        )
        self._db.execute(
            "UPDATE records SET day = ?, live = ?, merged = ? WHERE id = ?",
            [*day_and_live(fact), merged, key],
        )
        self.index.remove(key)
        entry = self.get(Fact, key)
        self.index.add([entry])
        return entry

    def overwrite(self, revision: Revision) -> None:
        """Change a revision in place. This is only for purges, upgrades and undoing a bundle."""
        query = "SELECT record FROM revisions WHERE uid = ?"
        for [key] in self._db.execute(query, [revision.uid]).fetchall():
            self._announce(key, revision.fact.day)
        self._db.execute(
            "UPDATE revisions SET made_by = ?, reason = ?, fact = ?, listed = ?, withdraws = ? "
            "WHERE uid = ?",
            [revision.stamp.by, revision.stamp.reason, *content_columns(revision), revision.uid],
        )

    def join(self, key: int, other: int) -> None:
        """Move the record `other` into `key`, because another database found they are the same."""
        self._announce(other)
        self._db.execute("UPDATE revisions SET record = ? WHERE record = ?", [key, other])
        self._db.execute("UPDATE records SET parent = ? WHERE parent = ?", [key, other])
        self.remove(other)

    def remove(self, key: int) -> None:
        self._announce(key)
        self.index.remove(key)
        self._db.execute("DELETE FROM revisions WHERE record = ?", [key])
        self._db.execute("DELETE FROM records WHERE id = ?", [key])

    def replace_revisions(self, key: int, remaining: Mapping[str, Revision]) -> None:
        """Replace each revision with the one that has its uid as a key, and delete the others."""
        self._announce(key)
        for old in self.revisions(key):
            if old.uid not in remaining:
                self._db.execute("DELETE FROM revisions WHERE uid = ?", [old.uid])
            elif (new := remaining[old.uid]) != old:
                self._db.execute(
                    "UPDATE revisions SET uid = ?, parents = ? WHERE uid = ?",
                    [new.uid, " ".join(new.parents), old.uid],
                )
                self.overwrite(new)
        first = self.revisions(key)[0].uid
        self._db.execute("UPDATE records SET uid = ? WHERE id = ?", [first, key])
        self.absorb(key, [])

    def drop_office(self, office: str) -> None:
        self._db.execute("DELETE FROM offices WHERE id = ?", [office])

    def get(self, kind: type[F], key: int) -> Entry[F]:
        return self.keyed(kind, key)[0]

    def keyed(self, kind: type[F], key: int) -> list[Entry[F]]:
        """Return a list of the record with this key, or an empty list if it is another kind."""
        return self._entries(kind, "r.id = ?", [key])

    def numbered(self, kind: type[F], office: str, number: int) -> Entry[F] | None:
        where = "r.kind = ? AND r.office = ? AND r.number = ?"
        return next(iter(self._entries(kind, where, [kind.kind, office, number])), None)

    def with_uid(self, kind: type[F], uid: str) -> Entry[F] | None:
        """Return the record that has a revision with this uid."""
        where = "r.id = (SELECT record FROM revisions WHERE uid = ?)"
        return next(iter(self._entries(kind, where, [uid])), None)

    def entries(
        self,
        kind: type[F],
        offices: Sequence[str],
        *,
        only_live: bool = True,
        within: Span | None = None,
    ) -> list[Entry[F]]:
        """Return the offices' records of one kind, ordered by date, office and number.

        Hidden records are always left out.
        """
        # Always testing `live`, even when both values pass, lets the date range use the index.
        office_test, office_value = _office_filter(offices)
        where = f"r.kind = ? AND r.office {office_test} AND r.live IN (1, ?)"
        values: list[object] = [kind.kind, office_value, only_live]
        if within:
            where += " AND r.day BETWEEN ? AND ?"
            values += [day.isoformat() for day in within]
        return _visible(self._entries(kind, f"{where} ORDER BY r.day, r.office, r.number", values))

    def latest(self, kind: type[F], office: str, limit: int) -> list[Entry[F]]:
        """Return the newest live records, newest first."""
        where = "r.kind = ? AND r.office = ? AND r.live = 1 ORDER BY r.day DESC, r.id DESC LIMIT ?"
        return self._entries(kind, where, [kind.kind, office, limit])

    def last_entered(self, kind: type[F], office: str) -> str | None:
        """Return the time at which the office's newest record of a kind was entered."""
        [at] = self._db.conn.execute(
            "SELECT min(made_at) FROM revisions WHERE record = "
            "(SELECT id FROM records WHERE kind = ? AND office = ? ORDER BY number DESC LIMIT 1)",
            [kind.kind, office],
        ).fetchone()
        return None if at is None else str(at)

    def where_field(
        self,
        kind: type[F],
        offices: Sequence[str],
        field: str,
        values: Sequence[str],
        since: date = date.min,
    ) -> list[Entry[F]]:
        """Return the dated records, live or not, whose `field` is one of `values`."""
        where = (
            f"r.kind = ? AND r.office {IN_LIST} AND r.live IN (0, 1) AND r.day >= ? "
            f"AND json_extract({_CURRENT_FACT}, ?) {IN_LIST} ORDER BY r.day, r.id"
        )
        parameters = [
            kind.kind,
            json.dumps(offices),
            since.isoformat(),
            f"$.{field}",
            json.dumps(values),
        ]
        return _visible(self._entries(kind, where, parameters))

    def children(self, kind: type[F], parent: int) -> list[Entry[F]]:
        # The plus sign makes SQLite use the index on `parent`, and not the one on `kind`.
        where = "r.parent = ? AND +r.kind = ? ORDER BY r.number"
        return self._entries(kind, where, [parent, kind.kind])

    def revisions(self, key: int) -> list[Revision]:
        return next(self._histories("r.id = ?", [key])).revisions

    def histories(self, office: str, kind: type[F]) -> Iterator[History[F]]:
        return self._histories("r.kind = ? AND r.office = ?", [kind.kind, office])

    def has_changes(self) -> bool:
        return any(self.changed_by(self.change_id))

    def changed_by(self, change_id: str) -> Iterator[History[Fact]]:
        """Return the records that have a revision from the journal with this `change_id`."""
        if len(change_id) != len(self.change_id):
            return iter(())
        where = "r.id IN (SELECT record FROM revisions WHERE uid BETWEEN ? AND ?)"
        return self._histories(where, [f"{change_id}0000000", f"{change_id}fffffff"])

    def with_several_revisions(self, offices: Sequence[str]) -> Iterator[History[Fact]]:
        where = (
            f"r.id IN (SELECT record FROM revisions WHERE NOT is_current) AND r.office {IN_LIST}"
        )
        return self._histories(where, [json.dumps(offices)])

    def aliases(self, kind: type[Fact], offices: Sequence[str]) -> dict[str, str]:
        """Map the uid that another database gave to a record to the uid that it has here."""
        office_test, office_value = _office_filter(offices)
        rows = self._db.execute(
            f"SELECT v.uid, r.uid FROM {_WITH_REVISIONS} WHERE r.kind = ? "
            f"AND r.office {office_test} AND v.uid != r.uid AND v.parents = ''",
            [kind.kind, office_value],
        )
        return dict(rows.fetchall())

    def _entries(self, kind: type[F], where: str, values: Sequence[object]) -> list[Entry[F]]:
        rows = self._db.execute(
            f"SELECT {_ENTRY_COLUMNS}, {_CURRENT_FACT} FROM {_WITH_REVISIONS} "
            f"AND v.is_current = 1 WHERE {where}",
            values,
        )
        return [
            Entry(key, uid, office, number, parent, fact)
            for key, uid, office, number, parent, kind_name, text in rows
            if isinstance(fact := load(kind_name, text), kind)
        ]

    def _histories(self, where: str, values: Sequence[object]) -> Iterator[History[Any]]:
        rows = self._db.execute(
            f"SELECT {_ENTRY_COLUMNS}, r.merged, v.is_current, {REVISION_COLUMNS} "
            f"FROM {_WITH_REVISIONS} WHERE {where} ORDER BY r.id, v.id",
            values,
        ).fetchall()
        # A row has the record's columns, then `is_current`, then the revision's columns.
        is_current = 7
        for (*record, kind, merged), group in groupby(rows, lambda row: row[:is_current]):
            revisions, current = [], 0
            for position, row in enumerate(group):
                revisions.append(read_revision(kind, row[is_current + 1 :]))
                if row[is_current]:
                    current = position
            fact = load(kind, merged) if merged else revisions[current].fact
            yield History(Entry._make([*record, fact]), revisions)

    def _announce(self, key: int, new_day: date | None = None) -> None:
        """Say that a stored record is about to change, and perhaps to move to `new_day`."""
        query = "SELECT office, kind, day FROM records WHERE id = ?"
        for office, kind, day in self._db.conn.execute(query, [key]).fetchall():
            days = (date.fromisoformat(day) if day else None, new_day)
            self._before_change(office, kind, min(filter(None, days), default=None))

    def _next_key(self) -> int:
        return int(self._db.execute("SELECT coalesce(max(id), 0) + 1 FROM records").fetchone()[0])

    def _next_number(self, kind: str, office: str) -> int:
        query = "SELECT coalesce(max(number), 0) + 1 FROM records WHERE kind = ? AND office = ?"
        return int(self._db.execute(query, [kind, office]).fetchone()[0])

    def _insert_records(self, entries: Sequence[Entry[Fact]]) -> None:
        """Insert records that all have the same office, kind and parent."""
        first = entries[0]
        shared = {"office": first.office, "kind": first.fact.kind, "parent": first.parent}
        rows = [(key, uid, number, *day_and_live(fact)) for key, uid, _, number, _, fact in entries]
        insert_rows(self._db, "records", shared, ("id", "uid", "number", "day", "live"), rows)

    def _insert_revisions(self, key: int, revisions: Iterable[Revision]) -> None:
        self._db.conn.executemany(
            "INSERT INTO revisions (record, is_current, import, uid, parents, format, from_export, "
            "made_at, made_by, reason, store, breadth, fact, listed, withdraws) "
            "VALUES (?, 0, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (
                (
                    key,
                    self.import_id,
                    r.uid,
                    " ".join(r.parents),
                    r.format,
                    r.from_export,
                    *r.stamp,
                    *content_columns(r),
                )
                for r in revisions
            ),
        )


def day_and_live(fact: Fact) -> tuple[str | None, int]:
    """Return the two values that the `records` table copies from a fact, for its index."""
    day = fact.day
    # sqlite3 takes several times as long to bind a bool as an int.
    return day.isoformat() if day else None, int(fact.live)


def _visible(entries: list[Entry[F]]) -> list[Entry[F]]:
    return [entry for entry in entries if not entry.fact.is_hidden]


def _office_filter(offices: Sequence[str]) -> tuple[str, str]:
    """Return an SQL test for these offices, and its parameter.

    SQLite builds a temporary table for a list, so a single office is tested directly.
    """
    return ("= ?", offices[0]) if len(offices) == 1 else (IN_LIST, json.dumps(offices))


def _new_change_id() -> str:
    """Return the time and 56 random bits. A counter after them makes a 128-bit uid.

    Uids therefore come in ascending order, which keeps the time of a large import linear.
    """
    return f"{time.time_ns() // 1_000_000:011x}{os.urandom(7).hex()}"
