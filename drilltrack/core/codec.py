"""Between dataclasses and plain JSON or TOML values, for data that has already been checked.

Pydantic checks what comes from outside. Building its validators takes longer than `log` may.
"""

from collections.abc import Callable, Mapping
from dataclasses import Field, is_dataclass
from datetime import date
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, cast, get_args, get_origin

T = TypeVar("T")
Convert = Callable[[Any], Any]


def from_plain(cls: type[T], values: Mapping[str, Any]) -> T:
    converted = dict(values)
    for name, convert in _converters(cast(type, cls)):
        if converted.get(name) is not None:
            converted[name] = convert(converted[name])
    return cls(**converted)


def to_plain(flat: object) -> dict[str, Any]:
    """The fields of a dataclass without nesting, less those at their defaults."""
    defaults = _defaults(cast(type, type(flat)))
    return {
        name: value.isoformat() if isinstance(value, date) else value
        for name, value in vars(flat).items()
        if value != defaults[name]
    }


def _fields(cls: type) -> list[Field[Any]]:
    return list(getattr(cls, "__dataclass_fields__", {}).values())


@cache
def _defaults(cls: type) -> dict[str, Any]:
    return {field.name: field.default for field in _fields(cls)}


@cache
def _converters(cls: type) -> list[tuple[str, Convert]]:
    candidates = ((field.name, _converter(field.type)) for field in _fields(cls))
    return [(name, convert) for name, convert in candidates if convert]


def _converter(annotation: Any) -> Convert | None:
    if isinstance(annotation, type) and issubclass(annotation, date):
        return lambda value: value if isinstance(value, date) else date.fromisoformat(value)
    if isinstance(annotation, type) and is_dataclass(annotation):
        return lambda values: from_plain(annotation, values)
    if get_origin(annotation) is UnionType:
        return _converter(next(arg for arg in get_args(annotation) if arg is not NoneType))
    if get_origin(annotation) is tuple:
        item = _converter(get_args(annotation)[0])
        return (lambda values: tuple(map(item, values))) if item else tuple
    return None
