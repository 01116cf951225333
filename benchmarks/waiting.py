"""Measure how long a calendar feed request waits while a long job is running."""

import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import made_up
from benchmarks.timing import Job, compile_program, drilltrack, served, timed

STORED, IMPORTED, ROUNDS = 60_000, 30_000, 3


def slowest_beside(job: Job, feed: Job) -> float:
    """Return the time of the slowest feed request during `job`, as a share of the job's time."""
    with ThreadPoolExecutor(1) as pool:
        running, waits = pool.submit(timed, job), []
        while not running.done():
            waits.append(timed(feed))
            time.sleep(0.05)
    return max(waits) / running.result()


def main() -> None:
    compile_program()
    with TemporaryDirectory() as name:
        full, log, more = (Path(name, file) for file in ("full.db", "log.csv", "more.csv"))
        staff = Path(name, "staff.csv")
        made_up.write_staff(staff)
        made_up.write_log(log, STORED)
        made_up.write_log(more, IMPORTED)
        drilltrack(full, "init", "--all", "--since", made_up.since())()
        drilltrack(full, "staff", "import", staff)()
        drilltrack(full, "import", log)()
        shares: dict[str, list[float]] = {"a region's workbook": [], "`import`": []}
        for n in range(ROUNDS):
            database = Path(shutil.copy(full, Path(name, f"{n}.db")))
            with served(database) as fetch:
                fetch["feed"]()
                jobs = fetch["workbook"], drilltrack(database, "import", more)
                for job_shares, job in zip(shares.values(), jobs, strict=True):
                    job_shares.append(slowest_beside(job, fetch["feed"]))
    print("| Slowest feed request beside | Target | Share of the job's time |\n|---|---|---|")
    for job, job_shares in shares.items():
        print(f"| {job} | ≤ 15% | {max(job_shares):.1%} |")


if __name__ == "__main__":
    main()
