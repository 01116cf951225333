"""Between dataclasses and plain JSON or TOML values, for data that has already been checked.

Pydantic checks what comes from outside. Building its validators takes longer than `log` may.
"""

from collections.abc import Callable, Mapping
from dataclasses import Field, fields, is_dataclass
from datetime import date
from functools import cache
from operator import attrgetter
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


def to_plain(source: object) -> dict[str, Any]:
    """The fields of a dataclass, less those at their defaults."""
    return {
        name: value if write is None else write(value)
        for name, default, write in _writers(cast(type, type(source)))
        if (value := getattr(source, name)) is not default and value != default
    }


def values_in(source: object) -> dict[str, Any]:
    """Every field of a dataclass. Unlike `vars`, it reads one with slots."""
    return {name: getattr(source, name) for name, _, _ in _writers(cast(type, type(source)))}


@cache
def fields_holding(cls: type, kind: type) -> Callable[[object], tuple[Any, ...]]:
    """A getter of the values of a dataclass's fields that are of a type, or that or None."""
    names = [f.name for f in _fields(cls) if f.type in (kind, kind | None)]
    if len(names) > 1:
        return attrgetter(*names)
    return (lambda source: (getattr(source, names[0]),)) if names else lambda source: ()


@cache
def _writers(cls: type) -> list[tuple[str, object, Convert | None]]:
    return [(field.name, field.default, _writer(field.type)) for field in _fields(cls)]


def _writer(annotation: Any) -> Convert | None:
    if isinstance(annotation, type) and issubclass(annotation, date):
        return annotation.isoformat
    if get_origin(annotation) is UnionType:
        write = _writer(next(arg for arg in get_args(annotation) if arg is not NoneType))
        return write and (lambda value: None if value is None else write(value))
    if get_origin(annotation) is not tuple:
        return None
    if not is_dataclass(get_args(annotation)[0]):
        return list
    return lambda items: list(map(to_plain, items))


def _fields(cls: type) -> list[Field[Any]]:
    return list(fields(cls)) if is_dataclass(cls) else []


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
