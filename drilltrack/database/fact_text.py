"""A fact as the store holds it: JSON, less the fields at their defaults.

Pydantic's core does the work. Its schemas are made here, since pydantic takes longer to make them
than `log` may run, and would check again what was checked on the way in.
"""

from dataclasses import MISSING, Field, fields, is_dataclass
from datetime import date
from functools import cache
from types import UnionType
from typing import Any, get_args, get_origin

from pydantic_core import CoreSchema, SchemaSerializer, SchemaValidator, ValidationError
from pydantic_core import core_schema as schemas

from drilltrack.core.facts import FACT_TYPES, Fact, Participant
from drilltrack.database.errors import DamagedDatabase


def dump(fact: Fact) -> str:
    return _writer(fact.kind).to_json(fact, exclude_defaults=True).decode()


def load(kind: str, text: str) -> Any:
    try:
        return _reader(kind).validate_json(text)
    except KeyError:
        raise DamagedDatabase("The store", f'"{kind}" is no kind of record') from None
    except ValidationError as error:
        first = error.errors()[0]
        cause = ": ".join([*map(str, first["loc"][:1]), first["msg"]])
        raise DamagedDatabase("The store", f"a {kind} cannot be read: {cause}") from None


@cache
def _writer(kind: str) -> SchemaSerializer:
    return SchemaSerializer(_schema(FACT_TYPES[kind], to_read=False))


@cache
def _reader(kind: str) -> SchemaValidator:
    return SchemaValidator(_schema(FACT_TYPES[kind], to_read=True))


def _schema(annotation: Any, to_read: bool) -> CoreSchema:
    if isinstance(annotation, type) and issubclass(annotation, date):
        return schemas.date_schema(strict=True)
    if get_origin(annotation) is UnionType:
        return schemas.nullable_schema(_schema(get_args(annotation)[0], to_read))
    if get_origin(annotation) is tuple:
        item_type = get_args(annotation)[0]
        item = _schema(item_type, to_read)
        if to_read and item_type is Participant:
            # Format 1 wrote the name alone.
            bare = schemas.no_info_after_validator_function(Participant, schemas.str_schema())
            item = schemas.union_schema([item, bare], mode="left_to_right")
        return schemas.tuple_schema([item], variadic_item_index=0)
    if isinstance(annotation, type) and is_dataclass(annotation):
        own = [_field(field, to_read) for field in fields(annotation)]
        return schemas.dataclass_schema(
            annotation,
            schemas.dataclass_args_schema(annotation.__name__, own, extra_behavior="forbid"),
            [field["name"] for field in own],
            slots="__slots__" in vars(annotation),
        )
    # A known type is quicker to write. Reading takes whatever a release has stored.
    return schemas.str_schema() if annotation is str and not to_read else schemas.any_schema()


def _field(field: Field[Any], to_read: bool) -> schemas.DataclassField:
    schema = _schema(field.type, to_read)
    if field.default is not MISSING:
        schema = schemas.with_default_schema(schema, default=field.default)
    return schemas.dataclass_field(field.name, schema)
