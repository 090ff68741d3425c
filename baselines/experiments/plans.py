"""The plan of a comparison: all that its results file must agree with to be resumed, and its reference values."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from baselines.experiments.execution import Method
from baselines.experiments.fingerprints import fingerprint

# A method may change what it holds as it runs, such as a cache or a counter, and is the same method for all that.
_BEFORE_RUNNING: dict[str, str] = {}


@contextmanager
def identities(methods: Mapping[str, Method], stored: bool) -> Iterator[dict[str, str]]:
    """Yields each method's identity, for runs that are made within the block. Only a `stored` plan needs true ones."""
    if not stored:
        yield dict.fromkeys(methods, "")
        return
    found = {label: fingerprint(method) for label, method in methods.items()}
    for label, each in found.items():
        if each.unread:
            warnings.warn(
                f"a resumed comparison cannot tell whether {label} has changed, since it holds a "
                f"{' and a '.join(each.unread)}; give it a `fingerprint` attribute that changes when it does",
                stacklevel=4,
            )
    texts = {label: _BEFORE_RUNNING.get(each.text, each.text) for label, each in found.items()}
    try:
        yield texts
    finally:
        _BEFORE_RUNNING.update({fingerprint(method).text: texts[label] for label, method in methods.items()})


def time_limit_on(budget: Mapping[str, Any], jobs: int, machines: int) -> float | None:
    """The seconds that a run may take on a line of this size."""
    factor = budget.get("time_factor")
    return factor * (jobs * machines) / 1000 if factor else budget.get("time_limit")
