"""Where an upload or a form waits between two requests."""

import hashlib
import time
from contextlib import suppress
from pathlib import Path

from flask import current_app

from drilltrack.writers.files import write_files

KEPT_SECONDS = 12 * 3600
#: Of each kind. Past it, the oldest go.
MOST_KEPT = 200


def keep(kind: str, key: str, content: bytes) -> None:
    path = _place(kind, key)
    path.parent.mkdir(mode=0o700, exist_ok=True)
    prune(path.parent, f"{kind}-*")
    write_files({path: content})


def prune(folder: Path, pattern: str = "*") -> None:
    with suppress(OSError):
        newest_first = sorted(folder.glob(pattern), key=lambda path: -path.stat().st_mtime)
        for n, path in enumerate(newest_first):
            is_surplus = n >= MOST_KEPT and pattern != "*"
            if is_surplus or path.stat().st_mtime < time.time() - KEPT_SECONDS:
                path.unlink()


def fetch(kind: str, key: str) -> bytes | None:
    try:
        return _place(kind, key).read_bytes()
    except OSError:
        return None


def _place(kind: str, key: str) -> Path:
    """Named by a hash, so that nothing a client sends becomes a path."""
    folder: Path = current_app.config["UPLOADS"]
    return folder / f"{kind}-{hashlib.sha256(key.encode()).hexdigest()}"
