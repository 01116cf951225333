"""The floor: the least that a Typer program on sqlite-utils can do with a store."""

import sqlite_utils
import typer


def main(database: str) -> None:
    print(sqlite_utils.Database(database).table_names())


typer.run(main)
