"""Inserting many rows quickly."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import chain

from sqlite_utils import Database

#: Rows to a statement. A few sizes keep the statements few enough to stay prepared.
_BATCHES = (64, 16, 4, 1)


def insert_rows(
    db: Database,
    table: str,
    shared: Mapping[str, object],
    columns: tuple[str, ...],
    rows: Sequence[Sequence[object]],
) -> None:
    """`shared` has the columns whose value is the same in every row."""
    done = 0
    for size in _BATCHES:
        if starts := range(done, len(rows) - size + 1, size):
            batches = ([*chain(shared.values(), *rows[n : n + size])] for n in starts)
            db.conn.executemany(_statement(table, tuple(shared), columns, size), batches)
            done += len(starts) * size


@cache
def _statement(table: str, shared: tuple[str, ...], own: tuple[str, ...], rows: int) -> str:
    # Every row names the same numbered parameters. A bare one takes the next number free.
    numbered = [f"?{n + 1}" for n in range(len(shared))]
    marks = ", ".join(numbered + ["?"] * len(own))
    # OR FAIL spares SQLite a journal for each statement. A failure ends the whole transaction.
    start = f"INSERT OR FAIL INTO {table} ({', '.join(shared + own)}) VALUES "
    return start + ", ".join([f"({marks})"] * rows)
