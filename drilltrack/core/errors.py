"""What users are told when a request is refused or needs a word of caution."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol


class NextStep(NamedTuple):
    """What to do next. The terminal words it as a command, and a page as a link."""

    #: A short imperative, without its full stop.
    advice: str
    #: The name of the command that does it. Empty for the same command with other options.
    command: str = ""
    arguments: tuple[str, ...] = ()


def by_command(advice: str, command: str, *arguments: object) -> NextStep:
    return NextStep(advice, command, tuple(map(str, arguments)))


def by_option(advice: str, *options: str) -> NextStep:
    return NextStep(advice, "", options)


class Notice(NamedTuple):
    """Something to know about a request that was carried out."""

    text: str
    next_steps: tuple[NextStep, ...] = ()


class Warn(Protocol):
    def __call__(self, text: str, /, *next_steps: NextStep) -> None: ...


class UserError(Exception):
    """A request that was not carried out. Its text gives the cause, and names no command."""

    def __init__(self, cause: str, *next_steps: NextStep) -> None:
        super().__init__(cause)
        self.next_steps = next_steps


class NotFound(UserError):
    """The request names a record that the store does not hold."""


class DatabaseUnavailable(UserError):
    """The store's file cannot be used, through no fault of the request."""


def closest(word: str, candidates: Iterable[str], likeness: float = 0.75) -> str | None:
    """The candidate that `word` is most likely a misspelling of."""
    import difflib

    matches = difflib.get_close_matches(word, list(candidates), n=1, cutoff=likeness)
    return matches[0] if matches else None


def did_you_mean(match: str | None) -> str:
    return f' Did you mean "{match}"?' if match else ""
