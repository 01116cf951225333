"""Finding the keys of a few drills in a long history. Each query uses an index."""

import json
from collections.abc import Sequence
from datetime import date

from sqlite_utils import Database

from drilltrack.core.periods import Span
from drilltrack.database.bulk import IN_LIST

# The replaced revisions of drills that had a given partner, or none, and a date within a range.
_REPLACED = (
    "revisions INDEXED BY replaced_revisions CROSS JOIN records ON records.id = record "
    "WHERE NOT is_current AND kind = 'drill' AND json_extract(fact, '$.partner') IS ? "
    "AND json_extract(fact, '$.date') BETWEEN ? AND ?"
)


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

    def counting(
        self,
        offices: Sequence[str],
        elements: Sequence[str],
        span: Span,
        partners: Sequence[str] | None = None,
    ) -> list[int]:
        """Return the drills that count for any of the elements, perhaps only with `partners`."""
        query = (
            f"SELECT record FROM drilled WHERE office {IN_LIST} AND element {IN_LIST} "
            "AND day BETWEEN ? AND ?"
        )
        values = [json.dumps(offices), json.dumps(elements), *_bounds(span)]
        if partners is not None:
            query += (
                " AND (SELECT json_extract(coalesce(merged, fact), '$.partner') FROM records AS r "
                "JOIN revisions AS v ON v.record = r.id AND is_current = 1 "
                f"WHERE r.id = drilled.record) {IN_LIST}"
            )
            values.append(json.dumps(partners))
        return self._keys(query, *values)

    def may_record(self, office: str, element: str, span: Span, partner: str) -> list[int]:
        """Return an office's drills that may record a backup with `partner`, or once did.

        These are its drills of the element within the range, void or not, and the corrected ones
        that were in the range while they named that partner or none.
        """
        keys = self._keys(
            "SELECT r.id FROM records AS r JOIN revisions ON record = r.id AND is_current = 1 "
            "WHERE kind = 'drill' AND office = ? AND live IN (0, 1) AND day BETWEEN ? AND ? "
            "AND ? IN (SELECT value FROM json_each(fact, '$.elements'))",
            office,
            *_bounds(span),
            element,
        )
        for named in (partner, None):
            query = f"SELECT record FROM {_REPLACED} AND office = ?"
            keys += self._keys(query, named, *_bounds(span), office)
        return sorted(set(keys))

    def once_naming(self, partner: str, span: Span) -> list[tuple[str, date]]:
        """Return the office and date of each replaced version of a drill that named `partner`."""
        query = f"SELECT DISTINCT office, json_extract(fact, '$.date') FROM {_REPLACED}"
        rows = self._db.conn.execute(query, [partner, *_bounds(span)])
        return [(office, date.fromisoformat(day)) for office, day in rows]

    def corrections_and_real_events(self, import_id: int, since: date) -> list[int]:
        """Return the drills from `since` on that an import changed or listed as real events."""
        return self._keys(
            "SELECT record FROM revisions CROSS JOIN records ON records.id = record "
            "WHERE import = ? AND kind = 'drill' AND day >= ? "
            "AND (parents != '' OR json_extract(fact, '$.type') = 'real-event')",
            import_id,
            since.isoformat(),
        )

    def _keys(self, query: str, *values: object) -> list[int]:
        return sorted({key for [key] in self._db.conn.execute(query, values)})


def _bounds(span: Span) -> tuple[str, str]:
    return span.start.isoformat(), span.end.isoformat()
