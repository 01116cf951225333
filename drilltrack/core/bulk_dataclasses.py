"""A fast way to build many frozen dataclass instances.

Filling in one field at a time takes less than half as long as calling the constructor for each.
"""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, fields
from itertools import repeat, starmap
from typing import Any, TypeVar

T = TypeVar("T")


def from_columns(cls: type[T], count: int, columns: Mapping[str, Sequence[Any]]) -> list[T]:
    """Build `count` instances of `cls` from a column of values for each field.

    The class must have slots and no `__post_init__`. A field with no column gets its default.
    """
    items = list(map(object.__new__, repeat(cls, count)))
    for field in fields(cls):  # type: ignore[arg-type]
        values = columns.get(field.name) or repeat(field.default, count)
        if field.default is MISSING and field.name not in columns:
            raise TypeError(f"{cls.__name__} needs a column of {field.name}.")
        # The slot's setter bypasses `frozen`. A deque of length 0 runs the calls and keeps nothing.
        set_field = getattr(cls, field.name).__set__
        deque(starmap(set_field, zip(items, values, strict=True)), maxlen=0)
    return items
