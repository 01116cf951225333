"""The `sqlite3` module that sqlite-utils uses. Import it from here to catch the right errors."""

from typing import TYPE_CHECKING

__all__ = ["sqlite3"]

if TYPE_CHECKING:
    import sqlite3
else:
    # This is pysqlite3 if that is installed, and otherwise Python's own module.
    from sqlite_utils.utils import sqlite3
