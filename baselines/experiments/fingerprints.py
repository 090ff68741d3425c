"""What must stay the same about a method for its earlier runs to count: its code, and all that is bound to it."""

import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from functools import cache, partial
from pathlib import Path, PurePath
from types import BuiltinFunctionType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from baselines.live import rule_fingerprint
from conwip_gym.legacy import first_name
from conwip_gym.support import digest

_PLAIN = (type(None), type(...), bool, int, float, complex, str, range, slice, PurePath, np.generic, np.dtype)
_OUR_PACKAGES = ("conwip_gym", "baselines", "agents")
_MOST_PARTS = 200_000


class Fingerprint(NamedTuple):
    text: str
    unread: tuple[str, ...] = ()  # The types of what the method holds that could not be looked into.


def fingerprint(method: Any) -> Fingerprint:
    """A name stands for itself, and so does a `fingerprint` attribute. An agent's covers its weights."""
    if isinstance(method, str):
        return Fingerprint(rule_fingerprint(method))
    if hasattr(method, "fingerprint"):
        return Fingerprint(str(method.fingerprint))
    reader = _Reader()
    text = f"{getattr(method, '__name__', type(method).__name__)} {reader.read(method)}"
    return Fingerprint(text, tuple(sorted(reader.unread)))


class _Reader:
    def __init__(self) -> None:
        self.unread: set[str] = set()
        self._seen: dict[int, tuple[Any, str]] = {}  # Holds each object, so that its id is not used again.

    def read(self, value: Any) -> str:
        """A digest of `value` that is the same in every process."""
        if isinstance(value, _PLAIN):
            return repr(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "itself"
            try:
                if len(self._seen) > _MOST_PARTS:
                    raise RecursionError
                text = digest(" ".join([first_name(type(value)), *self._parts(value)]))
            except (TypeError, AttributeError, ValueError, RuntimeError, NotImplementedError):
                text = type(value).__qualname__
                self.unread.add(text)
            self._seen[id(value)] = value, text
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> list[str]:
        if isinstance(value, bytes | bytearray):
            return [digest(bytes(value))]
        if isinstance(value, set | frozenset):
            return sorted(map(self.read, value))
        return list(map(self.read, _contents(value)))


def _contents(value: Any) -> Iterator[Any]:
    """What decides the behaviour of `value`."""
    if isinstance(value, ModuleType):
        yield value.__name__
    elif isinstance(value, type):
        yield from _class_contents(value)
    elif isinstance(getattr(value, "fingerprint", None), str):
        yield value.fingerprint
    elif isinstance(value, FunctionType):
        yield from _function_contents(value)
    elif isinstance(value, CodeType):
        yield from (value.co_code, value.co_consts, value.co_names, value.co_varnames)
    elif isinstance(value, MethodType):
        yield from (value.__func__, value.__self__)
    elif isinstance(value, BuiltinFunctionType):
        yield from (value.__qualname__, value.__self__)
    elif isinstance(value, partial):
        yield from (value.func, value.args, dict(sorted(value.keywords.items())))
    elif hasattr(value, "py_func"):  # Compiled by numba.
        yield value.py_func
    elif isinstance(value, Mapping):
        yield from value.items()
    elif isinstance(value, list | tuple):
        yield from value
    elif hasattr(value, "detach"):  # A torch tensor, whose pickle holds its address.
        yield value.detach().cpu().numpy()
    elif isinstance(value, np.ndarray):
        yield from (value.dtype, value.shape, value.tolist() if value.dtype == object else value.tobytes())
    elif hasattr(value, "__wrapped__"):
        yield value.__wrapped__
    else:  # What pickle would store; an open file or a lock raises.
        reduced = value.__reduce_ex__(2)
        yield from [reduced] if isinstance(reduced, str) else (_listed(part) for part in reduced)


def _listed(part: Any) -> Any:
    return list(part) if isinstance(part, Iterator) else part


def _function_contents(function: FunctionType) -> Iterator[Any]:
    yield from (cell.cell_contents for cell in function.__closure__ or ())
    if _is_installed(function.__module__):  # A run records the versions, so an upgrade need not stop a resume.
        yield from (function.__module__.partition(".")[0], function.__qualname__)
        return
    yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
    names = sorted(_names_in(function.__code__))
    for used in (function.__globals__[name] for name in names if name in function.__globals__):
        yield used
        if isinstance(used, ModuleType) and not _is_installed(used.__name__):
            yield [vars(used)[name] for name in names if name in vars(used)]


def _class_contents(cls: type) -> Iterator[Any]:
    yield first_name(cls)
    if not _is_installed(cls.__module__):
        yield cls.__bases__
        for name, member in sorted(vars(cls).items()):
            member = getattr(member, "fget", getattr(member, "__func__", member))
            if isinstance(member, FunctionType) or not name.startswith(("__", "_abc_")):
                yield name, member


def _names_in(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names_in(inner) for inner in code.co_consts if isinstance(inner, CodeType)))


@cache
def _is_installed(module: str | None) -> bool:
    if module is None or module == "__main__" or module not in sys.modules:
        return False
    if module.partition(".")[0] in (*_OUR_PACKAGES, *sys.stdlib_module_names):
        return True
    file = Path(getattr(sys.modules[module], "__file__", None) or "")
    libraries = [sysconfig.get_path("purelib"), site.getusersitepackages(), *site.getsitepackages()]
    return any(file.is_relative_to(folder) for folder in libraries)
