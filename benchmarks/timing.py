"""Helpers that run and time the real program and its server."""

import compileall
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import requests

HERE = Path(__file__).parent
DRILLTRACK = str(Path(sys.executable).with_name("drilltrack"))
PASSWORD = "a made-up password"

Job = Callable[[], object]


class Prepared(NamedTuple):
    """A job, with an untimed step that runs before it each time."""

    prepare: Job
    job: Job


def run(*command: object) -> float:
    """Run a command and return its peak memory in MB."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([str(part) for part in command], **quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return usage.ru_maxrss * 1024 / 1e6


def race(jobs: Mapping[str, Job | Prepared], rounds: int) -> dict[str, float]:
    """Return each job's median time in seconds, not counting one warm-up round.

    The jobs take turns, so that a temporary slowdown of the machine affects them all equally.
    """
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds + 1):
        for name, job in jobs.items():
            times[name].append(timed(job))
    return {name: median(taken[1:]) for name, taken in times.items()}


def floor(database: Path) -> Job:
    return lambda: run(sys.executable, HERE / "floor.py", database)


def drilltrack(database: Path, *arguments: object) -> Job:
    return lambda: run(DRILLTRACK, *arguments, "--db", database)


def timed(job: Job | Prepared) -> float:
    if isinstance(job, Prepared):
        prepare, job = job
        prepare()
    started = time.perf_counter()
    job()
    return time.perf_counter() - started


def compile_program() -> None:
    """Compile drilltrack to bytecode, as pip already has for the libraries that the floor uses."""
    compileall.compile_dir(HERE.parent / "drilltrack", quiet=1)


def csrf_token(page: str) -> str:
    return re.search(r'csrf_token" value="([^"]+)', page)[1]


@contextmanager
def server(database: Path) -> Iterator[tuple[str, requests.Session]]:
    """Start a server, and yield its address and a client that is signed in."""
    db = ("--db", str(database))
    add = [DRILLTRACK, "user", "add", "bench", "--role", "admin", "--password-stdin", *db]
    subprocess.run(add, input=PASSWORD, text=True, check=True, capture_output=True)
    serve = [DRILLTRACK, "serve", "--port", "0", "--keep-backups", "0", *db]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as process:
        try:
            base = process.stdout.readline().split()[1]
            client = requests.Session()
            client.trust_env = False
            token = csrf_token(client.get(f"{base}sign-in").text)
            client.post(
                f"{base}sign-in", {"name": "bench", "password": PASSWORD, "csrf_token": token}
            )
            yield base, client
        finally:
            process.terminate()


@contextmanager
def served(database: Path) -> Iterator[dict[str, Job]]:
    """Start a server, and yield jobs that fetch a feed, a page and a workbook."""
    with server(database) as (base, client):
        feed = subprocess.check_output(
            [DRILLTRACK, "feed", "url", "--office", "DMX", "--base", base, "--db", database],
            text=True,
        )

        def fetch(url: str) -> None:
            if client.get(url, allow_redirects=False).status_code != 200:
                raise RuntimeError(f"{url} failed")

        paths = {"page": "offices/DMX", "workbook": "regions/CR/workbook?snapshot"}
        jobs = {name: partial(fetch, base + path) for name, path in paths.items()}
        yield {"feed": partial(fetch, feed.strip()), **jobs}
