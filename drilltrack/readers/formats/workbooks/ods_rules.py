"""Reads the conditional formats of an .ods sheet, as LibreOffice writes them."""

import re
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

from drilltrack.readers.formats.workbooks.conditional import value_test
from drilltrack.readers.formats.workbooks.formatting import PLAIN, Block, Rule, Style, top_left

_VALUE_TESTS = {
    **{"=": "equal", "!=": "notEqual", "<": "lessThan", "<=": "lessThanOrEqual"},
    **{">": "greaterThan", ">=": "greaterThanOrEqual"},
    **{"between": "between", "not-between": "notBetween"},
    **{"contains-text": "containsText", "not-contains-text": "notContains"},
    **{"begins-with": "beginsWith", "ends-with": "endsWith"},
}
_CONDITION = re.compile(r"([<>!]?=|[<>])(.*)|([a-z-]+)\((.*)\)", re.DOTALL)
_OPERAND = re.compile(r'(?:"[^"]*"|\([^()]*\)|[^,"])+')
#: A reference to a cell on the same sheet, such as [.$E2], or else a text in quotes.
_REFERENCE_OR_TEXT = re.compile(r'\[\.([$A-Z0-9]+)\]|"[^"]*"')
_SHEET_NAME = re.compile(r"(?:\$?'(?:[^']|'')*'|[^\s.:']*)\.")


def read_rules(group: Element, styles: Mapping[str | None, Style]) -> Iterator[Rule]:
    """Yield the rules of a calcext:conditional-format element."""
    blocks = _blocks(group.get("calcext:target-range-address", ""))
    for tag in group if blocks else ():
        origin = top_left(_blocks(tag.get("calcext:base-cell-address", "")) or blocks)
        style = styles.get(tag.get("calcext:apply-style-name") or tag.get("calcext:style"), PLAIN)
        yield Rule(
            blocks, origin, _formula(tag.get("calcext:value", ""), origin), style, stops=True
        )


def _blocks(addresses: str) -> list[Block]:
    return [Block.from_text(text) for text in _SHEET_NAME.sub("", addresses).split()]


def _formula(condition: str, origin: tuple[int, int]) -> str:
    parts = _CONDITION.fullmatch(_REFERENCE_OR_TEXT.sub(lambda it: it[1] or it[0], condition))
    if not parts:
        return ""
    test, operands = parts[1] or parts[3], parts[2] or parts[4] or ""
    if test == "formula-is":
        return operands
    return value_test(_VALUE_TESTS.get(test, ""), _OPERAND.findall(operands), origin)
