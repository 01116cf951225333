"""The one SQLite that the store uses, so that its exceptions are the ones that are caught."""

from typing import TYPE_CHECKING

__all__ = ["sqlite3"]

if TYPE_CHECKING:
    import sqlite3
else:
    # pysqlite3's where that is installed, and else Python's own.
    from sqlite_utils.utils import sqlite3
