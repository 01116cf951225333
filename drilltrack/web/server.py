"""Runs the web app on the waitress server."""

import hashlib
import json
import logging
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any
from wsgiref.types import WSGIEnvironment

from filelock import FileLock, Timeout
from flask import Flask
from platformdirs import user_state_path
from waitress.server import create_server

from drilltrack.core.errors import UserError
from drilltrack.core.next_steps import retry_with
from drilltrack.service.admin.daily_jobs import DailyJobs
from drilltrack.web.app import create_app
from drilltrack.web.plumbing import pending_uploads
from drilltrack.web.plumbing.access import MAX_REQUEST, largest_request
from drilltrack.web.plumbing.local_login import LocalLogin
from drilltrack.web.plumbing.proxy import FORWARDED_USER, Proxy
from drilltrack.web.plumbing.request_limits import size_limited_channel
from drilltrack.writers.files import write_files

Run = Callable[[], None]

LOOPBACK = "127.0.0.1"
#: This port is tried first, so that bookmarks and calendar addresses still work after a restart.
DEFAULT_OWNER_PORT = 8765
#: How long to wait for a server that is still starting to write its state file.
_START_SECONDS = 30
_POLLS_PER_SECOND = 10
_JOB_INTERVAL_SECONDS = 600
_THREAD_SWITCH_SECONDS = 0.0001
_OPTIONS: dict[str, Any] = {
    "ident": "drilltrack",
    "max_request_body_size": MAX_REQUEST,
    "connection_limit": 400,
    # This is enough threads to leave some for readers while writers wait for the lock.
    "threads": 16,
    # proxy.py decides whether to trust these headers.
    "clear_untrusted_proxy_headers": False,
}


@contextmanager
def listen(
    database: Path,
    host: str,
    port: int,
    *,
    proxy: Proxy | None = None,
    local_login: LocalLogin | None = None,
    daily_jobs: DailyJobs | None = None,
) -> Iterator[tuple[str, Run]]:
    """Open the port. Yield its address, and a function that serves it until interrupted."""
    # waitress logs a line whenever a request has to queue, which is ordinary here.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    # Uploads stay out of the system's temporary folder, which is cleaned while a server runs.
    uploads = database.with_name(f"{database.name}.waiting")
    app = create_app(database, uploads, proxy=proxy, local_login=local_login, daily_jobs=daily_jobs)
    sockets: dict[int, Any] = {}
    try:
        server: Any = create_server(
            proxy.in_front_of(app) if proxy else app, sockets, host=host, port=port, **_OPTIONS
        )
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise UserError(
            f"Cannot listen on {host}:{port}: {cause}.",
            retry_with("Try another address", "--port", "--host"),
        ) from None
    for listener in sockets.values():
        listener.channel_class = size_limited_channel(partial(_request_size_limit, app, proxy))

    def run() -> None:
        # SQLite releases the GIL at each row, and then waits up to this long to get it back from
        # a busy thread, such as one that is building a workbook.
        sys.setswitchinterval(_THREAD_SWITCH_SECONDS)
        if daily_jobs:
            threading.Thread(target=_run_daily_jobs, args=[app, daily_jobs], daemon=True).start()
        server.run()

    port = getattr(server, "effective_port", port)
    url_host = f"[{host}]" if ":" in host else host
    yield f"http://{url_host}:{port}/", run


@contextmanager
def listen_for_owner(
    database: Path, name: str, port: int | None, daily_jobs: DailyJobs | None = None
) -> Iterator[tuple[LocalLogin, str, Run | None]]:
    """Listen for this user alone, and yield the local login along with what `listen` yields.

    If the user already has a server running on this database, yield that server's login and
    address, and None for the function to run.
    """
    folder = user_state_path("drilltrack", appauthor=False) / "open"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    # The running server's address and key are in this file.
    state_file = folder / hashlib.sha256(bytes(database.resolve())).hexdigest()[:16]
    with ExitStack() as stack:
        try:
            # Only a live server holds this lock, so a state file left by a crash is never used.
            stack.enter_context(FileLock(f"{state_file}.lock", timeout=0))
        except Timeout:
            address, key = _read_state_file(state_file)
            yield LocalLogin(name, single_user=True, key=key), address, None
            return
        state_file.unlink(missing_ok=True)
        stack.callback(state_file.unlink, missing_ok=True)
        local_login = LocalLogin(name, single_user=True)
        chosen = _default_or_any_port() if port is None else port
        address, run = stack.enter_context(
            listen(database, LOOPBACK, chosen, local_login=local_login, daily_jobs=daily_jobs)
        )
        write_files({state_file: json.dumps([address, local_login.key]).encode()})
        yield local_login, address, run


def _request_size_limit(app: Flask, proxy: Proxy | None, environ: WSGIEnvironment) -> int:
    forwarded = {FORWARDED_USER: proxy.forwarded_user(environ) if proxy else None}
    with app.test_request_context(method="POST", environ_overrides=environ | forwarded):
        return largest_request()


def _run_daily_jobs(app: Flask, daily_jobs: DailyJobs) -> None:
    while True:
        try:
            daily_jobs.run_due_jobs()
            pending_uploads.prune(app.config["UPLOADS"])
        except Exception:
            # An unexpected error must not kill this thread, or there would be no more backups.
            app.logger.exception("A daily job failed")
        for name, message in daily_jobs.troubles.items():
            app.logger.error("The daily %s failed. %s", name, message)
        time.sleep(_JOB_INTERVAL_SECONDS)


def _read_state_file(state_file: Path) -> list[str]:
    for _ in range(_START_SECONDS * _POLLS_PER_SECOND):
        with suppress(FileNotFoundError):
            return list(json.loads(state_file.read_bytes()))
        time.sleep(1 / _POLLS_PER_SECOND)
    raise UserError(
        "drilltrack is already open on this database but is not responding. Close it first."
    )


def _default_or_any_port() -> int:
    try:
        socket.create_server((LOOPBACK, DEFAULT_OWNER_PORT)).close()
    except OSError:
        return 0
    return DEFAULT_OWNER_PORT
