"""The store's file is unusable."""

from pathlib import Path

from drilltrack.core.errors import DatabaseUnavailable, by_command, by_option

ANOTHER_DATABASE = by_option("Choose another store", "--db")


class DamagedDatabase(DatabaseUnavailable):
    def __init__(self, path: Path | str, cause: str) -> None:
        super().__init__(
            f"{path} is damaged, or is not a drilltrack store ({cause}). Nothing was changed.",
            ANOTHER_DATABASE,
            by_command("Or go back to a copy", "db restore"),
        )
        self.cause = cause
