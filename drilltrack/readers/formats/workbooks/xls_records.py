"""Reads what xlrd skips in an .xls sheet: how much it holds, and its conditional formats.

The layouts are those of Microsoft's [MS-XLS] specification.
"""

import struct
from collections.abc import Iterator
from typing import Any

from xlrd import formula as xlrd_formula

from drilltrack.readers.formats.sheets import STRUCK
from drilltrack.readers.formats.workbooks import colors
from drilltrack.readers.formats.workbooks.conditional import value_test
from drilltrack.readers.formats.workbooks.formatting import Block, Rule, Style, top_left
from drilltrack.readers.formats.workbooks.limits import Totals

_BOF, _EOF, _MULRK, _CONDFMT, _CF, _CF12 = 0x809, 0x0A, 0xBD, 0x1B0, 0x1B1, 0x87A
_SHARED_TEXT = 0xFD
#: Formula, LabelSst, Number, Label, BoolErr and RK. Each starts with its row and column.
_SINGLE_VALUES = {0x06, _SHARED_TEXT, 0x203, 0x204, 0x205, 0x27E}
_WHOLE_SHEET = Block(range(65_536), range(256))
_VALUE_RULE, _FORMULA_RULE = 1, 2
_VALUE_TESTS = {
    **{1: "between", 2: "notBetween", 3: "equal", 4: "notEqual"},
    **{5: "greaterThan", 6: "lessThan", 7: "greaterThanOrEqual", 8: "lessThanOrEqual"},
}
#: The flags that say which parts a rule's style has, and the size of each part.
_NUMBER_FORMAT, _FONT, _ALIGNMENT, _BORDER, _PATTERN = (1 << bit for bit in range(25, 30))
_PART_SIZES = {_FONT: 118, _ALIGNMENT: 8, _BORDER: 8}
_KEEPS_BACKGROUND = 1 << 18
_STRIKE = 0x80


def add_up_sheet(book: Any, index: int, totals: Totals) -> None:
    rows = columns = 0
    for kind, data in _records(book, index):
        if kind in _SINGLE_VALUES or kind == _MULRK:
            row, column = struct.unpack_from("<HH", data)
            if kind == _MULRK:
                column = int.from_bytes(data[-2:], "little")
            rows, columns = max(rows, row + 1), max(columns, column + 1)
        if kind == _SHARED_TEXT:
            totals.add_text(len(book._sharedstrings[int.from_bytes(data[6:10], "little")]))
    totals.add_cells(rows * columns)


def read_rules(book: Any, index: int) -> Iterator[Rule]:
    blocks = [_WHOLE_SHEET]
    for kind, data in _records(book, index):
        if kind == _CONDFMT:
            blocks = [
                Block.from_corners(top, left, bottom, right)
                for top, bottom, left, right in struct.iter_unpack("<4H", data[14:])
            ]
        elif kind == _CF and blocks:
            origin = top_left(blocks)
            yield Rule(blocks, origin, _formula(book, data, origin), _style(book, data[6:]), True)
        elif kind == _CF12 and any(data[18:22]):
            # A newer kind of rule. Only its style is read, so it could apply to any cell.
            yield Rule([_WHOLE_SHEET], (0, 0), "", _style(book, data[22:]), False)


def _records(book: Any, index: int) -> Iterator[tuple[int, bytes]]:
    """Yield the type and data of each record in a sheet, including those of its charts."""
    position, depth = book._sh_abs_posn[index], 0
    while True:
        kind, length = struct.unpack_from("<HH", book.mem, position)
        start, position = position + 4, position + 4 + length
        depth += (kind == _BOF) - (kind == _EOF)
        if not depth:
            return
        yield kind, book.mem[start:position]


def _style(book: Any, data: bytes) -> Style:
    """Read a DXFN structure."""
    flags, has_own_format, position = *struct.unpack_from("<IB", data), 6
    if flags & _NUMBER_FORMAT:
        position += struct.unpack_from("<H", data, position)[0] if has_own_format & 1 else 2
    mark = fill = ""
    if flags & _FONT:
        effects, unchanged = data[position + 68], data[position + 88]
        mark = STRUCK if effects & ~unchanged & _STRIKE else ""
    position += sum(size for part, size in _PART_SIZES.items() if flags & part)
    if flags & _PATTERN and not flags & _KEEPS_BACKGROUND:
        background = struct.unpack_from("<H", data, position + 2)[0] >> 7 & 0x7F
        fill = colors.as_fill(book.colour_map.get(background))  # codespell:ignore
    return Style(fill, mark)


def _formula(book: Any, data: bytes, origin: tuple[int, int]) -> str:
    """Return a CF record's condition. Its one or two formulas come last."""
    kind, test, first_length, second_length = struct.unpack_from("<BBHH", data)
    code = data[len(data) - first_length - second_length :]
    parts = [part for part in (code[:first_length], code[first_length:]) if part]
    formulas = [_decompiled(book, part, origin) for part in parts]
    if kind == _VALUE_RULE:
        return value_test(_VALUE_TESTS.get(test, ""), formulas, origin)
    return "".join(formulas) if kind == _FORMULA_RULE else ""


def _decompiled(book: Any, code: bytes, origin: tuple[int, int]) -> str:
    kind = xlrd_formula.FMLA_TYPE_COND_FMT
    try:
        return xlrd_formula.decompile_formula(book, code, len(code), kind, *origin) or "?"
    # xlrd fails in many ways on a formula that it does not know.
    except Exception:
        return "?"
