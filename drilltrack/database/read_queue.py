"""Letting a server's threads read side by side, without starving a writer in another process.

SQLite has a process's threads share one read lock, so readers that keep overlapping would never
release it. While a journal shows that somebody is writing, a reader waits for the others to leave.
"""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_LONGEST_WAIT_SECONDS = 5

_change = threading.Condition()
_readers = Counter[Path]()


@contextmanager
def admitted(path: Path) -> Iterator[None]:
    def has_room() -> bool:
        return not (_readers[path] and Path(f"{path.resolve()}-journal").exists())

    with _change:
        _change.wait_for(has_room, _LONGEST_WAIT_SECONDS)
        _readers[path] += 1
    try:
        yield
    finally:
        with _change:
            _readers[path] -= 1
            _change.notify_all()
