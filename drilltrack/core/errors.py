"""Errors and warnings for users. Each carries its next steps as data, not as a command or link."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, Protocol

from drilltrack.core.next_steps import NextStep


class Notice(NamedTuple):
    """A warning about a request that did succeed."""

    text: str
    next_steps: tuple[NextStep, ...] = ()
    #: If True, a page must show this and get a go-ahead before it saves anything.
    needs_confirmation: bool = False


class Warn(Protocol):
    def __call__(self, text: str, /, *next_steps: NextStep) -> None: ...


class UserError(Exception):
    """A request was refused. The message says why, and never names a command or a flag."""

    def __init__(self, message: str, *next_steps: NextStep, field: str | None = None) -> None:
        super().__init__(message)
        self.next_steps = next_steps
        #: The name of the form field that holds the mistake, if there is one.
        self.field = field


class NotFound(UserError):
    """The request names a record that is not in the database."""


class DatabaseUnavailable(UserError):
    """The database file cannot be used. Nothing is wrong with the request itself."""


@contextmanager
def in_field(field: str | None) -> Iterator[None]:
    """Attribute any `UserError` that is raised inside the block to `field`, if one is given."""
    try:
        yield
    except UserError as error:
        error.field = field or error.field
        raise


def closest(word: str, candidates: Iterable[str], likeness: float = 0.75) -> str | None:
    """Return the candidate that `word` is most likely a misspelling of."""
    import difflib

    matches = difflib.get_close_matches(word, list(candidates), n=1, cutoff=likeness)
    return matches[0] if matches else None


def did_you_mean(match: str | None) -> str:
    return f' Did you mean "{match}"?' if match else ""
