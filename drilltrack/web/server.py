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

from drilltrack.core.errors import Refusal, by_option
from drilltrack.service.admin.daily_jobs import Chores
from drilltrack.web.app import create_app
from drilltrack.web.plumbing import pending_uploads
from drilltrack.web.plumbing.access import MAX_REQUEST, largest_request
from drilltrack.web.plumbing.local_login import Door
from drilltrack.web.plumbing.proxy import VOUCHED, Proxy
from drilltrack.web.plumbing.request_limits import guarded_channel
from drilltrack.writers.files import write_files

Run = Callable[[], None]

LOOPBACK = "127.0.0.1"
#: Tried first, so that bookmarks and calendar addresses outlast a restart.
USUAL_OWN_PORT = 8765
_START_SECONDS, _CHORES_SECONDS, _SWITCH_SECONDS = 30, 600, 0.0001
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
    store: Path,
    host: str,
    port: int,
    *,
    proxy: Proxy | None = None,
    door: Door | None = None,
    chores: Chores | None = None,
) -> Iterator[tuple[str, Run]]:
    """The address being listened on, and a function that serves it until interrupted."""
    # waitress logs a line whenever a request has to queue, which is ordinary here.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    # Not in the system's temporary folder, which is cleaned while a server runs.
    uploads = store.with_name(f"{store.name}.waiting")
    app = create_app(store, uploads, proxy=proxy, door=door, chores=chores)
    sockets: dict[int, Any] = {}
    try:
        server: Any = create_server(
            proxy.in_front_of(app) if proxy else app, sockets, host=host, port=port, **_OPTIONS
        )
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise Refusal(
            f"Cannot listen on {host}:{port}: {cause}.",
            by_option("Try another address", "--port", "--host"),
        ) from None
    for listener in sockets.values():
        listener.channel_class = guarded_channel(partial(_limit_for, app, proxy))

    def run() -> None:
        # SQLite gives up the interpreter at each row, and waits this long to have it back
        # from a thread that is building a workbook.
        sys.setswitchinterval(_SWITCH_SECONDS)
        if chores:
            threading.Thread(target=_keep_up, args=[app, chores], daemon=True).start()
        server.run()

    port = getattr(server, "effective_port", port)
    yield f"http://{f'[{host}]' if ':' in host else host}:{port}/", run


@contextmanager
def listen_for_owner(
    store: Path, name: str, port: int | None, chores: Chores | None = None
) -> Iterator[tuple[Door, str, Run | None]]:
    """Like `listen`. There is nothing to run if this user already has the store open."""
    folder = user_state_path("drilltrack", appauthor=False) / "open"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    note = folder / hashlib.sha256(bytes(store.resolve())).hexdigest()[:16]
    with ExitStack() as stack:
        try:
            # Only a live server holds this, so a note that a crash left is never believed.
            stack.enter_context(FileLock(f"{note}.lock", timeout=0))
        except Timeout:
            address, key = _read_note(note)
            yield Door(name, is_only_way=True, key=key), address, None
            return
        note.unlink(missing_ok=True)
        stack.callback(note.unlink, missing_ok=True)
        door = Door(name, is_only_way=True)
        chosen = _usual_or_any_port() if port is None else port
        address, run = stack.enter_context(
            listen(store, LOOPBACK, chosen, door=door, chores=chores)
        )
        write_files({note: json.dumps([address, door.key]).encode()})
        yield door, address, run


def _limit_for(app: Flask, proxy: Proxy | None, head: WSGIEnvironment) -> int:
    vouched = {VOUCHED: proxy and proxy.vouched_name(head)}
    with app.test_request_context(method="POST", environ_overrides=head | vouched):
        return largest_request()


def _keep_up(app: Flask, chores: Chores) -> None:
    while True:
        try:
            chores.do_what_is_due()
            pending_uploads.prune(app.config["UPLOADS"])
        except Exception:
            # A fault in one day's work must not end the backups for good.
            app.logger.exception("A daily chore failed")
        for name, trouble in chores.troubles.items():
            app.logger.error("The daily %s failed. %s", name, trouble)
        time.sleep(_CHORES_SECONDS)


def _read_note(note: Path) -> list[str]:
    for _ in range(_START_SECONDS * 10):
        with suppress(FileNotFoundError):
            return list(json.loads(note.read_bytes()))
        time.sleep(0.1)
    raise Refusal("drilltrack is already open on this store, and does not answer. Close it first.")


def _usual_or_any_port() -> int:
    try:
        socket.create_server((LOOPBACK, USUAL_OWN_PORT)).close()
    except OSError:
        return 0
    return USUAL_OWN_PORT
