"""Reads the XML files inside a zipped workbook, without holding a large one in memory."""

import io
import re
from collections.abc import Collection, Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat
from zipfile import BadZipFile, ZipFile

from defusedxml.ElementTree import fromstring

from drilltrack.core.errors import UserError
from drilltrack.readers.formats.files import MB, Upload

MAX_EXPANDED = 300 * MB
#: The most XML that is parsed into one tree, which takes up to 20 times as much memory.
MAX_TREE = 20 * MB
_BLOCK = 64_000
_PREFIX = re.compile(rb"(</?)\w+:(?=\w)")
_PREFIXED_ROOT = re.compile(rb"<\w+:(?:worksheet|sst)\b")


class Archive:
    """A zipped workbook. Paths ignore case, and a missing file reads as an empty one."""

    def __init__(self, upload: Upload) -> None:
        self._zip = ZipFile(io.BytesIO(upload.content))
        if sum(member.file_size for member in self._zip.infolist()) > MAX_EXPANDED:
            raise UserError(
                f"{upload.name} is over the limit of {MAX_EXPANDED // MB} MB when uncompressed. "
                "Split it into smaller files."
            )
        # zipfile reads no more than a member's declared size, so a false size fails this test.
        if damaged := self._zip.testzip():
            raise BadZipFile(f"{damaged} fails its checksum")
        self._members = {name.replace("\\", "/").lower(): name for name in self._zip.namelist()}

    def find(self, ending: str) -> str | None:
        return next((path for path in self._members if path.endswith(ending)), None)

    def __contains__(self, path: str) -> bool:
        return path.lower() in self._members

    def tree(self, path: str) -> Element:
        """Parse a whole file."""
        if path not in self:
            return Element("missing")
        member = self._zip.getinfo(self._members[path.lower()])
        check_tree(member.file_size)
        return fromstring(self._zip.read(member))

    def elements(self, path: str, tags: Collection[str], parent: str) -> Iterator[Element]:
        """Yield each outermost element that has one of these tags, such as "table:table-row".

        An element with the `parent` tag is yielded too, before its children and without them.
        """
        builder = _ElementPicker(tags, parent)
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
        parser.CharacterDataHandler = builder.data
        unfinished = 0
        for block in self._blocks(path):
            parser.Parse(block)
            unfinished = unfinished + len(block) if builder.is_stuck() else 0
            check_tree(unfinished)
            yield from builder.take()
        if path in self:
            parser.Parse(b"", True)
            yield from builder.take()

    def pieces(self, path: str, tag: bytes) -> Iterator[bytes]:
        """Yield an .xlsx file's XML in pieces that are cut only where a `tag` opens."""
        pending, is_prefixed = bytearray(), None
        for block in self._blocks(path):
            if is_prefixed is None:
                # Some programs write <x:row> where Excel writes <row>.
                is_prefixed = bool(_PREFIXED_ROOT.search(block))
            xml = _PREFIX.sub(rb"\1", block) if is_prefixed else block
            cut = max(xml.rfind(b"<%b " % tag), xml.rfind(b"<%b>" % tag))
            if cut < 0:
                pending += xml
            else:
                yield bytes(pending + xml[:cut])
                pending = bytearray(xml[cut:])
        yield bytes(pending)

    def _blocks(self, path: str) -> Iterator[bytes]:
        """Yield a file's XML in blocks that do not split the name of a tag."""
        if path not in self:
            return
        with self._zip.open(self._members[path.lower()]) as file:
            carried = b""
            while block := file.read(_BLOCK):
                whole, bracket, rest = block.rpartition(b">")
                if bracket:
                    yield carried + whole + bracket
                    carried = rest
                else:
                    carried += rest
                    check_tree(len(carried))
            yield carried


def check_tree(size: int) -> None:
    if size > MAX_TREE:
        raise UserError(
            f"The workbook is over the limit of {MAX_TREE // MB} MB for its styles, a sheet's "
            "comments or a single row. Copy the table into a new workbook, or split it."
        )


class _ElementPicker:
    """Builds the elements that have certain tags, and skips everything around them."""

    def __init__(self, tags: Collection[str], parent: str) -> None:
        self._tags, self._parent = tags, parent
        self._builder = TreeBuilder()
        self._depth = 0
        self._finished: list[Element] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._depth or tag in self._tags:
            self._depth += 1
            self._builder.start(tag, attributes)
        elif tag == self._parent:
            self._finished.append(Element(tag, attributes))

    def data(self, text: str) -> None:
        if self._depth:
            self._builder.data(text)

    def end(self, tag: str) -> None:
        if self._depth:
            self._depth -= 1
            element = self._builder.end(tag)
            if not self._depth:
                self._finished.append(element)
                self._builder = TreeBuilder()

    def is_stuck(self) -> bool:
        """Return whether an element is being built, and none was finished since the last `take`."""
        return bool(self._depth) and not self._finished

    def take(self) -> list[Element]:
        finished, self._finished = self._finished, []
        return finished


def _refuse_doctype(*_: object) -> None:
    # A document type can define entities that expand without limit.
    raise ValueError("it declares a document type")
