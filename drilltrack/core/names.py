"""People's names: how to read one, how to split a list of them, and how to compare them."""

import re
import unicodedata
from collections.abc import Container, Iterable
from functools import lru_cache

from drilltrack.core.errors import UserError
from drilltrack.core.text import LOOKALIKES, one_line, tidy

MAX_NAME = 200
#: How many characters of an overlong name an error message quotes.
_QUOTED_LENGTH = 30

SUFFIXES = frozenset(["jr", "sr", "ii", "iii", "iv", "phd"])
#: Words that can start a last name, as in "Van Dyke".
_PARTICLES = frozenset(["da", "de", "del", "della", "den", "der", "di", "la", "le", "van", "von"])
#: This makes apostrophes and dashes plain, and deletes zero-width characters.
_PUNCTUATION = str.maketrans("‘’ʼ´`‐‑–—", "'''''----", "\u200b\ufeff")
_BETWEEN_PEOPLE = re.compile(r"\sw/|[;\n\x0b|/&]|\sand\s")
_INITIALS = re.compile(r"(?:\w\.)+\w\.?")
_LATIN = re.compile("[A-Za-z]")


@lru_cache(maxsize=8192)
def read_name(text: str) -> str:
    """Return one person's name with the first name first, so "Park, Lee" becomes "Lee Park"."""
    parts = _split_at_commas(text)
    if len(parts) > 2 or ";" in text:
        raise UserError(f'"{one_line(text)}" looks like several people. Enter only one name here.')
    name = _put_first_name_first(*parts) if len(parts) == 2 else "".join(parts)
    if not name:
        raise UserError("The name is empty. Enter a name such as Lee Park.")
    if len(name) > MAX_NAME:
        raise UserError(
            f'The name "{name[:_QUOTED_LENGTH]}…" is over the limit of {MAX_NAME} characters. '
            "Shorten it."
        )
    return name


def read_names(text: str, known: Container[str] = ()) -> tuple[str, ...]:
    """Return the names in a list of people.

    `known` contains the `name_key` of each name on the staff list. It helps to decide whether a
    comma separates two people, or one person's last and first names.
    """
    pieces = (piece for piece in _BETWEEN_PEOPLE.split(tidy(text)) if piece.strip(" ,\t"))
    return distinct(name for piece in pieces for name in _read_comma_list(piece, known))


def read_position(text: str) -> str:
    """Return a job title as a single clean line. Raise if it is too long."""
    position = one_line(tidy(text))
    if len(position) > MAX_NAME:
        raise UserError(
            f'The position "{position[:_QUOTED_LENGTH]}…" is over the limit of {MAX_NAME} '
            "characters. Shorten it.",
            field="position",
        )
    return position


@lru_cache(maxsize=8192)
def name_key(name: str) -> str:
    """Return a key for comparing names. It ignores case, spacing and periods, but not accents."""
    words = unicodedata.normalize("NFKC", name).casefold().replace(".", " ").split()
    # Format 1 mistook the start of "J.R. Vance" for the suffix Jr., and stored "Vance J.R.".
    # Moving a leading suffix to the end gives both spellings the same key.
    for length in (2, 1):
        if "".join(words[:length]) in SUFFIXES:
            return " ".join(words[length:] + words[:length])
    return " ".join(words)


def distinct(names: Iterable[str]) -> tuple[str, ...]:
    """Return the names without duplicates, keeping the first spelling of each."""
    first_spelling: dict[str, str] = {}
    for name in names:
        first_spelling.setdefault(name_key(name), name)
    return tuple(first_spelling.values())


def _put_first_name_first(last_name: str, given_names: str) -> str:
    """Join a name in speaking order, so "King" and "Martin Jr." become "Martin King Jr."."""
    first_name, *rest = given_names.split()
    suffixes = [word for word in rest if _is_suffix(word)]
    middle_names = [word for word in rest if word not in suffixes]
    return " ".join([first_name, *middle_names, last_name, *suffixes])


def _is_suffix(word: str) -> bool:
    return word.casefold().replace(".", "") in SUFFIXES and not _INITIALS.fullmatch(word)


def _split_at_commas(text: str) -> list[str]:
    """Clean up the text and split it at commas. A suffix such as "Jr." stays with its name."""
    text = one_line(tidy(text)).translate(_PUNCTUATION)
    if _LATIN.search(text):
        text = " ".join(_replace_lookalikes(word) for word in text.split())
    parts: list[str] = []
    pieces = [piece.strip() for piece in text.split(",") if piece.strip()]
    # In "Vance, JR" there is no other first name, so JR must be initials and not a suffix.
    ends_in_initials = len(pieces) == 2 and " " not in pieces[0] and pieces[1] in ("JR", "SR")
    for piece in pieces:
        if parts and _is_suffix(piece) and not ends_in_initials:
            parts[-1] += f" {piece}"
        else:
            parts.append(piece)
    return parts


def _replace_lookalikes(word: str) -> str:
    """Replace the Cyrillic and Greek lookalike letters in a word that also has Latin letters."""
    return word.translate(LOOKALIKES) if _LATIN.search(word) else word


def _is_single_name(part: str) -> bool:
    """Return whether `part` is too short for a full name, like "Park", "Van Dyke" or "King Jr."."""
    names = [word for word in part.split() if not _is_suffix(word)]
    return all(word.casefold() in _PARTICLES for word in names[:-1])


def _count_known(names: Iterable[str], known: Container[str]) -> int:
    return sum(1 for name in names if name_key(name) in known)


def _read_comma_list(piece: str, known: Container[str]) -> list[str]:
    """Return the names in text that has no separator other than commas.

    There are two ways to read it: each part is a person, or the parts are "Last, First" pairs.
    Raise if neither the staff list nor the shape of the names settles which one is meant.
    """
    if "," not in piece:
        return [read_name(piece)]
    parts = _split_at_commas(piece)
    separate = [read_name(part) for part in parts]
    if len(parts) % 2 == 1:
        return separate
    known_separately = _count_known(separate, known)
    if known_separately == len(separate):
        return separate
    last_names, first_names = parts[::2], parts[1::2]
    paired = [
        read_name(f"{last}, {first}") for last, first in zip(last_names, first_names, strict=True)
    ]
    if _count_known(paired, known) == len(paired):
        return paired
    if len(parts) == 2 and _is_single_name(parts[0]) and name_key(separate[1]) not in known:
        return paired
    if known_separately or not any(map(_is_single_name, first_names)):
        return separate
    raise UserError(
        f'"{one_line(piece)}" could be {len(paired)} or {len(separate)} people. Put ";" between '
        "people, and write each first name before the last name."
    )
