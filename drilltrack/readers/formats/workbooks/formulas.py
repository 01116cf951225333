"""Evaluates the simple formulas that people write in conditional formats.

A formula is respelled in Python's syntax so that `ast` can parse it. It is never run as Python.
"""

import ast
import operator
import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from drilltrack.readers.formats.sheets import UNCOMPUTED, column_number
from drilltrack.readers.formats.workbooks.texts import Texts, text_at

#: A cell's value is its text, which is read as a number where one is needed. A blank cell's
#: is None, which equals 0, FALSE and "".
Value = str | float | bool | None

_TOKEN = re.compile(
    r"""(?P<text>"(?:[^"]|"")*")
    | (?P<column>\$?[A-Z]{1,3})(?P<row>\$?\d+)(?![\w(])
    | (?P<word>[A-Z]+|\d+(?:\.\d+)?|<>|<=|>=|[-=<>(),;]|\s)
    | .""",
    re.VERBOSE | re.IGNORECASE,
)
_SPELLINGS = {"=": "==", "<>": "!=", ";": ",", "\n": " "}
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
_DATE = re.compile(r"\d{4}-\d\d-\d\d(?: \d\d:\d\d)?")
_ERROR = re.compile(r"#(?:N/A|[A-Z/0]+[!?])|Err:\d+")
_BOOLEANS = {"TRUE": 1.0, "FALSE": 0.0}
_COMPARISONS: dict[type, Callable[[Any, Any], bool]] = {
    **{ast.Eq: operator.eq, ast.NotEq: operator.ne, ast.Lt: operator.lt},
    **{ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge},
}


class _UnsupportedError(Exception):
    """A formula does something that is not evaluated here."""


class _SpreadsheetError(Exception):
    """A formula's result is an error value, such as #VALUE!."""


class _Reference(NamedTuple):
    row: int
    column: int
    is_row_fixed: bool
    is_column_fixed: bool

    def text(self, texts: Texts, down: int, across: int) -> str:
        row = self.row if self.is_row_fixed else self.row + down
        column = self.column if self.is_column_fixed else self.column + across
        return text_at(texts, row, column) if column >= 0 else ""


