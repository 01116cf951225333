"""Safe file writing: a file is written completely or not at all."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from drilltrack.core.errors import UserError

#: Every SQLite database starts with these bytes.
_SQLITE_HEADER = b"SQLite format 3"


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write every file under a temporary name in its folder, and only then rename them all."""
    partials: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            _check_replaceable(path)
            partials[path] = path.with_name(f".{path.name}.{os.urandom(4).hex()}.partial")
            with partials[path].open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for path, partial in partials.items():
            partial.replace(path)
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        for partial in partials.values():
            with suppress(OSError):
                partial.unlink()


def check_writable(path: Path) -> None:
    """Raise if `write_files` could not write to `path`."""
    from tempfile import TemporaryFile

    try:
        _check_replaceable(path)
        TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise cannot_write(path, error) from None


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from None


def cannot_write(path: Path, error: OSError) -> UserError:
    return UserError(
        f"Cannot write {path}: {error.strerror}. Choose a folder that exists, is writable and "
        "has room for the file. If the file is open, close it."
    )


def _check_replaceable(path: Path) -> None:
    """Raise if `path` is a folder, a device or a database, which must never be overwritten."""
    if not path.exists():
        return
    if not path.is_file():
        raise UserError(f"Cannot write {path}: it is a folder or a device. Give a file name.")
    with path.open("rb") as file:
        if file.read(len(_SQLITE_HEADER)) == _SQLITE_HEADER:
            raise UserError(f"{path} is a database and would be overwritten. Choose another name.")
