"""Compiled kernels on disk, under a name that covers everything they were made from.

numba's own cache looks at the kernel's file alone, so it would go on running the old code of the kernels it calls.
"""

import contextlib
import pickle
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from conwip_gym.support import digest, write_atomically

_OUR_PACKAGES = ("conwip_gym", "baselines", "agents")
_COMPILER_FILES = ("jit.py", "linking.py", "lowering.py", "pipeline.py", "simd.py")


class KernelCache(FunctionCache):
    """Raises `RuntimeError` if no folder is writable."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # A kernel that is put together from others holds them in its closure.
        parts = [function, *(cell.cell_contents for cell in function.__closure__ or ())]
        variant = digest(repr([sys.implementation.cache_tag, *((part.__module__, part.__name__) for part in parts)]))
        stamp = digest(" ".join(_stamp(part.__module__) for part in parts))
        self._cache_file = _Files(Path(self.cache_path), f"{function.__name__}.{variant}", stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first load all of its compiler, which takes a third of a short run."""
        rtsys.initialize(context)
        return self._load_overload(signature, context)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return signature, codegen.magic_tuple()


class _Files:
    """A file for each signature and processor. With no shared index, workers that compile at once cannot clash."""

    def __init__(self, folder: Path, stem: str, stamp: str) -> None:
        self._folder, self._stem, self._stamp = folder, stem, stamp

    def _path(self, key: Any) -> Path:
        return self._folder / f"{self._stem}.{self._stamp}.{digest(repr(key))}.kernel"

    def load(self, key: Any) -> Any:
        try:
            return pickle.loads(self._path(key).read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            return None

    def save(self, key: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):  # A full disk costs the next run some time, and nothing more.
            write_atomically(self._path(key), dumps(compiled))
            for path in self._folder.glob(f"{self._stem}.*.kernel"):
                if self._stamp not in path.name:
                    path.unlink()


@cache
def _stamp(module: str) -> str:
    """A digest of a module, of what it takes from our other modules, and of the compiler.

    It is taken while the module is imported, so an edit to a running program cannot file old code under a new name.
    """
    parts = [numba.__version__, llvmlite.__version__, str(numba.config.BOUNDSCHECK)]
    parts += [_source(Path(__file__).with_name(name)) for name in _COMPILER_FILES]
    seen, waiting = {module}, [module]
    while waiting:
        name = waiting.pop()
        names = vars(sys.modules[name])
        parts.append(_source(names["__file__"]))
        for label, value in names.items():
            home = _home(value)
            if home is not None and home not in seen:
                seen.add(home)
                waiting.append(home)
            elif label.isupper() and isinstance(value, int | float | np.number):
                parts.append(f"{label}={value!r}")
    return digest("\n".join(parts))


def _home(value: Any) -> str | None:
    """The module of ours that defines a function, a kernel, a class or a constant of one of our classes."""
    home = getattr(value, "__module__", None)
    return home if isinstance(home, str) and home.partition(".")[0] in _OUR_PACKAGES else None


@cache
def _source(path: str | Path) -> str:
    return digest(Path(path).read_bytes())
