"""The pages on waitress."""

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
from drilltrack.web.plumbing.request_limits import guarded_channel
from drilltrack.writers.files import write_files

Run = Callable[[], None]

LOOPBACK = "127.0.0.1"
#: Tried first, so that bookmarks and calendar addresses outlast a restart.
USUAL_OWN_PORT = 8765
_START_SECONDS, _JOB_INTERVAL_SECONDS, _SWITCH_SECONDS = 30, 600, 0.0001
_OPTIONS: dict[str, Any] = {
    "ident": "drilltrack",
    "max_request_body_size": MAX_REQUEST,
    "connection_limit": 400,
    # Enough that writers who wait their turn leave threads for readers.
    "threads": 16,
    # proxy.py judges these headers.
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
    """The address being listened on, and a function that serves it until interrupted."""
    # waitress logs a line whenever a request has to queue, which is ordinary here.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    # Not in the system's temporary folder, which is cleaned while a server runs.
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
        listener.channel_class = guarded_channel(partial(_limit_for, app, proxy))

    def run() -> None:
        # SQLite gives up the interpreter at each row, and waits this long to have it back
        # from a thread that is building a workbook.
        sys.setswitchinterval(_SWITCH_SECONDS)
        if daily_jobs:
            threading.Thread(target=_keep_up, args=[app, daily_jobs], daemon=True).start()
        server.run()

    port = getattr(server, "effective_port", port)
    yield f"http://{f'[{host}]' if ':' in host else host}:{port}/", run


@contextmanager
def listen_for_owner(
    database: Path, name: str, port: int | None, daily_jobs: DailyJobs | None = None
) -> Iterator[tuple[LocalLogin, str, Run | None]]:
    """Like `listen`. There is nothing to run if this user already has the store open."""
    folder = user_state_path("drilltrack", appauthor=False) / "open"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    note = folder / hashlib.sha256(bytes(database.resolve())).hexdigest()[:16]
    with ExitStack() as stack:
        try:
            # Only a live server holds this, so a note that a crash left is never believed.
            stack.enter_context(FileLock(f"{note}.lock", timeout=0))
        except Timeout:
            address, key = _read_note(note)
            yield LocalLogin(name, is_only_way=True, key=key), address, None
            return
        note.unlink(missing_ok=True)
        stack.callback(note.unlink, missing_ok=True)
        local_login = LocalLogin(name, is_only_way=True)
        chosen = _usual_or_any_port() if port is None else port
        address, run = stack.enter_context(
            listen(database, LOOPBACK, chosen, local_login=local_login, daily_jobs=daily_jobs)
        )
        write_files({note: json.dumps([address, local_login.key]).encode()})
        yield local_login, address, run


def _limit_for(app: Flask, proxy: Proxy | None, head: WSGIEnvironment) -> int:
    forwarded = {FORWARDED_USER: proxy and proxy.forwarded_user(head)}
    with app.test_request_context(method="POST", environ_overrides=head | forwarded):
        return largest_request()


def _keep_up(app: Flask, daily_jobs: DailyJobs) -> None:
    while True:
        try:
            daily_jobs.do_what_is_due()
            pending_uploads.prune(app.config["UPLOADS"])
        except Exception:
            # A fault in one day's work must not end the backups for good.
            app.logger.exception("A daily chore failed")
        for name, trouble in daily_jobs.troubles.items():
            app.logger.error("The daily %s failed. %s", name, trouble)
        time.sleep(_JOB_INTERVAL_SECONDS)


def _read_note(note: Path) -> list[str]:
    for _ in range(_START_SECONDS * 10):
        with suppress(FileNotFoundError):
            return list(json.loads(note.read_bytes()))
        time.sleep(0.1)
    raise UserError(
        "drilltrack is already open on this store, and does not answer. Close it first."
    )


def _usual_or_any_port() -> int:
    try:
        socket.create_server((LOOPBACK, USUAL_OWN_PORT)).close()
    except OSError:
        return 0
    return USUAL_OWN_PORT
