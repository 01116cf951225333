"""Splits a cell that names several people, without using the staff list."""

import re
from typing import NamedTuple

from drilltrack.readers.lexicon import phrases

#: SharePoint puts ";#14;#" between names.
_SEPARATOR = re.compile(rf";#\d+(?:;#)?|\sw/|[;\n\x0b|/&+]|\s{phrases('tables.joining').pattern}\s")
_COMMA = re.compile(",")
_EVERYONE = re.compile(rf"(?i){phrases('people.everyone').pattern}\b")
_EXCEPT = re.compile(rf"(?i)\b{phrases('people.except').pattern}\W+")
_UP_TO_LAST_WORD = re.compile(r"(?s).*\w")
_LIST_PUNCTUATION = re.compile("[(,;]")


class Group(NamedTuple):
    """A text such as "All staff except Lee"."""

    name: str
    excepted: str


def split_list(text: str) -> list[str]:
    """Split a text at everything that separates people, other than commas."""
    return _split_outside_parentheses(text, _SEPARATOR)


def split_at_commas(text: str) -> list[str]:
    return _split_outside_parentheses(text, _COMMA)


def starts_as_group(text: str) -> bool:
    return _EVERYONE.match(text) is not None


def read_group(text: str) -> Group | None:
    """Return the group that a text names and who is left out of it, or None if it is no group."""
    if not starts_as_group(text):
        return None
    name, *excepted = _EXCEPT.split(text, maxsplit=1)
    if excepted and (trimmed := _UP_TO_LAST_WORD.match(name)):
        name = trimmed[0]
    if _LIST_PUNCTUATION.search(name):
        return None
    names = "".join(excepted)
    # The last parenthesis may close "(except Lee)", or a note on a name.
    if names.count(")") > names.count("("):
        names = names.removesuffix(")")
    return Group(name.strip(), names)


def _split_outside_parentheses(text: str, separator: re.Pattern[str]) -> list[str]:
    pieces, start = [], 0
    for match in separator.finditer("(".join(map(_hide_until_closed, text.split("(")))):
        pieces.append(text[start : match.start()])
        start = match.end()
    return [*pieces, text[start:]]


def _hide_until_closed(text: str) -> str:
    """Replace everything up to the last closing parenthesis with as many underscores."""
    length = text.rfind(")") + 1
    return "_" * length + text[length:]
