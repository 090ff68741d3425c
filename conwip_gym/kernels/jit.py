"""The decorator of every numba kernel."""

import sys
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, TypeVar, cast

from numba import config
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from conwip_gym.kernels.cache import KernelCache
from conwip_gym.kernels.linking import as_callee
from conwip_gym.kernels.pipeline import KernelCompiler
from conwip_gym.kernels.timing import off_the_clock
from conwip_gym.support import no_garbage_collection

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use, free of the GIL and cached on disk.

    A kernel checks no index, takes no negative one, and cannot allocate: its caller hands it every array. That spares
    it numba's atomic reference counts, which cost more than the arithmetic of a short kernel. It is inlined into the
    kernels that call it, since a tuple of arrays is otherwise passed as dozens of words. A branch on `argument is not
    None` is dropped before compiling where that argument is `None`, so an optional one costs nothing if left out.
    """
    return cast(_Function, _Kernel(function))


class _Kernel(CPUDispatcher):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, targetoptions=dict(_OPTIONS), pipeline_class=KernelCompiler)
        try:
            self._cache = KernelCache(function)
        except RuntimeError:  # Such as a read-only install with no home. Each process then compiles anew.
            return

    def __reduce__(self) -> str:
        """A kernel is pickled by its name, as a plain function is."""
        return self.py_func.__qualname__

    @cached_property
    def _numba_type_(self) -> Any:
        """What another kernel finds under this one's name."""
        _announce_compiling()
        return as_callee(self.py_func)

    def _compile_for_args(self, *arguments: Any, **keywords: Any) -> Any:
        with off_the_clock():  # Before it takes its lock, numba looks through all installed packages for extensions.
            return super()._compile_for_args(*arguments, **keywords)

    def typeof_pyval(self, value: Any) -> Any:
        with off_the_clock():  # numba asks this once for each new type of argument, and imports modules to answer.
            return super().typeof_pyval(value)

    def compile(self, signature: Any) -> Any:
        if config.DISABLE_JIT:
            raise ValueError(
                "NUMBA_DISABLE_JIT is set, but conwip-gym's kernels use vector instructions and run only compiled; "
                "unset it, and set NUMBA_BOUNDSCHECK=1 if you are looking for a wrong index"
            )
        with global_compiler_lock, no_garbage_collection():  # The lock keeps the last collection off the clock too.
            return super().compile(signature)


@cache
def _announce_compiling() -> None:
    """Tell a person at a terminal, once, why the first call takes a while."""
    if sys.stderr is not None and sys.stderr.isatty():
        print("Compiling kernels for this machine; later runs reuse them.", file=sys.stderr, flush=True)
