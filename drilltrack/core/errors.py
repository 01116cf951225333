"""The exceptions that users are meant to see."""

from collections.abc import Iterable


class Refusal(Exception):
    """A request that was not carried out. The message gives the cause and the remedy."""


class NotFound(Refusal):
    """The request names a record that the store does not hold."""


class StoreTrouble(Refusal):
    """The store's file cannot be used, through no fault of the request."""


def closest(word: str, candidates: Iterable[str], likeness: float = 0.75) -> str | None:
    """The candidate that `word` is most likely a misspelling of."""
    import difflib

    matches = difflib.get_close_matches(word, list(candidates), n=1, cutoff=likeness)
    return matches[0] if matches else None


def did_you_mean(match: str | None) -> str:
    return f' Did you mean "{match}"?' if match else ""
