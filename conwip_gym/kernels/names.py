"""Columns by name, in a form that kernels can use."""

from types import ModuleType
from typing import Any


def numbered(*names: str) -> Any:
    """An object with each name's position as an attribute. It is a module, so that numba sees constants."""
    columns = ModuleType("columns")
    vars(columns).update({name: position for position, name in enumerate(names)})
    return columns
