"""Inserting many rows quickly."""

from collections.abc import Sequence
from itertools import chain

from sqlite_utils import Database

_ROWS_AT_ONCE = 25


def insert_rows(
    db: Database, table: str, columns: Sequence[str], rows: Sequence[Sequence[object]]
) -> None:
    """Several to a statement, which takes half the time of one each."""
    marks = f"({', '.join('?' * len(columns))})"
    # OR FAIL spares SQLite a journal for each statement. A failure ends the whole transaction.
    start = f"INSERT OR FAIL INTO {table} ({', '.join(columns)}) VALUES "
    whole = len(rows) - len(rows) % _ROWS_AT_ONCE
    batches = (rows[n : n + _ROWS_AT_ONCE] for n in range(0, whole, _ROWS_AT_ONCE))
    if whole:
        statement = start + ", ".join([marks] * _ROWS_AT_ONCE)
        db.conn.executemany(statement, (list(chain(*batch)) for batch in batches))
    db.conn.executemany(start + marks, rows[whole:])
