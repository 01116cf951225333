"""Puts element names into messages. The terminal shows the id to type, and pages show the name."""

import re

from flask import g

# This matches quoted text, or a lowercase word that is not part of a path or an address. Quoted
# text is what the user typed, so it stays as it is, except for a "Did you mean" suggestion.
_QUOTED_OR_WORD = re.compile(
    r'(?<!you mean )"(?!\?)[^"]*"|(?<![\w./@-])[a-z][a-z0-9-]*(?![\w@/-]|\.\w)'
)


def with_element_names(message: object) -> str:
    """Return the message with each element id replaced by the element's short name."""
    site = g.get("site")
    if not site:
        return str(message)
    elements = site.rulebook.elements
    return _QUOTED_OR_WORD.sub(
        lambda match: elements[match[0]].short_name if match[0] in elements else match[0],
        str(message),
    )
