"""Measure the peak memory of importing the largest files that the limits allow."""

import csv
import shutil
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import made_up
from benchmarks.large_files import write_colored_xlsx, write_ods
from benchmarks.timing import compile_program, drilltrack
from drilltrack.readers.formats.files import MAX_TABLE, MB
from drilltrack.readers.formats.sheets import MAX_ROWS
from drilltrack.readers.formats.workbooks.limits import MAX_CELLS

DRILLS = MAX_ROWS - 1


def log_rows(log: Path, columns: int) -> Iterator[list[str | date]]:
    """Yield the first columns of a log, with real dates."""
    with log.open(newline="", encoding="utf-8") as file:
        records = csv.reader(file)
        yield [*next(records)][:columns]
        for office, day, *rest in records:
            yield [office, date.fromisoformat(day), *rest][:columns]


def longest_csv(log: Path, path: Path) -> None:
    """Lengthen the notes up to the size limit. One emoji makes Python's text four times larger."""
    spare = (MAX_TABLE - MB - log.stat().st_size) // DRILLS
    with log.open(encoding="utf-8") as lines, path.open("w", encoding="utf-8") as file:
        file.write(next(lines))
        file.write(f"{next(lines).rstrip()} 🌪\n")
        file.writelines(f"{line.rstrip()}{'.' * spare}\n" for line in lines)


def colored_xlsx(log: Path, path: Path) -> None:
    write_colored_xlsx(path, log_rows(log, MAX_CELLS // MAX_ROWS))


def longest_ods(log: Path, path: Path) -> None:
    """Write five columns, which is as many as fit in the limit on uncompressed size."""
    write_ods(path, log_rows(log, 5))


FILES: dict[str, tuple[str, Callable[[Path, Path], None]]] = {
    f"CSV of {MAX_TABLE // MB} MB": ("long.csv", longest_csv),
    f"XLSX of {MAX_CELLS:,} colored cells": ("colored.xlsx", colored_xlsx),
    "ODS": ("long.ods", longest_ods),
}


def main() -> None:
    compile_program()
    # A child's peak memory counts that of its parent, so another process writes the files.
    with TemporaryDirectory() as name, ProcessPoolExecutor(1) as writer:
        log, staff, empty = (Path(name, file) for file in ("log.csv", "staff.csv", "empty.db"))
        writer.submit(made_up.write_log, log, DRILLS).result()
        made_up.write_staff(staff)
        drilltrack(empty, "init", "--all", "--since", made_up.since())()
        drilltrack(empty, "staff", "import", staff)()
        print(f"| `import` of {MAX_ROWS:,} rows | Target | Peak memory |\n|---|---|---|")
        for title, (file, write) in FILES.items():
            writer.submit(write, log, Path(name, file)).result()
            database = Path(shutil.copy(empty, Path(name, "copy.db")))
            memory = drilltrack(database, "import", Path(name, file))()
            print(f"| {title} | ≤ 1,000 MB | {memory:.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