class Condition:
    """A formula in Excel's syntax that is true or false for each cell of a range."""

    def __init__(self, formula: str, epoch: date) -> None:
        self._epoch = epoch
        self._references: list[_Reference] = []
        self._tree: ast.expr | None
        try:
            self._tree = ast.parse(_TOKEN.sub(self._respell, formula).strip(), mode="eval").body
        except (_UnsupportedError, SyntaxError):
            self._tree = None
        # Most rows have the same few values in the cells that a rule looks at.
        self._holds_for = lru_cache(maxsize=1024)(self._evaluate)

    def holds(self, texts: Texts, down: int, across: int) -> bool | None:
        """Return whether it holds this far from the cell it was written for, or None if unknown."""
        return self._holds_for(*[cell.text(texts, down, across) for cell in self._references])

    def _respell(self, token: re.Match[str]) -> str:
        if text := token["text"]:
            return repr(text[1:-1].replace('""', '"'))
        if word := token["word"]:
            return _SPELLINGS.get(word, word.upper())
        row, column = token["row"], token["column"]
        if not row:
            raise _UnsupportedError
        place = int(row.lstrip("$")) - 1, column_number(column.lstrip("$"))
        self._references.append(_Reference(*place, "$" in row, "$" in column))
        return f"cells[{len(self._references) - 1}]"

    def _evaluate(self, *cells: str) -> bool | None:
        try:
            return self._is_true(self._value(self._tree, cells))
        except _SpreadsheetError:
            return False
        except _UnsupportedError:
            return None

    def _value(self, node: ast.expr | None, cells: tuple[str, ...]) -> Value:
        match node:
            case ast.Constant(str() | int() | float() as constant):
                return constant
            case ast.UnaryOp(ast.USub(), ast.Constant(int() | float() as number)):
                return -number
            case ast.Name("TRUE" | "FALSE" as name) | ast.Call(ast.Name("TRUE" | "FALSE" as name)):
                return name == "TRUE"
            case ast.Subscript(slice=ast.Constant(int(index))):
                return _cell_value(cells[index])
            case ast.Compare(left, [comparison], [right]):
                return self._compare(
                    self._value(left, cells), type(comparison), self._value(right, cells)
                )
            case ast.Call(ast.Name("IF"), [test, if_true, if_false]):
                is_true = self._is_true(self._value(test, cells))
                return self._value(if_true if is_true else if_false, cells)
            case ast.Call(ast.Name("ISERROR" | "ISNUMBER" | "ISBLANK" as name), [argument]):
                try:
                    return self._call(name, [self._value(argument, cells)])
                except _SpreadsheetError:
                    return name == "ISERROR"
            case ast.Call(ast.Name(name), arguments):
                return self._call(name, [self._value(argument, cells) for argument in arguments])
        raise _UnsupportedError

    def _call(self, name: str, arguments: list[Value]) -> Value:
        match name, arguments:
            case "AND", _:
                return all(map(self._is_true, arguments))
            case "OR", _:
                return any(map(self._is_true, arguments))
            case "NOT", [value]:
                return not self._is_true(value)
            case "ISERROR", [_]:
                return False
            case "ISBLANK", [value]:
                return value is None
            case "ISNUMBER", [value]:
                return str(value).upper() not in _BOOLEANS and self._number(value) is not None
        return _call_text_function(name, ["" if value is None else value for value in arguments])

    def _compare(self, left: Value, comparison: type, right: Value) -> bool:
        compare = _COMPARISONS[comparison]
        first, second = self._number(left), self._number(right)
        if first is None and second is None:
            return compare(str(left or "").casefold(), str(right or "").casefold())
        if (first is not None or left is None) and (second is not None or right is None):
            return compare(first or 0, second or 0)
        if comparison in (ast.Eq, ast.NotEq):
            return comparison is ast.NotEq
        # The text may be a number to the spreadsheet, as a time of day is.
        raise _UnsupportedError

    def _is_true(self, value: Value) -> bool:
        number = self._number(value)
        if number is None and value:
            raise _UnsupportedError
        return bool(number)

    def _number(self, value: Value) -> float | None:
        if value is None:
            return None
        if not isinstance(value, str) or _NUMBER.fullmatch(value):
            return float(value)
        if _DATE.fullmatch(value):
            try:
                elapsed = datetime.fromisoformat(value) - datetime.combine(self._epoch, time())
            except ValueError:
                return None
            return elapsed / timedelta(days=1)
        return _BOOLEANS.get(value.upper())


def _cell_value(text: str) -> Value:
    if text.startswith(UNCOMPUTED):
        raise _UnsupportedError
    if _ERROR.fullmatch(text):
        raise _SpreadsheetError
    return text or None


def _call_text_function(name: str, arguments: list[Value]) -> Value:
    match name, arguments:
        case "LEN", [str(text)]:
            return len(text)
        case "TRIM", [str(text)]:
            return " ".join(text.split())
        case "UPPER", [str(text)]:
            return text.upper()
        case "LOWER", [str(text)]:
            return text.lower()
        case "LEFT", [str(text), int() | float() as length]:
            return text[: int(length)]
        case "RIGHT", [str(text), int() | float() as length]:
            return text[max(0, len(text) - int(length)) :]
        case "FIND", [str(part), str(text)]:
            return _position(part, text)
        case "SEARCH", [str(part), str(text)] if not set(part) & set("*?~"):
            return _position(part.casefold(), text.casefold())
    raise _UnsupportedError


def _position(part: str, text: str) -> int:
    if part not in text:
        raise _SpreadsheetError
    return text.index(part) + 1
