"""A clock that stands still while numba compiles or loads a kernel for the run that reads it.

Every budget and every reported time is read from it, so the first run of a process is timed like the second. Each
thread has a clock of its own, which the worker threads of its run share. What other threads compile does not stop it.
"""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from numba.core import event

_Value = TypeVar("_Value")


class Clock:
    """Call it for the seconds from an arbitrary moment, less the time for which it was paused."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._pauses, self._paused_at, self._paused_seconds = 0, 0.0, 0.0

    def __call__(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self._paused_seconds

    def pause(self) -> None:
        """Pauses may nest and overlap. While one worker compiles, the others soon wait for the same kernel."""
        with self._lock:
            if self._pauses == 0:
                self._paused_at = time.perf_counter()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if self._pauses == 0:
                self._paused_seconds += time.perf_counter() - self._paused_at


class _ThreadState(threading.local):
    def __init__(self) -> None:
        self.clock = Clock()


_thread = _ThreadState()


class _CompilerListener(event.Listener):
    """numba calls it on the thread that asks for the compiler, whether for our kernels or for a user's."""

    def on_start(self, _: Any) -> None:
        _thread.clock.pause()

    def on_end(self, _: Any) -> None:
        _thread.clock.resume()


event.register("numba:compiler_lock", _CompilerListener())


def thread_clock() -> Clock:
    return _thread.clock


def clock() -> float:
    """The reading of this thread's clock."""
    return _thread.clock()


@contextlib.contextmanager
def off_the_clock() -> Iterator[None]:
    """For other loading that only the first run of a process pays."""
    paused = _thread.clock
    paused.pause()
    try:
        yield
    finally:
        paused.resume()


def on_this_clock(function: Callable[..., _Value]) -> Callable[..., _Value]:
    """`function` for a worker thread, which shares the calling thread's clock while it runs."""
    shared = _thread.clock

    def run(*arguments: Any) -> _Value:
        own, _thread.clock = _thread.clock, shared
        try:
            return function(*arguments)
        finally:
            _thread.clock = own

    return run
