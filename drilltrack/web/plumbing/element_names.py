"""The pages call an element by its name, where the terminal gives the id that one would type."""

import re

from flask import g

# What someone typed is quoted, and stays as it is.
_QUOTED_OR_WORD = re.compile(
    r'(?<!you mean )"(?!\?)[^"]*"|(?<![\w./@-])[a-z][a-z0-9-]*(?![\w@/-]|\.\w)'
)


def in_names(message: object) -> str:
    if not (site := g.get("site")):
        return str(message)
    elements = site.rulebook.elements
    return _QUOTED_OR_WORD.sub(
        lambda found: elements[found[0]].short_name if found[0] in elements else found[0],
        str(message),
    )
