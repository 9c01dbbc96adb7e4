"""A dataclass that never changes, and is never compared by its values."""

from dataclasses import dataclass, field
from typing import TypeVar, dataclass_transform

_T = TypeVar("_T")


@dataclass_transform(eq_default=False, frozen_default=True, field_specifiers=(field,))
def unchanging(cls: type[_T]) -> type[_T]:
    """Each is equal only to itself, as arrays cannot be compared, and mypy holds it to be frozen.

    To have Python freeze them too would slow the start of every command, and every year.
    """
    return dataclass(eq=False, repr=False)(cls)
