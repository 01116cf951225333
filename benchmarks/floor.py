"""The floor: the least that a Typer program on sqlite-utils can do with a store."""

import sqlite_utils
import typer


def main(store: str) -> None:
    print(sqlite_utils.Database(store).table_names())


typer.run(main)
