"""Applies a sheet's conditional formats to the styles of its cells."""

from collections.abc import Sequence

from drilltrack.readers.formats.sheets import MAYBE_STRUCK, Address
from drilltrack.readers.formats.workbooks.formatting import Formatting, Rule, Size, Style
from drilltrack.readers.formats.workbooks.formulas import Condition
from drilltrack.readers.formats.workbooks.texts import Texts

#: The formula for each test of a cell's own value, by its name in .xlsx.
_VALUE_TESTS = {
    "between": "AND({cell}>={0},{cell}<={1})",
    "notBetween": "OR({cell}<{0},{cell}>{1})",
    "equal": "{cell}={0}",
    "notEqual": "{cell}<>{0}",
    "greaterThan": "{cell}>{0}",
    "lessThan": "{cell}<{0}",
    "greaterThanOrEqual": "{cell}>={0}",
    "lessThanOrEqual": "{cell}<={0}",
    "containsText": "ISNUMBER(SEARCH({0},{cell}))",
    "notContains": "ISERROR(SEARCH({0},{cell}))",
    "beginsWith": "LEFT({cell},LEN({0}))={0}",
    "endsWith": "RIGHT({cell},LEN({0}))={0}",
}


def value_test(name: str, operands: Sequence[str], origin: tuple[int, int]) -> str:
    """Return the formula for a test such as "equal", or an empty string if it is not known."""
    row, column = origin
    try:
        return _VALUE_TESTS[name].format(*operands, cell=Address(row + 1, column))
    except LookupError:
        return ""


def apply_rules(texts: Texts, formatting: Formatting, size: Size) -> None:
    if not any(rule.style.fill or rule.style.mark for rule in formatting.rules):
        return
    unconditional = [formatting.styles(row) for row in range(size.rows)]
    # The first rule has the last word, so it is applied last.
    for rule in reversed(formatting.rules):
        condition = Condition(rule.formula, formatting.epoch)
        top, left = rule.origin
        for rows, columns in (block.within(size) for block in rule.blocks):
            for row in rows:
                styles = list(formatting.styles(row))
                for column in columns:
                    holds = condition.holds(texts, row - top, column - left)
                    if holds and rule.stops:
                        styles[column] = unconditional[row][column]
                    styles[column] = _restyled(styles[column], rule, holds)
                formatting.set_styles(row, styles)


def _restyled(style: Style, rule: Rule, holds: bool | None) -> Style:
    if holds:
        return Style(rule.style.fill or style.fill, rule.style.mark or style.mark, style.is_month)
    if holds is None and rule.style.mark and not style.mark:
        return style._replace(mark=MAYBE_STRUCK)
    return style
