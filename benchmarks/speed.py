"""Everyday jobs against a floor and a peer, as ratios from one run. Needs Linux and Taskwarrior."""

import os
import pickle
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import openpyxl
import requests

from benchmarks import made_up

SIZES = (30_000, 300_000)
HERE = Path(__file__).parent
DRILLTRACK = str(Path(sys.executable).with_name("drilltrack"))
PASSWORD = "a made-up password"

Job = Callable[[], object]


def run(*command: object) -> float:
    """Run a command to its end, and give its peak memory in MB."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([str(part) for part in command], **quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return usage.ru_maxrss * 1024 / 1e6


def race(jobs: Mapping[str, Job], rounds: int) -> dict[str, float]:
    """Median seconds. The jobs take turns, so that a slow spell of the machine hits them all."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds + 1):
        for name, job in jobs.items():
            started = time.perf_counter()
            job()
            times[name].append(time.perf_counter() - started)
    return {name: median(taken[1:]) for name, taken in times.items()}


def floor(store: Path) -> Job:
    return lambda: run(sys.executable, HERE / "floor.py", store)


def drilltrack(store: Path, *arguments: object) -> Job:
    return lambda: run(DRILLTRACK, *arguments, "--db", store)


def imports(folder: Path) -> dict[str, float]:
    """Time the imports, which leave the stores that the other jobs use."""
    empty, staff, memory = folder / "empty.db", folder / "staff.csv", []
    staff.write_text("\n".join(["name", *made_up.PEOPLE]))
    drilltrack(empty, "init", "--all", "--since", made_up.since())()
    drilltrack(empty, "staff", "import", staff, "--office", "DMX")()

    def importing(size: int) -> Job:
        log, store = folder / f"{size}.csv", folder / f"{size}.db"
        made_up.write_log(log, size)
        return lambda: memory.append(drilltrack(shutil.copy(empty, store), "import", log)())

    times = race({"floor": floor(empty), **{str(size): importing(size) for size in SIZES}}, 3)
    return {**times, "memory": max(memory)}


def workbook(folder: Path, store: Path) -> dict[str, float]:
    out, cells = folder / "region.xlsx", folder / "cells.pickle"
    ours = drilltrack(store, "export", "xlsx", "--region", "CR", "--out", out)
    ours()
    sheets = openpyxl.load_workbook(out, read_only=True)
    cells.write_bytes(pickle.dumps({sheet.title: list(sheet.values) for sheet in sheets}))
    return race(
        {"ours": ours, "bare": lambda: run(sys.executable, HERE / "bare_workbook.py", cells, out)},
        3,
    )


@contextmanager
def served(store: Path) -> Iterator[dict[str, Job]]:
    def command(*arguments: str) -> list[str]:
        return [DRILLTRACK, *arguments, "--db", str(store)]

    add = command("user", "add", "bench", "--role", "admin", "--password-stdin")
    subprocess.run(add, input=PASSWORD, text=True, check=True, capture_output=True)
    with subprocess.Popen(
        command("serve", "--port", "0"), stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            base = server.stdout.readline().split()[1]
            feed = subprocess.check_output(
                command("feed", "url", "--office", "DMX", "--base", base), text=True
            )
            client = requests.Session()
            client.trust_env = False
            token = re.search(r'csrf_token" value="([^"]+)', client.get(f"{base}sign-in").text)[1]
            client.post(
                f"{base}sign-in", {"name": "bench", "password": PASSWORD, "csrf_token": token}
            )

            def fetch(url: str) -> None:
                if client.get(url, allow_redirects=False).status_code != 200:
                    raise RuntimeError(f"{url} failed")

            yield {"feed": lambda: fetch(feed.strip()), "page": lambda: fetch(f"{base}offices/DMX")}
        finally:
            server.terminate()


def everyday(folder: Path, size: int) -> dict[str, float]:
    store, taskrc = folder / f"{size}.db", made_up.write_tasks(folder / f"tasks-{size}", size)
    book = workbook(folder, store)
    drilltrack(store, "plan", "auto", "--office", "DMX", "--apply")()
    commands = {
        "floor": floor(store),
        "log": drilltrack(store, "log", "tornado", "--office", "DMX", "--people", "Lee Park"),
        "status": drilltrack(store, "status", "--office", "DMX"),
        "overdue": drilltrack(store, "overdue"),
    }
    times = race(commands, 21)
    with served(store) as requests_to_make:
        times |= race(
            {"task": lambda: run("task", f"rc:{taskrc}", "overdue"), **requests_to_make}, 5
        )
    return {**times, "workbook": book["ours"] / book["bare"]}


def main() -> None:
    if not shutil.which("task"):
        sys.exit("Taskwarrior is missing. On Debian: apt-get install taskwarrior")
    with TemporaryDirectory() as name:
        imported = imports(Path(name))
        results = [everyday(Path(name), size) for size in SIZES]

    def row(job: str, target: str, figure: Callable[[dict[str, float]], float]) -> None:
        print(f"| {job} | {target} | " + " | ".join(f"{figure(r):.2f}" for r in results) + " |")

    print("| Job | Target | 30,000 drills | 300,000 drills |\n|---|---|---|---|")
    row("`log` ÷ floor", "≤ 1.25", lambda r: r["log"] / r["floor"])
    row("`status`, one office ÷ floor", "≤ 1.25", lambda r: r["status"] / r["floor"])
    row("`overdue`, all offices ÷ floor", "≤ 1.5", lambda r: r["overdue"] / r["floor"])
    row(
        "`overdue` ÷ Taskwarrior, as many tasks",
        "< 1 at 300,000",
        lambda r: r["overdue"] / r["task"],
    )
    row("Central Region's workbook ÷ bare openpyxl", "≤ 1.5", lambda r: r["workbook"])
    for job in ("feed", "page"):
        row(
            f"An office's {job} ÷ Taskwarrior at 30,000",
            "< 1",
            lambda r, job=job: r[job] / results[0]["task"],
        )
    small, large = (imported[str(size)] for size in SIZES)
    print(f"| `import` ÷ floor | ≤ 12 | {small / imported['floor']:.1f} | |")
    print(f"| `import` ÷ that of 30,000 | ≤ 12 | | {large / small:.1f} |")
    print(f"| `import`, peak memory | < 500 MB | | {imported['memory']:.0f} MB |")
    print(f"\nThe floor took {results[0]['floor']:.2f} s.")


if __name__ == "__main__":
    main()
