"""Reads the conditional formats of an .xlsx sheet."""

import re
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from drilltrack.readers.formats.workbooks.archives import check_tree
from drilltrack.readers.formats.workbooks.conditional import value_test
from drilltrack.readers.formats.workbooks.formatting import Block, Rule, top_left
from drilltrack.readers.formats.workbooks.xlsx_styles import Stylesheet

# Rules that older versions of Excel cannot read are in an extension, with prefixes such as x14.
_RULES = re.compile(
    rb"<(?:\w+:)?conditionalFormatting(?:\s[^>]*)?(?<!/)>.*?</(?:\w+:)?conditionalFormatting>",
    re.DOTALL,
)
_TAG_PREFIX = re.compile(rb"(</?)\w+:")
_PREFIXED_ATTRIBUTE = re.compile(rb'\s\w+:\w+="[^"]*"(?=[^<>]*>)')


def read_rules(xml: bytes, stylesheet: Stylesheet) -> list[Rule]:
    """Return the rules in the XML that follows a sheet's rows, in order of priority."""
    if b"conditionalFormatting" not in xml:
        return []
    groups = b"".join(_RULES.findall(xml))
    check_tree(len(groups))
    groups = _PREFIXED_ATTRIBUTE.sub(b"", _TAG_PREFIX.sub(rb"\1", groups))
    rules = []
    for group in fromstring(b"<groups>%b</groups>" % groups):
        ranges = group.get("sqref") or group.findtext("{*}sqref", "")
        blocks = [Block.from_text(text) for text in ranges.split()]
        for tag in group.iterfind("{*}cfRule") if blocks else ():
            origin, stops = top_left(blocks), tag.get("stopIfTrue") in ("1", "true")
            rule = Rule(blocks, origin, _formula(tag, origin), stylesheet.rule_style(tag), stops)
            rules.append((int(tag.get("priority", 0)), rule))
    return [rule for _, rule in sorted(rules, key=lambda pair: pair[0])]


def _formula(rule: Element, origin: tuple[int, int]) -> str:
    formulas = [tag.text or "" for tag in rule.findall("{*}formula") + rule.findall("{*}f")]
    if rule.get("type") == "cellIs":
        return value_test(rule.get("operator", ""), formulas, origin)
    # Excel spells out its other tests, such as "contains text", as a formula.
    return formulas[0].removeprefix("=") if formulas else ""
