"""Loads the lists of words and phrases in `lexicon.toml`, and finds them in a cell's text.

A list is named by its section and its key, as in "status.plans". The file explains its shorthands.
"""

import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property, lru_cache
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from drilltrack.core.text import words

#: A pattern for the spaces and punctuation between two words.
GAP = r"[\W_]++"

_FILE = Path(__file__).with_suffix(".toml")
_CHOICES = r"[a-z0-9]+\*?(?:/[a-z0-9]+\*?)*"
_TERM = re.compile(rf"{_CHOICES}|\({_CHOICES}\)")
_CONTRACTION = re.compile(r"n['’]t\b")


class _Term(NamedTuple):
    """One position in a phrase, and the words that can fill it."""

    choices: list[str]
    is_optional: bool


class Phrases:
    """A list of words and phrases. Case, accents and punctuation never hide one of them."""

    def __init__(self, entries: Iterable[str]) -> None:
        self._phrases = [_parse(entry) for entry in entries]

    def matches(self, text: str) -> bool:
        """Return whether the whole text is one of the phrases, with or without its spaces."""
        return _key(text) in self._key_set

    def found_in(self, text: str) -> bool:
        return self._regex.search(_spaced(text)) is not None

    def starts(self, text: str) -> bool:
        return self._regex.match(_spaced(text)) is not None

    def ends(self, text: str) -> bool:
        return self._regex_at_end.search(_spaced(text)) is not None

    def removed_from(self, text: str) -> str:
        """Return the words of a text that are not part of any of the phrases."""
        return self._regex.sub("", _spaced(text)).strip()

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """Return the `lookup_key` of every way to write the phrases, in the order of the list."""
        keys = tuple(key for phrase in self._phrases for key in _keys_of(phrase))
        if open_ended := [key for key in keys if "*" in key]:
            raise ValueError(f'{_FILE.name}: "{open_ended[0]}" cannot have a * in this list.')
        return keys

    @property
    def pattern(self) -> str:
        """Return a pattern for any of the phrases in lowercase, to use in a larger pattern."""
        return self._pattern_with(GAP)

    def _pattern_with(self, gap: str) -> str:
        # "(?!)" never matches, which is right for an empty list.
        either = "|".join(_pattern_of(phrase, gap) for phrase in self._phrases) or "(?!)"
        return f"(?:{either})"

    @cached_property
    def _key_set(self) -> frozenset[str]:
        return frozenset(self.keys)

    @cached_property
    def _regex(self) -> re.Pattern[str]:
        return re.compile(f" {self._pattern_with(' ')}(?= )")

    @cached_property
    def _regex_at_end(self) -> re.Pattern[str]:
        return re.compile(f" {self._pattern_with(' ')} $")


class Rule(NamedTuple):
    """The phrases that suggest a field for a heading."""

    field: str
    contains: Phrases
    starts: Phrases
    ends: Phrases
    unless: Phrases

    def fits(self, text: str) -> bool:
        has_phrase = (
            self.contains.found_in(text) or self.starts.starts(text) or self.ends.ends(text)
        )
        return has_phrase and not self.unless.found_in(text)


def phrases(*names: str) -> Phrases:
    """Return the phrases of one or more lists."""
    return Phrases(entry for name in names for entry in _entries(name))


def word_set(*names: str) -> frozenset[str]:
    """Return the entries of one or more lists of single words."""
    return frozenset(phrases(*names).keys)


def word_regex(name: str) -> re.Pattern[str]:
    """Return a regex for a list's phrases as whole words, in a text as it was written."""
    return re.compile(rf"(?i)\b{phrases(name).pattern}\b")


def fragment_regex(name: str) -> re.Pattern[str]:
    """Return a regex like `word_regex` that also finds a phrase inside a longer word."""
    return re.compile(f"(?i){phrases(name).pattern}")


def verbatim(name: str) -> frozenset[str]:
    """Return a list's entries as they are written, with their capitals and punctuation."""
    return frozenset(_look_up(name))


def vocabulary(name: str) -> dict[str, tuple[str, ...]]:
    """Return the lookup keys of every list in a section, by the name of the list."""
    return {meaning: phrases(f"{name}.{meaning}").keys for meaning in _look_up(name)}


def meanings(name: str) -> dict[str, str]:
    """Return the name of the list that each lookup key in a section belongs to."""
    return {key: meaning for meaning, keys in vocabulary(name).items() for key in keys}


def rules(name: str) -> list[Rule]:
    """Return a section's rules, in the order that they are to be tried."""
    return [_rule(**table) for table in _look_up(name)]


@lru_cache(maxsize=4096)
def lowercase(text: str) -> str:
    """Return a text in lowercase with "n't" spelled out, which is what a `pattern` expects."""
    return _CONTRACTION.sub(" not", text.lower())


# Several lists are tried on each cell, so the next two results are cached.
@lru_cache(maxsize=4096)
def _spaced(text: str) -> str:
    """Return a text's words with one space before and after each, which is quick to search."""
    return f" {' '.join(words(lowercase(text)))} "


@lru_cache(maxsize=4096)
def _key(text: str) -> str:
    return _spaced(text).replace(" ", "")


def _rule(
    field: str,
    contains: Sequence[str] = (),
    starts: Sequence[str] = (),
    ends: Sequence[str] = (),
    unless: Sequence[str] = (),
) -> Rule:
    return Rule(field, Phrases(contains), Phrases(starts), Phrases(ends), Phrases(unless))


def _parse(entry: str) -> list[_Term]:
    terms = [_Term(term.strip("()").split("/"), term.startswith("(")) for term in entry.split()]
    if not all(map(_TERM.fullmatch, entry.split())) or all(term.is_optional for term in terms):
        raise ValueError(f'{_FILE.name}: "{entry}" is not written as the top of that file says.')
    return terms


def _keys_of(phrase: list[_Term]) -> Iterable[str]:
    choices = (["", *term.choices] if term.is_optional else term.choices for term in phrase)
    return map("".join, product(*choices))


def _pattern_of(phrase: list[_Term], gap: str) -> str:
    pattern, has_started = "", False
    for term in phrase:
        either = "|".join(term.choices).replace("*", r"\w*")
        word = f"{gap}(?:{either})" if has_started else f"(?:{either})"
        if not term.is_optional:
            pattern, has_started = pattern + word, True
        elif has_started:
            pattern += f"(?:{word})?"
        else:
            pattern += f"(?:{word}{gap})?"
    return pattern


def _entries(name: str) -> list[str]:
    """Return a list's entries, with each "+section.list" replaced by that list's."""
    entries: list[str] = []
    for entry in _look_up(name):
        entries += _entries(entry[1:]) if entry.startswith("+") else [entry]
    return entries


def _look_up(name: str) -> Any:
    found: Any = _contents()
    for key in name.split("."):
        found = found[key]
    return found


@cache
def _contents() -> Mapping[str, Any]:
    return tomllib.loads(_FILE.read_text("utf-8"))
