"""Reads the answers that the check page posts.

An answer's controls are named `kind:subject`, as in `means:Fire Drill`, and its checkboxes
`elements:kind:subject`. Hidden fields say what the page showed, so that a control which the user
changed can be told from one that they left alone:

- `answered:kind:subject` is an answer that they gave earlier.
- `guess:kind:subject` is the suggested answer to an open question.
- `shown:kind:subject` is how something was read without asking.

A button named `set` gives one answer outright, as `kind:subject=value`.
"""

from typing import cast, get_args

from flask import request

from drilltrack.readers.table.reading import Answers, Kind

_PREFIXES = ("answered:", "guess:", "shown:", "elements:")


def posted_answers(accepts_guesses: bool, forget: bool) -> Answers:
    pressed, _, pressed_value = request.form.get("set", "").rpartition("=")
    given = Answers(forget=forget)
    for name in dict.fromkeys([*map(_without_prefix, request.form), pressed]):
        kind, _, subject = name.partition(":")
        if kind not in get_args(Kind):
            continue
        value = pressed_value if name == pressed else _answer_to(name, accepts_guesses)
        if value:
            given = given.with_answer(cast(Kind, kind), subject, value)
    return given


def _without_prefix(name: str) -> str:
    return name.partition(":")[2] if name.startswith(_PREFIXES) else name


def _answer_to(name: str, accepts_guesses: bool) -> str:
    form = request.form
    guess, earlier = form.get(f"guess:{name}", ""), form.get(f"answered:{name}", "")
    as_shown = [_items(guess), _items(form.get(f"shown:{name}", ""))]
    values = [",".join(form.getlist(f"elements:{name}")), *form.getlist(name)]
    changed = [value for value in values if value.strip() and _items(value) not in as_shown]
    if changed:
        return changed[-1]
    # Unchecking every element takes the guess away, and leaves the question open.
    is_withdrawn = not any(value.strip() for value in values)
    return guess if guess and accepts_guesses and not is_withdrawn else earlier


def _items(value: str) -> set[str]:
    """Return the parts of an answer, since the order of several elements does not matter."""
    return set(value.split(","))
