"""How every numba kernel of the project is compiled and cached."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numpy.typing import NDArray

Array = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use, free of the GIL and cached on disk.

    A kernel checks no index and cannot allocate: its caller hands it every array. That spares it numba's atomic
    reference counts, which cost more than the arithmetic of a short kernel. It is inlined into the kernels that call
    it, since a tuple of arrays is otherwise passed as dozens of words.
    """
    options = {"nogil": True, "error_model": "numpy", "_nrt": False, "forceinline": True}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # No folder to cache in: a read-only install, and no home.
        compiled = numba.njit(**options)(function)
    compiled.is_conwip_kernel = True
    return cast(_Function, compiled)


class _CompileNotice(event.Listener):
    """Tells a person at a terminal, once, why the first call takes a while."""

    said = False

    def on_start(self, compilation: Any) -> None:
        ours = hasattr(compilation.data["dispatcher"], "is_conwip_kernel")
        if ours and not self.said and sys.stderr is not None and sys.stderr.isatty():
            self.said = True
            print("Compiling kernels for this machine; later runs reuse them.", file=sys.stderr, flush=True)

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
