"""Records and their revisions. A change adds a revision; the indexes follow the current one."""

import json
import os
import time
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import count, groupby
from typing import Any, Generic, NamedTuple

from sqlite_utils import Database

from drilltrack.core.codec import from_plain, to_plain
from drilltrack.core.credit import LastDrill, is_exercise
from drilltrack.core.facts import FACT_TYPES, Drill, Entry, F, F_co, Fact
from drilltrack.core.periods import Span
from drilltrack.core.revisions import Revision, Stamp, judge, tips
from drilltrack.core.rules import Element
from drilltrack.store.connection import DamagedStore

_ENTRY = "r.id, r.uid, r.office, r.number, r.parent, r.kind"
_REVISION = "v.uid, v.parents, v.made_at, v.made_by, v.reason, v.store, v.breadth, v.fact"
_WITH_REVISIONS = "records AS r JOIN revisions AS v ON v.record = r.id"
_IN_LIST = "IN (SELECT value FROM json_each(?))"

_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


class History(NamedTuple, Generic[F_co]):
    entry: Entry[F_co]
    revisions: list[Revision]


class Journal:
    def __init__(self, db: Database) -> None:
        self._db = db
        #: The import that new revisions are part of, so that it can be undone.
        self.import_id: int | None = None
        self._uids = _new_uids()

    def offices(self) -> list[str]:
        return [row[0] for row in self._db.execute("SELECT id FROM offices ORDER BY id")]

    def add_office(self, office: str) -> None:
        self._db.execute("INSERT INTO offices VALUES (?)", [office])

    def add(self, office: str, fact: F, stamp: Stamp, parent: int | None = None) -> Entry[F]:
        return self.add_all(office, [fact], stamp, parent)[0]

    def add_all(
        self, office: str, facts: Sequence[F], stamp: Stamp, parent: int | None = None
    ) -> list[Entry[F]]:
        """New records of one kind."""
        if not facts:
            return []
        key, number = self._next_key(), self._next_number(facts[0].kind, office)
        entries = [
            Entry(key + n, next(self._uids), office, number + n, parent, fact)
            for n, fact in enumerate(facts)
        ]
        self._insert_records(entries)
        self._insert_revisions(((e.key, Revision(e.uid, (), stamp, e.fact)) for e in entries), True)
        self._index(entries)
        return entries

    def revise(self, entry: Entry[F], fact: F, stamp: Stamp) -> Entry[F]:
        """A new version. It builds on every open version, so it also settles a conflict."""
        parents = tuple(sorted(tip.uid for tip in tips(self.revisions(entry.key))))
        self.absorb(entry.key, [Revision(next(self._uids), parents, stamp, fact)])
        return entry._replace(fact=fact)

    def adopt(self, entry: Entry[Fact], revisions: Sequence[Revision]) -> Entry[Fact]:
        """A record from another store. It keeps its number unless that is taken here."""
        kind = entry.fact.kind
        taken = self.numbered(type(entry.fact), entry.office, entry.number)
        number = self._next_number(kind, entry.office) if taken else entry.number
        entry = entry._replace(key=self._next_key(), number=number)
        self._insert_records([entry])
        return self.absorb(entry.key, revisions)

    def absorb(self, key: int, revisions: Sequence[Revision]) -> Entry[Fact]:
        """Add revisions to a record, and let the standing one be current."""
        self._insert_revisions(((key, revision) for revision in revisions), False)
        current = judge(self.revisions(key)).current
        self._db.execute(
            "UPDATE revisions SET is_current = (uid = ?) WHERE record = ?", [current.uid, key]
        )
        self._db.execute(
            "UPDATE records SET day = ?, live = ? WHERE id = ?", [*filing(current.fact), key]
        )
        self._db.execute("DELETE FROM drilled WHERE record = ?", [key])
        entry = self.get(Fact, key)
        self._index([entry])
        return entry

    def overwrite(self, revision: Revision) -> None:
        """For purges alone: the one change that is made in place."""
        self._db.execute(
            "UPDATE revisions SET made_by = ?, reason = ?, fact = ? WHERE uid = ?",
            [revision.stamp.by, revision.stamp.reason, _dump(revision.fact), revision.uid],
        )

    def get(self, kind: type[F], key: int) -> Entry[F]:
        return self.keyed(kind, key)[0]

    def keyed(self, kind: type[F], key: int) -> list[Entry[F]]:
        """The record with this key, if it is of this kind."""
        return self._entries(kind, "r.id = ?", [key])

    def numbered(self, kind: type[F], office: str, number: int) -> Entry[F] | None:
        where = "r.kind = ? AND r.office = ? AND r.number = ?"
        return next(iter(self._entries(kind, where, [kind.kind, office, number])), None)

    def with_uid(self, kind: type[F], uid: str) -> Entry[F] | None:
        """The record that has a revision with this uid."""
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
        """By date, then office, then number."""
        # Naming both values of `live` keeps the date range on the index.
        where = f"r.kind = ? AND r.office {_IN_LIST} AND r.live IN (1, ?)"
        values: list[object] = [kind.kind, _encode(offices), only_live]
        if within:
            where += " AND r.day BETWEEN ? AND ?"
            values += [day.isoformat() for day in within]
        return self._entries(kind, f"{where} ORDER BY r.day, r.office, r.number", values)

    def latest(self, kind: type[F], office: str, limit: int) -> list[Entry[F]]:
        """The newest records that are live, newest first."""
        where = "r.kind = ? AND r.office = ? AND r.live = 1 ORDER BY r.day DESC, r.id DESC LIMIT ?"
        return self._entries(kind, where, [kind.kind, office, limit])

    def where_field(
        self,
        kind: type[F],
        offices: Sequence[str],
        field: str,
        values: Sequence[str],
        since: date = date.min,
    ) -> list[Entry[F]]:
        """Dated records, live or not, whose `field` is one of `values`."""
        where = (
            f"r.kind = ? AND r.office {_IN_LIST} AND r.live IN (0, 1) AND r.day >= ? "
            f"AND json_extract(v.fact, ?) {_IN_LIST} ORDER BY r.day, r.id"
        )
        bound = [kind.kind, _encode(offices), since.isoformat(), f"$.{field}", _encode(values)]
        return self._entries(kind, where, bound)

    def children(self, kind: type[F], parent: int) -> list[Entry[F]]:
        # The plus keeps the planner on the parent's index.
        where = "r.parent = ? AND +r.kind = ? ORDER BY r.number"
        return self._entries(kind, where, [parent, kind.kind])

    def revisions(self, key: int) -> list[Revision]:
        return next(self._histories("r.id = ?", [key])).revisions

    def histories(self, office: str, kind: type[F]) -> Iterator[History[F]]:
        return self._histories("r.kind = ? AND r.office = ?", [kind.kind, office])

    def with_several_revisions(self, offices: Sequence[str]) -> Iterator[History[Fact]]:
        where = (
            f"r.id IN (SELECT record FROM revisions WHERE NOT is_current) AND r.office {_IN_LIST}"
        )
        return self._histories(where, [_encode(offices)])

    def last_drill(self, office: str, element: Element) -> LastDrill:
        def last(day: date) -> date | None:
            row = self._db.execute(
                "SELECT day FROM drilled WHERE office = ? AND element = ? AND day <= ? "
                "AND alone >= ? ORDER BY day DESC LIMIT 1",
                (office, element.id, day.isoformat(), element.stand_alone),
            ).fetchone()
            return date.fromisoformat(row[0]) if row else None

        return last

    def _entries(self, kind: type[F], where: str, values: Sequence[object]) -> list[Entry[F]]:
        rows = self._db.execute(
            f"SELECT {_ENTRY}, v.fact FROM {_WITH_REVISIONS} AND v.is_current = 1 WHERE {where}",
            values,
        )
        return [
            Entry(key, uid, office, number, parent, fact)
            for key, uid, office, number, parent, kind_name, text in rows
            if isinstance(fact := _load(kind_name, text), kind)
        ]

    def _histories(self, where: str, values: Sequence[object]) -> Iterator[History[Any]]:
        rows = self._db.execute(
            f"SELECT {_ENTRY}, v.is_current, {_REVISION} FROM {_WITH_REVISIONS} "
            f"WHERE {where} ORDER BY r.id, v.id",
            values,
        ).fetchall()
        for (key, uid, office, number, parent, kind), group in groupby(rows, lambda row: row[:6]):
            revisions, current = [], 0
            for position, (is_current, own_uid, parents, *stamp, text) in enumerate(
                row[6:] for row in group
            ):
                fact = _load(kind, text)
                revisions.append(Revision(own_uid, tuple(parents.split()), Stamp(*stamp), fact))
                current = position if is_current else current
            yield History(
                Entry(key, uid, office, number, parent, revisions[current].fact), revisions
            )

    def _next_key(self) -> int:
        return int(self._db.execute("SELECT coalesce(max(id), 0) + 1 FROM records").fetchone()[0])

    def _next_number(self, kind: str, office: str) -> int:
        query = "SELECT coalesce(max(number), 0) + 1 FROM records WHERE kind = ? AND office = ?"
        return int(self._db.execute(query, [kind, office]).fetchone()[0])

    def _insert_records(self, entries: Iterable[Entry[Fact]]) -> None:
        self._db.conn.executemany(
            "INSERT INTO records (id, uid, office, number, parent, kind, day, live) "
            "VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            ((*entry[:5], entry.fact.kind, *filing(entry.fact)) for entry in entries),
        )

    def _insert_revisions(self, rows: Iterable[tuple[int, Revision]], is_current: bool) -> None:
        self._db.conn.executemany(
            "INSERT INTO revisions (record, is_current, import, uid, parents, made_at, made_by, "
            "reason, store, breadth, fact) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (
                (key, is_current, self.import_id, uid, " ".join(parents), *stamp, _dump(fact))
                for key, (uid, parents, stamp, fact) in rows
            ),
        )

    def _index(self, entries: Iterable[Entry[Fact]]) -> None:
        self._db.conn.executemany(
            "INSERT INTO drilled (office, element, day, record, alone) VALUES (?, ?, ?, ?, ?)",
            (row for entry in entries for row in drilled_rows(entry)),
        )


def drilled_rows(entry: Entry[Fact]) -> list[tuple[str, str, str, int, bool]]:
    drill = entry.fact
    if not (isinstance(drill, Drill) and is_exercise(drill)):
        return []
    day, alone = drill.date.isoformat(), len(drill.elements) == 1
    return [(entry.office, element, day, entry.key, alone) for element in drill.elements]


def filing(fact: Fact) -> tuple[str | None, bool]:
    day = fact.day
    return day.isoformat() if day else None, fact.live


def _dump(fact: Fact) -> str:
    return _encode(to_plain(fact))


def _load(kind: str, text: str) -> Any:
    try:
        return from_plain(FACT_TYPES[kind], json.loads(text))
    except (ValueError, TypeError, KeyError) as error:
        raise DamagedStore("The store", f"a {kind} cannot be read: {error}") from None


def _new_uids() -> Iterator[str]:
    """128-bit ids: the time, 56 random bits, a count. Ordered ids keep large imports linear."""
    prefix = f"{time.time_ns() // 1_000_000:011x}{os.urandom(7).hex()}"
    return (f"{prefix}{n:07x}" for n in count())
