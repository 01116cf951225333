"""Keeps an upload or a form on disk between two requests."""

import hashlib
import time
from contextlib import suppress
from pathlib import Path

from flask import current_app

from drilltrack.writers.files import write_files

MAX_AGE_SECONDS = 12 * 3600
#: How many files of each kind to keep. Beyond this, the oldest are deleted.
MAX_FILES = 200


def keep(kind: str, key: str, content: bytes) -> None:
    path = _path_for(kind, key)
    path.parent.mkdir(mode=0o700, exist_ok=True)
    prune(path.parent, f"{kind}-*")
    write_files({path: content})


def prune(folder: Path, pattern: str = "*") -> None:
    """Delete expired files. If `pattern` selects one kind, also delete any beyond `MAX_FILES`."""
    with suppress(OSError):
        newest_first = sorted(folder.glob(pattern), key=lambda path: -path.stat().st_mtime)
        for position, path in enumerate(newest_first):
            is_surplus = position >= MAX_FILES and pattern != "*"
            if is_surplus or path.stat().st_mtime < time.time() - MAX_AGE_SECONDS:
                path.unlink()


def fetch(kind: str, key: str) -> bytes | None:
    try:
        return _path_for(kind, key).read_bytes()
    except OSError:
        return None


def _path_for(kind: str, key: str) -> Path:
    # The name is a hash, so that nothing a client sends becomes part of a path.
    folder: Path = current_app.config["UPLOADS"]
    return folder / f"{kind}-{hashlib.sha256(key.encode()).hexdigest()}"
