"""Converting a fact to and from its stored text: JSON without the fields that have their defaults.

pydantic-core does the work. Its schemas are built here because pydantic itself would take longer to
build them than the whole `log` command should, and would repeat checks that each fact has passed.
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
        raise DamagedDatabase("The database", f'"{kind}" is not a kind of record') from None
    except ValidationError as error:
        first = error.errors()[0]
        cause = ": ".join([*map(str, first["loc"][:1]), first["msg"]])
        raise DamagedDatabase("The database", f"a {kind} cannot be read: {cause}") from None


@cache
def _writer(kind: str) -> SchemaSerializer:
    return SchemaSerializer(_schema(FACT_TYPES[kind], for_reading=False))


@cache
def _reader(kind: str) -> SchemaValidator:
    return SchemaValidator(_schema(FACT_TYPES[kind], for_reading=True))


def _schema(annotation: Any, for_reading: bool) -> CoreSchema:
    if isinstance(annotation, type) and issubclass(annotation, date):
        return schemas.date_schema(strict=True)
    if get_origin(annotation) is UnionType:
        return schemas.nullable_schema(_schema(get_args(annotation)[0], for_reading))
    if get_origin(annotation) is tuple:
        item_type = get_args(annotation)[0]
        item = _schema(item_type, for_reading)
        if for_reading and item_type is Participant:
            # Format 1 stored a participant as just a name.
            name_only = schemas.no_info_after_validator_function(Participant, schemas.str_schema())
            item = schemas.union_schema([item, name_only], mode="left_to_right")
        return schemas.tuple_schema([item], variadic_item_index=0)
    if isinstance(annotation, type) and is_dataclass(annotation):
        field_schemas = [_field(field, for_reading) for field in fields(annotation)]
        return schemas.dataclass_schema(
            annotation,
            schemas.dataclass_args_schema(
                annotation.__name__, field_schemas, extra_behavior="forbid"
            ),
            [field["name"] for field in field_schemas],
            slots="__slots__" in vars(annotation),
        )
    # A known type is faster to write, but reading must accept whatever any release has stored.
    return schemas.str_schema() if annotation is str and not for_reading else schemas.any_schema()


def _field(field: Field[Any], for_reading: bool) -> schemas.DataclassField:
    schema = _schema(field.type, for_reading)
    if field.default is not MISSING:
        schema = schemas.with_default_schema(schema, default=field.default)
    return schemas.dataclass_field(field.name, schema)
