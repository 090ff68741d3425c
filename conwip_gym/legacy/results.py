"""Results files of format 1, which knew a callable by its name alone and held no reference values."""

import warnings
from collections.abc import Mapping
from typing import Any


def _name_of(method: Any) -> str:
    if isinstance(method, str):
        return method
    return str(getattr(method, "fingerprint", getattr(method, "__qualname__", type(method).__qualname__)))


def vouch_for_methods(source: object, saved: Mapping[str, str], methods: Mapping[str, Any]) -> bool:
    """Whether `methods` are the saved ones, as far as format 1 can tell. Warns about those where it cannot."""
    if saved != {label: _name_of(method) for label, method in methods.items()}:
        return False
    unsure = [label for label, method in methods.items() if callable(method) and not hasattr(method, "fingerprint")]
    if unsure:
        warnings.warn(
            f"{source} is from an earlier release, so it cannot tell whether {', '.join(unsure)} changed since; "
            "its runs are kept",
            stacklevel=2,
        )
    return True
