"""Conversion between dataclasses and plain JSON or TOML values, without validation.

Pydantic validates data that comes from outside. It isn't used here because building its validators
would make everyday commands such as `log` too slow.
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
    """Build a dataclass from plain values, including its dates, tuples and nested dataclasses."""
    converted = dict(values)
    for name, decode in _decoders(cast(type, cls)):
        if converted.get(name) is not None:
            converted[name] = decode(converted[name])
    return cls(**converted)


def to_plain(source: object) -> dict[str, Any]:
    """Return a dataclass's fields as plain values, leaving out those that have their defaults."""
    return {
        name: value if encode is None else encode(value)
        for name, default, encode in _encoders(cast(type, type(source)))
        if (value := getattr(source, name)) is not default and value != default
    }


def field_values(source: object) -> dict[str, Any]:
    """Return every field of a dataclass by name. Unlike `vars`, this works with slots."""
    return {name: getattr(source, name) for name, _, _ in _encoders(cast(type, type(source)))}


@cache
def fields_of_type(cls: type, kind: type) -> Callable[[object], tuple[Any, ...]]:
    """Return a function that gets the values of all fields of type `kind` or `kind | None`."""
    names = [field.name for field in _fields(cls) if field.type in (kind, kind | None)]
    if len(names) > 1:
        return attrgetter(*names)
    # attrgetter is the fastest way, but it returns a tuple only for two or more names.
    if names:
        return lambda source: (getattr(source, names[0]),)
    return lambda source: ()


@cache
def _encoders(cls: type) -> list[tuple[str, object, Convert | None]]:
    """Return the name, default and encoder of each field."""
    return [(field.name, field.default, _encoder(field.type)) for field in _fields(cls)]


def _encoder(annotation: Any) -> Convert | None:
    """Return a function that makes a value of this type plain, or None if it already is."""
    if isinstance(annotation, type) and issubclass(annotation, date):
        return annotation.isoformat
    if get_origin(annotation) is UnionType:
        encode = _encoder(_without_none(annotation))
        if encode is None:
            return None
        return lambda value: None if value is None else encode(value)
    if get_origin(annotation) is not tuple:
        return None
    if not is_dataclass(get_args(annotation)[0]):
        return list
    return lambda items: list(map(to_plain, items))


def _without_none(annotation: Any) -> Any:
    """Return `X` for the annotation `X | None`."""
    return next(arg for arg in get_args(annotation) if arg is not NoneType)


def _fields(cls: type) -> list[Field[Any]]:
    return list(fields(cls)) if is_dataclass(cls) else []


@cache
def _decoders(cls: type) -> list[tuple[str, Convert]]:
    """Return the name and decoder of each field that needs decoding."""
    candidates = ((field.name, _decoder(field.type)) for field in _fields(cls))
    return [(name, decode) for name, decode in candidates if decode]


def _decoder(annotation: Any) -> Convert | None:
    """Return a function that builds this type from a plain value, or None if none is needed."""
    if isinstance(annotation, type) and issubclass(annotation, date):
        return lambda value: value if isinstance(value, date) else date.fromisoformat(value)
    if isinstance(annotation, type) and is_dataclass(annotation):
        return lambda values: from_plain(annotation, values)
    if get_origin(annotation) is UnionType:
        return _decoder(_without_none(annotation))
    if get_origin(annotation) is tuple:
        decode_item = _decoder(get_args(annotation)[0])
        if decode_item is None:
            return tuple
        return lambda values: tuple(map(decode_item, values))
    return None
