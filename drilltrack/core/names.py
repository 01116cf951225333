"""People's names: when two spellings are one person, and where a list of them divides."""

import re
import unicodedata
from collections.abc import Container, Iterable
from functools import lru_cache

from drilltrack.core.errors import UserError
from drilltrack.core.text import LOOKALIKES, one_line, tidy

MAX_NAME = 200

_SUFFIXES = frozenset(["jr", "sr", "ii", "iii", "iv", "phd"])
_PARTICLES = frozenset(["da", "de", "del", "della", "den", "der", "di", "la", "le", "van", "von"])
_PUNCTUATION = str.maketrans("‘’ʼ´`‐‑–—", "'''''----", "\u200b\ufeff")
_BETWEEN_PEOPLE = re.compile(r"\sw/|[;\n\x0b|/&]|\sand\s")
_INITIALS = re.compile(r"(?:\w\.)+\w\.?")
_LATIN = re.compile("[A-Za-z]")


@lru_cache(maxsize=8192)
def read_name(text: str) -> str:
    """One person's name, given name first: "Park, Lee" becomes "Lee Park"."""
    parts = _comma_parts(text)
    if len(parts) > 2 or ";" in text:
        raise UserError(f'"{one_line(text)}" looks like several people. Give one name here.')
    name = _given_first(*parts) if len(parts) == 2 else "".join(parts)
    if not name:
        raise UserError("The name is empty. Give a name such as Lee Park.")
    if len(name) > MAX_NAME:
        raise UserError(f'The name "{name[:30]}…" is over the limit of {MAX_NAME} characters.')
    return name


def read_names(text: str, known: Container[str] = ()) -> tuple[str, ...]:
    """The people in a list. `known` holds the keys of names on the staff list, to settle doubts."""
    pieces = (piece for piece in _BETWEEN_PEOPLE.split(tidy(text)) if piece.strip(" ,\t"))
    return distinct(name for piece in pieces for name in _divide_at_commas(piece, known))


def read_position(text: str) -> str:
    if len(position := one_line(tidy(text))) > MAX_NAME:
        raise UserError(
            f'The position "{position[:30]}…" is over the limit of {MAX_NAME} characters.',
            field="position",
        )
    return position


@lru_cache(maxsize=8192)
def name_key(name: str) -> str:
    """Equal for names that differ only in case, spacing or punctuation. Accents count."""
    words = unicodedata.normalize("NFKC", name).casefold().replace(".", " ").split()
    # Format 1 took the start of "J.R. Vance" for a suffix, and stored "Vance J.R.".
    leading = next((n for n in (2, 1) if "".join(words[:n]) in _SUFFIXES), 0)
    return " ".join(words[leading:] + words[:leading])


def distinct(names: Iterable[str]) -> tuple[str, ...]:
    first_spelling: dict[str, str] = {}
    for name in names:
        first_spelling.setdefault(name_key(name), name)
    return tuple(first_spelling.values())


def _given_first(surname: str, given: str) -> str:
    first, *rest = given.split()
    suffixes = [word for word in rest if _is_suffix(word)]
    return " ".join([first, *(word for word in rest if word not in suffixes), surname, *suffixes])


def _is_suffix(word: str) -> bool:
    return word.casefold().replace(".", "") in _SUFFIXES and not _INITIALS.fullmatch(word)


def _comma_parts(text: str) -> list[str]:
    text = one_line(tidy(text)).translate(_PUNCTUATION)
    if _LATIN.search(text):
        text = " ".join(_as_latin(word) for word in text.split())
    parts: list[str] = []
    pieces = list(filter(None, (piece.strip() for piece in text.split(","))))
    # In "Vance, JR" there is no other given name for JR to follow.
    is_inverted = len(pieces) == 2 and " " not in pieces[0] and pieces[1] in ("JR", "SR")
    for part in pieces:
        if parts and _is_suffix(part) and not is_inverted:
            parts[-1] += f" {part}"
        else:
            parts.append(part)
    return parts


def _as_latin(word: str) -> str:
    return word.translate(LOOKALIKES) if _LATIN.search(word) else word


def _is_surname(part: str) -> bool:
    """Whether `part` is too little to be a whole name: "Park", "Van Dyke", "King Jr."."""
    names = [word for word in part.split() if not _is_suffix(word)]
    return all(word.casefold() in _PARTICLES for word in names[:-1])


def _divide_at_commas(piece: str, known: Container[str]) -> list[str]:
    if "," not in piece:
        return [read_name(piece)]
    parts = _comma_parts(piece)
    singly = [read_name(part) for part in parts]
    if len(parts) <= 1 or all(name_key(name) in known for name in singly):
        return singly
    if len(parts) % 2:
        return singly
    paired = [read_name(f"{a}, {b}") for a, b in zip(parts[::2], parts[1::2], strict=True)]
    if all(name_key(name) in known for name in paired):
        return paired
    if len(parts) == 2 and _is_surname(parts[0]) and name_key(singly[1]) not in known:
        return paired
    if any(name_key(name) in known for name in singly) or not any(map(_is_surname, parts[1::2])):
        return singly
    raise UserError(
        f'"{one_line(piece)}" could be {len(paired)} or {len(singly)} people. Put ";" between '
        "people, and write each name given name first."
    )
