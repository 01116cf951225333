"""The checker for a user's rule pack. It reports the key and the cause of every problem."""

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
from drilltrack.core.exercise.procedures import GUIDE_FIELDS, MESSAGE_FIELDS, Stage, WholePack
from drilltrack.core.offices import TIERS
from drilltrack.core.periods import EARLIEST, LATEST, is_month_day
from drilltrack.rulebook import loader

#: The key that has a problem, such as `rule[2].target`, and what is wrong with it.
Problem = tuple[str, str]

# Pydantic won't accept a config for a plain dataclass, so the pack is validated as a one-item list.
_PACKS = TypeAdapter(list[WholePack], config=ConfigDict(extra="forbid", strict=True))
_ID = re.compile(r"[a-z][a-z0-9]*(-[a-z0-9]+)*")


def pack_schema() -> dict[str, Any]:
    schema = _PACKS.json_schema()
    return {**schema["$defs"].pop("WholePack"), "$defs": schema["$defs"]}


def check_pack(text: str, filename: str, added: Mapping[str, str]) -> WholePack:
    """Return the pack in `text`, or raise `UserError` with all of its problems.

    The pack must be valid by itself, and consistent with the built-in and `added` packs.
    """
    try:
        plain = json.dumps([tomllib.loads(text)], default=str)
        [pack] = _PACKS.validate_json(plain)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise UserError(f"{filename} is not valid TOML: {error}.") from None
    except ValidationError as error:
        problems = [_describe_error(detail) for detail in error.errors()]
    else:
        problems = list(_pack_problems(pack, {**added, pack.id: text}))
    if problems:
        raise UserError("\n".join(f"{filename}, {key}: {cause}" for key, cause in problems))
    return pack


def undefined_elements(book: Rulebook) -> Iterator[tuple[str, str]]:
    """Yield a pack id and an element id wherever a rule uses an element that no pack defines."""
    for pack in book.packs:
        for element in {element for rule in pack.rule for element in rule.elements}:
            if element not in book.elements:
                yield pack.id, element


def _describe_error(detail: ErrorDetails) -> Problem:
    """Turn one of pydantic's errors into a key and a plain explanation."""
    path = detail["loc"][1:]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path)
    if detail["type"] == "missing":
        cause = "this key is required."
    elif detail["type"] == "unexpected_keyword_argument":
        cause = "unknown key." + did_you_mean(closest(str(path[-1]), _known_keys(WholePack)))
    else:
        cause = f"{detail['msg']}, not {json.dumps(detail['input'], ensure_ascii=False)[:60]}."
    return key.lstrip("."), cause


def _known_keys(annotation: Any) -> set[str]:
    """Return the field names of a dataclass and of the dataclasses nested in it."""
    if is_dataclass(annotation):
        return {
            key for field in fields(annotation) for key in (field.name, *_known_keys(field.type))
        }
    return {key for argument in get_args(annotation) for key in _known_keys(argument)}


def _pack_problems(pack: WholePack, added: Mapping[str, str]) -> Iterator[Problem]:
    book = loader.rulebook(added)
    if not _ID.fullmatch(pack.id):
        yield "id", f'"{pack.id}" must be lowercase words joined by hyphens.'
    if not pack.directive.strip():
        yield "directive", "a pack must name the directive that it comes from."
    if not (pack.rule or pack.element or pack.backups or pack.guide or pack.message):
        yield "rule", "the pack has no rules, elements or procedures."
    yield from _element_problems(pack, book)
    for name in ("rule", "backups", "guide", "message"):
        for number, scoped in enumerate(getattr(pack, name), start=1):
            yield from _scope_problems(f"{name}[{number}]", scoped, book)
    yield from _rule_problems(pack)
    for other, element in undefined_elements(book):
        if other != pack.id:
            yield "element", f'the pack "{other}" needs "{element}", which this one would drop.'
    yield from _procedure_problems(pack, loader.procedures(added).agencies)


