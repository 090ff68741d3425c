"""Ctrl-C as a request to stop, for work that has something to hand over first."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def on_interrupt(request_stop: Callable[[], None]) -> Iterator[None]:
    """Within the block, the first Ctrl-C calls `request_stop` instead of raising. The second raises as usual.

    So it does not matter at which instant the key is pressed. A handler of the user's own still runs.
    """
    before = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(before):
        yield
        return

    def hold(number: int, frame: Any) -> None:
        try:
            before(number, frame)
        except KeyboardInterrupt:
            signal.signal(signal.SIGINT, before)
            request_stop()

    signal.signal(signal.SIGINT, hold)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
