"""Users' text: how it is stored, compared and counted."""

import re
import unicodedata
from collections.abc import Sequence

from drilltrack.core.errors import UserError

# Below a spreadsheet cell's 32,767, past which openpyxl cuts text silently.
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
    """Free text as it is stored: one form for accents and line ends, and otherwise as typed."""
    if len(text) > MAX_TEXT:
        raise too_long(text)
    if not (text.isascii() and text.isprintable()):
        text = _NOT_CHARACTERS.sub("\ufffd", _LINE_END.sub("\n", text))
        text = unicodedata.normalize("NFC", text.replace("\0", "").replace("\xa0", " "))
    return text.strip()


def too_long(text: str) -> UserError:
    return UserError(
        f"A text of {len(text):,} characters is over the limit of {MAX_TEXT:,}. "
        "Attach it as a file instead."
    )


def required(text: str, what: str, field: str | None = None) -> str:
    if tidied := tidy(text):
        return tidied
    raise UserError(f"{what} is empty. Give a few words.", field=field)


def printable(text: str) -> str:
    """Text that cannot steer a terminal or break an XML or calendar file."""
    if text.isprintable():
        return text
    return _NOT_CHARACTERS.sub("\ufffd", _CONTROLS.sub("\ufffd", _BREAKS.sub("\n", text)))


def lines_of(text: str) -> list[str]:
    return _BREAKS.sub("\n", text).split("\n")


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def words(text: str) -> list[str]:
    """The words of a label, free of case, accents, punctuation and lookalike letters."""
    if not text.isascii():
        decomposed = unicodedata.normalize("NFKD", text.translate(LOOKALIKES))
        text = "".join(char for char in decomposed if not unicodedata.combining(char))
    return _WORD.findall(text.casefold())


def lookup_key(text: str) -> str:
    """What two spellings of one office, element or heading have in common."""
    return "".join(words(text))


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def guarded(text: str) -> str:
    """A CSV cell that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def has_guards(text: str) -> bool:
    """Whether any cell of a file may be `guarded`."""
    return _GUARD.search(text) is not None


def unguarded(cell: str) -> str:
    """The reverse of `guarded`."""
    return cell[1:] if cell[:1] == "'" and cell.lstrip("'").startswith(_FORMULA_STARTS) else cell


def some(items: Sequence[str], most: int = 10) -> str:
    """A list that stays short enough for a message."""
    return "; ".join(items[:most]) + (
        f" and {len(items) - most:,} more" if len(items) > most else ""
    )


def humanize(identifier: str) -> str:
    """Turn an id such as "due-soon" or "former_names" into words, such as "Due soon"."""
    return identifier.replace("-", " ").replace("_", " ").capitalize()
