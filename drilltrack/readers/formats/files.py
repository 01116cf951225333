"""Reads files within their size limits, and decodes their text."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from drilltrack.core.errors import UserError
from drilltrack.core.next_steps import retry_with
from drilltrack.core.text import one_line

MB = 1_000_000
MAX_TABLE = 100 * MB
MAX_BUNDLE = 500 * MB
MAX_ATTACHMENT = 25 * MB
MAX_PACK = 1 * MB

# UTF-32's little-endian byte order mark starts with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_UTF8_LETTER = re.compile(rb"[\xc3-\xd1][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
# What text in another encoding looks like when it is read as Windows-1252.
_GARBLED = re.compile(
    r"[A-Za-z][‚„†‡ˆ‰‹Ž˜›žŸ¡¢£¤¥¦§¨][a-z]"  # Mac or DOS accents: Garc¡a
    r"|[A-Z][a-z]*–[a-z]|\b[A-Z][a-z]{0,2}—[a-z]"  # Mac ñ and ó: Mu–oz, L—pez
    r"|[¡-ÿ]{3}|ƒ|[¡¢£¤¥¦¨][À-ÿ]"  # Cyrillic and East Asian scripts
)


class Upload(NamedTuple):
    """A file's name and content, from a path or a form."""

    name: str
    content: bytes

    @property
    def is_bundle(self) -> bool:
        return _starts_like_json(self.content[:100])


def read_file(path: Path, limit: int) -> Upload:
    try:
        with path.open("rb") as file:
            # A pipe reports a size of 0, so emptiness is checked only after reading.
            check_size(path.name, path.stat().st_size or 1, limit)
            content = file.read(limit + 1)
    except OSError as error:
        raise UserError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    check_size(path.name, len(content), limit)
    return Upload(one_line(path.name), content)


def read_importable(path: Path) -> Upload:
    """Read a file that may be a table or a bundle. Each has its own size limit."""
    try:
        with path.open("rb") as file:
            is_bundle = path.is_file() and _starts_like_json(file.read(100))
    except OSError:
        is_bundle = False
    return read_file(path, MAX_BUNDLE if is_bundle else MAX_TABLE)


def check_size(name: str, size: int, limit: int) -> None:
    if size == 0:
        raise UserError(f"{name} is empty. Save or export it again.")
    if size > limit:
        raise UserError(
            f"{name} is over the limit of {limit // MB} MB. Split it or make it smaller."
        )


def decode(upload: Upload, encoding: str | None = None) -> str:
    """Return a file's text. Without `encoding`, try Unicode and then Windows-1252."""
    name, content = upload
    encoding = encoding or _detect_unicode_encoding(content)
    try:
        return content.decode(encoding or "utf-8").removeprefix("\ufeff")
    except LookupError:
        raise UserError(
            f'"{encoding}" is not a known encoding. Try cp1252, mac-roman or cp437.',
            field="encoding",
        ) from None
    except UnicodeError as error:
        position = getattr(error, "start", 0)
    if not encoding and not _UTF8_LETTER.search(content):
        text = content.decode("cp1252", errors="replace")
        garbled = _GARBLED.search(text) or re.search("\ufffd", text)
        if not garbled:
            return text
        position = garbled.start()
    line = content.count(b"\n", 0, position) + 1
    raise UserError(
        f"{name}, line {line}: the file's text encoding is mixed or unclear, so names could be "
        "garbled.",
        retry_with("Save the file as UTF-8, or specify its encoding", "--encoding cp1252"),
    )


def _detect_unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # In UTF-16 without a byte order mark, every other byte of Latin text is zero.
    start = content[:200]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) * 0.4 and 0 not in start[1 - offset :: 2]:
            return encoding
    return None


def _starts_like_json(start: bytes) -> bool:
    return start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"{")
