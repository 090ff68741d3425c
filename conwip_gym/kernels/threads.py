"""Spread a large batch over the cores.

Kernels release the GIL and plain Python threads run them. numba's own thread pools are avoided because a process
that forks after using the OpenMP one leaves its child unable to run a parallel kernel.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from typing import Any, TypeVar

import numba

from conwip_gym.kernels.timing import on_this_clock
from conwip_gym.support import whole

_Value = TypeVar("_Value")
_MOST_THREADS = 1024
_WORK_PER_THREAD = 300_000  # Operations, about 1.5 ms; with less, a second thread was measured to cost time.


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS, thread_name_prefix="conwip")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # A child inherits the pool, but none of its threads.


def spread(function: Callable[[int, int], None], items: int, work: int) -> None:
    """Call `function(first, last)` on disjoint ranges that cover `items`, each of about `work` operations."""
    threads = min(numba.config.NUMBA_NUM_THREADS, items, items * work // _WORK_PER_THREAD)
    if threads <= 1:
        function(0, items)
        return
    edges = [items * part // threads for part in range(threads + 1)]
    worker = on_this_clock(function)
    others = [_pool().submit(worker, edges[part], edges[part + 1]) for part in range(1, threads)]
    try:
        function(0, edges[1])
        for other in others:
            other.result()
    except BaseException:
        wait(others)
        raise


def side_by_side(function: Callable[[int], _Value], count: int) -> list[_Value]:
    """`function(0)` to `function(count - 1)`, each on a thread. The first has the caller's, to hear Ctrl-C."""
    with ThreadPoolExecutor(max(count - 1, 1), thread_name_prefix="conwip") as pool:
        others = [pool.submit(on_this_clock(function), index) for index in range(1, count)]
        return [function(0), *(other.result() for other in others)]


def checked_threads(threads: Any) -> int:
    return whole("threads", threads, most=_MOST_THREADS)
