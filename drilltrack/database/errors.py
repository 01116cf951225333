"""The error for a database file that is damaged."""

from pathlib import Path

from drilltrack.core.errors import DatabaseUnavailable
from drilltrack.core.next_steps import NextStep, Task, retry_with

ANOTHER_DATABASE = retry_with("Choose another database", "--db")


class DamagedDatabase(DatabaseUnavailable):
    def __init__(self, path: Path | str, cause: str) -> None:
        super().__init__(
            f"{path} is damaged, or is not a drilltrack database ({cause}). Nothing was changed.",
            ANOTHER_DATABASE,
            NextStep("Or restore a backup", Task.RESTORE),
        )
        self.cause = cause
