"""Compiled kernels on disk, under a name that covers every source file that could have gone into them.

numba's own cache looks at the kernel's file alone, so it would go on running the old code of the kernels that it calls.
Following a kernel's references instead misses those that go through a module or a table. So the name holds a digest of
all sources of the kernel's package, and of the packages below it, which are all that it may import.
"""

import contextlib
import hashlib
import importlib.util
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

_PACKAGES = ("conwip_gym", "baselines", "agents")  # Each may import those before it.
_SETTINGS = ("BOUNDSCHECK", "CPU_NAME", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE")  # Those of numba that shape the code.
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(FunctionCache):
    """Raises `RuntimeError` if no folder is writable, or if the kernel is not one of our packages'."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # A kernel that is put together from others holds them in its closure.
        parts = [function, *(cell.cell_contents for cell in function.__closure__ or ())]
        homes = {part.__module__.partition(".")[0] for part in parts}
        if not homes <= set(_PACKAGES):
            raise RuntimeError(f"no digest covers the sources of {function.__qualname__}")
        packages = _PACKAGES[: 1 + max(map(_PACKAGES.index, homes))]
        variant = digest(repr([sys.implementation.cache_tag, *((part.__module__, part.__name__) for part in parts)]))
        self._cache_file = _Files(Path(self.cache_path), f"{function.__name__}.{variant}", packages)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first load all of its compiler, which takes a third of a short run."""
        rtsys.initialize(context)
        return self._load_overload(signature, context)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return signature, codegen.magic_tuple(), [getattr(numba.config, name) for name in _SETTINGS]


class _Files:
    """A file for each signature and processor. With no shared index, workers that compile at once cannot clash.

    A file begins with a checksum of the rest, since damaged machine code would crash the process that ran it.
    """

    def __init__(self, folder: Path, stem: str, packages: tuple[str, ...]) -> None:
        self._folder, self._stem, self._packages = folder, stem, packages
        versions = [numba.__version__, llvmlite.__version__, np.__version__]
        self._stamp = digest(" ".join([*versions, *map(_sources_at_import, packages)]))

    def _path(self, key: Any) -> Path:
        return self._folder / f"{self._stem}.{self._stamp}.{digest(repr(key))}.kernel"

    def load(self, key: Any) -> Any:
        path = self._path(key)
        try:
            content = path.read_bytes()
        except OSError:
            return None
        checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        return pickle.loads(pickled) if checksum == _checksum(path, pickled) else None

    def save(self, key: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):  # A full disk costs the next run some time, and nothing more.
            if any(_sources_now(package) != _sources_at_import(package) for package in self._packages):
                return  # The sources were edited while this process ran, so its code may be a mix of both versions.
            path, pickled = self._path(key), dumps(compiled)
            write_atomically(path, _checksum(path, pickled) + pickled)
            for other in self._folder.glob(f"{self._stem}.*.kernel"):
                if self._stamp not in other.name:
                    other.unlink()


def _checksum(path: Path, pickled: bytes) -> bytes:
    """It covers the name too, so that a file which holds another kernel counts as damaged."""
    return hashlib.sha256(path.name.encode() + pickled).digest()


def _sources_now(package: str) -> str:
    """A digest of the names and the contents of all Python files of a package."""
    spec = importlib.util.find_spec(package)
    assert spec is not None
    folder, content = Path(str(spec.origin)).parent, hashlib.sha256()
    for path in sorted(folder.rglob("*.py")):
        with contextlib.suppress(OSError):  # An editor's lock file may be a link to nowhere.
            content.update(path.relative_to(folder).as_posix().encode() + path.read_bytes())
    return content.hexdigest()


@cache
def _sources_at_import(package: str) -> str:
    return _sources_now(package)
