"""Time everyday jobs, as ratios to baselines that are measured in the same run.

The baselines are `floor.py`, `bare_workbook.py` and Taskwarrior. This needs Linux.
"""

import pickle
import shutil
import sys
from collections.abc import Callable
from datetime import timedelta
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl

from benchmarks import made_up
from benchmarks.timing import (
    HERE,
    Prepared,
    compile_program,
    drilltrack,
    floor,
    race,
    run,
    served,
)

SIZES = (30_000, 300_000)


def time_imports(folder: Path) -> dict[str, float]:
    """Time the imports. The other benchmarks use the databases that they create."""
    empty, staff = folder / "empty.db", folder / "staff.csv"
    made_up.write_staff(staff)
    drilltrack(empty, "init", "--all", "--since", made_up.since())()
    drilltrack(empty, "staff", "import", staff)()

    def importing(log: Path, database: Path, start: Path = empty) -> Prepared:
        job = drilltrack(database, "import", log)
        return Prepared(lambda: shutil.copy(start, database), job)

    jobs = {}
    for size in SIZES:
        made_up.write_log(folder / f"{size}.csv", size)
        jobs[str(size)] = importing(folder / f"{size}.csv", folder / f"{size}.db")
    jobs["xlsx"] = importing(made_up.write_workbook(folder / f"{SIZES[0]}.csv"), folder / "xlsx.db")
    times = race({"floor": floor(empty), **jobs}, 3)

    bare, log = folder / "bare.db", folder / f"{SIZES[0]}.csv"
    drilltrack(bare, "init", "--all", "--since", made_up.since())()
    quick = {
        "floor": floor(empty),
        "listed": jobs[str(SIZES[0])],
        "unlisted": importing(log, folder / "guests.db", bare),
    }
    small = race(quick, 21)
    ratios = {name: small[name] / small["floor"] for name in ("listed", "unlisted")}
    return {**times, **ratios}


def time_workbook(folder: Path, database: Path) -> dict[str, float]:
    out, cells = folder / "region.xlsx", folder / "cells.pickle"
    ours = drilltrack(database, "export", "xlsx", "--region", "CR", "--out", out)
    ours()
    sheets = openpyxl.load_workbook(out, read_only=True)
    cells.write_bytes(pickle.dumps({sheet.title: list(sheet.values) for sheet in sheets}))
    return race(
        {"ours": ours, "bare": lambda: run(sys.executable, HERE / "bare_workbook.py", cells, out)},
        3,
    )


def time_period_reports(folder: Path, size: int) -> dict[str, float]:
    """Compare the time for this year's report and workbook with ten years of history and two."""
    long, short, recent = folder / f"{size}.db", folder / f"{size}-short.db", folder / "recent.csv"
    made_up.write_recent(folder / f"{size}.csv", recent, made_up.since(2))
    drilltrack(short, "init", "--all", "--since", made_up.since(2))()
    drilltrack(short, "staff", "import", folder / "staff.csv")()
    drilltrack(short, "import", recent)()
    period, out = ("--period", made_up.today().year), folder / "year.xlsx"
    jobs = {"year's report": (21, "report"), "year's workbook": (5, "export", "xlsx", "--out", out)}
    ratios = {}
    for name, (rounds, *command) in jobs.items():
        times = race({str(db): drilltrack(db, *command, *period) for db in (long, short)}, rounds)
        ratios[name] = times[str(long)] / times[str(short)]
    return ratios


def time_everyday_jobs(folder: Path, size: int) -> dict[str, float]:
    database, taskrc = folder / f"{size}.db", made_up.write_tasks(folder / f"tasks-{size}", size)
    book = time_workbook(folder, database)
    by_period = time_period_reports(folder, size)
    first, last = (made_up.today() + timedelta(days) for days in (-10, 10))
    drilltrack(
        database, "plan", "add", "flood", "--office", "DMX", "--date", first, "--until", last
    )()
    assignment = "DMX-P1"
    drilltrack(database, "plan", "auto", "--office", "DMX", "--window", 21, "--apply")()
    commands = {
        "floor": floor(database),
        "log": drilltrack(database, "log", "tornado", "--office", "DMX", "--people", "Lee Park"),
        "status": drilltrack(database, "status", "--office", "DMX"),
        "overdue": drilltrack(database, "overdue"),
        "report": drilltrack(database, "report"),
    }
    times = race(commands, 21)
    times |= race(
        {"task": lambda: run("task", f"rc:{taskrc}", "overdue"), "late": commands["overdue"]}, 7
    )
    with served(database) as fetch:
        times |= race({name: fetch[name] for name in ("feed", "page")}, 9)
        # Each move goes to a different date, so that it changes the feed as a real write would.
        days = cycle(last + timedelta(n) for n in range(1, 4))

        def write() -> None:
            drilltrack(database, "plan", "move", assignment, "--until", next(days))()

        after = {
            "write": write,
            "feed after": fetch["feed"],
            "again": write,
            "page after": fetch["page"],
        }
        times |= race(after, 9)
    return {**times, **by_period, "workbook": book["ours"] / book["bare"]}


def main() -> None:
    if not shutil.which("task"):
        sys.exit("Taskwarrior is missing. On Debian: apt-get install taskwarrior")
    compile_program()
    with TemporaryDirectory() as name:
        imported = time_imports(Path(name))
        results = [time_everyday_jobs(Path(name), size) for size in SIZES]

    def row(job: str, target: str, figure: Callable[[dict[str, float]], float]) -> None:
        print(f"| {job} | {target} | " + " | ".join(f"{figure(r):.2f}" for r in results) + " |")

    print("| Job | Target | 30,000 drills | 300,000 drills |\n|---|---|---|---|")
    row("`log` ÷ floor", "≤ 1.25", lambda r: r["log"] / r["floor"])
    row("`status`, one office ÷ floor", "≤ 1.25", lambda r: r["status"] / r["floor"])
    row("`overdue`, all offices ÷ floor", "≤ 1.5", lambda r: r["overdue"] / r["floor"])
    row("`overdue` ÷ Taskwarrior, as many tasks", "", lambda r: r["late"] / r["task"])
    row("Central Region's workbook ÷ bare openpyxl", "≤ 1.5", lambda r: r["workbook"])
    row("`report`, all offices ÷ floor", "≤ 2", lambda r: r["report"] / r["floor"])
    for job in ("year's report", "year's workbook"):
        row(f"A {job}, ten-year database ÷ two-year", "≤ 1.2", lambda r, job=job: r[job])
    for job in ("feed", "page"):
        for key, when in ((job, ""), (f"{job} after", " just after a write")):
            row(f"An office's {job}{when} ÷ floor", "", lambda r, key=key: r[key] / r["floor"])
    small, large = (imported[str(size)] for size in SIZES)
    print("\n| Job | Target | Result |\n|---|---|---|")
    print(f"| `import` of 30,000 rows ÷ floor | ≤ 10 | {imported['listed']:.1f} |")
    print(f"| The same, with no staff lists | ≤ 10 | {imported['unlisted']:.1f} |")
    print(f"| `import` of XLSX ÷ of CSV | ≤ 2 | {imported['xlsx'] / small:.2f} |")
    print(f"| `import` of 300,000 rows ÷ of 30,000 | ≤ 12 | {large / small:.1f} |")
    print(f"\nThe floor took {results[0]['floor']:.2f} s.")


if __name__ == "__main__":
    main()
