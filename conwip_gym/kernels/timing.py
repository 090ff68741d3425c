"""A clock that stands still while numba compiles or loads a kernel, ours or a user's.

Every budget and every reported time is read from it, so the first run of a process is timed like the second.
"""

import threading
import time
from typing import Any

from numba.core import event


class _Pauses(threading.local):
    depth = 0
    since = 0.0
    seconds = 0.0


class _CompilerListener(event.Listener):
    def on_start(self, _: Any) -> None:
        if _pauses.depth == 0:
            _pauses.since = time.perf_counter()
        _pauses.depth += 1

    def on_end(self, _: Any) -> None:
        _pauses.depth -= 1
        if _pauses.depth == 0:
            _pauses.seconds += time.perf_counter() - _pauses.since


_pauses = _Pauses()
event.register("numba:compiler_lock", _CompilerListener())


def clock() -> float:
    """Seconds from an arbitrary moment, less the time this thread has spent in the compiler."""
    return time.perf_counter() - _pauses.seconds
