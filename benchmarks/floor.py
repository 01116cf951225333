"""The floor for command timings: the smallest Typer program that opens a database.

It uses sqlite-utils, as drilltrack does.
"""

import sqlite_utils
import typer


def main(database: str) -> None:
    print(sqlite_utils.Database(database).table_names())


typer.run(main)
