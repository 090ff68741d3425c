"""A clock that stands still while numba compiles or loads a kernel, ours or a user's.

Every budget and every reported time is read from it, so the first run of a process is timed like the second.
"""

import contextlib
import threading
import time
from collections.abc import Iterator
from typing import Any

from numba.core import event


class _Pauses(event.Listener):
    """One for all threads: while one compiles, the others soon wait for the same kernel."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.depth, self.since, self.seconds = 0, 0.0, 0.0

    def on_start(self, _: Any) -> None:
        with self.lock:
            if self.depth == 0:
                self.since = time.perf_counter()
            self.depth += 1

    def on_end(self, _: Any) -> None:
        with self.lock:
            self.depth -= 1
            if self.depth == 0:
                self.seconds += time.perf_counter() - self.since


_pauses = _Pauses()
event.register("numba:compiler_lock", _pauses)


@contextlib.contextmanager
def off_the_clock() -> Iterator[None]:
    """For other loading that only the first run of a process pays."""
    _pauses.on_start(None)
    try:
        yield
    finally:
        _pauses.on_end(None)


def clock() -> float:
    """Seconds from an arbitrary moment, less the time spent in the compiler."""
    with _pauses.lock:
        return (_pauses.since if _pauses.depth else time.perf_counter()) - _pauses.seconds
