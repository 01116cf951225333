"""How long a calendar's subscriber waits beside a long job, as a share of that job's time."""

import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import made_up
from benchmarks.timing import Job, compile_program, drilltrack, served, timed

STORED, IMPORTED, ROUNDS = 60_000, 30_000, 3


def slowest_beside(job: Job, feed: Job) -> float:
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
        made_up.write_staff(staff := Path(name, "staff.csv"))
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
                for own, job in zip(shares.values(), jobs, strict=True):
                    own.append(slowest_beside(job, fetch["feed"]))
    print("| Slowest feed request beside | Target | Share of the job's time |\n|---|---|---|")
    for job, own in shares.items():
        print(f"| {job} | ≤ 15% | {max(own):.1%} |")


if __name__ == "__main__":
    main()
