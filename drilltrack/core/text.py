"""Helpers for cleaning, comparing and displaying text that users enter."""

import re
import unicodedata
from collections.abc import Sequence

from drilltrack.core.errors import UserError

# A spreadsheet cell can contain 32,767 characters, and openpyxl silently cuts off the rest.
MAX_TEXT = 30_000

# Cyrillic and Greek letters that scanning software mistakes for Latin ones.
LOOKALIKES = str.maketrans(
    "АВЕЅІЈКМНОРСТУХаеѕіјорсухΑΒΕΖΗΙΚΜΝΟΡΤΥΧο",
    "ABESIJKMHOPCTYXaesijopcyxABEZHIKMNOPTYXo",
)

_LINE_END = re.compile(r"\r\n?")
_NOT_CHARACTERS = re.compile("[\ud800-\udfff\ufffe\uffff]")
_CONTROLS = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_BREAKS = re.compile("\r\n?|[\x0b\x0c\u2028\u2029]")
_WORD = re.compile(r"[^\W_]+")
_FORMULA_STARTS = ("=", "+", "-", "@")
_GUARD = re.compile(f"'[{re.escape(''.join(_FORMULA_STARTS))}]")


def tidy(text: str) -> str:
    """Return free text in the form that is stored, or raise `UserError` if it is too long.

    This normalizes accents, line endings and nonbreaking spaces, cleans up invalid characters, and
    strips the ends. Everything else stays as it was typed.
    """
    if len(text) > MAX_TEXT:
        raise too_long(text)
    if not (text.isascii() and text.isprintable()):
        text = _NOT_CHARACTERS.sub("\ufffd", _LINE_END.sub("\n", text))
        text = unicodedata.normalize("NFC", text.replace("\0", "").replace("\xa0", " "))
    return text.strip()


def too_long(text: str) -> UserError:
    return UserError(
        f"This text has {len(text):,} characters, which is over the limit of {MAX_TEXT:,}. "
        "Attach it as a file instead."
    )


def required(text: str, what: str, field: str | None = None) -> str:
    """Return the tidied text, or raise `UserError` if it is empty. `what` names it in the error."""
    if tidied := tidy(text):
        return tidied
    raise UserError(f"{what} is required.", field=field)


def printable(text: str) -> str:
    """Replace characters that could control a terminal or break an XML or calendar file."""
    if text.isprintable():
        return text
    return _NOT_CHARACTERS.sub("\ufffd", _CONTROLS.sub("\ufffd", _BREAKS.sub("\n", text)))


def lines_of(text: str) -> list[str]:
    return _BREAKS.sub("\n", text).split("\n")


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def words(text: str) -> list[str]:
    """Split a label into words, ignoring case, accents, punctuation and lookalike letters."""
    if not text.isascii():
        decomposed = unicodedata.normalize("NFKD", text.translate(LOOKALIKES))
        text = "".join(char for char in decomposed if not unicodedata.combining(char))
    return _WORD.findall(text.casefold())


def lookup_key(text: str) -> str:
    """Return a key that is the same for different spellings of an office, element or heading."""
    return "".join(words(text))


def count(number: int, noun: str, plural: str = "") -> str:
    """Return a number with its noun, such as "1 drill" or "1,200 drills"."""
    if number != 1:
        noun = plural or f"{noun}s"
    return f"{number:,} {noun}"


def escape_formula(text: str) -> str:
    """Add a leading apostrophe to a CSV cell if a spreadsheet would run it as a formula."""
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def has_escaped_formulas(text: str) -> bool:
    """Return True if a file's text may contain a cell that `escape_formula` changed."""
    return _GUARD.search(text) is not None


def unescape_formula(cell: str) -> str:
    """Remove the apostrophe that `escape_formula` added to a cell."""
    return cell[1:] if cell[:1] == "'" and cell.lstrip("'").startswith(_FORMULA_STARTS) else cell


def some(items: Sequence[str], most: int = 10) -> str:
    """Join the first few items for a message, as in "Ana; Lee and 3 more"."""
    shown = "; ".join(items[:most])
    if len(items) > most:
        return f"{shown} and {len(items) - most:,} more"
    return shown


def humanize(identifier: str) -> str:
    """Turn an id such as "due-soon" or "former_names" into words, such as "Due soon"."""
    return identifier.replace("-", " ").replace("_", " ").capitalize()
