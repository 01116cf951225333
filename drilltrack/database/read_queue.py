"""Letting a server's threads read at the same time, without starving a writer in another process.

In SQLite, a process's threads share one read lock, so readers that keep overlapping would never
release it. While a journal file shows that someone is writing, a new reader therefore waits for the
other readers to finish.
"""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_LONGEST_WAIT_SECONDS = 5

_reader_left = threading.Condition()
_readers = Counter[Path]()


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Wait for a turn if someone is writing, then count as a reader until the block ends."""

    def can_read() -> bool:
        return not (_readers[path] and Path(f"{path.resolve()}-journal").exists())

    with _reader_left:
        _reader_left.wait_for(can_read, _LONGEST_WAIT_SECONDS)
        _readers[path] += 1
    try:
        yield
    finally:
        with _reader_left:
            _readers[path] -= 1
            _reader_left.notify_all()
