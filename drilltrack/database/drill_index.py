"""The index of drills that count: when each element was drilled, and by whom."""

from collections.abc import Iterable
from datetime import date
from functools import cache, lru_cache
from operator import itemgetter

from sqlite_utils import Database

from drilltrack.core.compliance.credit import LastDrill, is_exercise
from drilltrack.core.compliance.rules import Element
from drilltrack.core.facts import Drill, Entry, Fact, Participant
from drilltrack.core.people.participation import Drilled, WhoDrilled
from drilltrack.core.people.staff import Staff
from drilltrack.core.periods import Span
from drilltrack.database.bulk import insert_rows

Row = tuple[str, str, str, int, int, str | None]

_COLUMNS = ("office", "element", "day", "record", "alone", "people")
# `alone` is 1 if the drill had only this element, which some elements require.
_COUNTS_FOR_ELEMENT = "office = ? AND element = ? AND alone >= ?"


class DrillIndex:
    def __init__(self, db: Database) -> None:
        self._db = db

    def add(self, entries: Iterable[Entry[Fact]]) -> None:
        # Rows that are inserted in the index's own order fill its pages instead of splitting them.
        rows = sorted(_rows(entries), key=itemgetter(1))
        insert_rows(self._db, "drilled", {}, _COLUMNS, rows)

    def remove(self, key: int) -> None:
        self._db.execute("DELETE FROM drilled WHERE record = ?", [key])

    def clear(self) -> None:
        self._db.execute("DELETE FROM drilled")

    def agrees_with(self, entry: Entry[Fact]) -> bool:
        """Return whether the index has exactly the rows that this record should have."""
        query = "SELECT office, element, day, record, alone, people FROM drilled WHERE record = ?"
        return set(self._db.execute(query, [entry.key])) == set(_rows([entry]))

    def last_drill(self, office: str, element: Element) -> LastDrill:
        """Return a function that finds the last drill of an element on or before a day."""

        def last(day: date) -> date | None:
            row = self._db.conn.execute(
                f"SELECT day FROM drilled WHERE {_COUNTS_FOR_ELEMENT} AND day <= ? "
                "ORDER BY day DESC LIMIT 1",
                (office, element.id, element.stand_alone, day.isoformat()),
            ).fetchone()
            return date.fromisoformat(row[0]) if row else None

        return last

    def first_drill(self, office: str, element: Element, span: Span) -> date | None:
        [day] = self._db.conn.execute(
            f"SELECT min(day) FROM drilled WHERE {_COUNTS_FOR_ELEMENT} AND day BETWEEN ? AND ?",
            (office, element.id, element.stand_alone, *map(date.isoformat, span)),
        ).fetchone()
        return date.fromisoformat(day) if day else None

    def who_drilled(self, staff: Staff) -> WhoDrilled:
        """Return a function that finds who drilled an element within a range of days."""

        @cache
        def identify(line: str) -> str:
            return staff.identify(Participant(*line.split("\t")))

        def within(element: Element, span: Span) -> Drilled:
            rows = self._db.conn.execute(
                f"SELECT day, people FROM drilled WHERE {_COUNTS_FOR_ELEMENT} "
                "AND day BETWEEN ? AND ? ORDER BY day",
                (staff.office, element.id, element.stand_alone, *map(date.isoformat, span)),
            ).fetchall()
            named = []
            for iso_day, people in rows:
                if people:
                    day = date.fromisoformat(iso_day)
                    for line in people.split("\n"):
                        named.append((identify(line), day))
            first_days, last_days = dict(reversed(named)), dict(named)
            is_purged = any(people is None for _, people in rows)
            first_held = date.fromisoformat(rows[0][0]) if rows else None
            return Drilled(first_days, last_days, first_held, is_purged)

        return within


def _rows(entries: Iterable[Entry[Fact]]) -> list[Row]:
    rows = []
    for key, _, office, _, _, drill in entries:
        if isinstance(drill, Drill) and is_exercise(drill):
            day, alone = drill.date.isoformat(), int(len(drill.elements) == 1)
            people = None if drill.purged else _people_text(drill.people)
            for element in drill.elements:
                rows.append((office, element, day, key, alone, people))
    return rows


def _people_text(people: Iterable[Participant]) -> str:
    """Return a line for each person: the name, then a tab and their uid if they have one."""
    return "\n".join(
        [
            f"{_single_spaced(p.name)}\t{p.person}" if p.person else _single_spaced(p.name)
            for p in people
        ]
    )


@lru_cache(maxsize=8192)
def _single_spaced(name: str) -> str:
    return " ".join(name.split())
