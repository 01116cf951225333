"""Inserting many rows quickly."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import chain

from sqlite_utils import Database

#: Rows per statement. Using only a few sizes lets SQLite keep every statement prepared.
_BATCH_SIZES = (64, 16, 4, 1)
#: Matches any item of one JSON list, so the limit on parameters does not apply.
IN_LIST = "IN (SELECT value FROM json_each(?))"


def insert_rows(
    db: Database,
    table: str,
    shared: Mapping[str, object],
    columns: tuple[str, ...],
    rows: Sequence[Sequence[object]],
) -> None:
    """Insert rows of `columns`. `shared` has the other columns, which are the same in every row."""
    done = 0
    for size in _BATCH_SIZES:
        starts = range(done, len(rows) - size + 1, size)
        if starts:
            batches = ([*chain(shared.values(), *rows[n : n + size])] for n in starts)
            db.conn.executemany(_statement(table, tuple(shared), columns, size), batches)
            done += len(starts) * size


@cache
def _statement(table: str, shared: tuple[str, ...], columns: tuple[str, ...], rows: int) -> str:
    # Each row reuses ?1, ?2, ... for the shared values. A plain "?" takes the next free number.
    numbered = [f"?{n + 1}" for n in range(len(shared))]
    placeholders = ", ".join(numbered + ["?"] * len(columns))
    # With OR FAIL, SQLite needs no journal per statement. We roll everything back on any failure.
    start = f"INSERT OR FAIL INTO {table} ({', '.join(shared + columns)}) VALUES "
    return start + ", ".join([f"({placeholders})"] * rows)
