"""Rewrites a message for a page. The terminal shows ids and ISO dates, which are what you type."""

import re
from contextlib import suppress
from datetime import date

from flask import g, request

from drilltrack.core.dates import short_date

# This matches quoted text, or a lowercase word or a date that is not part of a path or an address.
# Quoted text is what the user typed, so it stays as it is, except for a "Did you mean" suggestion.
_QUOTED_OR_WORD = re.compile(
    r'(?<!you mean )"(?!\?)[^"]*"'
    r"|(?<![\w./@-])(?:[a-z][a-z0-9-]*|\d{4}-\d\d-\d\d)(?![\w@/-]|\.\w)"
)


def readable(message: object) -> str:
    """Return the message with names for element ids, and with dates such as "Dec 31, 2026"."""
    return _QUOTED_OR_WORD.sub(lambda match: _rewritten(match[0]), str(message))


def _rewritten(word: str) -> str:
    if word[0].isdigit():
        with suppress(ValueError):
            return short_date(date.fromisoformat(word))
    if not g.get("site"):
        return word
    # An own element's id can be an ordinary word, so it must not reword other offices' pages.
    office = (request.view_args or {}).get("office", "")
    element = g.site.rulebook.for_offices(office).elements.get(word)
    return str(element.short_name) if element else word