def _rule_problems(pack: WholePack) -> Iterator[Problem]:
    for number, rule in enumerate(pack.rule, start=1):
        if not rule.elements:
            yield f"rule[{number}].elements", "name at least one element."
        if rule.target is not None and not is_month_day(rule.target):
            yield f"rule[{number}].target", f'"{rule.target}" must be MM-DD, as in "03-01".'


def _element_problems(pack: WholePack, book: Rulebook) -> Iterator[Problem]:
    all_elements = [element for other in book.packs for element in other.element]
    uses = Counter(
        key
        for element in all_elements
        for key in {element_key(name) for name in (element.id, element.name, *element.aliases)}
    )
    for number, element in enumerate(pack.element, start=1):
        if not _ID.fullmatch(element.id):
            yield f"element[{number}].id", f'"{element.id}" must be lowercase, with hyphens.'
        for name in dict.fromkeys((element.id, element.name, *element.aliases)):
            if not element_key(name):
                yield f"element[{number}]", f'"{name}" has no letter or digit.'
            elif uses[element_key(name)] > 1:
                yield f"element[{number}]", f'"{name}" already names another element.'


def _scope_problems(key: str, scoped: Scoped, book: Rulebook) -> Iterator[Problem]:
    directory = loader.directory()
    if not scoped.section.strip():
        yield f"{key}.section", "cite the section of the directive."
    unknown = [
        *_unknown_ids(f"{key}.regions", scoped.regions, directory.regions, "region"),
        *_unknown_ids(f"{key}.offices", scoped.offices, directory.offices, "office"),
    ]
    yield from unknown
    if not unknown and not any(scoped.applies_to(office) for office in directory.offices.values()):
        yield key, "its regions, kinds and offices together match no office."
    yield from _unknown_ids(
        f"{key}.elements", getattr(scoped, "elements", ()), book.elements, "element"
    )
    if scoped.in_force.is_empty:
        yield f"{key}.in_force_until", "this is before in_force_from."
    for day in filter(None, (scoped.in_force_from, scoped.in_force_until)):
        if not EARLIEST <= day <= LATEST:
            yield key, f"{day} is outside {EARLIEST.year} to {LATEST.year}."


def _procedure_problems(pack: WholePack, agencies: Collection[str]) -> Iterator[Problem]:
    offices = loader.directory().offices
    for number, table in enumerate(pack.backups, start=1):
        key = f"backups[{number}].rows"
        yield from _unknown_ids(key, [row.office for row in table.rows], offices, "office")
        if not table.radar:
            partners = [name for row in table.rows for tier in TIERS for name in row.partners(tier)]
            yield from _unknown_ids(key, partners, [*offices, *agencies], "office or agency")
    for number, guide in enumerate(pack.guide, start=1):
        yield from _placeholder_problems(
            f"guide[{number}]", (guide.title, *guide.items), GUIDE_FIELDS
        )
    for number, form in enumerate(pack.message, start=1):
        texts = [form.wmo, form.issuer, form.to_line, form.from_line]
        texts += [wording.text for wording in form.wording]
        key = f"message[{number}]"
        yield from _placeholder_problems(key, texts, MESSAGE_FIELDS)
        if sorted(wording.stage for wording in form.wording) != sorted(get_args(Stage)):
            yield f"{key}.wording", "include one wording each for start, assume and resume."


def _unknown_ids(
    key: str, names: Collection[str], known: Collection[str], what: str
) -> list[Problem]:
    return [
        (key, f'"{name}" is not a known {what} id.' + did_you_mean(closest(name, known)))
        for name in names
        if name not in known
    ]


def _placeholder_problems(
    key: str, texts: Collection[str], allowed: Collection[str]
) -> Iterator[Problem]:
    """Yield a problem for each {placeholder} that is anything but a bare name from `allowed`."""
    for text in texts:
        try:
            pieces = list(string.Formatter().parse(text))
        except ValueError as error:
            yield key, f'"{text[:40]}": {error}. Write {{{{ or }}}} for a plain brace.'
            continue
        for _, name, spec, conversion in pieces:
            if name is not None and (name not in allowed or spec or conversion):
                yield key, f"{{{name}}} must be just one of these names: {', '.join(allowed)}."
