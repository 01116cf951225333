"""CSV that a spreadsheet opens as text, and that `import` reads back unchanged."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

from drilltrack.core.text import escape_formula

DRILL_COLUMNS = ("office", "date", "elements", "type", "people", "partner", "changes", "notes")


def to_csv(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> str:
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(columns)
    writer.writerows([_cell(row[column]) for column in columns] for row in rows)
    return out.getvalue()


def _cell(value: object) -> object:
    """Flatten a JSON value into one cell that a spreadsheet will not run as a formula."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, dict):
        value = [f"{name}={item}" for name, item in value.items()]
    if isinstance(value, tuple | list):
        value = ";".join(map(str, value))
    return escape_formula(value) if isinstance(value, str) else value
