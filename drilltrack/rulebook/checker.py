"""Check a rule pack from outside, and name the key and cause of everything wrong with it."""

import json
import re
import string
import tomllib
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any, get_args

from pydantic import ConfigDict, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from drilltrack.core.compliance.rules import Rulebook, Scoped, element_key
from drilltrack.core.errors import UserError, closest, did_you_mean
from drilltrack.core.exercise.procedures import (
    GUIDE_FIELDS,
    MESSAGE_FIELDS,
    TIERS,
    Stage,
    WholePack,
)
from drilltrack.core.periods import EARLIEST, LATEST, is_month_day
from drilltrack.rulebook import loader

Problem = tuple[str, str]

# A plain dataclass takes no config of its own, so it is wrapped in a list of one.
_PACKS = TypeAdapter(list[WholePack], config=ConfigDict(extra="forbid", strict=True))
_ID = re.compile(r"[a-z][a-z0-9]*(-[a-z0-9]+)*")


def pack_schema() -> dict[str, Any]:
    schema = _PACKS.json_schema()
    return {**schema["$defs"].pop("WholePack"), "$defs": schema["$defs"]}


def check_pack(text: str, filename: str, added: Mapping[str, str]) -> WholePack:
    """The pack in `text`, if it is sound and fits with the shipped and `added` packs."""
    try:
        plain = json.dumps([tomllib.loads(text)], default=str)
        [pack] = _PACKS.validate_json(plain)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise UserError(f"{filename} is not valid TOML: {error}.") from None
    except ValidationError as error:
        problems = [_explain(detail) for detail in error.errors()]
    else:
        problems = list(_problems(pack, {**added, pack.id: text}))
    if problems:
        raise UserError("\n".join(f"{filename}, {key}: {cause}" for key, cause in problems))
    return pack


def undefined_elements(book: Rulebook) -> Iterator[tuple[str, str]]:
    """Each pack that has a rule for an element that no pack defines, with that element."""
    for pack in book.packs:
        for element in {element for rule in pack.rule for element in rule.elements}:
            if element not in book.elements:
                yield pack.id, element


def _explain(detail: ErrorDetails) -> Problem:
    path = detail["loc"][1:]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path)
    if detail["type"] == "missing":
        cause = "this key is required."
    elif detail["type"] == "unexpected_keyword_argument":
        cause = "unknown key." + did_you_mean(closest(str(path[-1]), _keys(WholePack)))
    else:
        cause = f"{detail['msg']}, not {json.dumps(detail['input'], ensure_ascii=False)[:60]}."
    return key.lstrip("."), cause


def _keys(annotation: Any) -> set[str]:
    if is_dataclass(annotation):
        return {key for field in fields(annotation) for key in (field.name, *_keys(field.type))}
    return {key for argument in get_args(annotation) for key in _keys(argument)}


def _problems(pack: WholePack, added: Mapping[str, str]) -> Iterator[Problem]:
    book = loader.rulebook(added)
    if not _ID.fullmatch(pack.id):
        yield "id", f'"{pack.id}" must be lower-case words joined by hyphens.'
    if not pack.directive.strip():
        yield "directive", "a pack must name the directive that it comes from."
    if not (pack.rule or pack.element or pack.backups or pack.guide or pack.message):
        yield "rule", "the pack holds no rule, element or procedure."
    yield from _element_problems(pack, book)
    for name in ("rule", "backups", "guide", "message"):
        for number, part in enumerate(getattr(pack, name), start=1):
            yield from _scope_problems(f"{name}[{number}]", part, book)
    for number, rule in enumerate(pack.rule, start=1):
        if not rule.elements:
            yield f"rule[{number}].elements", "name at least one element."
        if rule.target is not None and not is_month_day(rule.target):
            yield f"rule[{number}].target", f'"{rule.target}" must be MM-DD, as in "03-01".'
    for other, element in undefined_elements(book):
        if other != pack.id:
            yield "element", f'the pack "{other}" needs "{element}", which this one would drop.'
    yield from _procedure_problems(pack, loader.procedures(added).agencies)


def _element_problems(pack: WholePack, book: Rulebook) -> Iterator[Problem]:
    everywhere = [element for each in book.packs for element in each.element]
    uses = Counter(
        key
        for element in everywhere
        for key in {element_key(name) for name in (element.id, element.name, *element.aliases)}
    )
    for number, element in enumerate(pack.element, start=1):
        if not _ID.fullmatch(element.id):
            yield f"element[{number}].id", f'"{element.id}" must be lower case, with hyphens.'
        for name in dict.fromkeys((element.id, element.name, *element.aliases)):
            if not element_key(name):
                yield f"element[{number}]", f'"{name}" has no letter or digit.'
            elif uses[element_key(name)] > 1:
                yield f"element[{number}]", f'"{name}" already names another element.'


def _scope_problems(key: str, part: Scoped, book: Rulebook) -> Iterator[Problem]:
    directory = loader.directory()
    if not part.section.strip():
        yield f"{key}.section", "cite the section of the directive."
    unknown = [
        *_unknown(f"{key}.regions", part.regions, directory.regions, "region"),
        *_unknown(f"{key}.offices", part.offices, directory.offices, "office"),
    ]
    yield from unknown
    if not unknown and not any(part.applies_to(office) for office in directory.offices.values()):
        yield key, "its regions, kinds and offices together match no office."
    yield from _unknown(f"{key}.elements", getattr(part, "elements", ()), book.elements, "element")
    if part.in_force.is_empty:
        yield f"{key}.in_force_until", "this is before in_force_from."
    for day in filter(None, (part.in_force_from, part.in_force_until)):
        if not EARLIEST <= day <= LATEST:
            yield key, f"{day} is outside {EARLIEST.year} to {LATEST.year}."


def _procedure_problems(pack: WholePack, agencies: Collection[str]) -> Iterator[Problem]:
    offices = loader.directory().offices
    for number, table in enumerate(pack.backups, start=1):
        key = f"backups[{number}].rows"
        yield from _unknown(key, [row.office for row in table.rows], offices, "office")
        if not table.radar:
            partners = [p for row in table.rows for tier in TIERS for p in getattr(row, tier)]
            yield from _unknown(key, partners, [*offices, *agencies], "office or agency")
    for number, guide in enumerate(pack.guide, start=1):
        yield from _bad_fields(f"guide[{number}]", (guide.title, *guide.items), GUIDE_FIELDS)
    for number, form in enumerate(pack.message, start=1):
        texts = (form.wmo, form.issuer, form.to_line, form.from_line)
        key = f"message[{number}]"
        yield from _bad_fields(key, (*texts, *(w.text for w in form.wording)), MESSAGE_FIELDS)
        if sorted(wording.stage for wording in form.wording) != sorted(get_args(Stage)):
            yield f"{key}.wording", "give one wording each for start, assume and resume."


def _unknown(key: str, names: Collection[str], known: Collection[str], what: str) -> list[Problem]:
    return [
        (key, f'"{name}" is not a known {what} id.' + did_you_mean(closest(name, known)))
        for name in names
        if name not in known
    ]


def _bad_fields(key: str, texts: Collection[str], allowed: Collection[str]) -> Iterator[Problem]:
    for text in texts:
        try:
            used = [part[1:] for part in string.Formatter().parse(text) if part[1] is not None]
        except ValueError as error:
            yield key, f'"{text[:40]}": {error}. Write {{{{ or }}}} for a plain brace.'
            continue
        for name, spec, conversion in used:
            if name not in allowed or spec or conversion:
                yield key, f"{{{name}}} is not a plain use of one of: {', '.join(allowed)}."
